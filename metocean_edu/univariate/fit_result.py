"""The result of fitting a family, by any method."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from metocean_edu._errors import FitError, warn
from metocean_edu._inputs import Array
from metocean_edu._results import Named
from metocean_edu.univariate.estimators.problem import Problem
from metocean_edu.univariate.families.base import Family, Params
from metocean_edu.univariate.intervals import credible_table, symmetric_table
from metocean_edu.univariate.mcmc import Chains
from metocean_edu.univariate.sample import Sample
from metocean_edu.univariate.scored import Scored, deviance_criterion

LIKELIHOOD_METHODS = ("mle", "grouped")


class Parametric(Scored):
    """A family fitted to one column: a `Fit`, or a trend, whose `_typical` member has no slopes."""

    if TYPE_CHECKING:  # a subclass has each as a field or as a property

        @property
        def params(self) -> Params: ...
        @property
        def fixed(self) -> Params: ...
        @property
        def _free(self) -> tuple[str, ...]: ...
        @property
        def _sample(self) -> Sample: ...
        @property
        def _typical(self) -> Family: ...
        @property
        def _covariance(self) -> Array | None: ...
        @property
        def _dependence(self) -> str | None: ...

    @property
    def n(self) -> int:
        """The number of observations used."""
        return self._sample.n

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the estimated parameters; NaN if the method gives none."""
        values = np.nan if self._covariance is None else self._covariance.copy()
        return pd.DataFrame(values, index=self._free, columns=self._free)

    @property
    def stderr(self) -> Params:
        """Standard errors. Those of a `Fit` assume independent observations.

        They come from the observed information for "mle" and "grouped", and are posterior
        standard deviations for "bayes". Other methods give NaN, and a fixed parameter has 0.
        """
        free = dict.fromkeys(self._free, np.nan)
        if self._covariance is not None:
            free.update(zip(self._free, np.sqrt(np.diag(self._covariance)).tolist(), strict=True))
        return Named({name: free.get(name, 0.0) for name in self.params})

    def to_frame(self) -> pd.DataFrame:
        """Return the estimated parameters, with standard errors where there are any."""
        table = pd.DataFrame({"estimate": dict(self.params), "stderr": dict(self.stderr)})
        return table.drop(index=list(self.fixed)).dropna(axis="columns")

    def _same_data(self, other: Any) -> bool:
        return isinstance(other, Parametric) and self._sample.equals(other._sample)

    @property
    def _slopes(self) -> list[tuple[str, Array]]:
        """Each parameter that follows a covariate, with that covariate."""
        return []


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Parametric):
    """A fitted distribution, as `fit` returns it.

    Attributes
    ----------
    dist
        The distribution, with ``pdf``, ``cdf``, ``sf``, ``ppf``, ``isf`` and ``sample``.
    method
        The estimator's name.
    loglik
        The log-likelihood at the estimate: −∞ if the fit calls an observed value impossible.
    n_missing
        The number of missing values that were dropped.
    notes
        Every warning that the fit gave, and any limits to its standard errors.
    chains
        The posterior draws of ``method="bayes"``, and otherwise None.
    """

    dist: Family
    method: str
    loglik: float
    n_missing: int
    notes: tuple[str, ...]
    chains: Chains | None
    _problem: Problem
    _options: Mapping[str, Any]
    _covariance: Array | None
    _dependence: str | None  # why the rows are not independent, if they are not

    @property
    def params(self) -> Params:
        """The parameters, estimated and fixed, by name."""
        return self.dist.params

    @property
    def fixed(self) -> Params:
        """The parameters that were held fixed."""
        return Named(self._problem.fixed)

    @property
    def n_params(self) -> int:
        """The number of estimated parameters, k."""
        return len(self._problem.free)

    @cached_property
    def dic(self) -> float:
        """The deviance information criterion of a Bayesian fit. Lower is better.

        It is AIC with an effective number of parameters, which a firm prior lowers. We take the
        posterior's centre at the medians, where the usual choice is the means: a median does not
        change when a parameter is written as its logarithm.
        """
        if self.chains is None:
            raise FitError("DIC needs a fit by method='bayes'. For any other, use aic.")
        if not np.isfinite(self.loglik):
            raise FitError("There is no DIC: the posterior medians rule out an observed value.")
        problem, draws = self._problem, self.chains.draws.reshape(-1, self.n_params)
        pieces = np.array_split(draws, 1 + len(draws) * problem.sample.values.size // 10**6)
        logliks = [problem.sample.loglik(problem.members(piece)) for piece in pieces]
        return deviance_criterion(self.loglik, np.concatenate(logliks))

    def parameter_intervals(self, *, level: float = 0.95) -> pd.DataFrame:
        """Return estimate ± z · stderr for each estimated parameter, or credible limits.

        The columns are ``estimate``, ``lower`` and ``upper``. It warns if the data or the
        estimate break the assumptions behind them.
        """
        free = self._problem.free
        if self._covariance is None:
            raise FitError(
                f"This {self._name()} fit has no standard errors. They come with the methods "
                "'mle' and 'grouped' (except for Uniform) and with 'bayes'."
            )
        if self.chains is not None:
            table = credible_table(free, self.chains.draws.reshape(-1, len(free)), level)
        else:
            estimate = np.array([self.params[name] for name in free])
            table = symmetric_table(free, estimate, np.sqrt(np.diag(self._covariance)), level)
            if irregular := self.dist._irregular(free):
                warn(irregular)
        for name, limit in table.lower.items():
            if limit <= 0 and name in self.dist._positive:
                warn(f"The interval for the {name} reaches below zero. Fit with method='bayes'.")
        if self._dependence:
            warn(self._dependence)
        return table

    @property
    def _free(self) -> tuple[str, ...]:
        return self._problem.free

    @property
    def _sample(self) -> Sample:
        return self._problem.sample

    @property
    def _typical(self) -> Family:
        return self.dist

    def _by_likelihood(self) -> bool:
        return self.method in LIKELIHOOD_METHODS

    def _name(self) -> str:
        return f"{type(self.dist).__name__} ({self.method})"

    def _label(self) -> str:
        """Name the fit in a table or a legend: the family, and what is special about the fit."""
        extras = [] if self.method == "mle" else [self.method]
        extras += [f"{k} {v:g}" for k, v in self.fixed.items() if self.dist._held.get(k) != v]
        return type(self.dist).__name__ + (f" ({', '.join(extras)})" if extras else "")

    def _title(self) -> str:
        return f"{self._name()}, {self._scores()}"

    def _remarks(self) -> list[str]:
        held = [f"The {name} is fixed at {value:g}." for name, value in self.fixed.items()]
        return [*held, *self.notes]
