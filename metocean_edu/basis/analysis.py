"""The steps from a record to its design basis. The limits that they apply are in `rules`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError, FitError, collect_warnings, keep_warnings, warn
from metocean_edu._inputs import Array, as_positive, plural
from metocean_edu._parallel import progress
from metocean_edu.basis import rules, tables, unlike
from metocean_edu.basis.record import Record, Source
from metocean_edu.basis.result import Basis, Note
from metocean_edu.basis.work import LIMITS, Work
from metocean_edu.contours.checking import check
from metocean_edu.contours.direct import Projections, RecordContour
from metocean_edu.contours.evidence import SEPARATION_HOURS, steepness
from metocean_edu.covariates.angles import season
from metocean_edu.extremes.combining import CombinedStorms
from metocean_edu.extremes.comparison import compare_return_values
from metocean_edu.extremes.model import fit_as_alike
from metocean_edu.extremes.picking import block_maxima, local_peaks
from metocean_edu.extremes.storm_posterior import WAVE_PRIOR, Posterior
from metocean_edu.extremes.storms import (
    FEWEST_YEARS,
    Prior,
    StormModel,
    as_prior,
    check_length,
    storms_of,
)
from metocean_edu.records.quality import FAULTS
from metocean_edu.records.reading.places import CHOSEN
from metocean_edu.records.reading.zones import TAKEN_AS_UTC
from metocean_edu.univariate.families.extreme import Gumbel

_USUAL_STEEPNESS = 0.055  # of a great storm by Tz, for a record that has no periods


def design_basis(
    source: Source,
    years: float = 100,
    *,
    step_hours: float | None = None,
    depth_metres: float | None = None,
    blank: Sequence[str] = FAULTS,
    prior: Prior = WAVE_PRIOR,
    hurricane_months: Sequence[int] | None = None,
    **reading: Any,
) -> Basis:
    """Take a wave record to its design value, contours and tables, with the reasons for doubt.

    The return values are those of `fit_storms`, and the contours those of `direct_iform`. The
    design value is the predictive one, and never under the highest sound observation. Any doubt
    makes it provisional. A record of under three years gets none. Nothing is random.

    Parameters
    ----------
    source
        A path or several, as for `read_record`. Or a table with ``hs`` in metres, and if it can,
        ``tz``, ``tm`` or ``tp`` in seconds and ``direction``.
    years
        The return period to design for: 1 or more.
    step_hours
        The time between the rows of an undated record. A dated one goes by its dates.
    depth_metres
        The water depth, for the highest crest. The default is deep water.
    blank
        The kinds of suspect value to leave out, as `quality_report` finds them.
    prior
        As for `fit_storms`.
    hurricane_months
        The months, from 1 to 12, that have a second kind of storm. They are fitted apart, and the
        return values are then those of `combine_storms`.
    **reading
        The options of `read_record`, such as ``columns=`` and ``units=``.

    Warns
    -----
    MetoceanWarning
        Once, if the design value is provisional or absent. The steps' own warnings are kept in
        the result and on its page.

    Examples
    --------
    >>> basis = me.design_basis(me.datasets.nora10().hs["1970":], years=25)
    >>> print(f"{basis.design_value:.1f} m", basis.provisional)
    11.8 m False
    """
    if as_positive(years, "years") < 1:
        raise DataError(f"years must be 1 or more, not {years:g}.")
    depth = np.inf if depth_metres is None else as_positive(depth_metres, "depth_metres")
    shapes, months = as_prior(prior), unlike.as_months(hurricane_months)
    with collect_warnings() as caught:
        record = Record.of(source, step_hours, blank, reading)
    if months and not record.line.dated:
        raise DataError("The record has no dates, so leave out hurricane_months=.")
    work = Work(record, float(years), depth, shapes, months)
    work.notes += [Note("Reading", "warning", text) for text in caught]
    work.notes += [Note("Reading", "doubt", text) for text in rules.doubts_of_reading(caught)]
    for name, step in progress(_STEPS.items(), "Design basis"):
        with work.step(name):
            step(work)
    basis = work.result()
    if text := rules.verdict(basis.design_value, basis.doubts):
        warn(text)
    return basis


def _describe_record(work: Work) -> None:
    record, report = work.record, work.record.report
    observed, dated = record.line.observed_years, record.line.dated
    span = f"{report.start:%Y-%m-%d} to {report.end:%Y-%m-%d}" if dated else "undated"
    work.say(
        "finding",
        f"The record: {span}, every {report.step_hours:.3g} h, with {observed:.1f} years observed. "
        f"Its highest sound Hs is {record.highest:.1f} m.",
    )
    if not dated:
        work.say("assumption", f"The time step is {report.step_hours:g} h, as was given.")
    if TAKEN_AS_UTC in report.notes:
        work.say("assumption", TAKEN_AS_UTC)
    if files := record.reading.get("files"):
        source = ", ".join(files) if len(files) < 4 else f"{len(files)} files, from {files[0]}"
        columns = record.reading["columns"].items()
        renamed = [f"{new} is “{old}”" for new, old in columns if new != old]
        work.say("assumption", f"The record is {'; '.join([source, *renamed])}.")
    work.say("assumption", f"Suspect values left out: {len(record.blanked):,}.")
    notes = [
        note for note in (*record.reading.get("notes", ()), *report.notes) if note != TAKEN_AS_UTC
    ]
    work.say("assumption", *(note for note in notes if note.startswith(CHOSEN)))
    work.say("detail", *(note for note in notes if not note.startswith(CHOSEN)))
    blanked = record.blanked.value[record.blanked.column == "hs"]
    if record.period:
        hs, period = record.seas()[record.rows.hs > record.rows.hs.median()].to_numpy().T
        by_tz = pd.Series(steepness(hs, period * _tz_over(record.period)))
        work.say("doubt", *rules.doubts_of_unit(by_tz))
    work.say("doubt", *rules.doubts_of_blanking(blanked, record.highest))
    work.say("doubt", *rules.doubts_of_losses(len(blanked), len(record.line.series)))
    work.tables |= {
        "quality": report.to_frame(),
        "coverage": report.by_month,
        "suspects": report.suspects,
    }


def _fit(work: Work) -> StormModel | CombinedStorms:
    check_length(work.record.line)
    if not work.months:
        return storms_of(work.record.line, work.prior, SEPARATION_HOURS)
    return unlike.TwoKinds(work.record.line, work.months, work.prior).fit()


def _return_values(work: Work) -> None:
    record, years = work.record, work.years
    try:
        if round(observed := record.line.observed_years, 1) < FEWEST_YEARS:
            raise DataError(
                f"Only {observed:.2g} years were observed, and {FEWEST_YEARS} are the least that "
                "can be extrapolated. Use a longer record, such as a hindcast for the same place."
            )
        with keep_warnings() as doubts:
            storms = _fit(work)
        values = storms.interval(work.periods)
    except (DataError, FitError) as error:
        return work.say("doubt", f"No design value: {error}")
    values["predictive"] = storms.predictive_return_value(work.periods)
    estimate, lower, upper, predictive = values.loc[years].tolist()
    work.model, work.estimate = storms, estimate
    work.design = rules.design_value(predictive, record.highest)
    work.say(
        "finding",
        f"The {years:g}-year Hs: {estimate:.1f} m (95% interval {lower:.1f} m to {upper:.1f} m). "
        f"Allowing for that uncertainty, the predictive value is {predictive:.1f} m.",
    )
    kinds = {"": storms} if isinstance(storms, StormModel) else storms.models
    peaks = pd.concat([kind.events.to_frame() for kind in kinds.values()]).sort_index()
    timing = observed, years, record.report.step_hours, record.line.dated
    work.say("doubt", *rules.doubts_of_timing(*timing))
    work.say("doubt", *doubts, *rules.doubts_of_interval(estimate, upper))
    work.say("doubt", *rules.doubts_of_gaps(peaks.hs, record.report.gaps, record.step_hours))
    everyday = work.everyday
    work.say(
        "assumption",
        f"The {len(everyday.events)} storms above {everyday.thresholds[0]:.2f} m"
        f"{' in the other months' * bool(work.months)}, each the highest sea within "
        f"{SEPARATION_HOURS} h, are independent and of one kind. Their GPD is averaged over "
        f"{everyday.thresholds.size} thresholds. {everyday._prior_in_words()}",
        "The climate does not change, and the record is right, also in its worst storms. No "
        "interval includes an error in either, or a limit that the depth sets.",
    )
    work.tables |= {"return_values": values, "storm_peaks": peaks}


def _sensitivity(work: Work) -> None:
    """Change our choices one at a time: the threshold, the prior, the separation, and one storm."""
    if isinstance(work.storms, CombinedStorms):
        kinds = unlike.TwoKinds(work.record.line, work.months, work.prior)
        without = float(kinds.fit(highest=False).return_value(work.years))
        return _report_changes(
            work, "other thresholds and months", kinds.changes(work.years), without
        )
    storms, line = work.storms, work.record.line
    table = storms.to_frame(work.years)
    work.tables["thresholds"] = table.rename_axis("threshold")
    work.tables["methods"] = (
        table[LIMITS].iloc[-2:].set_axis(["Storms, with the prior", "Storms, flat prior"])
    ).rename_axis("method")
    flat = work.tables["methods"].estimate.iloc[1:]
    work.say("doubt", *rules.doubts_of_methods(flat, work.estimate, work.design))

    def estimate_from(peaks: Array) -> float:
        fit = Posterior.of(peaks, line.observed_years, storms.resolution, storms.prior)
        return fit.quantile(work.years)

    changed = table.estimate.iloc[:-2].rename(lambda name: f"{name} m only")
    for hours in (24, 96):
        changed[f"Separation of {hours} h"] = estimate_from(local_peaks(line, hours).values)
    without = estimate_from(np.sort(local_peaks(line, SEPARATION_HOURS).values)[:-1])
    _report_changes(work, "single thresholds and other separations", changed, without)


def _report_changes(work: Work, what: str, changed: pd.Series, without: float) -> None:
    work.say("doubt", *rules.doubts_of_choices(changed, work.estimate))
    work.say("doubt", *rules.doubts_of_one_storm(without, work.estimate))
    work.say(
        "finding",
        f"Sensitivity: {what} give {changed.min():.1f} m to {changed.max():.1f} m. Without the "
        f"highest storm, the estimate is {without:.1f} m.",
    )
    changed["Without the highest storm"] = without
    work.tables["sensitivity"] = changed.rename_axis("change").to_frame("estimate")


def _annual_maxima(work: Work) -> None:
    """Get a second opinion, from other events and with no prior."""
    estimate = float(work.one_kind.return_value(work.years))
    if (complete := (work.record.line.blocks()[1].coverage >= 0.8).sum()) < 5:
        raise DataError(f"It needs 5 nearly complete years, and has {complete}.")
    if work.years == 1:
        raise DataError("Annual maxima have no 1-year value.")
    maxima = block_maxima(work.record.rows.hs, step_hours=work.record.step_hours)
    model = {"Annual maxima, Gumbel": fit_as_alike(maxima, Gumbel)}
    row = compare_return_values(model, work.years, rng=0)[LIMITS]
    work.add_method(row.index[0], row)
    work.say("doubt", *rules.doubts_of_methods(row.estimate, estimate, work.design))


def _contours(work: Work) -> None:
    prior, pairs = work.everyday.prior, work.record.seas()
    source = Projections.of(
        pairs.dropna() if work.record.line.dated else pairs, work.record.step_hours, prior
    )
    work.contours = {years: source.contour(years) for years in work.periods}
    contour, period = work.contours[work.years], pairs.columns[1]
    verdict, middle = check(contour), pairs.hs.median()
    steepest = contour._storms_of(lambda x: steepness(*x.T) * (x[:, 0] >= middle))
    states = tables.sea_states(contour.points, limit := steepest.quantile(work.years))
    outside = "No sea with a known period lies outside it."
    if episodes := verdict.to_frame().episodes["outside"]:
        hs, seconds = verdict.outside.sort_values("hs").iloc[-1]
        outside = f"The record has {plural(episodes, 'episode')} outside it, "
        outside += f"with up to {hs:.1f} m at {seconds:.1f} s."
    at_top = _period_of_top(contour)
    at_design = at_top * np.sqrt(work.design / verdict.top)  # equally steep
    work.say(
        "finding",
        f"The {work.years:g}-year contour: its top is {verdict.top:.1f} m, at a {period.title()} "
        f"of {at_top:.1f} s. {outside} Check the design sea as well: {work.design:.1f} m at "
        f"{at_design:.1f} s.",
    )
    work.say(
        "doubt",
        *rules.doubts_of_contour(verdict.top, work.estimate, verdict.notes, bool(work.months)),
    )
    work.say(
        "assumption",
        f"The contours are direct IFORM, from {len(source.rows):,} rows. They count storms, and "
        "leave out the randomness within a sea state. "
        f"Being convex, they can pass the {work.years:g}-year steepness of {limit:.3f}.",
    )
    points = {years: own.to_frame() for years, own in work.contours.items()}
    work.tables |= {
        "sea_states": states,
        "contours": pd.concat(points, names=["years", "point"]),
        "outside_contour": verdict.outside,
    }


def _tz_over(period: str) -> float:
    return tables.OVER_PEAK_PERIOD["tz"] / tables.OVER_PEAK_PERIOD[period]


def _period_of_top(contour: RecordContour) -> float:
    """Return the period in the middle of a contour's top, which may be an edge."""
    hs, period = contour.points.T
    return float(period[hs > hs.max() * (1 - 1e-6)].mean())


def _single_waves(work: Work) -> None:
    heights = dict(zip(work.periods, work.storms.return_value(work.periods), strict=True))
    seas = {f"{years:g}-year": (years, hs) for years, hs in heights.items()}
    rows = {}
    for name, (years, hs) in (seas | {"Design": (work.years, work.design)}).items():
        steep = _USUAL_STEEPNESS
        if contour := work.contours.get(years):
            ratio = _tz_over(contour.names[1])
            steep = float(steepness(contour.points[:, 0].max(), ratio * _period_of_top(contour)))
        with collect_warnings() as beyond_theory:  # the last, of the design sea, are the worst
            tz = float(tables.period_at(hs, steep))
            rows[name] = tables.single_waves(hs, tz, work.depth_metres)
    work.tables["single_waves"] = pd.DataFrame(rows).T.rename_axis("sea state")
    wave, crest = rows["Design"]["wave, 90%"], rows["Design"]["crest, 90%"]
    deep = np.isinf(work.depth_metres)
    work.say(
        "finding",
        f"Single waves: in {tables.SEA_STATE_HOURS} h of the design sea, the highest is "
        f"{wave:.1f} m and the highest crest {crest:.1f} m, each with a 10% chance of more.",
    )
    periods = (
        "the steepness of the contour's top"
        if work.contours
        else f"a steepness of {_USUAL_STEEPNESS}, for want of periods"
    )
    water = (
        "deep water. In shallow water they are higher: give depth_metres="
        if deep
        else f"{work.depth_metres:g} m of water"
    )
    work.say("assumption", f"The design sea has {periods}. Crests are for {water}.")
    work.say("doubt", *rules.doubts_of_single_waves(wave, work.depth_metres, beyond_theory))


def _scatter(work: Work) -> None:
    work.tables["scatter"] = tables.scatter(work.record.seas().dropna(subset="hs"), work.hours)


def _months(work: Work) -> None:
    line = work.record.line
    if not line.dated:
        raise DataError("The record has no dates.")
    table = work.tables["monthly_statistics"] = tables.monthly(line.series, work.hours)
    exposure = table.years / line.observed_years
    work.tables["months"] = _by_angle(work, season(line.series.index), work.years, exposure)


def _directions(work: Work) -> None:
    if "direction" not in work.record.rows:
        raise DataError("The record has no wave direction.")
    angles = work.record.rows.direction[work.record.line.series.index] % 360
    angles = angles.ffill(limit=1).bfill(limit=1)  # a peak may lack what its neighbours have
    work.tables["directions"] = _by_angle(work, angles, 8 * work.years)


def _by_angle(work: Work, angles: pd.Series, years: float, exposure: Any = None) -> pd.DataFrame:
    line = work.record.line
    peaks = local_peaks(line, SEPARATION_HOURS).to_frame().index
    table = tables.by_angle(
        line.series,
        angles,
        peaks,
        work.one_kind,
        work.periods,
        design_years=years,
        exposure=exposure,
    )
    return table.fillna({"for design": work.design})


_STEPS = {
    "The record": _describe_record,
    "Return values": _return_values,
    "Sensitivity": _sensitivity,
    "Annual maxima": _annual_maxima,
    "Kinds of storm": unlike.kinds_of_storm,
    "Trend": unlike.trend,
    "Contours": _contours,
    "Single waves": _single_waves,
    "Scatter table": _scatter,
    "Months": _months,
    "Directions": _directions,
}
