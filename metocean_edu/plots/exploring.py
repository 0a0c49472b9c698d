"""Figures with no model in them: pairs of variables, and the paths of Markov chains."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from numpy.typing import ArrayLike, NDArray

from metocean_edu._containers import as_pandas, on_its_times
from metocean_edu._errors import DataError
from metocean_edu.plots.axes import COLOURS, axes, bin_edges, label_of, new_figure
from metocean_edu.plots.fits import density
from metocean_edu.univariate.describe import complete_pairs
from metocean_edu.univariate.mcmc import Chains


def scatter(x: ArrayLike, y: ArrayLike, *, colourbar: bool = True, ax: Axes | None = None) -> Axes:
    """Draw paired values as points, or beyond 3,000 of them as cells shaded by their count.

    Examples
    --------
    >>> record = me.datasets.nora10()
    >>> me.plots.scatter(record.hs, record.tm).get_ylabel()
    'Mean period (s)'
    """
    (a, b), ax = complete_pairs(x, y), axes(ax)
    if a.size <= 3000:
        ax.plot(a, b, "o", markersize=3, alpha=0.6, color=COLOURS[0], markeredgewidth=0)
    else:
        cells = ax.hist2d(a, b, [bin_edges(a), bin_edges(b)], norm=LogNorm(), cmap="viridis")[3]
        ax.use_sticky_edges = False  # leave room around the largest value
        ax.autoscale()
        if colourbar:
            ax.figure.colorbar(cells, ax=ax, label="Rows in the cell")
    ax.set(xlabel=label_of(x), ylabel=label_of(y))
    return ax


def pairs(table: pd.DataFrame, *, ax: NDArray[Any] | None = None) -> NDArray[Any]:
    """Draw every pair of columns, with a histogram of each on the diagonal.

    `ax` is a square array of axes, with one row for each column of `table`.

    Examples
    --------
    >>> me.plots.pairs(me.datasets.ndbc_buoy()).shape
    (2, 2)
    """
    table = on_its_times(as_pandas(table))
    if not isinstance(table, pd.DataFrame) or table.shape[1] < 2:
        raise DataError("pairs needs a table with at least two columns.")
    k = table.shape[1]
    if ax is None:
        ax = new_figure((2.3 * k, 2.2 * k)).subplots(k, k, sharex="col", squeeze=False)
    if np.shape(ax) != (k, k):
        raise DataError(f"ax must be a {k} × {k} array of axes.")
    for (row, column), panel in np.ndenumerate(ax):
        if column > row:
            panel.set_axis_off()
        elif column == row:
            density(table.iloc[:, row], ax=panel)
        else:
            scatter(table.iloc[:, column], table.iloc[:, row], colourbar=False, ax=panel)
        if row < k - 1:
            panel.set_xlabel("")
    return ax


def trace(chains: Chains, name: str, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw each chain's path for one parameter. Good chains overlap, and show no drift.

    Examples
    --------
    >>> chains = me.metropolis(lambda x: -(x[:, 0] ** 2), [[-1], [1]], rng=0)
    >>> len(me.plots.trace(chains, "x0").lines)
    2
    """
    if not isinstance(chains, Chains) or name not in chains.names:
        raise DataError("trace needs chains, such as fit.chains, and one of their names.")
    ax = axes(ax)
    for i, path in enumerate(chains.draws[..., chains.names.index(name)]):
        ax.plot(path, linewidth=0.5, alpha=0.8, color=COLOURS[i % len(COLOURS)])
    ax.set(xlabel="Draw", ylabel=label or name)
    return ax
