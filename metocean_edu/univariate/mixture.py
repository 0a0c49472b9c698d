"""Mixtures: one distribution for each kind of weather, weighted by how often it occurs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from metocean_edu._errors import DataError, FitError, about
from metocean_edu._inputs import Array, as_count, as_probabilities, clean, split_groups
from metocean_edu._parallel import progress
from metocean_edu._results import Result, read_only
from metocean_edu.univariate.advice import Advice
from metocean_edu.univariate.distribution import Distribution, Value
from metocean_edu.univariate.estimators.problem import Problem
from metocean_edu.univariate.families.base import Family
from metocean_edu.univariate.families.classical import LogNormal, Normal
from metocean_edu.univariate.fitting import FEWEST_VALUES, check_sample, fit
from metocean_edu.univariate.sample import Sample

_BY_HAND = Advice("{} Do that in me.fit for each group, and join the dist of each with me.Mixture.")
_HIDDEN = Advice("Or use Normal.")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Mixture(Distribution, Result):
    """The distribution with density f(x) = Σ weight_k f_k(x) (Vanem, 2023, lecture 1).

    Parameters
    ----------
    components
        The distributions f_k.
    weights
        Their shares, which add up to 1.

    Examples
    --------
    >>> seasons = [me.Weibull(scale=1.5, shape=2), me.Weibull(scale=3.5, shape=2)]
    >>> print(f"{me.Mixture(seasons, [0.5, 0.5]).sf(7):.4f}")  # nearly all from the second
    0.0092
    """

    components: tuple[Family, ...]
    weights: Array

    def __init__(self, components: Sequence[Family], weights: ArrayLike) -> None:
        shares = as_probabilities(weights, "weights")
        if not all(isinstance(part, Family) for part in components):
            raise DataError("components must be distributions, such as fit.dist.")
        if shares.shape != (len(components),) or abs(shares.sum() - 1) > 1e-6 or not shares.all():
            raise DataError("Give one weight above zero for each component, adding up to 1.")
        object.__setattr__(self, "components", tuple(components))
        object.__setattr__(self, "weights", read_only(shares / shares.sum()))

    def support(self) -> tuple[Value, Value]:
        lowers, uppers = np.transpose([part.support() for part in self.components])
        return lowers.min(), uppers.max()

    def _log_shares(self, term: Callable[[Family], Array]) -> Array:
        pairs = zip(self.weights, self.components, strict=True)
        return np.array([np.log(weight) + term(part) for weight, part in pairs])

    def _logpdf(self, x: Array) -> Array:
        return special.logsumexp(self._log_shares(lambda part: part.logpdf(x)), axis=0)

    def _logsf(self, x: Array) -> Array:
        return special.logsumexp(self._log_shares(lambda part: part.logsf(x)), axis=0).clip(max=0)

    def _logcdf(self, x: Array) -> Array:
        return special.logsumexp(self._log_shares(lambda part: part.logcdf(x)), axis=0).clip(max=0)

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        # The mixture's quantile lies between the lowest and highest of its components'.
        own = np.array([part._invert(log_cdf, log_sf) for part in self.components])
        return self._quantile_between(own.min(axis=0), own.max(axis=0), log_cdf, log_sf)

    def to_frame(self) -> pd.DataFrame:
        """Return the weight, family and parameters of each component."""
        rows = [{"family": type(part).__name__, **part.params} for part in self.components]
        return pd.DataFrame(rows).assign(weight=self.weights)

    def _title(self) -> str:
        return f"Mixture of {len(self.components)} components"


def fit_mixture(
    data: ArrayLike,
    family: type[Family],
    *,
    groups: ArrayLike | None = None,
    n_components: int | None = None,
) -> Mixture:
    """Fit a mixture by maximum likelihood, to known groups or to hidden ones.

    Parameters
    ----------
    data, family
        As for `fit`.
    groups
        A label for each value, such as its month. Each group is fitted alone and weighted by its
        share of the rows, so gaps that favour one season bias the weights. The components come in
        the sorted order of the labels.
    n_components
        In place of `groups`: the number of hidden groups, for `Normal` or `LogNormal`. The EM
        algorithm starts from equal slices of the ordered data, and finds a local maximum.

    Examples
    --------
    >>> hs = me.datasets.nora10().hs
    >>> len(me.fit_mixture(hs, me.Weibull, groups=hs.index.month).components)
    12
    """
    if groups is not None and n_components is None:
        values, labels = split_groups(data, groups)
        names, counts = np.unique(labels, return_counts=True)
        parts = []
        for name in names:
            with about(f"In the group {name}"), _BY_HAND.given():
                parts.append(fit(values[labels == name], family).dist)
        return Mixture(parts, counts / counts.sum())
    if groups is not None or n_components is None:
        raise DataError("Give either groups or n_components.")
    if family not in (Normal, LogNormal):
        raise DataError("Hidden groups need Normal or LogNormal. Other families need groups=.")
    k = as_count(n_components, "n_components")
    sample = Sample.of(clean(data, at_least=FEWEST_VALUES * k))
    with _HIDDEN.given():
        check_sample(Problem(family, sample, {}))
    return _expectation_maximisation(sample, family, k)


def _expectation_maximisation(sample: Sample, family: type[Family], k: int) -> Mixture:
    """Alternate between sharing each value among the components and refitting each to its share."""
    shares = (np.floor(sample.ranks * k) == np.arange(k)[:, None]).astype(float)
    for _ in progress(range(50_000), "Fitting the mixture"):
        counts = shares * sample.counts
        if (counts.sum(axis=1) - counts.max(axis=1)).min() < 1:
            raise FitError("A component collapsed onto a single value. Use fewer components.")
        fitted = (family._maximum_likelihood(Sample(sample.values, row), {}) for row in counts)
        mixture = Mixture([family(**params or {}) for params in fitted], counts.sum(1) / sample.n)
        logs = mixture._log_shares(lambda part: part.logpdf(sample.values))
        previous, shares = shares, special.softmax(logs, axis=0)
        if np.abs(shares - previous).max() < 1e-8:
            return mixture
    raise FitError("The EM algorithm did not settle: the components overlap. Use fewer.")
