"""Descriptive statistics: numbers that summarise a sample, with no model behind them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from metocean_edu._containers import as_pandas, name_of, on_its_times
from metocean_edu._errors import DataError, warn
from metocean_edu._inputs import Array, as_column, check_rows_match, clean, plural
from metocean_edu.records.directions import is_direction, warn_of_direction


def summary(data: ArrayLike | pd.DataFrame) -> pd.DataFrame:
    """Return summary statistics, with one row for each column of `data`.

    The standard deviation has divisor n − 1. The skewness and the excess kurtosis are the third
    and fourth central moments (divisor n) over the matching power of the second, the latter less
    3 (Vanem, 2023, lecture 1). Missing values are counted in their own column.

    A column of directions, such as ``direction`` or ``mwd``, is left out of a table, with a
    warning: the mean of 359° and 1° is not 180°.

    Examples
    --------
    >>> me.summary([1, 2, 3, 4, 10, np.nan])[["n", "missing", "mean", "median"]]
          n  missing  mean  median
    data  5        1   4.0     3.0
    """
    table = on_its_times(as_pandas(data))
    columns = (
        dict(table.items())
        if isinstance(table, pd.DataFrame)
        else {name_of(table) or "data": table}
    )
    if angles := [name for name, own in columns.items() if is_direction(name, own)]:
        if len(angles) == len(columns):
            raise DataError("These statistics do not apply to angles. Draw a histogram instead.")
        warn(f"Left out {' and '.join(angles)}: these statistics do not apply to angles.")
        columns = {name: given for name, given in columns.items() if name not in angles}
    rows = {}
    for name, given in columns.items():
        column = as_column(given, str(name))
        x = clean(column[~np.isnan(column)], name=str(name))
        warn_of_direction(name, x)
        levels = {"min": 0, "25%": 0.25, "median": 0.5, "75%": 0.75, "99%": 0.99, "max": 1}
        rows[name] = {
            "n": x.size,
            "missing": column.size - x.size,
            "mean": x.mean(),
            "std": x.std(ddof=1),
            "skewness": stats.skew(x),
            "excess_kurtosis": stats.kurtosis(x),
            **{label: np.quantile(x, p) for label, p in levels.items()},
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def correlations(x: ArrayLike, y: ArrayLike) -> pd.Series:
    """Return the linear (Pearson) and rank (Spearman, Kendall) correlations of paired values.

    Pearson's is the covariance over both standard deviations, and Spearman's is the same for
    the ranks. Kendall's τ-b is the share of concordant pairs less that of discordant ones,
    corrected for ties. Rows with a missing value are dropped and counted.

    Examples
    --------
    >>> x = np.arange(1.0, 11)
    >>> me.correlations(x, np.exp(x)).round(2).to_dict()
    {'pearson': 0.72, 'spearman': 1.0, 'kendall': 1.0}
    """
    a, b = complete_pairs(x, y)
    warn_of_direction(name_of(x, "x"), a)
    warn_of_direction(name_of(y, "y"), b)
    methods = {"pearson": stats.pearsonr, "spearman": stats.spearmanr, "kendall": stats.kendalltau}
    return pd.Series({name: f(a, b).statistic for name, f in methods.items()}, name="correlation")


def complete_pairs(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    """Return the rows in which both values are present."""
    a, b = as_column(x, "x"), as_column(y, "y")
    check_rows_match(x, y, "x and y")
    both = ~np.isnan(a + b)
    pair = clean(a[both], at_least=3, name="x"), clean(b[both], at_least=3, name="y")
    if not both.all():
        warn(f"Dropped {plural((~both).sum(), 'row')} of {both.size:,} with a missing value.")
    return pair


def probability_weighted_moments(data: ArrayLike) -> pd.Series:
    """Return b0 to b3, the unbiased estimates of E[X F(X)^r].

    With the values in increasing order, b_r is the mean of x_i · C(i − 1, r) / C(n − 1, r).

    Examples
    --------
    >>> me.probability_weighted_moments([1, 2, 3, 4, 5]).round(2).to_dict()
    {'b0': 3.0, 'b1': 2.0, 'b2': 1.5, 'b3': 1.2}
    """
    ordered = np.sort(clean(data, at_least=4))
    return pd.Series(_weighted_moments(ordered), index=["b0", "b1", "b2", "b3"])


def l_moments(data: ArrayLike) -> pd.Series:
    """Return the mean l1, the L-scale l2, the L-skewness t3 and the L-kurtosis t4.

    From the probability-weighted moments, l2 = 2 b1 − b0, l3 = 6 b2 − 6 b1 + b0 and
    l4 = 20 b3 − 30 b2 + 12 b1 − b0; then t3 = l3 / l2 and t4 = l4 / l2.

    Examples
    --------
    >>> me.l_moments([1, 2, 3, 4, 10]).round(2).to_dict()
    {'l1': 4.0, 'l2': 2.0, 't3': 0.5, 't4': 0.5}
    """
    l1, l2, l3, l4 = sample_l_moments(np.sort(clean(data, at_least=4)))
    return pd.Series({"l1": l1, "l2": l2, "t3": l3 / l2, "t4": l4 / l2})


def sample_l_moments(ordered: Array) -> Array:
    """Return l1 to l4 of increasing values."""
    mean = ordered.mean()
    b0, b1, b2, b3 = _weighted_moments(ordered - mean)  # centred, so that nothing large cancels
    return np.array([mean, 2 * b1 - b0, 6 * b2 - 6 * b1 + b0, 20 * b3 - 30 * b2 + 12 * b1 - b0])


def _weighted_moments(ordered: Array) -> Array:
    n, r = ordered.size, np.arange(3)[:, None]
    weights = np.cumprod((np.arange(n) - r) / (n - 1 - r), axis=0)
    return np.append(ordered.mean(), (weights * ordered).mean(axis=1))
