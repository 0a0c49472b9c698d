"""The mathematics of `fit_trend`: an extreme value family whose parameters follow covariates.

At the covariates z, the location μ, ln σ, the shape ξ and ln λ are the four rows of b · (1, z).
Here λ is the yearly number of events. For peaks it counts those above μ, which starts at the
threshold u. So a location that rises lifts every storm, and more of them pass u.
"""

import numpy as np

from metocean_edu._inputs import Array
from metocean_edu.univariate.families.extreme import ExcessForm, ExtremeForm

ROWS = ("location", "scale", "shape", "rate")


def climate(family: type[ExtremeForm], b: Array, z: Array) -> tuple[ExtremeForm, Array]:
    """Return the distribution of an event, and λ, at each row of `z`."""
    mu, log_sigma, xi, log_rate = b[:, :1] + b[:, 1:] @ z.T
    params = {"location": mu, "scale": np.exp(log_sigma), "shape": xi}
    return family._unchecked({name: params[name] for name in family._names()}), np.exp(log_rate)


def maxima_terms(family: type[ExtremeForm], b: Array, x: Array, z: Array) -> Array:
    """Return ln f(x; μ(z), σ(z), ξ) for each maximum. The log-likelihood is their sum."""
    return climate(family, b, z)[0].logpdf(x)


def peak_terms(
    family: type[ExtremeForm], b: Array, x: Array, z: Array, u: float, t: Array, during: Array
) -> Array:
    """Return ln λ f(x) for each peak, and then −t λ S(u) for each spell of observation.

    A spell lasts t years, `during` which its covariates hold. The sum is the log-likelihood of
    a Poisson process: the peaks that came, less the number that were to be expected.
    """
    dist, rate = climate(family, b, z)
    expected = t * rate_above(u, *climate(family, b, during))
    return np.r_[np.log(rate) + dist._logpdf(x), -expected]


def rate_above(x: Array | float, dist: ExtremeForm, rate: Array) -> Array:
    """Return λ S(x). For peaks, the GPD's formula goes on below its location, and passes 1."""
    with np.errstate(all="ignore"):
        return rate * np.where(x < dist.location, np.exp(dist._logsf(np.asarray(x))), dist.sf(x))


def life_risk(x: float, dist: ExtremeForm, rate: Array) -> float:
    """Return the chance that x is exceeded in a life, given the climate of each of its years.

    That is 1 − Π F(x)^λ for maxima, and 1 − exp(−Σ λ S(x)) for peaks.
    """
    if isinstance(dist, ExcessForm):
        return float(-np.expm1(-rate_above(x, dist, rate).sum()))
    return float(-np.expm1(rate @ dist.logcdf(x)))
