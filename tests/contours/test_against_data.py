import numpy as np
import pandas as pd
import pytest
from scipy import special

import metocean_edu as me
from metocean_edu import contours


def test_the_likelihood_weibull_leaves_real_storms_outside(nora10):
    joint = me.fit_conditional(nora10.hs, nora10.tm, method="binned")
    with pytest.warns(me.MetoceanWarning) as caught:
        found = contours.check(contours.iform(joint, years=100, step_hours=3))
    assert "looks too low: the data reach 13.4" in str(caught[-1].message)
    assert found.n_above == (nora10.hs > found.top).sum() == 2
    assert found.expected_above == pytest.approx(22 / 100, rel=1e-3)
    assert nora10.hs.idxmax() in found.outside.index
    assert found.to_frame().episodes["above the top"] == 1


def test_a_true_model_passes_and_an_independent_marginal_can_fail_it(dnv):
    contour, x = contours.iform(dnv, years=1, step_hours=3), dnv.sample(100_000, rng=0)
    found = contours.check(contour, x.tolist())
    assert abs(found.n_outside - found.expected_outside) < 3 * np.sqrt(found.expected_outside)
    assert found.marginal_value == pytest.approx(found.top)
    with pytest.warns(me.MetoceanWarning, match="too low"):
        contours.check(contour, x, marginal=1.1 * found.top)
    with pytest.warns(me.MetoceanWarning, match="rows outside"):
        contours.check(contour, x * [1, 1.2])
    with pytest.raises(me.DataError, match="give check the data"):
        contours.check(contour)


def test_a_contour_survives_a_csv_file(dnv, tmp_path):
    contour = contours.iform(dnv, years=100, step_hours=3)
    contour.to_frame().to_csv(tmp_path / "contour.csv", index=False)
    assert pd.read_csv(tmp_path / "contour.csv")[["hs", "tz"]].to_numpy() == pytest.approx(
        contour.points
    )


@pytest.mark.parametrize("dated", [True, False])
def test_the_band_has_the_known_spread_of_whole_years(dated, size):
    # Each year has its own level, so resampling single rows would give a band far too narrow.
    rng, years = np.random.default_rng(0), 40
    x = rng.standard_normal((years, 24, 2)) + rng.normal(0, 0.5, (years, 1, 1)) * [1, 0]
    index = pd.date_range("1981-01-01", periods=24 * years, freq="SMS") if dated else None
    joint = me.fit_multivariate_normal(pd.DataFrame(x.reshape(-1, 2), index, ["a", "b"]))
    contour = contours.iform(joint, years=1, step_hours=8766 / 24)
    n = size(quick=100, full=400)
    band, error = contours.bootstrap_band(contour, n_resamples=n, rng=0), 0.04 * np.sqrt(400 / n)

    resampled = x[rng.integers(years, size=(4000, years)), :, 0]
    tops = resampled.mean(axis=(1, 2)) - special.ndtri(1 / 24) * resampled.std(axis=(1, 2))
    lower, upper = np.quantile(tops, [0.025, 0.975])
    assert band.highest.iloc[0, 1:].to_list() == pytest.approx([lower, upper], abs=error)
    limits = band.to_frame()
    assert limits.index.max() == pytest.approx(upper, abs=error)
    full = limits.dropna()
    assert (full.diff(axis=1).iloc[:, 1:] >= 0).all(axis=None)
    assert contour.contains(np.column_stack([full.index, full.inner_high])).all()
    assert not contour.contains(np.column_stack([full.index, full.outer_high])).any()


def test_the_seed_of_a_band_reaches_the_contours_inside_it(nora10):
    joint = me.fit_copula(nora10.hs, nora10.tm, me.copulas.Gaussian, margins=[me.LogNormal] * 2)
    contour = contours.direct_sampling(joint, years=1, step_hours=3, n_angles=24)
    a, b = (
        contours.bootstrap_band(contour, level=0.5, n_resamples=10, rng=1, n_jobs=n_jobs).to_frame()
        for n_jobs in (1, 2)
    )
    pd.testing.assert_frame_equal(a, b)


def test_a_held_margin_is_reported(nora10):
    margins = me.Weibull(scale=2.5, shape=1.5), me.LogNormal
    joint = me.fit_copula(nora10.hs, nora10.tm, me.copulas.Gaussian, margins=margins)
    contour = contours.iform(joint, years=1, step_hours=3)
    with pytest.warns(me.MetoceanWarning, match="margin of hs is held"):
        contours.bootstrap_band(contour, level=0.5, n_resamples=5, rng=0)


def test_a_band_needs_years(dnv, nora10):
    with pytest.raises(me.DataError, match="built from parameters"):
        contours.bootstrap_band(contours.iform(dnv, years=1, step_hours=3))
    short = me.fit_multivariate_normal(nora10[["hs", "tm"]][:6000], log=True)
    with pytest.raises(me.DataError, match="needs 5"):
        contours.bootstrap_band(contours.iform(short, years=1, step_hours=3))


def test_a_model_of_storm_peaks_is_not_taken_for_one_of_all_sea_states(nora10):
    peaks = me.storm_peaks(nora10.hs, 5, carry=nora10.tm)
    joint = me.fit_multivariate_normal(peaks.to_frame(), log=True)
    with pytest.warns(me.MetoceanWarning, match="look like storm peaks"):
        contours.iform(joint, years=100, step_hours=3)
    top = contours.iform(joint, years=100, step_hours=8766 / peaks.per_year).points[0, 0]
    assert top == pytest.approx(joint.marginal("hs").isf(0.01 / peaks.per_year))
    for rows in (nora10[::32], nora10.sample(500, random_state=0)):  # these are fair samples
        contours.iform(
            me.fit_multivariate_normal(rows.hs, rows.tm, log=True), years=1, step_hours=3
        )
