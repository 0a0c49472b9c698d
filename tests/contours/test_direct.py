"""Direct IFORM, against a known truth, fit_storms and the promises of its geometry."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import spatial, special

import metocean_edu as me
from metocean_edu.contours import bootstrap_band, check, design_sea_state, direct_iform


@pytest.fixture(scope="module")
def buoy():
    return me.datasets.ndbc_buoy()


@pytest.fixture(scope="module")
def contour(buoy):
    return direct_iform(buoy, years=20)


def normal_rows(years, d, seed=0):
    """Return independent normal sea states, three days apart, so that each is a storm."""
    rng = np.random.default_rng(seed)
    return rng.standard_normal((round(years * 8766 / 72), d))


@pytest.mark.parametrize(("d", "n_angles"), [(2, 24), (3, 40)])
def test_normal_variables_give_their_known_ellipse(d, n_angles):
    mixing = np.array([[2, 1.2, 0], [0, 0.5, 3], [0, 0, 1]])[:d, :d]
    found = direct_iform(normal_rows(60, d) @ mixing, years=2, step_hours=72, n_angles=n_angles)
    # Unmixed, every side should touch one sphere. Thirty storms beyond it fix that to 0.06.
    distances = -spatial.ConvexHull(found.points @ np.linalg.inv(mixing)).equations[:, -1]
    errors = distances + special.ndtri(72 / (2 * 8766))
    assert abs(errors.mean()) < 0.06 and np.abs(errors).max() < 4 * 0.06
    assert found.model is None and found.faces.shape[1] == d and not check(found).notes


@pytest.mark.filterwarnings("ignore:The storms weaken")  # its mean tz falls from 5.6 s to 5.0 s
def test_each_variable_reaches_its_own_return_value(buoy, contour):
    own = [me.fit_storms(buoy[name]).return_value(20) for name in buoy]
    assert contour.points.max(axis=0) == pytest.approx(own, rel=1e-3)
    assert contour.points[0, 0] == contour.points[:, 0].max() > buoy.hs.max()


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
@settings(max_examples=3)
@example(29, 1.0, 0.001)  # the tip runs past the period's own return value
@given(st.integers(0, 1000), st.floats(0.3, 1), st.sampled_from([0.001, 0.5]))
def test_contours_are_nested_positive_and_reach_the_top(seed, spread, step):
    z = normal_rows(8, 2, seed)
    x = np.round(np.exp(z @ [[spread, 0.2], [0, 0.2]] + [0.5, 2]) / step) * step
    source = direct_iform(x, years=1, step_hours=72, n_angles=12)._source
    periods, storms = (1, 1.1, 20, 100, 101, 10_000), me.fit_storms(x[:, 0], step_hours=72)
    drawn = [source.contour(years) for years in periods]
    for inner, outer in pairwise(drawn):
        assert outer.contains(inner.points).all()
    assert (drawn[-1].points >= x.min(axis=0) / 2).all()
    assert [own.points[0, 0] for own in drawn] == pytest.approx(
        storms.return_value(periods), rel=1e-3
    )


def test_units_order_and_repeats_do_not_matter(buoy):
    rows, request = buoy["2000":"2003"], {"years": 10, "n_angles": 8}
    first = direct_iform(rows, **request)
    messy = pd.concat([rows, rows[:5]]).sample(frac=1, random_state=0).tz_convert("Europe/Oslo")
    with pytest.warns(me.MetoceanWarning, match="5 rows that repeated"):
        second = direct_iform(messy * [100, 1], **request)
    assert second.points == pytest.approx(first.points * [100, 1], rel=1e-4)
    with pytest.warns(me.MetoceanWarning, match="with a missing value") as caught:
        undated = direct_iform(rows.asfreq("h").to_numpy(), step_hours=1, **request)
    assert undated.points == pytest.approx(first.points) and len(caught) == 1


def test_a_coarse_peak_period_leaves_no_pile_of_calms_outside(nora10):
    found = direct_iform(nora10[["hs", "tp"]], years=100, n_angles=16)
    assert check(found).n_outside <= 3


def test_check_passes_its_own_years_and_fails_rougher_ones(buoy, contour):
    own = check(contour)
    assert own.marginal_value == pytest.approx(own.top) and np.isnan(own.expected_outside)
    assert 9.45 / 20 < own.to_frame().expected_episodes["above the top"] < 2 * 9.45 / 20
    with pytest.warns(me.MetoceanWarning) as caught:
        check(contour, buoy * [1.5, 1])
    assert "beyond one of its sides" in str(caught[0].message) and "too low" in str(
        caught[1].message
    )


def test_the_design_sea_state_of_the_height_is_the_top(contour):
    found = design_sea_state(contour, lambda hs, tz: hs)
    assert found.response == pytest.approx(found.long_term_response)
    with pytest.warns(me.MetoceanWarning, match="peak inside"):
        design_sea_state(contour, lambda hs, tz: -((hs - 3) ** 2) - (tz - 7) ** 2)
    with pytest.raises(me.FitError, match="same peak"):
        design_sea_state(contour, lambda hs, tz: hs.clip(max=0.05))


def test_the_band_surrounds_it_and_the_plot_takes_both(buoy):
    found = direct_iform(buoy, years=5, n_angles=8)
    band = bootstrap_band(found, level=0.8, n_resamples=12, rng=0)
    assert (band.highest.lower < band.highest.estimate).all()
    assert (band.highest.upper > band.highest.estimate).all()
    assert "Direct IFORM, 5 years" in me.plots.contours(band, buoy).get_legend_handles_labels()[1]


def test_steepness_for_the_period_removes_the_seas_that_are_too_steep(buoy, contour):
    assert "far steeper" in contour.notes[0]
    steep = buoy.hs / buoy.tz**2
    found = direct_iform(pd.DataFrame({"hs": buoy.hs, "steepness": steep}), years=20, n_angles=12)
    assert found.points[:, 1].max() < 1.05 * steep.max()


def test_a_greatest_storm_with_no_period_is_reported(buoy):
    rows = buoy["2002":].copy()
    rows.loc[rows.hs > 7, "tz"] = np.nan
    with pytest.warns(me.MetoceanWarning) as caught:
        direct_iform(rows, years=5, n_angles=8)
    assert any("has not seen it" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (lambda r: r, {}, "two or three variables"),
        (lambda r: r.hs, {}, "two or three variables"),
        (lambda r: r[["hs", "direction"]], {}, "360°"),
        (lambda r: r[["hs", "tm"]].to_numpy(), {}, "step_hours"),
        (lambda r: r[["hs", "tm"]], {"step_hours": 24}, "contradict"),
        (lambda r: r[["hs"]].assign(feet=r.hs / 0.3048), {}, "follows from"),
        (lambda r: r[["hs", "tm"]][:500], {}, "whole year"),
        (lambda r: r[["hs", "tm"]], {"years": 0.1, "n_angles": 8}, "no return value"),
    ],
)
def test_what_cannot_be_used_is_refused(nora10, table, options, message):
    with pytest.raises(me.DataError, match=message):
        direct_iform(table(nora10), **{"years": 10} | options)
