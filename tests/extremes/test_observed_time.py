"""A rate is per year of observed time, however the rows were logged or chosen."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import metocean_edu as me

STORMS_A_YEAR = 127 / 22  # over 7 m in NORA10
CHOOSERS = {
    "all": lambda hs, **o: me.all_observations(hs, **o).per_year,
    "maxima": lambda hs, **o: me.block_maxima(hs, **o).values.mean(),
    "peaks": lambda hs, **o: me.storm_peaks(hs, 4, **o).per_year,
    "thresholds": lambda hs, **o: me.threshold_scan(hs, [4, 5], **o).return_value.iloc[0],
    "separations": lambda hs, **o: me.separation_scan(hs, 4, [24], **o).per_year.iloc[0],
    "storms": lambda hs, **o: me.fit_storms(hs, **o).return_value(100),
    "acer": lambda hs, **o: me.fit_acer(hs, k=2, tail_marker=4, **o).return_value(10),
}


@pytest.fixture(scope="module")
def buoy():
    return me.datasets.ndbc_buoy().hs


@pytest.fixture(scope="module")
def north_west(nora10):
    return nora10.direction.between(292.5, 337.5)


def test_a_sector_has_its_own_storms_in_the_years_of_the_whole_record(nora10, north_west):
    peaks = me.storm_peaks(nora10.hs, 4, where=north_west, carry=nora10.direction)
    times = nora10.index[north_west & (nora10.hs > 4)]
    assert len(peaks) == 1 + (times.diff() > pd.Timedelta(hours=48)).sum() == 204
    assert peaks.per_year == approx(9.27, abs=0.005)
    assert peaks.to_frame().direction.between(292.5, 337.5).all()
    sector = me.fit_storms(nora10.hs, where=north_west).return_value(100)
    assert sector < me.fit_storms(nora10.hs).return_value(100)


@pytest.mark.parametrize("name", CHOOSERS)
def test_a_filtered_record_is_noticed_and_both_remedies_work(nora10, north_west, name):
    choose, filtered = CHOOSERS[name], nora10.hs[north_west]
    with pytest.raises((me.MetoceanWarning, me.DataError), match=r"where=.*record_years="):
        choose(filtered)  # warnings are errors in these tests
    assert choose(filtered, record_years=22) == approx(
        choose(nora10.hs, where=north_west), rel=0.005
    )


def test_maxima_and_rows_of_a_sector(nora10, north_west):
    rows = me.all_observations(nora10.hs, where=north_west)
    assert rows.per_year == approx(north_west.mean() * 2922)
    east = nora10.direction.between(45, 135)
    monthly = me.block_maxima(nora10.hs, block_months=1, where=east)
    expected = nora10.hs[east].resample("MS").max().dropna()
    assert monthly.values.tolist() == expected.tolist() and len(expected) < 264
    assert monthly.per_year == approx(len(expected) / 22)


def test_a_season_is_observed_for_as_long_as_its_own_months_are(buoy):
    winter = buoy.index.month.isin([12, 1, 2])
    winters = winter.sum() / (24 * 90.25)
    assert me.storm_peaks(buoy, 4, where=winter).observed_years == approx(winters)
    assert me.all_observations(buoy, where=winter).per_year == approx(24 * 90.25)
    with pytest.warns(me.MetoceanWarning, match="seasons are unevenly.*where="):
        me.storm_peaks(buoy[winter], 4)


@pytest.mark.parametrize("months", [1, 12])
def test_a_year_that_lacks_the_chosen_month_has_no_maximum(nora10, months):
    time = nora10.index
    hs = nora10.hs[(time.year % 4 != 0) | (time.month > 1) | (time.day == 1)]
    january = hs.index.month == 1
    with pytest.warns(me.MetoceanWarning, match=r"Dropped 5 blocks.*1960-01 \(3%"):
        maxima = me.block_maxima(hs, where=january, block_months=months)
    assert (len(maxima), maxima.per_year) == (17, approx(1))
    assert me.storm_peaks(hs, 5, where=january).observed_years == approx(17 + 5 / 31)


def test_a_mask_whose_sensor_was_lost_is_doubted(nora10):
    mask = nora10.direction.mask(nora10.index.year == 1962).between(292.5, 337.5)
    mask &= nora10.index.year != 1963
    with pytest.warns(me.MetoceanWarning, match="False for 2 years on end"):
        me.storm_peaks(nora10.hs, 4, where=mask)
    for start in range(0, 360, 45):  # no real sector is, however rare
        me.storm_peaks(nora10.hs, 1, where=nora10.direction.between(start, start + 45))


def test_stated_years_leave_a_real_outage_an_outage(nora10):
    hs = nora10.hs[~nora10.index.year.isin(range(1963, 1973))]
    for table in (lambda **o: me.acer(hs, 2, **o), lambda **o: me.threshold_scan(hs, 6, **o)):
        np.testing.assert_allclose(table(record_years=12), table(), rtol=2e-3)


def test_what_stated_years_cannot_mend_is_doubted(nora10, north_west):
    with pytest.warns(me.MetoceanWarning, match="undated rows.*as NaN"):
        me.storm_peaks(nora10.hs[north_west].to_numpy(), 4, step_hours=3, record_years=22)
    with pytest.warns(me.MetoceanWarning, match="missing values"):
        kept = nora10.hs.where(north_west).to_numpy()
        assert len(me.storm_peaks(kept, 4, step_hours=3, record_years=22)) == 204
    with pytest.warns(me.MetoceanWarning, match="No row is below 6.1"):
        me.storm_peaks(nora10.hs[nora10.hs > 6], 5, record_years=22)


@pytest.mark.parametrize(
    "thinned",
    [
        lambda hs: hs.sample(frac=0.8, random_state=0),
        lambda hs: hs[np.sin(2 * np.pi * 3 * np.arange(len(hs)) / 12.42) > -0.3],  # dry at low tide
    ],
)
def test_many_brief_gaps_do_not_raise_the_rate(nora10, thinned):
    assert me.storm_peaks(thinned(nora10.hs), 7).observed_years == approx(22, rel=0.01)


def test_dropped_calms_do_not_hide_missing_winters(nora10):
    summers = nora10.hs[nora10.index.month.isin(range(4, 10))]
    with pytest.warns(me.MetoceanWarning, match="Calms|seasons are unevenly") as caught:
        assert me.storm_peaks(summers[summers > 1], 5).observed_years == approx(11, rel=0.02)
    assert len(caught) == 2


@pytest.mark.filterwarnings("ignore:The storms weaken")  # the later years have none
def test_years_with_no_chosen_storm_are_resampled_too(nora10):
    early = nora10.index.year < 1969
    model = me.fit_extremes(
        me.storm_peaks(nora10.hs, 6, where=early, record_years=22), me.Exponential
    )
    rates = model.bootstrap(resample="years", n_resamples=200, rng=0).replicates.per_year
    assert rates.mean() == approx(model.events.per_year, rel=0.05)
    assert rates.std() / rates.mean() > 0.18  # half of 22 years alone gives 0.21


def test_a_row_whose_mask_is_unknown_was_not_observed(nora10, north_west):
    mask = north_west.astype("boolean").mask(nora10.index.year < 1969)
    with pytest.warns(me.MetoceanWarning, match="missing values"):
        assert me.storm_peaks(nora10.hs, 4, where=mask).observed_years == approx(11, abs=0.01)


def test_a_mask_follows_its_rows(nora10, north_west):
    order = np.random.default_rng(0).permutation(len(nora10))
    hs = nora10.hs.iloc[order].tz_convert("Asia/Tokyo")
    assert len(me.storm_peaks(hs, 4, where=north_west.iloc[order])) == 204
    plain = me.storm_peaks(nora10.hs.to_numpy(), 4, where=north_west.to_numpy(), step_hours=3)
    assert plain.per_year == approx(204 / 22, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (lambda record: {"where": record.direction}, "True or False"),
        (lambda record: {"where": "north"}, "True or False"),
        (lambda record: {"where": record.hs[1:] > 1}, "equally long"),
        (lambda record: {"where": record.hs[::-1] > 1}, "different indexes"),
        (lambda record: {"where": record.hs < 0}, "False for every row"),
        (lambda record: {"record_years": 0}, "record_years"),
    ],
)
def test_a_bad_choice_is_refused(nora10, options, cause):
    with pytest.raises(me.DataError, match=cause):
        me.storm_peaks(nora10.hs, 4, **options(nora10))


@pytest.mark.parametrize(("years", "cause"), [(2.2, "less than the 22"), (220, "far more than")])
def test_stated_years_that_the_rows_contradict_are_doubted(nora10, years, cause):
    with pytest.warns(me.MetoceanWarning, match=cause):
        assert me.storm_peaks(nora10.hs, 7, record_years=years).per_year == approx(127 / years)


def test_peaks_on_their_dates_can_be_picked_again_if_the_years_are_stated(nora10):
    peaks = me.storm_peaks(nora10.hs, 6).to_frame().hs
    again = me.storm_peaks(peaks, 8, record_years=22)
    assert again.per_year == approx((peaks > 8).sum() / 22)
    assert me.fit_extremes(again, me.GPD).notes == ()


@pytest.mark.parametrize("lowest", [0.5, 1, 3])
def test_dropped_calms_count_as_observed(nora10, lowest):
    rough = nora10.hs[nora10.hs > lowest]
    with pytest.warns(me.MetoceanWarning, match="Calms seem to have been left out"):
        assert me.storm_peaks(rough, 7).per_year == approx(STORMS_A_YEAR, rel=0.003)
        assert len(me.block_maxima(rough, min_coverage=0.95)) == 22
        assert me.all_observations(rough).per_year == approx(len(rough) / 22, rel=0.003)
        by_acer = me.acer(rough, 2, levels=7).estimate.item()
    assert by_acer == approx(me.acer(nora10.hs, 2, levels=7).estimate.item(), rel=0.003)


def test_a_real_outage_among_dropped_calms_is_still_an_outage(buoy):
    with pytest.warns(me.MetoceanWarning, match="Calms"):
        years = me.storm_peaks(buoy[buoy > 0.5], 4).observed_years
    assert years == approx(len(buoy) / 8766, rel=0.01)


@pytest.mark.parametrize(
    ("kept", "cause"),
    [
        (lambda r: r.hs[r.direction > 180], "looks filtered"),
        (lambda r: r.hs[r.tp > 8], "looks filtered"),
        (lambda r: r.hs[r.hs > 7], "looks filtered"),
        (lambda r: r.hs[r.hs < 8], "tops of storms are missing"),
        (lambda r: pd.concat([r.hs[:"1968"].resample("YS").max(), r.hs["1969":]]), "stand alone"),
    ],
)
def test_other_selections_are_noticed(nora10, kept, cause):
    with pytest.warns(me.MetoceanWarning, match=cause) as caught:
        me.storm_peaks(kept(nora10), 7)
    assert len(caught) == 1
    assert re.search(cause, " ".join(me.quality_report(kept(nora10)).notes))


def test_contours_of_a_filtered_record_warn(nora10, north_west):
    rows = nora10.loc[north_west, ["hs", "tm"]]
    with pytest.warns(me.MetoceanWarning, match="looks filtered.*pass the whole record.$"):
        me.contours.direct_iform(rows, years=10, n_angles=8)
    joint = me.fit_multivariate_normal(rows, log=True)
    with pytest.warns(me.MetoceanWarning, match="such as a sector, 17 h apart"):
        high = me.contours.iform(joint, years=10, step_hours=3)
    assert me.contours.iform(joint, years=10, step_hours=17).points.max() < high.points.max()


@pytest.mark.parametrize("step_hours", [None, 1])
def test_a_record_that_turns_hourly(nora10, step_hours):
    mixed = pd.concat([nora10.hs[:"1974"], nora10.hs["1975":].resample("h").ffill()])
    peaks = me.storm_peaks(mixed, 7, step_hours=step_hours)
    assert peaks.per_year == approx(STORMS_A_YEAR, rel=1e-3)
    assert len(me.block_maxima(mixed, step_hours=step_hours)) == 22


@pytest.mark.parametrize("rule", ["D", "7D", "MS"])
def test_a_record_that_begins_with_maxima(nora10, rule):
    mixed = pd.concat([nora10.hs[:"1968"].resample(rule).max(), nora10.hs["1969":]])
    assert me.storm_peaks(mixed, 7).observed_years == approx(22, rel=1e-3)
    assert me.block_maxima(mixed).values.max() == 13.4
    with pytest.raises(me.DataError, match="step changes"):
        me.all_observations(mixed)
    if rule == "D":
        assert me.storm_peaks(mixed, 7).per_year == approx(STORMS_A_YEAR, rel=0.01)


@settings(max_examples=20)
@given(st.sets(st.sampled_from(range(0, 24, 3)), min_size=1))
def test_any_daily_schedule_observes_the_whole_time(nora10, hours):
    hs = nora10.hs[:"1963"]
    logged = hs[hs.index.hour.isin(hours)]
    assert me.storm_peaks(logged, 5).observed_years == approx(6, rel=2e-3)
    assert len(me.block_maxima(logged)) == 6
    assert me.all_observations(logged).per_year == approx(365.25 * len(hours), rel=2e-3)


def test_a_buoy_that_reports_twice_an_hour_or_only_by_day(buoy):
    twice = pd.concat([buoy.shift(freq="40min"), buoy.shift(freq="50min")])
    assert me.all_observations(twice).per_year == approx(17_532, rel=1e-3)
    for record in (twice, buoy.between_time("06:00", "18:00")):
        assert me.storm_peaks(record, 4).observed_years == approx(len(buoy) / 8766, rel=0.005)


@settings(max_examples=20)
@given(
    st.lists(st.sampled_from(["20min", "1h", "90min", "3h"]), min_size=2, max_size=2),
    st.integers(1959, 1962),
    st.sampled_from([0.01, 1 / 0.3048, 100]),
)
def test_a_rate_depends_on_neither_the_time_step_nor_the_unit(nora10, steps, change, unit):
    hs = nora10.hs[:"1963"]
    parts = hs[: str(change)], hs[str(change + 1) :]
    other = pd.concat(part.resample(step).ffill() for part, step in zip(parts, steps, strict=True))

    rates = [
        me.storm_peaks(record * k, 6 * k, separation_hours=48).per_year
        for record, k in ((hs, 1), (other, unit))
    ]
    assert rates[1] == approx(rates[0], rel=1e-3)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(1, 60))
def test_outages_at_random_give_no_warning_of_a_filter(nora10, seed, count):
    rng, kept = np.random.default_rng(seed), np.ones(len(nora10), bool)
    for start in rng.integers(len(kept), size=count):
        kept[start : start + rng.geometric(1 / 40)] = False
    assert me.storm_peaks(nora10.hs[kept], 7).observed_years == approx(kept.sum() / 2922)
