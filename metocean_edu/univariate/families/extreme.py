"""The extreme value families: GEV and Gumbel for maxima, GPD and exponential for excesses.

Their formulas are in `gpd_gev.py`.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import stats

from metocean_edu._inputs import Array
from metocean_edu.univariate.distribution import Value, log_complement
from metocean_edu.univariate.families import gpd_gev, gpd_gev_batched
from metocean_edu.univariate.families.base import Family, Params
from metocean_edu.univariate.sample import Sample


class ExtremeForm(Family):
    """What the four share. Gumbel and the exponential have a shape ξ of 0."""

    location: Value
    scale: Value

    # Below −1 the density is infinite at the upper end point, and so is the likelihood.
    _limits: ClassVar = {"shape": gpd_gev_batched.SHAPES}

    @property
    def _xi(self) -> Value:
        return getattr(self, "shape", 0.0)

    def _reduce(self, x: Array) -> Array:
        return gpd_gev.reduced(x, self.location, self.scale, self._xi)

    @np.errstate(divide="ignore", over="ignore")
    def _end_points(self) -> tuple[Value, Value]:
        """Return the range of x in which 1 + ξ z is positive."""
        xi = self._xi
        end = self.location - np.divide(self.scale, xi)
        return np.where(xi > 0, end, -np.inf)[()], np.where(xi < 0, end, np.inf)[()]

    def _moments(self) -> Array:
        # The integral converges slowly for heavy tails, and the closed forms cancel near ξ = 0.
        moments = super()._moments()
        if np.any(self._xi > 0.1):
            with np.errstate(all="ignore"):
                mean, variance, *others = self.to_scipy().stats("mvsk")
            exact = [mean, np.sqrt(variance), *others]
            for k in range(4):
                heavy = np.where((k + 1) * self._xi < 1, exact[k], np.inf)
                moments[k] = np.where(self._xi > 0.1, heavy, moments[k])
        return moments

    @classmethod
    def _maximum_likelihoods(
        cls, values: Array, counts: Array, fixed: Params
    ) -> tuple[Array, Array] | None:
        if set(fixed) - {"shape", *cls._held}:
            return None
        shape = fixed.get("shape") if "shape" in cls._names() else 0.0
        return gpd_gev_batched.maximise(values, counts, cls._floor(fixed), shape)

    @classmethod
    def _maximum_likelihood(cls, sample: Sample, fixed: Params) -> Params | None:
        found = cls._maximum_likelihoods(sample.values, sample.counts[None], fixed)
        if found is None or np.isnan(found[0]).any():
            return None  # the general search then says what went wrong
        return dict(zip((n for n in cls._names() if n not in fixed), found[0][0], strict=True))

    @classmethod
    def _advice(cls, sample: Sample, fixed: Params) -> str:
        if "shape" in fixed or "shape" not in cls._names():
            return super()._advice(sample, fixed)
        return (
            "The data do not determine the shape, or they end too abruptly for this family. "
            "Use more events, or hold the shape, as in fixed={'shape': 0}."
        )

    def _doubts(self, sample: Sample, free: tuple[str, ...], covering: bool) -> list[str]:
        if "shape" in free and self._xi <= -0.5:
            return [
                f"The shape is {self._xi:.2f}, at or below −0.5: the fit ends abruptly at "
                f"{self.support()[1]:g}, and standard errors do not hold. Use more events."
            ]
        if "shape" in free and self._xi >= 0.5:
            return [
                f"The shape is {self._xi:.2f}, at or above 0.5: a tail with infinite variance, "
                "which the sea does not have. Look for outliers and fill values."
            ]
        return []

    def _irregular(self, free: tuple[str, ...]) -> str | None:
        if self._xi <= -0.5:
            return "With a shape of −0.5 or less, the theory behind standard errors fails."
        return None


class MaximumForm(ExtremeForm):
    """The formulas for F = exp(−exp(−y))."""

    def support(self) -> tuple[Value, Value]:
        return self._end_points()

    def _logpdf(self, x: Array) -> Array:
        return gpd_gev.gev_log_density(x, self.location, self.scale, self._xi)

    def _logcdf(self, x: Array) -> Array:
        return -np.exp(-self._reduce(x))

    def _logsf(self, x: Array) -> Array:
        y = self._reduce(x)
        return np.where(y > 40, -y, log_complement(-np.exp(-y)))

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        return gpd_gev.from_reduced(-np.log(-log_cdf), self.location, self.scale, self._xi)

    @classmethod
    def _guesses(cls, sample: Sample, fixed: Params) -> list[Params]:
        scale = sample.average(sample.values * (2 * sample.ranks - 1)) / np.log(2)  # by L-moments
        return [{"location": sample.mean - np.euler_gamma * scale, "scale": scale, "shape": 0.0}]


class ExcessForm(ExtremeForm):
    """The formulas for S = exp(−y), above a threshold that `fit` does not estimate."""

    _held: ClassVar = {"location": 0.0}
    _floor_name = "location"
    _floor_possible = True

    def support(self) -> tuple[Value, Value]:
        return self.location, self._end_points()[1]

    def _logpdf(self, x: Array) -> Array:
        return gpd_gev.gpd_log_density(x, self.location, self.scale, self._xi)

    def _logsf(self, x: Array) -> Array:
        return -self._reduce(x)

    def _quantile(self, log_cdf: Array, log_sf: Array) -> Array:
        return gpd_gev.gpd_return_value(log_sf, self.location, self.scale, self._xi)

    @classmethod
    def _guesses(cls, sample: Sample, fixed: Params) -> list[Params]:
        return [{"scale": sample.mean - fixed["location"], "shape": 0.0}]

    @classmethod
    def _advice(cls, sample: Sample, fixed: Params) -> str:
        return _empty_start(sample, fixed["location"], 2) or super()._advice(sample, fixed)

    def _doubts(self, sample: Sample, free: tuple[str, ...], covering: bool) -> list[str]:
        empty = _empty_start(sample, float(self.location), 0.5 if sample.n >= 10 else 2)
        if empty and self._xi < 0.5:  # the gap itself makes the shape negative
            return [empty]
        return [*super()._doubts(sample, free, covering), *filter(None, [empty])]


def _empty_start(sample: Sample, location: float, ranges: float) -> str | None:
    """Say so if there are no values just above the location, where the density is highest.

    A gap counts if it is so many `ranges` of the data wide. So does one that even a flat density
    would hardly leave, less the one step that rounding may explain.
    """
    values = sample.values
    lowest = values[0] if sample.classes is None else sample.classes[0][0]
    wide = lowest - location > ranges * np.ptp(values)
    gap = max(values[0] - location - np.diff(values).min(), 0)
    unlikely = (1 - gap / (values[-1] - location)) ** sample.n < 1e-4
    if not (wide or (unlikely and gap > (sample.mean - location) / 5)):
        return None
    return (
        f"The fit starts at {location:g}, far below the smallest value, {values[0]:g}. "
        "Pass excesses, or give the threshold as fixed={'location': threshold}."
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class Gumbel(MaximumForm):
    """The Gumbel distribution: F(x) = exp(−exp(−(x − location) / scale)).

    It is the GEV with shape 0, and a common model of annual maxima (Vanem, 2023, lecture 2).

    Examples
    --------
    >>> print(f"{me.Gumbel(location=9, scale=1).isf(1 / 100):.2f}")
    13.60
    """

    location: Value
    scale: Value

    def to_scipy(self) -> Any:
        return stats.gumbel_r(self.location, self.scale)


@dataclass(frozen=True, kw_only=True, repr=False)
class GEV(MaximumForm):
    """The generalised extreme value distribution: F(x) = exp(−(1 + ξ z)^(−1/ξ)).

    Here z = (x − location) / scale, and 1 + ξ z > 0 (Vanem, 2023, lecture 2). The shape ξ has
    the textbook sign: positive is heavy-tailed, and negative has an upper end point. scipy's
    ``genextreme`` has the opposite sign. `fit` looks for ξ between −1 and 3.

    Examples
    --------
    >>> print(f"{me.GEV(location=9, scale=1, shape=-0.2).support()[1]:.1f}")
    14.0
    """

    location: Value
    scale: Value
    shape: Value

    def to_scipy(self) -> Any:
        return stats.genextreme(-self.shape, self.location, self.scale)


@dataclass(frozen=True, kw_only=True, repr=False)
class Exponential(ExcessForm):
    """The exponential distribution: S(x) = exp(−(x − location) / scale), for x ≥ location.

    It is the GPD with shape 0. `fit` holds the location at 0, or at ``fixed["location"]``.
    R's rate is 1 / scale.

    Examples
    --------
    >>> print(f"{me.Exponential(scale=2).ppf(0.5):.3f}")  # 2 ln 2
    1.386
    """

    location: Value = 0.0
    scale: Value

    def to_scipy(self) -> Any:
        return stats.expon(self.location, self.scale)


@dataclass(frozen=True, kw_only=True, repr=False)
class GPD(ExcessForm):
    """The generalised Pareto distribution: S(x) = (1 + ξ (x − location) / scale)^(−1/ξ).

    It models values above a threshold, which is the location (Vanem, 2023, lecture 2). `fit`
    holds that at 0, for excesses, or at ``fixed["location"]``. A positive shape ξ is
    heavy-tailed, as in scipy's ``genpareto``. `fit` looks for ξ between −1 and 3.

    Examples
    --------
    >>> print(f"{me.GPD(location=7, scale=1.5, shape=-0.2).sf(10):.4f}")  # 0.6 ** 5
    0.0778
    """

    location: Value = 0.0
    scale: Value
    shape: Value

    def to_scipy(self) -> Any:
        return stats.genpareto(self.shape, self.location, self.scale)
