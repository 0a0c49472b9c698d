"""The sampling uncertainty of a contour, from resampled years."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from metocean_edu._errors import DataError, warn
from metocean_edu._inputs import Array, Seed, tail_of
from metocean_edu._results import Result
from metocean_edu.contours.contour import Contour, check_contour
from metocean_edu.records.timing import YEAR_HOURS
from metocean_edu.univariate.resampling import Scheme

_POINTS = 360  # of each resampled contour, and of the band


@dataclass(frozen=True, eq=False, repr=False)
class Band(Result):
    """The outcome of `bootstrap_band`.

    Attributes
    ----------
    contour
        The contour that it surrounds.
    level, n_failed
        Its level, and the number of resamples that gave no contour.
    """

    contour: Contour
    level: float
    n_failed: int
    _highest: pd.DataFrame
    _limits: pd.DataFrame
    _heading: str

    @property
    def highest(self) -> pd.DataFrame:
        """The ``estimate``, ``lower`` and ``upper`` of each variable's highest value."""
        return self._highest.copy()

    def to_frame(self) -> pd.DataFrame:
        """Return the band's limits in the second variable, at values of the first.

        The contour's lower side lies between ``outer_low`` and ``inner_low``, and its upper side
        between ``inner_high`` and ``outer_high``. The inner pair is NaN where the two sides meet.
        """
        return self._limits.copy()

    def _shown(self) -> pd.DataFrame:
        return self._highest

    def _remarks(self) -> list[str]:
        low = "The upper limits are too low, as no resample has a greater storm. See fit_storms."
        return [low] if self.contour.model is None else []

    def _title(self) -> str:
        return self._heading


def bootstrap_band(
    contour: Contour,
    *,
    level: float = 0.95,
    n_resamples: int = 200,
    rng: Seed = None,
    n_jobs: int | None = None,
) -> Band:
    """Resample whole years of the record, refit the model, and draw the contour again.

    At each value of the first variable, the band holds the central share `level` of the lower
    and of the upper sides. It shows the chance of the record, and not an error in the model.
    Years are calendar years; in undated rows they count from the first, by the contour's step.

    No resample has a storm beyond the record's, and a prior steadies each refit. So the band of a
    `direct_iform` contour is too low at the top: take that limit from `fit_storms`.

    Examples
    --------
    >>> record = me.datasets.nora10()
    >>> joint = me.fit_multivariate_normal(record.hs, record.tm, log=True)
    >>> contour = me.contours.iform(joint, years=1, step_hours=3)
    >>> list(me.contours.bootstrap_band(contour, n_resamples=50, rng=0).highest.index)
    ['highest hs', 'highest tm']
    """
    if len(check_contour(contour).names) != 2:
        raise DataError(f"This works with 2 variables, and the contour has {contour.names}.")
    index = contour._fitted_rows().index
    if contour.model and (held := contour.model._fit().held):
        warn(f"The margin of {' and '.join(held)} is held, so the band leaves out its uncertainty.")
    dated = isinstance(index, pd.DatetimeIndex)
    years = (
        pd.to_datetime(index, utc=True).year if dated else index * contour.step_hours // YEAR_HOURS
    )
    units = pd.factorize(years, sort=True)[0]
    scheme = Scheme.of_refits(
        _outcome(contour), units.max() + 1, partial(_refit, contour, units), 5
    )
    found = scheme.run("percentile", level, n_resamples, rng, n_jobs)
    curves, tail = found.replicates.to_numpy()[:, 2:].reshape(-1, _POINTS, 2), tail_of(level)
    lowest, highest = curves[..., 0].min(), curves[..., 0].max()
    grid = lowest + (highest - lowest) * (1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2
    lows, highs = np.transpose([sides(curve, grid) for curve in curves], (1, 0, 2))
    outer_low, inner_low = np.quantile(lows, [tail, 1 - tail], axis=0, method="nearest")
    inner_high, outer_high = np.quantile(highs, [tail, 1 - tail], axis=0, method="nearest")
    inner = np.where(inner_low < inner_high, [inner_low, inner_high], np.nan)
    limits = pd.DataFrame(
        np.transpose([outer_low, *inner, outer_high]),
        pd.Index(grid, name=contour.names[0]),
        ["outer_low", "inner_low", "inner_high", "outer_high"],
    )[outer_low <= outer_high]
    tops = found.to_frame()[:2].set_axis([f"highest {name}" for name in contour.names])
    heading = f"{contour._label()}: {100 * level:g}% band from {len(curves):,} resamples of years"
    return Band(contour, level, found.n_failed, tops, limits, heading)


def _outcome(contour: Contour) -> Array:
    """Return the highest values and then a fixed number of points, as a bootstrap's outcome."""
    points, count = contour.points, len(contour.points)
    places = np.sort(np.resize(np.arange(count), _POINTS))  # each point, some of them twice
    if count > _POINTS:
        places = np.linspace(0, count, _POINTS, endpoint=False).astype(int)
    return np.r_[points.max(axis=0), points[places].ravel()]


def _refit(contour: Contour, units: NDArray[np.intp], years: NDArray[np.intp]) -> Array:
    copies = np.bincount(years, minlength=years.size)
    # The resample is random, so it can seed whatever the contour samples.
    return _outcome(contour._redraw(copies[units], np.random.default_rng(copies)))


def sides(curve: Array, grid: Array) -> tuple[Array, Array]:
    """Return where a closed curve's second variable is lowest and highest, at each first one."""
    (x, y), (dx, dy) = curve.T, (np.roll(curve, -1, axis=0) - curve).T
    with np.errstate(all="ignore"):
        share = (grid[:, None] - x) / dx
        cuts, met = y + share * dy, (share >= 0) & (share <= 1)
    return cuts.min(axis=1, where=met, initial=np.inf), cuts.max(axis=1, where=met, initial=-np.inf)
