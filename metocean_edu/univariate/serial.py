"""Dependence in time: measuring it, modelling it, and thinning it away."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy  # which loads its slow `signal` on first use
from numpy.typing import ArrayLike

from metocean_edu._errors import DataError, FitError, warn
from metocean_edu._inputs import Array, Seed, as_count, as_generator, plural
from metocean_edu._results import Result, read_only
from metocean_edu.records.timing import on_grid, whole_steps


def autocorrelation(
    data: ArrayLike, *, max_lag_hours: float, step_hours: float | None = None
) -> pd.Series:
    """Return the correlation of a record with itself, on an index of lags in hours.

    At lag k it is Σ (x_t − m)(x_(t+k) − m) / Σ (x_t − m)², where m is the mean. Lags go by time,
    not by rows: pairs with a value in a gap are left out, and each sum is scaled up for the share
    of the squares that it lost. Undated data need `step_hours`.

    Examples
    --------
    >>> me.autocorrelation(me.datasets.nora10().hs, max_lag_hours=6).round(2).to_dict()
    {0.0: 1.0, 3.0: 0.98, 6.0: 0.93}
    """
    series, step = on_grid(data, step_hours)
    lags = np.arange(whole_steps(max_lag_hours, step, "max_lag_hours") + 1)

    def lagged_sums(later: pd.Series, earlier: pd.Series) -> Array:
        return scipy.signal.correlate(later, earlier)[len(series) - 1 :][: lags.size]

    present, d = series.notna().astype(float), (series - series.mean()).fillna(0)
    pairs = np.round(lagged_sums(present, present))
    if pairs.size < lags.size or pairs.min() < 2:
        raise DataError(f"The record has too few pairs of values for lags to {max_lag_hours:g} h.")
    everywhere = pd.Series(np.ones(len(series)))
    kept = lagged_sums(d**2, present) * lagged_sums(present, d**2)
    whole = lagged_sums(d**2, everywhere) * lagged_sums(everywhere, d**2)
    sums = lagged_sums(d, d) * np.sqrt(np.divide(whole, kept, np.zeros(lags.size), where=kept > 0))
    return pd.Series(sums / sums[0], pd.Index(lags * step, name="lag_hours"), name=series.name)


def correlated(values: Array, advice: str, least: float = 0.2) -> str | None:
    """Say so if neighbouring rows are clearly correlated. Sorted data cannot tell."""
    steps = np.diff(values)
    if (steps >= 0).all() or (steps <= 0).all():
        return None
    z = (values - values.mean()) / values.std()
    correlation = np.mean(z[1:] * z[:-1])
    if correlation < max(least, 4 / np.sqrt(values.size)):
        return None
    return (
        f"Neighbouring values are correlated ({correlation:.2f}), so standard errors, intervals "
        f"and p-values may be far too small. {advice}"
    )


def subsample(data: ArrayLike, *, every_hours: float, step_hours: float | None = None) -> pd.Series:
    """Keep one value every `every_hours`, from the first. A time in a gap gives no value.

    Values far enough apart are nearly independent (Vanem, 2023, lecture 1). Most storm peaks are
    lost, so subsample for standard errors and tests, and not for extremes.

    Examples
    --------
    >>> me.subsample([1, 2, 3, 4, 5], every_hours=6, step_hours=3).tolist()
    [1.0, 3.0, 5.0]
    """
    series, step = on_grid(data, step_hours)
    return series.iloc[:: whole_steps(every_hours, step, "every_hours")].dropna()


@dataclass(frozen=True, repr=False, eq=False)
class Autoregression(Result):
    """The model X_t = constant + Σ φ_i X_(t−i) + ε_t, as `fit_autoregression` returns it.

    Attributes
    ----------
    constant, coefficients
        The constant, and φ_1 to φ_p.
    noise_std
        The standard deviation of ε.
    step_hours
        The time from one value to the next.
    """

    constant: float
    coefficients: Array
    noise_std: float
    step_hours: float
    _residuals: pd.Series

    @property
    def residuals(self) -> pd.Series:
        """The estimates of ε: one for each value that has all its p predecessors."""
        return self._residuals.copy()

    def sample(self, size: int, *, rng: Seed = None) -> Array:
        """Simulate `size` consecutive values with normal noise, after the start is forgotten."""
        polynomial = np.append(1, -self.coefficients)
        slowest = max(_slowest_decay(self.coefficients), 0.5)
        run_in = int(np.log(1e-8) / np.log(slowest))
        noise = as_generator(rng).normal(0, self.noise_std, run_in + as_count(size, "size"))
        mean = self.constant / polynomial.sum()
        return mean + scipy.signal.lfilter([1], polynomial, noise)[run_in:]

    def to_frame(self) -> pd.DataFrame:
        """Return the parameters."""
        lags = {f"phi_{i}": phi for i, phi in enumerate(self.coefficients, start=1)}
        values = {"constant": self.constant, **lags, "noise_std": self.noise_std}
        return pd.DataFrame({"estimate": values})

    def _title(self) -> str:
        return f"AR({self.coefficients.size}) with a step of {self.step_hours:g} h"


def fit_autoregression(
    data: ArrayLike, *, order: int = 1, step_hours: float | None = None
) -> Autoregression:
    """Regress each value on the `order` before it, by least squares (Vanem, 2023, lecture 1).

    No regression reaches across a gap. Undated data need `step_hours`.

    Examples
    --------
    >>> model = me.fit_autoregression(np.log(me.datasets.nora10().hs))
    >>> print(model.coefficients.round(2))
    [0.98]
    """
    series, step = on_grid(data, step_hours)
    order = as_count(order, "order")
    rows = pd.concat([series.shift(lag) for lag in range(order + 1)], axis=1).dropna()
    if len(rows) < 5 * (order + 1):
        raise DataError(
            f"Only {len(rows)} values follow {order} others without a gap, and AR({order}) needs "
            f"{5 * (order + 1)}. Lower the order, or use a longer record."
        )
    if lost := series.count() - order - len(rows):
        warn(f"Left out {plural(lost, 'value')} that came just after a gap.")
    means = rows.mean().to_numpy()
    centred = rows.to_numpy() - means
    phi = np.linalg.lstsq(centred[:, 1:], centred[:, 0], rcond=None)[0]
    if _slowest_decay(phi) > 1 - 1e-6:
        raise FitError("The fitted model is not stationary. Remove the record's trend first.")
    residuals = pd.Series(centred[:, 0] - centred[:, 1:] @ phi, rows.index, name="residual")
    constant = float(means[0] - means[1:] @ phi)
    return Autoregression(constant, read_only(phi), float(residuals.std(ddof=0)), step, residuals)


def _slowest_decay(coefficients: Array) -> float:
    """Return the factor by which the longest memory shrinks in a step: under 1 if stationary."""
    return float(np.abs(np.roots(np.append(1, -coefficients))).max())
