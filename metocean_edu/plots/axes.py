"""What the figures share: axes, labels, colours and bins."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from metocean_edu._containers import name_of
from metocean_edu._inputs import Array
from metocean_edu.univariate.sample import Sample

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DATA_COLOUR = "#333333"

_LABELS = {
    "hs": "Significant wave height (m)",
    "tp": "Peak period (s)",
    "tm": "Mean period (s)",
    "tz": "Zero-crossing period (s)",
    "direction": "Wave direction (°)",
    "wind_speed": "Wind speed (m/s)",
    "wind_direction": "Wind direction (°)",
    "level_cm": "Sea level (cm)",
    "steepness": "Steepness",
    "power": "Power λ",
    "return_value": "Return value",
    "rate": "Storms a year per degree",
    **{name: name.capitalize() for name in ("season", "threshold", "scale", "shape", "response")},
    **{"alpha": "α", "beta": "β", "mu": "μ", "sigma": "σ", "chi": "χ", "chi_bar": r"$\bar\chi$"},
}


def new_figure(size: tuple[float, float] | None = None) -> Figure:
    """Return an empty figure."""
    import matplotlib.pyplot as plt  # only a new figure needs it

    return plt.figure(figsize=size, layout="constrained")


def axes(ax: Axes | None, projection: str | None = None) -> Axes:
    """Return `ax`, or the axes of a new figure."""
    return new_figure().add_subplot(projection=projection) if ax is None else ax


def label_of(data: Any, label: str | None = None) -> str:
    """Return `label`, or else the quantity and unit that the column's name stands for."""
    return label_of_name(str(name_of(data) or "Value")) if label is None else label


def label_of_name(name: str) -> str:
    """Return the quantity and unit that a variable's name stands for."""
    variable, _, parameter = name.rpartition(".")
    if variable:  # such as "hs.scale"
        unit = unit_of(_LABELS.get(variable, "")) if parameter in ("threshold", "scale") else ""
        return f"{label_of_name(parameter)} of {variable}{unit}"
    return _LABELS.get(name, name)


def unit_of(label: str) -> str:
    """Return the end of a label that gives its unit, such as " (m)"."""
    return f" ({label.rpartition('(')[2]}" if label.endswith(")") else ""


def per_unit(label: str) -> str:
    """Return the label of a density, given that of its variable."""
    unit = unit_of(label)[2:-1]
    return f"Density (per {unit})" if unit else "Density"


def bin_edges(values: Array, width: float | None = None, most: int = 70) -> Array:
    """Return edges that lie midway between rounded values, so that no bin gets an extra one."""
    step, span = Sample.of(values).rounding_step(), float(np.ptp(values))
    if width is None:
        width = span / min(most, np.ceil(2 * values.size ** (1 / 3)))
        width = step * np.ceil(width / step - 1e-9) if step else width
    first = values.min() - (step or 0) / 2
    return first + width * np.arange((values.max() - first) // width + 2)


def line_style(i: int) -> dict[str, Any]:
    """Return the i-th kind of line, which differs in dash as well as in colour."""
    return {"color": COLOURS[i % len(COLOURS)], "linestyle": ("-", "--", "-.", ":")[i % 4]}


def points(ax: Axes, x: Array, y: Array) -> None:
    """Draw the data."""
    ax.plot(x, y, "o", markersize=3, color=DATA_COLOUR, label="Data", zorder=3)


def finish(ax: Axes, xlabel: str, ylabel: str, legend: Any = "best") -> Axes:
    """Label the axes, and add a legend if there is more than the data."""
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if set(ax.get_legend_handles_labels()[1]) - {"Data"}:
        ax.legend(loc=legend)
    return ax
