"""The pages of a design basis: a summary with its figure, and then the tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from metocean_edu import plots
from metocean_edu.basis import files
from metocean_edu.basis.tables import OVER_PEAK_PERIOD, SEA_STATE_HOURS
from metocean_edu.contours.contour import Contour
from metocean_edu.covariates.angles import FEWEST_STORMS
from metocean_edu.extremes.combining import CombinedStorms
from metocean_edu.extremes.storms import StormModel
from metocean_edu.plots.axes import COLOURS
from metocean_edu.records.quality import QualityReport

_SHARED = (
    "A model that varies with the {angle} shares out the risk of page one. It uses every storm, "
    "however small, by its peak. It smooths, so it can be low where one {part} stands out. A dash "
    "means under {fewest} storms."
)
# The heading and the explanation of each table after page one.
_ANNEX = {
    "scatter": (
        "Height against period: percentage of the time",
        "Rows are Hs in metres, and columns {period} in seconds. A class includes its lower edge. "
        "A column “none” holds any heights with no period.",
    ),
    "monthly_statistics": (
        "Hs (m) by month",
        "“years” counts the times that the month was observed. 90% and 99% of its time lie at or "
        "below those columns.",
    ),
    "months": (
        "Return values of Hs (m) by month",
        _SHARED.format(angle="season", part="month", fewest=FEWEST_STORMS)
        + " “for design” is the month's predictive {years:g}-year value, or its highest sea if "
        "that is more. It serves work in that month alone. A month with a dash takes the design "
        "value of page one.",
    ),
    "directions": (
        "Return values of Hs (m) by the direction that the waves come from",
        _SHARED.format(angle="direction", part="sector", fewest=FEWEST_STORMS)
        + " There are two safe ways to design. The simple one is page one's design value in every "
        "direction. The other is the whole column “for design”, which trades strength in the "
        "severe sectors for savings in the mild ones. Eight sectors fail, together, up to eight "
        "times as often as one, so it has each sector's predictive value for eight times {years:g} "
        "years, or its highest sea if that is more. A sector with a dash takes page one's value. "
        "While that is provisional, use the simple way.",
    ),
    "sea_states": (
        "Sea states on the {years:g}-year contour: {period} (s) at each Hs (m)",
        "The contour is convex, so its shortest periods can be steeper than the sea gets. "
        "“limited” raises them to the {years:g}-year steepness. These heights can step over a "
        "resonance: contours.csv has the corners, and the contour is straight between them.",
    ),
    "single_waves": (
        "The highest single wave and crest (m)",
        f"Each sea state lasts {SEA_STATE_HOURS} h. Wave heights are Rayleigh, which errs high and "
        "knows no breaking. Crests are Forristall's for short-crested seas, above still water, "
        "with no tide or surge. Where a period is converted, Tz and Tm are "
        f"{OVER_PEAK_PERIOD['tz']} and {OVER_PEAK_PERIOD['tm']} of Tp, as in a JONSWAP spectrum. "
        "The likeliest value is exceeded in about 63% of such sea states. It is too low for "
        "design, since lower and more frequent seas bring high waves too: the 90% point is a "
        "rule of thumb that allows for them.",
    ),
    "kinds": (
        "The {years:g}-year Hs (m) of each kind of storm",
        "“alone” is the value if there were no other kind. “share” is that kind's part of the "
        "seas above the value for all.",
    ),
    "thresholds": (
        "The {years:g}-year Hs (m) above each threshold",
        "Page one averages the thresholds. The flat prior shows what the storms say alone. An "
        "upper limit of over three times its estimate is shown as none.",
    ),
    "sensitivity": (
        "The {years:g}-year Hs (m) with one thing changed",
        "The interval on page one includes the choice of threshold, and none of the others.",
    ),
}


def page(
    title: str,
    tables: Mapping[str, pd.DataFrame],
    years: float,
    period: str | None,
    summary: Figure | None,
    quality: QualityReport,
) -> str:
    """Return the whole document. `tables` has the sentences too, as ``notes``."""
    captions = {
        "return_values": "Hs (m), with 95% limits",
        "methods": f"The {years:g}-year Hs (m) by each method",
    }
    notes, words = tables["notes"], {"years": years, "period": str(period).title()}
    annex = [
        files.section(heading.format(**words), _as_shown(name, tables[name]), text.format(**words))
        for name, (heading, text) in _ANNEX.items()
        if name in tables
    ]
    record = files.png(_record_figure(quality)), "The wave heights against time."
    annex.append(files.closing(record, notes))
    first = [(files.png(summary), "Return values, and any contours.")] if summary else [record]
    return files.page(
        title,
        notes[notes.kind != "warning"],
        {name: (_as_shown(name, table), captions.get(name)) for name, table in tables.items()},
        first,
        "".join(annex),
    )


def summary_figure(
    storms: StormModel | CombinedStorms | None,
    contours: Mapping[float, Contour],
    years: float,
    design: float | None,
) -> Figure | None:
    """Draw the return values, and beside them any contours, on one scale of height."""
    if storms is None or design is None:
        return None
    figure = Figure((9, 3.3), layout="constrained")
    axes = figure.subplots(1, 2 if contours else 1, squeeze=False)[0]
    kinds = storms.models.values() if isinstance(storms, CombinedStorms) else [storms]
    longest = 2 * max(years, *(2 * kind.events.observed_years for kind in kinds))
    plots.return_levels(storms, up_to_years=longest, label="Hs (m)", ax=axes[0])
    marker = axes[0].plot(years, design, "D", color=COLOURS[1])
    drawn = [*axes[0].get_legend_handles_labels()[0], *marker]
    names = ["Storms", "Estimate", "95% interval", "Design value"]
    axes[0].legend(drawn, names, loc="lower right", ncols=2, frameon=False, fontsize=9)
    if contours:
        named = {f"{t:g} year{'s' * (t != 1)}": contour for t, contour in contours.items()}
        plots.contours(named, contours[years]._rows, ax=axes[1]).set_ylabel("Hs (m)")
        axes[1].legend(loc="upper center", ncols=4, frameon=False, columnspacing=1, fontsize=9)
    # The band may leave the figure. The storms and the design value must not shrink to make room.
    top = np.clip(storms.interval(years).upper.iloc[0], 1.15 * design, 1.4 * design) * 1.05
    for ax in axes:
        _plain(ax).set_ylim(0, top)
    return figure


def _record_figure(quality: QualityReport) -> Figure:
    figure = Figure((9, 2.9), layout="constrained")
    _plain(plots.quality(quality, ax=figure.subplots())).set_ylabel("Hs (m)")
    return figure


def _plain(ax: Axes) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#EAEAEA")
    ax.set_axisbelow(True)
    return ax


def _as_shown(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Return a table as the page shows it, where one decimal will not do."""
    if name == "scatter":
        return table.map(lambda x: f"{x:.2f}" if x >= 0.005 else "<.01" if x else "")
    if name in ("thresholds", "methods"):  # a limit so far off says only that there is none
        table = table.assign(upper=table.upper.mask(table.upper > 3 * table.estimate, np.inf))
    if name == "thresholds":
        table = table.assign(shape=table["shape"].map("{:.2f}".format))
    if name == "kinds":
        table = table.assign(share=table.share.map("{:.0%}".format))
    if name == "return_values":
        table = table.rename(index="{:g}".format)
    heights = table.select_dtypes(float).drop(columns="years", errors="ignore")
    if heights.size and heights.median().median() < 1.5:  # a sheltered site needs centimetres
        return table.map(lambda x: f"{x:.2f}" if isinstance(x, float) and np.isfinite(x) else x)
    return table
