"""The multivariate normal and lognormal models."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from metocean_edu._containers import as_pandas
from metocean_edu._errors import DataError, keep_warnings
from metocean_edu._inputs import Array, as_numbers
from metocean_edu._results import read_only
from metocean_edu.joint.model import JointModel, Origin
from metocean_edu.joint.rows import as_points, check_names, complete_rows
from metocean_edu.univariate.distribution import Distribution, Value
from metocean_edu.univariate.families.classical import LogNormal, Normal


def check_covariance(covariance: Array) -> Array:
    """Return `covariance`, unless one variable is a linear function of the others."""
    variances = np.diag(covariance)
    if np.isfinite(covariance).all() and (variances > 0).all():
        correlation = covariance / np.sqrt(np.outer(variances, variances))
        if np.allclose(correlation, correlation.T) and np.linalg.eigvalsh(correlation)[0] > 1e-10:
            return covariance
    raise DataError(
        "The covariance must be symmetric and positive definite. It is not if one variable is "
        "computed from the others, or if the correlations contradict each other."
    )


@dataclass(frozen=True, init=False, eq=False, repr=False)
class MultivariateNormal(JointModel):
    """f(x) = exp(−(x − μ)ᵀ Σ⁻¹ (x − μ) / 2) / √((2π)^d |Σ|) (Vanem, 2023, lecture 1).

    Parameters
    ----------
    mean, covariance
        μ and Σ. With `log`, they are those of the logarithms.
    log
        Whether this is the multivariate lognormal model, in which ln X is normal.
    names
        The variables' names.

    Examples
    --------
    >>> joint = me.MultivariateNormal([0, 0], [[1, 0.6], [0.6, 1]])
    >>> joint.conditional(2)
    Normal(location=1.2, scale=0.8)
    """

    mean: Array
    covariance: Array
    log: bool

    def __init__(
        self,
        mean: ArrayLike,
        covariance: ArrayLike,
        *,
        log: bool = False,
        names: Sequence[str] | None = None,
    ) -> None:
        if isinstance(mean := as_pandas(mean), pd.Series):
            names = list(mean.index) if names is None else names
            mean = as_points(mean, check_names(names, mean.size), "mean")
        if isinstance(covariance := as_pandas(covariance), pd.DataFrame) and set(
            names or ()
        ) == set(covariance):
            covariance = covariance.loc[list(names or ()), list(names or ())]
        mu, sigma = as_numbers(mean, "mean"), as_numbers(covariance, "covariance")
        if mu.ndim != 1 or mu.size < 2 or sigma.shape != mu.shape * 2 or not np.isfinite(mu).all():
            raise DataError("mean must hold d ≥ 2 finite numbers, and covariance d × d.")
        self._set(mean=read_only(mu), covariance=read_only(check_covariance(sigma)), log=log)
        self._set(names=check_names(names, mu.size))

    def _family(self, mean: Value, variance: Value) -> Distribution:
        family = LogNormal if self.log else Normal
        return family._unchecked(dict(zip(family._names(), (mean, variance**0.5), strict=True)))

    def _next(self, earlier: Array) -> Distribution:
        k = earlier.shape[-1]
        if k == 0:
            return self._marginal(0)
        slopes = np.linalg.solve(self.covariance[:k, :k], self.covariance[:k, k])
        shift = ((np.log(earlier) if self.log else earlier) - self.mean[:k]) @ slopes
        variance = self.covariance[k, k] - self.covariance[k, :k] @ slopes
        return self._family(self.mean[k] + shift, variance)

    def _marginal(self, k: int) -> Distribution:
        return self._family(self.mean[k], self.covariance[k, k])

    def _params(self) -> dict[str, float]:
        spread, params = np.sqrt(np.diag(self.covariance)), {}
        for k, name in enumerate(self.names):
            for key, value in zip(("mu", "sigma"), (self.mean[k], spread[k]), strict=True):
                params[f"{name}.{key}"] = float(value)
        for (i, a), (j, b) in combinations(enumerate(self.names), 2):
            params[f"{a},{b}.rho"] = float(self.covariance[i, j] / spread[i] / spread[j])
        return params

    def _label(self) -> str:
        return "Lognormal" if self.log else "Normal"


def fit_multivariate_normal(
    *columns: Any, log: bool = False, names: Sequence[str] | None = None
) -> MultivariateNormal:
    """Fit a multivariate normal by maximum likelihood, or with `log` a multivariate lognormal.

    The estimates are the mean and the covariance (divisor n) of the values or their logarithms.

    Examples
    --------
    >>> record = me.datasets.nora10()
    >>> joint = me.fit_multivariate_normal(record.hs, record.tm, log=True)
    >>> round(joint.params["hs,tm.rho"], 2)
    0.72
    """
    with keep_warnings() as notes:
        rows = complete_rows(columns, names)
    if log and (low := list(rows.columns[rows.min() <= 0])):
        raise DataError(f"A lognormal model needs values above zero, and {low[0]} has others.")
    values, d = np.log(rows) if log else rows, rows.shape[1]
    model = MultivariateNormal(values.mean(), values.cov(ddof=0), log=log)
    origin = Origin(rows, "mle", True, tuple(notes), partial(fit_multivariate_normal, log=log))
    return model._set(_origin=origin, _estimated=d * (d + 3) // 2)
