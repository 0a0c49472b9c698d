"""The report's tables, against counts and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import metocean_edu as me
from metocean_edu.basis import tables
from metocean_edu.extremes.picking import local_peaks
from metocean_edu.records.timing import Timeline


def test_the_scatter_table_weighs_rows_by_their_time_and_includes_lower_edges():
    pairs = pd.DataFrame({"hs": [0.3, 3.0, 3.2, 10.9], "tz": [4.0, 7.0, 7.9, 12.0]})
    table = tables.scatter(pairs, pd.Series([1, 1, 3, 5]))
    assert table.loc["3–3.5", "7–8"] == 40 and table.loc["10.5–11", "12–13"] == 50
    assert table.loc["All", "All"] == 100 and table.loc["5–5.5", "All"] == 0
    calms = tables.scatter(pairs.assign(tz=[np.nan, 7, 7.9, 12]), pd.Series([1, 1, 3, 5]))
    assert calms.loc["0–0.5", "none"] == 10 and calms["All"].equals(table["All"])


def test_monthly_statistics_are_those_of_pandas_and_ignore_a_change_of_step(nora10):
    hs = nora10.hs["1960":"1963"]
    table = tables.monthly(hs, pd.Series(3, hs.index))
    assert table.years.to_numpy() == pytest.approx(4)
    assert table.loc["Feb", "mean"] == pytest.approx(hs[hs.index.month == 2].mean())
    assert table.loc["Jul", "90%"] == hs[hs.index.month == 7].quantile(0.9, interpolation="lower")
    mixed = pd.concat([hs[:"1962"], hs["1963":].resample("h").ffill()])
    again = tables.monthly(mixed, pd.Series(Timeline.of(mixed, None).spans, mixed.index))
    assert again["mean"].to_numpy() == pytest.approx(table["mean"], rel=0.01)


def test_sectors_have_their_known_values_and_none_exceeds_the_whole():
    # Exponential storms, twice as frequent from the western half, with none from the north.
    rng, n = np.random.default_rng(0), 2400
    hs = pd.Series(0.0, pd.date_range("1950", periods=2 * n, freq="3D", tz="UTC"), name="hs")
    hs.iloc[::2] = 2 + stats.expon.ppf((rng.permutation(n) + 0.5) / n)
    angles = rng.choice(np.arange(45, 360, 45), 2 * n, p=np.array([1, 1, 1, 1, 2, 2, 2]) / 10)
    angles = pd.Series(angles + rng.uniform(-22, 22, 2 * n), hs.index, name="direction")
    peaks = local_peaks(Timeline.of(hs, None), 73).to_frame().index
    storms = me.fit_storms(hs, separation_hours=73)
    table = tables.by_angle(hs, angles, peaks, storms, [1, 10], design_years=80)
    truth = 2 + np.log(10 * 365.25 / 6 * np.array([0.1, 0.2, 1]))
    assert table["10-year"][["E", "W", "All"]].to_numpy() == pytest.approx(truth, rel=0.04)
    assert table["10-year"].idxmax() == "All" and np.isnan(table["10-year"]["N"])
    assert (table["for design"] >= table.highest).drop("N").all()
    with pytest.raises(me.DataError, match="A great storm has no direction"):
        tables.by_angle(hs, angles.mask(hs > 9), peaks, storms, [1, 10], design_years=80)


def test_sea_states_lie_on_the_contour_and_are_limited_in_steepness():
    table = tables.sea_states(np.array([[8.0, 10], [0.2, 2.2], [0.2, 13.9]]), steepest=0.05)
    assert table.loc[8].to_numpy() == pytest.approx(10)
    assert table.loc[4].tolist() == pytest.approx([6, 7.16, 12], abs=0.005)


def test_the_likeliest_highest_wave_is_the_textbooks():
    row = tables.single_waves(10, 10.8, np.inf)  # a thousand waves
    assert row["wave, likeliest"] == pytest.approx(18.6, rel=0.01)
    assert row["wave, 90%"] == pytest.approx(10 * np.sqrt(-np.log(1 - 0.9**0.001) / 2))
    assert (
        row["wave, 90%"] / 2 < row["crest, 90%"] < tables.single_waves(10, 10.8, 30)["crest, 90%"]
    )


def test_the_ratios_of_the_periods_are_those_of_a_jonswap_spectrum():
    f = np.linspace(0.3, 100, 400_000)  # over the peak's frequency
    peak = np.exp(-0.5 * ((f - 1) / np.where(f < 1, 0.07, 0.09)) ** 2)
    m0, m1, m2 = (np.sum(f ** (k - 5) * np.exp(-1.25 / f**4) * 3.3**peak) for k in range(3))
    exact = {"tz": np.sqrt(m0 / m2), "tm": m0 / m1, "tp": 1}
    assert exact == pytest.approx(tables.OVER_PEAK_PERIOD, abs=0.001)
