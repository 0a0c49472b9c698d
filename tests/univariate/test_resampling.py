from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import metocean_edu as me
from metocean_edu.univariate.refitting import refit_rows
from metocean_edu.univariate.sample import Sample

SKEWED = me.LogNormal(mu=0, sigma=0.8).sample(40, rng=0)


def limits(*arguments, **options):
    return me.bootstrap(*arguments, rng=0, **options).to_frame().iloc[0, 1:].tolist()


@pytest.mark.parametrize("method", ["percentile", "bca"])
def test_intervals_agree_with_scipy(method):
    ours = me.bootstrap(SKEWED, np.std, method=method, n_resamples=20_000, rng=0)
    drawn = ours.replicates.statistic.to_numpy()
    own = stats.bootstrap([SKEWED], np.std, n_resamples=20_000, rng=1)
    assert stats.ks_2samp(drawn, own.bootstrap_distribution).pvalue > 0.01
    same = replace(own, bootstrap_distribution=drawn)
    theirs = stats.bootstrap([SKEWED], np.std, method=method, n_resamples=0, bootstrap_result=same)
    assert ours.to_frame().iloc[0, 1:].tolist() == approx(list(theirs.confidence_interval))


def test_a_studentised_normal_mean_is_students_interval():
    x = SKEWED[:8]
    model = me.Normal(location=x.mean(), scale=x.std())
    options = {"method": "studentised", "stderr": lambda v: v.std(ddof=1) / 8**0.5}
    ours = limits(x, np.mean, model=model, n_resamples=30_000, **options)
    assert ours == approx(stats.ttest_1samp(x, 0).confidence_interval(), abs=0.02)


def test_whole_years_are_resampled_and_rows_are_warned_of(nora10):
    hs = nora10.hs
    by_year = me.bootstrap(hs, np.mean, groups=hs.index.year, rng=0).replicates.statistic
    assert by_year.std() == approx(hs.groupby(hs.index.year).mean().sem(ddof=0), rel=0.07)
    with pytest.warns(me.MetoceanWarning, match="groups="):
        me.bootstrap(hs[:2000], np.mean, rng=0)


def test_failures_are_counted_and_names_kept():
    def statistic(x):
        if x.max() < SKEWED.max():
            raise me.FitError("no")
        return {"low": x.min(), "mean": x.mean()}

    with pytest.warns(me.MetoceanWarning, match="of 2000 refits failed"):
        found = me.bootstrap(SKEWED, statistic, n_resamples=2000, rng=0)
    assert found.n_failed / 2000 == approx((39 / 40) ** 40, abs=0.035)
    assert found.to_frame().index.tolist() == ["low", "mean"]
    with pytest.raises(me.FitError, match="refits failed"):
        me.bootstrap(SKEWED, lambda x: 1 if len(set(x)) == 40 else np.nan, rng=0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "studentised"}, "needs stderr"),
        ({"method": "basic"}, "Choose from"),
        ({"model": me.Normal}, "must be a distribution"),
        ({"groups": np.arange(40) // 20}, "storms or years, not 2"),
        ({"n_resamples": 0}, "n_resamples"),
    ],
)
def test_bad_requests_are_refused(options, cause):
    with pytest.raises(me.DataError, match=cause):
        me.bootstrap(SKEWED, np.mean, **options)


def one_by_one(fitted, sample):
    """The general search, which shares nothing with the batched solver but the density."""
    problem = replace(fitted._problem, sample=sample)
    try:
        found = problem.minimise(lambda dist: -sample.loglik(dist))
    except me.FitError:
        return [np.nan] * len(problem.free)
    return [found.params[name] for name in problem.free]


@pytest.mark.parametrize("family", [me.GEV, me.Gumbel, me.GPD, me.Exponential])
def test_batched_refits_equal_the_one_by_one_search(nora10, family, size):
    of_maxima = family in (me.GEV, me.Gumbel)
    events = me.block_maxima(nora10.hs) if of_maxima else me.storm_peaks(nora10.hs, 7)
    fitted = me.fit_extremes(events, family)
    sample = fitted._problem.sample
    rows = size(quick=40, full=150)
    counts = np.random.default_rng(0).multinomial(sample.n, sample.counts / sample.n, rows) * 1.0
    singly = [one_by_one(fitted, Sample(sample.values[c > 0], c[c > 0])) for c in counts]
    batched = refit_rows(fitted, sample.values, counts)[0]
    assert batched == approx(np.array(singly), abs=1e-6, nan_ok=True)


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
@given(st.sampled_from([me.GEV, me.GPD]), st.floats(-0.4, 0.6), st.booleans(), st.integers(0, 99))
def test_analytic_information_equals_the_numerical(family, shape, held, seed):
    x = family(location=0, scale=3, shape=shape).sample(200, rng=seed)
    fitted = me.fit(x, family, fixed={"shape": shape} if held else None)
    params, covariance = refit_rows(fitted, x, np.ones((1, 200)))
    assert params[0] == approx(one_by_one(fitted, Sample.of(x)), abs=1e-5)
    assert covariance[0] == approx(fitted.covariance.values, rel=2e-3, abs=1e-7)


def test_a_parametric_pivot_is_centred_on_the_model_and_a_constant_is_no_failure():
    model = me.Normal(location=SKEWED.mean(), scale=SKEWED.std())
    options = {"method": "studentised", "stderr": lambda x: [x.std(), 0], "model": model}
    found = me.bootstrap(SKEWED, lambda x: [np.median(x), 7], **options, rng=0)
    assert abs(found.pivots[0].mean()) < 3 * found.pivots[0].sem()
    assert found.to_frame().loc[1].tolist() == [7, 7, 7]
