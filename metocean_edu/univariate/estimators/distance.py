"""Distances between a distribution and a sample, and the estimators that minimise them.

Each formula takes ln F and ln S = ln(1 − F) at the ordered values, along the last axis, and
p = (i − 1/2) / n for the i-th (Vanem, 2023, lecture 1). The sums are linear in p, but for one
square, so m tied values can enter together through their mean p. With no ties, every m is 1.
"""

from collections.abc import Callable

import numpy as np

from metocean_edu._inputs import Array
from metocean_edu.univariate.distribution import Distribution
from metocean_edu.univariate.estimators.problem import Estimate, Problem
from metocean_edu.univariate.sample import Sample


def cramer_von_mises(log_cdf: Array, log_sf: Array, p: Array, m: Array) -> Array:
    """Return 1/(12n) + Σ (F − p)²."""
    return (m * ((np.exp(log_cdf) - p) ** 2 + (m / m.sum()) ** 2 / 12)).sum(axis=-1)


def kolmogorov_smirnov(log_cdf: Array, log_sf: Array, p: Array, m: Array) -> Array:
    """Return the largest gap between F and the steps of the empirical distribution function."""
    return (np.abs(np.exp(log_cdf) - p) + m / (2 * m.sum())).max(axis=-1)


def anderson_darling(log_cdf: Array, log_sf: Array, p: Array, m: Array) -> Array:
    """Return −n − 2 Σ (p ln F + (1 − p) ln S), which weights both tails."""
    return -m.sum() - 2 * (m * (p * log_cdf + (1 - p) * log_sf)).sum(axis=-1)


def right_tail(log_cdf: Array, log_sf: Array, p: Array, m: Array) -> Array:
    """Return n/2 − 2 Σ (F + (1 − p) ln S), which weights the upper tail by 1/S."""
    return m.sum() / 2 - 2 * (m * (np.exp(log_cdf) + (1 - p) * log_sf)).sum(axis=-1)


def right_tail_second_order(log_cdf: Array, log_sf: Array, p: Array, m: Array) -> Array:
    """Return 2 Σ (ln S + (1 − p) / S), which weights the upper tail by 1/S²."""
    terms = np.where(log_sf == -np.inf, np.inf, log_sf + (1 - p) * np.exp(-log_sf))
    return 2 * (m * terms).sum(axis=-1)


DISTANCES: dict[str, Callable[[Array, Array, Array, Array], Array]] = {
    "cvm": cramer_von_mises,
    "ks": kolmogorov_smirnov,
    "ad": anderson_darling,
    "adr": right_tail,
    "ad2r": right_tail_second_order,
}


def distance(name: str, dist: Distribution, sample: Sample) -> Array:
    """Return the distance called `name`: one for each row, if the sample's values have rows."""
    x, unused = sample.values, np.array(np.nan)
    with np.errstate(all="ignore"):
        log_cdf = unused if name == "ad2r" else dist.logcdf(x)
        log_sf = unused if name in ("cvm", "ks") else dist.logsf(x)
        return DISTANCES[name](log_cdf, log_sf, sample.ranks, sample.counts)


def minimum_distance(name: str, problem: Problem) -> Estimate:
    """Minimise the distance called `name`."""
    return Estimate(problem.minimise(lambda dist: distance(name, dist, problem.sample)))
