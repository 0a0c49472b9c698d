"""Five views of models against their data.

Each function takes the same arguments:

data
    The values.
models
    A fit or a distribution, a list of them, or a mapping from legend labels to them.
label
    The variable and its unit. By default it follows from a column name such as ``hs``.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from numpy.typing import ArrayLike

from metocean_edu._errors import DataError
from metocean_edu._inputs import Array, as_positive, as_probabilities, clean
from metocean_edu.extremes.storms import StormModel
from metocean_edu.plots.axes import (
    DATA_COLOUR,
    axes,
    bin_edges,
    finish,
    label_of,
    line_style,
    per_unit,
    points,
)
from metocean_edu.univariate.distribution import Distribution
from metocean_edu.univariate.families.base import Family
from metocean_edu.univariate.families.classical import LogNormal, Normal
from metocean_edu.univariate.families.extreme import Exponential, Gumbel
from metocean_edu.univariate.families.weibull import Weibull
from metocean_edu.univariate.fit_result import Fit
from metocean_edu.univariate.nonparametric import KernelDensity
from metocean_edu.univariate.sample import Sample

Fitted = Fit | StormModel
Model = Fitted | Distribution | KernelDensity
Models = Model | Iterable[Model] | Mapping[str, Model]

# For each paper, the variable on its vertical axis.
_PAPERS: dict[type[Family], Family] = {
    Weibull: Weibull(scale=1, shape=1),
    LogNormal: LogNormal(mu=0, sigma=1),
    Normal: Normal(location=0, scale=1),
    Gumbel: Gumbel(location=0, scale=1),
    Exponential: Exponential(scale=1),
}


def density(
    data: ArrayLike,
    models: Models = (),
    *,
    bin_width: float | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a histogram of area 1 and the models' densities. It shows the body, not the tail.

    Examples
    --------
    >>> hs = me.datasets.nora10().hs
    >>> me.plots.density(hs, me.fit(hs, me.Weibull3)).get_ylabel()
    'Density (per m)'
    """
    values, ax, label = clean(data), axes(ax), label_of(data, label)
    edges = bin_edges(values, None if bin_width is None else as_positive(bin_width, "bin_width"))
    heights = np.histogram(values, edges, density=True)[0]
    ax.stairs(heights, edges, fill=True, color="#CCCCCC", label="Data")
    curves, highest = list(_styled(models, "pdf")), heights.max()
    x = _grid(values, curves, 1e-3)
    for model, style in curves:
        curve = model.pdf(x)
        ax.plot(x, curve, **style)
        highest = max(highest, min(curve.max(), 2 * heights.max()))
    ax.set_ylim(0, 1.08 * highest)
    return finish(ax, label, per_unit(label))


def cdf(
    data: ArrayLike, models: Models = (), *, label: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the empirical distribution function and the models' own.

    Examples
    --------
    >>> me.plots.cdf([1, 2, 2, 5]).lines[0].get_ydata().tolist()
    [0.0, 0.25, 0.75, 1.0, 1.0]
    """
    sample, ax = Sample.of(clean(data)), axes(ax)
    curves = list(_styled(models, "cdf"))
    x, heights = _grid(sample.values, curves, 1e-3), np.cumsum(sample.counts) / sample.n
    steps = np.r_[x[0], sample.values, x[-1]], np.r_[0, heights, 1]
    ax.step(*steps, where="post", color=DATA_COLOUR, linewidth=1.2, label="Data")
    for model, style in curves:
        ax.plot(x, model.cdf(x), **style)
    return finish(ax, label_of(data, label), "Probability of not exceeding")


def exceedance(
    data: ArrayLike,
    models: Models = (),
    *,
    down_to: float | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw exceedance probabilities on a logarithmic axis, which opens up the upper tail.

    The i-th smallest value stands at 1 − (i − 1/2) / n, and tied values at the mean of theirs.
    The axis ends at the probability `down_to`: by default 0.1 / n.

    Examples
    --------
    >>> me.plots.exceedance([1, 2, 2, 5]).lines[0].get_ydata().tolist()
    [0.875, 0.5, 0.125]
    """
    sample, ax = Sample.of(clean(data)), axes(ax)
    lowest = as_probabilities(0.1 / sample.n if down_to is None else down_to, "down_to", ends=False)
    points(ax, sample.values, 1 - sample.ranks)
    curves = list(_styled(models, "sf"))
    x = _grid(sample.values, curves, float(lowest))
    for model, style in curves:
        ax.plot(x, model.sf(x), **style)
    ax.set(yscale="log", ylim=(float(lowest), 1.5))
    return finish(ax, label_of(data, label), "Probability of exceeding", "upper right")


def qq(
    data: ArrayLike, models: Models, *, label: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the ordered data against each model's quantiles at (i − 1/2) / n.

    Points above the diagonal are larger than the model expects. Tied values make one point.

    Examples
    --------
    >>> me.plots.qq([1, 2, 2, 5], me.Uniform(lower=0, upper=8)).lines[0].get_xdata().round(9)
    array([1., 4., 7.])
    """
    sample, ax, label = Sample.of(clean(data)), axes(ax), label_of(data, label)
    for (model, style), marker in zip(_styled(models, "ppf"), "os^Dv<>" * 9, strict=False):
        style |= {"linestyle": "none", "marker": marker, "markersize": 3.5}
        ax.plot(model.ppf(sample.ranks), sample.values, **style)
    ax.axline((sample.mean, sample.mean), slope=1, color=DATA_COLOUR, linewidth=1)
    return finish(ax, f"Model: {label}", f"Data: {label}")


def probability_paper(
    data: ArrayLike,
    models: Models = (),
    *,
    paper: type[Family] = Weibull,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw on axes that turn every member of one family into a straight line.

    `paper` is `Weibull`, `LogNormal`, `Normal`, `Gumbel` or `Exponential`. On Weibull paper the
    axes are ln x and ln(−ln(1 − F)), and the slope is the shape.

    Examples
    --------
    >>> me.plots.probability_paper([1, 2, 2, 5], paper=me.Weibull).get_xscale()
    'log'
    """
    if paper not in _PAPERS:
        raise DataError(f"paper must be one of {', '.join(f.__name__ for f in _PAPERS)}.")
    sample, standard = Sample.of(clean(data)), _PAPERS[paper]
    if standard._log_paper and sample.values[0] <= 0:
        raise DataError(f"{paper.__name__} paper has a logarithmic axis: values must exceed zero.")

    def height(exceeding: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(standard.isf(exceeding)) if paper._log_paper else standard.isf(exceeding)

    ax, heights = axes(ax), height(1 - sample.ranks)
    points(ax, sample.values, heights)
    x = (np.geomspace if paper._log_paper else np.linspace)(
        sample.values[0], sample.values[-1], 400
    )
    for model, style in _styled(models, "sf"):
        ax.plot(x, height(model.sf(x)), **style)

    bottom, top = heights[[0, -1]] + np.ptp(heights) * np.array([-0.05, 0.08])
    ticks: dict[float, str] = {}
    small = 10.0 ** -np.arange(1, 8)
    for p in (0.5, *small, *(1 - small)):  # keep the ticks that have room
        at = float(height(np.array(1 - p)))
        if bottom < at < top and all(abs(at - other) > (top - bottom) / 16 for other in ticks):
            ticks[at] = np.format_float_positional(p, precision=7, trim="-")
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.set_ylim(bottom, top)
    if paper._log_paper:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if x[-1] < 1e3 * x[0] else (1,)))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    return finish(ax, label_of(data, label), f"Not exceeding ({paper.__name__} paper)")


def _styled(models: Models, needs: str) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Yield each model's distribution, with a label and a line that differs in dash and colour."""
    if isinstance(models, Mapping):
        named = list(models.items())
    else:
        listed = models if isinstance(models, Iterable) else [models]
        named = [(m._label() if isinstance(m, Fitted) else type(m).__name__, m) for m in listed]
    for i, (name, model) in enumerate(named):
        dist = model.dist if isinstance(model, Fitted) else model
        if isinstance(dist, type) or not hasattr(dist, needs):
            raise DataError(f"This plot needs fits, or distributions with a {needs}: not {name}.")
        yield dist, {"label": name, **line_style(i)}


def _grid(values: Array, curves: list[tuple[Any, dict[str, Any]]], rarest: float) -> Array:
    """Span the data, and within reason each curve out to the exceedance probability `rarest`."""
    span = np.ptp(values)
    ends = [model.isf(rarest) for model, _ in curves if hasattr(model, "isf")]
    top = np.clip(max(ends, default=-np.inf), values.max() + span / 25, values.max() + 1.5 * span)
    return np.linspace(values.min() - span / 25, top, 600)
