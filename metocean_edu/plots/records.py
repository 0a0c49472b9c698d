"""The figure of a quality report."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from metocean_edu._errors import DataError
from metocean_edu.plots.axes import COLOURS, axes, label_of_name
from metocean_edu.records.quality import QualityReport
from metocean_edu.records.timing import HOUR, YEAR_HOURS

_MARKS = {"spike": ("x", COLOURS[1]), "stuck": ("s", COLOURS[4]), "impossible": ("v", COLOURS[3])}


def quality(report: QualityReport, *, ax: Axes | None = None) -> Axes:
    """Draw a record against time, with its suspect values, over a strip of each month's coverage.

    A suspect value that is off the scale is drawn at its edge.

    Examples
    --------
    >>> me.plots.quality(me.quality_report(me.datasets.ndbc_buoy())).get_ylabel()
    'Significant wave height (m)'
    """
    if not isinstance(report, QualityReport):
        raise DataError("quality needs the result of quality_report(record).")
    ax, cleaned = axes(ax), report.cleaned()
    label = label_of_name(str(report.column)) if report.column == "hs" else str(report.column)
    ax.set_ylabel(label, parse_math=False)  # a heading from a file is not mathematics
    if report.by_month.empty:
        ax.text(0.5, 0.5, "Too few values to draw", ha="center", transform=ax.transAxes)
        return ax
    sound = (cleaned if isinstance(cleaned, pd.Series) else cleaned[report.column]).dropna()
    dated = isinstance(report.start, pd.Timestamp)

    def place(times: pd.Index) -> np.ndarray:
        if dated:
            return pd.DatetimeIndex(times).tz_localize(None).to_numpy()
        return np.asarray(times, float) * report.step_hours / YEAR_HOURS

    apart = sound.index[1:] - sound.index[:-1]
    apart = apart / HOUR if dated else apart * report.step_hours
    breaks = 1 + np.flatnonzero(apart > max(24, 2 * report.step_hours))
    x, y = place(sound.index), sound.to_numpy()
    ax.plot(np.insert(x, breaks, x[breaks]), np.insert(y, breaks, np.nan), lw=0.4, c=COLOURS[0])
    low, high = (min(y.min(), 0), y.max()) if y.size else (0, 1)
    size = (high - low) or 1
    suspects = report.suspects[report.suspects.column == report.column]
    for fault, rows in suspects.groupby("fault"):
        marker, colour = _MARKS[fault]
        shown = rows.value.clip(low, high + size / 2)
        name = fault.capitalize()
        ax.plot(place(pd.Index(rows.time)), shown, marker, color=colour, markersize=4, label=name)

    share = report.by_month.to_numpy().ravel()
    edges = np.arange(share.size + 1)
    edges = np.datetime64(f"{report.by_month.index[0]}-01") + edges if dated else edges / 12
    inside = np.flatnonzero(~np.isnan(share))
    share, edges = share[inside], edges[inside[0] : inside[-1] + 2]
    base, height = low - 0.15 * size, 0.11 * size
    tops = base + height * np.r_[share, share[-1]]
    strip: dict[str, Any] = {"step": "post", "linewidth": 0}
    ax.fill_between(edges, base, tops, color="0.75", label="Share of the month observed", **strip)
    ax.fill_between(edges, tops, base + height, color="black", label="Missing", **strip)
    ax.set_yticks([tick for tick in ax.get_yticks() if low <= tick <= ax.get_ylim()[1]])
    ax.set(xlabel="Time (UTC)" if dated else "Years from the first row", ylim=(base, None))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, columnspacing=1, handlelength=1.2)
    return ax
