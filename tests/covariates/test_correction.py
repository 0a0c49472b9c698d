"""The correction of a margin, its studentised limits, and the flag, against known answers."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import metocean_edu as me
from metocean_edu.covariates import Fourier, fit_gpd, fit_margin
from metocean_edu.covariates.bands import level_error, upper_limit
from metocean_edu.covariates.correction import lengthen_tail
from metocean_edu.covariates.likelihoods import estimate_gpd

GIVEN = {"per_year": 34, "penalty": {"quantiles": 3, "tail": 10}}


def test_the_second_fit_misses_the_square_of_the_first_fits_share():
    # Evenly spread excesses at each angle leave no noise, so only the penalty's bias remains.
    angles, p = (a.ravel() for a in np.meshgrid(np.arange(0, 360, 45.0), np.arange(0.5, 200) / 200))
    z = stats.genpareto.isf(p, -0.1, scale=np.exp(0.1 * np.cos(np.radians(angles))))
    missed = []
    for corrected in (False, True):
        curves = estimate_gpd(z, pd.Series(angles), Fourier(1), 300, corrected=corrected)
        high, low = np.log(curves.to_frame([0, 180]).scale)
        missed.append(1 - (high - low) / 0.2)
    assert missed[0] > 0.3 and missed[1] == pytest.approx(missed[0] ** 2, abs=0.03)


@pytest.mark.parametrize(("penalty", "count"), [(0, 6), (1e9, 2)])
def test_free_coefficients_count_one_and_held_ones_nothing(penalty, count):
    storms = me.datasets.simulated_storms(n_storms=400, rng=0)
    request = (storms.hs - 3).to_numpy(), storms.direction, Fourier(1), penalty
    plain, corrected = (estimate_gpd(*request, corrected=k).to_frame() for k in (False, True))
    assert (corrected["shape"] - plain["shape"]).to_numpy() == pytest.approx(count / 200, rel=0.01)


def test_a_longer_tail_keeps_its_mean_and_never_ends_sooner():
    shape = np.linspace(-0.89, 0.89, 50)
    for p, n in ((2, 1000), (22, 30)):
        before = stats.genpareto(shape, scale=2)
        scale, raised = lengthen_tail(np.full(50, 2.0), shape, p, n)
        after = stats.genpareto(raised, scale=scale)
        assert after.mean() == pytest.approx(before.mean())
        assert (after.support()[1] >= before.support()[1]).all()


def test_the_worst_sector_is_no_longer_too_low():
    errors = np.empty((30, 2))
    for seed, corrected in np.ndindex(errors.shape):
        storms = me.datasets.simulated_storms(rng=seed)
        margin = fit_margin(storms.hs, storms.direction, **GIVEN, corrected=bool(corrected))
        errors[seed, corrected] = margin._return_value(100, (247.5, 292.5)) / 16.3 - 1
        assert np.isfinite(margin.to_gumbel(storms.hs, storms.direction)).all()
    plain, corrected = errors.mean(axis=0)
    assert plain < -0.03 and abs(corrected) < 0.025  # the mean has a standard error of 0.011


@pytest.fixture(scope="module")
def peaks(nora10):
    return me.storm_peaks(nora10.hs, 4, separation_hours=24)


@pytest.fixture(scope="module")
def seasonal(peaks):
    return fit_margin(peaks, "season")


def test_a_varying_threshold_keeps_the_gpd_from_going_flat(peaks, seasonal):
    scores = seasonal.tail.cross_validation
    assert scores.chosen.idxmax() == seasonal.tail.penalty < 32
    plain = fit_margin(peaks, "season", penalty={"quantiles": 10**-0.5}, corrected=False)
    hs = peaks.to_frame().hs
    angles = me.covariates.season(hs.index)
    excesses = (hs - plain.to_frame(angles).threshold.to_numpy()).round(6)
    papers = fit_gpd(excesses, angles, penalty=plain.tail.penalty).to_frame()
    assert plain.tail.penalty == 1e5
    pd.testing.assert_frame_equal(plain.tail.to_frame(), papers, rtol=1e-4)


def test_september_is_flagged_with_one_warning(seasonal):
    with pytest.warns(me.MetoceanWarning, match=r"Sep has 1 above its 11.\d+, reaching 13.4") as w:
        table = seasonal.design_table(100)
    assert len(w) == 1 and table.index[table.contradicted].to_list() == ["Sep"]
    assert list(table) == ["storms", "few_storms", "hs", "contradicted"]
    assert len(table.dropna()) == (~table.few_storms).sum()
    with pytest.warns(me.MetoceanWarning, match="240° to 270° has 1 above"):
        seasonal.return_value([1, 100], sector=(240, 270))
    assert not seasonal.design_table(5).contradicted.any()


def test_too_many_storms_are_flagged_though_none_is_too_high():
    storms = me.datasets.simulated_storms(strength=0, rng=1)
    planted = storms.index[storms.direction.between(170, 190)][:4]
    assert not fit_margin(storms.hs, storms.direction, **GIVEN).design_table().contradicted.any()
    storms.loc[planted, "hs"] = [11.0, 11.1, 11.2, 11.3]
    margin = fit_margin(storms.hs, storms.direction, per_year=34, penalty=np.inf)
    with pytest.warns(me.MetoceanWarning, match="Narrow has [4-9] above"):
        assert margin.design_table(sectors={"Narrow": (170, 190)}).contradicted["Narrow"]


def test_the_error_of_a_level_is_that_of_a_fits_covariance():
    fit = me.fit(stats.genpareto.isf(np.arange(0.5, 5000) / 5000, -0.1, scale=2), me.GPD)
    covariance = fit.covariance.loc[["scale", "shape"], ["scale", "shape"]]
    scales, shapes = np.random.default_rng(0).multivariate_normal([2, -0.1], covariance, 20_000).T
    levels = stats.genpareto.isf(1 / 200, shapes, scale=scales)
    assert level_error(2, -0.1, 200) / 5000**0.5 == pytest.approx(np.std(levels), rel=0.05)
    assert level_error(2, 0, 200) == pytest.approx(level_error(2, 1e-4, 200), rel=1e-3)
    assert level_error(2, -0.8, 1) > 0


def test_the_studentised_limit_is_exact_for_an_exponential_mean():
    replicates = stats.gamma.ppf(np.arange(1, 1000) / 1000, 10, scale=0.1)[:, None]
    exact = 1 / stats.gamma.ppf(0.025, 10, scale=0.1)
    assert upper_limit(np.ones(1), replicates, 1 / replicates, 0.025) == pytest.approx(exact)
    unscaled = upper_limit(np.ones(1), replicates, np.ones((999, 1)), 0.025)
    assert unscaled == pytest.approx(np.quantile(replicates, 0.975))
