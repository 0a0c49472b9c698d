"""The quality report: on records whose faults are known, and on real ones that have few."""

import dataclasses
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import metocean_edu as me


@pytest.fixture(scope="module")
def buoy():
    return me.datasets.ndbc_buoy()


@pytest.fixture(params=["nora10", "buoy", "summer_school"])
def real(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def year(nora10):
    return nora10.loc["1961"].copy()


def test_the_hindcasts_have_no_suspect_value(nora10, summer_school):
    assert me.quality_report(nora10).suspects.empty
    assert me.quality_report(summer_school, step_hours=3).suspects.empty


def test_the_buoy_has_only_a_few_suspects_and_they_are_in_calms(buoy):
    suspects = me.quality_report(buoy).suspects
    assert len(suspects) <= 3 and set(suspects.column) == {"hs"}
    assert suspects.value.max() < 1


@pytest.mark.parametrize("every", [1, 2, 8])
@pytest.mark.parametrize("resolution", [0.1, 0.5])
def test_no_storm_is_a_spike_and_no_calm_is_stuck_however_coarse(real, every, resolution):
    hs = (real.hs.iloc[::every] / resolution).round() * resolution
    suspects = me.quality_report(hs, step_hours=3 * every).suspects
    assert "stuck" not in set(suspects.fault)
    assert not (suspects.value > hs.quantile(0.95)).any()


def test_a_coarsely_rounded_part_is_not_stuck(buoy):
    hs = pd.concat([buoy.hs.iloc[:8000].round(1), buoy.hs.iloc[8000:]])
    assert "stuck" not in set(me.quality_report(hs).suspects.fault)


@pytest.mark.parametrize("step", [1, 3, 6])
def test_a_simulated_hurricane_in_a_mild_sea_is_no_spike(buoy, step):
    hs = buoy.hs.resample(f"{step}h").first()
    hours = (hs.index - pd.Timestamp("1999-09-01", tz="UTC")) / pd.Timedelta(hours=1)
    hs += 14 * np.exp(-np.abs(hours.to_numpy()) / 8)
    assert me.quality_report(hs).cleaned().max() == hs.max() > 14


def test_tripled_values_are_found_and_their_neighbours_kept(real):
    hs, at = real.hs.copy(), np.arange(200, len(real) - 200, 1000)
    hs.iloc[at] *= 3
    blank = me.quality_report(hs, step_hours=3).cleaned().isna().to_numpy()
    assert blank[at].mean() > 0.9
    assert not blank[at - 1].any() and not blank[at + 1].any()


def test_five_days_of_one_value_are_found(real):
    hs, at = real.hs.copy(), np.arange(200, len(real) - 200, 4000)
    rows = round(120 / me.quality_report(hs, step_hours=3).step_hours)
    for start in at:
        hs.iloc[start : start + rows] = hs.iloc[start]
    blank = me.quality_report(hs, step_hours=3).cleaned("stuck").isna().to_numpy()
    assert blank[at].mean() > 0.9 and blank.sum() < 1.05 * rows * at.size


@pytest.mark.parametrize("width", [1, 2, 5, 6, 7, 12, 40])
@pytest.mark.parametrize("start", [0, 500])
@pytest.mark.parametrize("fill", [99, 9999, -999, np.inf])
def test_a_fill_value_is_blanked_however_long_it_lasts(year, width, start, fill):
    year.iloc[start : start + width, 0] = fill
    blank = me.quality_report(year).cleaned().hs.isna()
    assert np.flatnonzero(blank).tolist() == list(range(start, start + width))


def test_a_fill_value_alone_in_a_gap_is_blanked(year):
    year.iloc[500:600, 0] = np.nan
    year.iloc[550, 0] = 99
    assert me.quality_report(year).suspects.value.tolist() == [99]


def test_a_sound_value_between_two_spikes_is_kept(year):
    year.iloc[[500, 502], 0] = 30
    assert me.quality_report(year).suspects.value.tolist() == [30, 30]


def test_cleaning_is_by_column_and_by_fault(year):
    year.iloc[100, 0], year.iloc[200, 3] = 25, 999
    before, report = year.copy(), me.quality_report(year)
    assert report.suspects[["column", "fault"]].to_numpy().tolist() == [
        ["hs", "spike"],
        ["direction", "impossible"],
    ]
    assert report.cleaned().isna().sum().tolist() == [1, 0, 0, 1, 0]
    assert report.cleaned("impossible").isna().sum().tolist() == [0, 0, 0, 1, 0]
    assert "Its highest, 25, is among them." in repr(report)
    pd.testing.assert_frame_equal(year, before)
    with pytest.raises(me.DataError, match="no fault 'spikes'"):
        report.cleaned("spikes")


def test_the_report_cannot_be_changed(year):
    report = me.quality_report(year)
    with pytest.raises(dataclasses.FrozenInstanceError):
        report.coverage = 0
    for table in (year, report.cleaned(), report.to_frame()):
        table.iloc[0, 0] = -1
    assert report.cleaned().iloc[0, 0] > 0 and report.to_frame().iloc[0, 0] == 2920


def test_a_known_gap(year):
    year.loc["1961-02-01":"1961-02-14", "hs"] = np.nan
    report = me.quality_report(year)
    assert report.gaps.astype(str).to_numpy().tolist() == [
        ["1961-01-31 21:00:00+00:00", "1961-02-15 00:00:00+00:00", "336.0"]
    ]
    assert report.coverage == report.by_year["1961"] == pytest.approx(351 / 365)
    assert report.by_month.loc["1961"].tolist() == [1, 0.5] + [1] * 10
    assert report.observed_years == pytest.approx(351 / 365.25)


def test_months_outside_the_span_have_no_coverage(nora10):
    months = me.quality_report(nora10.loc["1960-11":"1961-02"]).by_month.stack().dropna()
    assert months.index.tolist() == [("1960", 11), ("1960", 12), ("1961", 1), ("1961", 2)]


def test_observed_time_is_that_of_the_storm_rate(buoy):
    peaks = me.storm_peaks(buoy.hs, 3)
    assert me.quality_report(buoy).observed_years == pytest.approx(peaks.observed_years)


def test_rows_with_no_waves_do_not_set_the_step(buoy):
    report = me.quality_report(buoy.loc["1998"].resample("10min").asfreq())
    assert report.step_hours == 1
    assert report.coverage == me.quality_report(buoy.loc["1998"]).coverage


def test_a_changing_step_is_no_gap(year):
    later = year.loc["1961-09":].resample("1h").interpolate()
    report = me.quality_report(pd.concat([year.loc[:"1961-08"], later]))
    assert report.steps.to_dict() == pytest.approx({1: 1 / 3, 3: 2 / 3}, abs=0.02)
    assert report.gaps.empty and "The step changes" in repr(report)


def test_repeats_and_disorder(year):
    messy = pd.concat([year, year.iloc[[5]], year.iloc[[9]].assign(hs=7.7)]).iloc[::-1]
    report = me.quality_report(messy.tz_convert("Europe/Oslo"))
    assert report.repeats.to_numpy().tolist() == [[2, False], [2, True]]
    year.iloc[9, 0] = np.nan
    pd.testing.assert_frame_equal(report.cleaned(), year, check_freq=False)


def test_rounding(nora10):
    rounding = me.quality_report(nora10).to_frame().rounding
    assert rounding[["hs", "direction"]].tolist() == [0.1, 1]


def test_an_undated_record(year):
    hs = year.hs.reset_index(drop=True)
    hs.iloc[10:14] = np.nan
    assert me.quality_report(hs, step_hours=3).gaps.to_numpy().tolist() == [[9, 14, 12]]
    with pytest.raises(me.DataError, match="step_hours"):
        me.quality_report(hs)


def test_what_the_reader_set_aside_is_reported(year):
    year.attrs["reading"] = {"rows": {"read": 2925, "repeated": 2, "malformed": 3, "no_time": 0}}
    assert me.quality_report(year).notes[0] == "Rows set aside in reading: 2 repeated, 3 malformed."


def test_constant_and_empty_columns_are_named(year):
    notes = " ".join(me.quality_report(year.assign(tp=8.0, tm=np.nan, station="A")).notes)
    assert "tp is constant" in notes and "tm has 0 values" in notes


def test_a_heading_stays_text(year):
    report = me.quality_report(year.hs.rename(r"<b>$\nonsense$"))
    assert "<b>" not in report._repr_html_()
    me.plots.quality(report).figure.canvas.draw()  # mathtext would refuse it


def test_the_figure_marks_each_suspect_and_keeps_its_scale(year):
    year.iloc[[100, 900], 0] = 9999
    ax = me.plots.quality(me.quality_report(year))
    marks = next(line for line in ax.lines if line.get_label() == "Impossible")
    assert list(marks.get_xdata()) == list(year.index[[100, 900]].tz_localize(None))
    assert ax.get_ylim()[1] < 20


@given(
    st.lists(
        st.tuples(
            st.none() | st.integers(0, 40) | st.integers(0, 40_000),
            st.sampled_from([np.nan, np.inf, -9, 0, 1, 1, 1]) | st.floats(0, 20),
        ),
        max_size=40,
    ),
    st.booleans(),
)
def test_any_record_is_reported_and_drawn(rows, dated):
    times = pd.to_datetime([np.nan if hour is None else hour for hour, _ in rows], unit="h")
    record = pd.DataFrame(
        {"hs": [value for _, value in rows]}, times if dated else None, None, float
    )
    with warnings.catch_warnings(action="error"):
        report = me.quality_report(record, step_hours=3)
    cleaned = report.cleaned()
    assert cleaned.index.is_unique and cleaned.index.is_monotonic_increasing
    assert cleaned.hs.dropna().between(0, 20).all()
    assert cleaned.hs.count() + len(report.suspects) == report.to_frame()["values"]["hs"]
    assert not report.coverage > 1 and repr(report)
    me.plots.quality(report, ax=Figure().subplots())


def test_the_rounding_of_a_sheltered_sea_is_not_taken_for_spikes():
    hs = (0.12 * me.datasets.ndbc_buoy().hs).round(1)
    hs.iloc[5000] = 1.5
    assert me.quality_report(hs).suspects.query("fault == 'spike'").value.tolist() == [1.5]
