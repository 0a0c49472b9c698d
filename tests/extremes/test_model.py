import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, optimize, stats

import metocean_edu as me

METHODS = ["delta", "profile", "bootstrap", "bca", "studentised"]
unsure_limits = pytest.mark.filterwarnings("ignore:A limit rests", "ignore:.*refits failed")


@pytest.fixture(scope="module")
def gpd(nora10):
    return me.fit_extremes(me.storm_peaks(nora10.hs, 7), me.GPD)


@pytest.fixture(scope="module")
def gev(nora10):
    return me.fit_extremes(me.block_maxima(nora10.hs), me.GEV)


@given(years=st.floats(1.01, 1e5))
def test_return_values_follow_their_closed_forms_and_invert(gpd, gev, years):
    u, scale, shape = gpd.params.values()
    assert gpd.return_value(years) == approx(
        u + scale / shape * ((127 / (64_280 / 2922) * years) ** shape - 1)
    )
    assert gev.return_value(years) == approx(gev.dist.to_scipy().isf(1 / years))
    for model in (gpd, gev):
        assert model.return_period(model.return_value(years)) == approx(years)


def test_the_delta_method_carries_the_rate(gpd):
    (_, scale, shape), m = gpd.params.values(), 100 * gpd.events.per_year
    by_scale = (m**shape - 1) / shape
    slopes = np.array([by_scale, scale * (m**shape * np.log(m) - by_scale) / shape])
    variance = slopes @ gpd.covariance.values @ slopes + (scale * m**shape) ** 2 / 127
    estimate, _, upper = gpd.interval(100, method="delta", level=0.9).iloc[0]
    assert upper - estimate == approx(stats.norm.ppf(0.95) * variance**0.5, rel=1e-6)


@pytest.mark.parametrize("years", [1.1, 1.582, 100])
def test_profile_limits_lie_on_the_chi_squared_contour(gev, years):
    """Maximise scipy's likelihood at each limit, with another parametrisation and optimiser."""

    def fall(z):
        def cost(p):
            location = z - stats.genextreme.isf(1 / years, -p[1], scale=p[0])
            return min(
                -stats.genextreme.logpdf(gev.events.values, -p[1], location, p[0]).sum(), 1e3
            )

        found = optimize.differential_evolution(cost, [(0.3, 3), (-0.6, 1)], rng=0, tol=1e-7)
        return gev.loglik + found.fun

    _, *limits = gev.interval(years, method="profile").iloc[0]
    assert [fall(z) for z in limits] == approx([1.9207] * 2, abs=2e-3)
    assert gev.profile(years, limits).tolist() == approx([-1.9207] * 2, abs=2e-3)


@pytest.mark.filterwarnings("ignore:The data reach")
def test_parameter_profiles_agree_with_fits_that_hold_the_parameter(gev, gpd):
    for model in (gev, gpd):
        for name, (_, *limits) in model.parameter_intervals(method="profile").iterrows():
            for limit in limits:
                held = me.fit_extremes(model.events, type(model.dist), fixed={name: limit})
                assert me.likelihood_ratio_test(held, model).p_value == approx(0.05, abs=1e-3)


@pytest.mark.parametrize("family", [me.LogNormal, me.Gamma, me.Weibull, me.Normal, me.Rayleigh])
def test_in_large_samples_the_profile_meets_the_delta_method(family):
    source = me.Weibull(scale=5, shape=2).sample(3000, rng=0) + 1
    model = me.ExtremeModel(**vars(me.fit(source, family)), events=me.Events(source))
    profile, delta = (model.interval(50, method=m).iloc[0] for m in ("profile", "delta"))
    assert profile.tolist() == approx(delta.tolist(), abs=0.03 * (delta.upper - delta.lower))


@pytest.mark.filterwarnings("ignore:.*values are few")
def test_a_profile_says_when_the_data_set_no_limit(nora10):
    model = me.fit_extremes(
        me.Events([0.1, 0.3, 0.4, 0.8, 1.3, 3.9], per_year=1, threshold=0), me.GPD
    )
    with pytest.warns(me.MetoceanWarning, match="not by the data|set no"):
        model.parameter_intervals(method="profile")


@unsure_limits
@pytest.mark.parametrize("method", METHODS)
def test_intervals_scale_with_the_unit(nora10, gpd, method):
    in_cm = me.fit_extremes(me.storm_peaks(100 * nora10.hs, 700), me.GPD)
    ours, theirs = (m.interval([10, 100], method=method, rng=0) for m in (gpd, in_cm))
    assert theirs.values == approx(100 * ours.values, rel=1e-4)
    assert (ours.lower < ours.estimate).all() and (ours.estimate < ours.upper).all()


@pytest.mark.parametrize("resample", ["events", "parametric"])
def test_the_bootstrap_carries_the_rates_poisson_uncertainty(gpd, resample):
    rates = gpd.bootstrap(resample=resample, n_resamples=4000, rng=0).replicates.per_year
    assert rates.mean() == approx(gpd.events.per_year, rel=0.01)
    assert rates.std() == approx(127**0.5 / gpd.events.observed_years, rel=0.05)


def test_resampling_years_follows_the_yearly_counts(gpd):
    counts = gpd.events.to_frame().groupby(lambda time: time.year).size()
    rates = gpd.bootstrap(resample="years", n_resamples=4000, rng=0).replicates.per_year
    assert rates.std() == approx(counts.std(ddof=0) / 22**0.5, rel=0.05)


def test_a_parametric_bootstrap_of_the_exponential_is_exact():
    x = me.Exponential(scale=2).sample(400, rng=0)
    model = me.fit_extremes(me.Events(x, per_year=4, threshold=0), me.Exponential)
    found = model.parameter_intervals(
        method="studentised", resample="parametric", n_resamples=8000, rng=0
    )
    exact = 2 * x.sum() / stats.chi2.ppf([0.975, 0.025], 800)
    assert found.iloc[0, 1:].tolist() == approx(exact, rel=0.005)


@unsure_limits
def test_profile_and_studentised_intervals_cover_the_truth(size):
    truth, rng = me.GPD(location=7, scale=1.5, shape=-0.1), np.random.default_rng(0)
    value, hits = truth.isf(1 / 600), {"profile": 0, "studentised": 0}
    for _ in range(trials := size(quick=40, full=150)):
        n = rng.poisson(180)
        model = me.fit_extremes(
            me.Events(truth.sample(n, rng=rng), per_year=n / 30, threshold=7), me.GPD
        )
        for method in hits:
            _, lower, upper = model.interval(100, method=method, n_resamples=400, rng=rng).iloc[0]
            hits[method] += lower < value < upper
    assert all(stats.binomtest(int(k), trials, 0.95).pvalue > 0.01 for k in hits.values()), hits


@unsure_limits
def test_a_seed_gives_the_same_result_for_any_n_jobs(nora10):
    model = me.fit_extremes(me.block_maxima(nora10.hs), me.Gumbel, "lmoments")
    one, two = (model.interval(100, n_resamples=40, rng=1, n_jobs=j) for j in (1, 2))
    assert one.equals(two)
    assert pickle.loads(pickle.dumps(model)).interval(100, n_resamples=40, rng=1).equals(one)


def test_failed_refits_are_counted_and_reported(gev):
    with pytest.warns(me.MetoceanWarning, match=r"\d+ of 1000 refits failed") as caught:
        found = gev.bootstrap(100, rng=0)
    assert str(caught[0].message).startswith(f"{found.n_failed} of")
    assert 0 < found.n_failed == 1000 - len(found.replicates)


def test_dependent_events_are_resampled_by_year_or_warned_of(nora10):
    model = me.fit_extremes(me.storm_peaks(nora10.hs, 6, separation_hours=0), me.GPD)
    with pytest.warns(me.MetoceanWarning, match="not declustered.*resample='years'"):
        naive = model.bootstrap(rng=0, resample="events").replicates.per_year.std()
    with pytest.warns(me.MetoceanWarning, match="not declustered"):
        model.interval(100, method="delta")
    assert model.bootstrap(rng=0).replicates.per_year.std() > 2 * naive


def test_posterior_intervals_are_quantiles_of_the_draws(gev):
    model = me.fit_extremes(gev.events, me.Gumbel, "bayes", rng=0)
    draws = model.chains["location"] - model.chains["scale"] * np.log(-np.log(0.99))
    assert model.interval(100).iloc[0].tolist() == approx(np.quantile(draws, [0.5, 0.025, 0.975]))


@given(st.floats(-0.4, 0.2), st.floats(1, 1e4))
def test_the_maximum_of_gevs_is_a_gev(shape, n):
    parent = me.GEV(location=9, scale=1, shape=shape)
    exact = me.GEV(location=parent.ppf(np.exp(-1 / n)), scale=n**shape, shape=shape)
    ours, x = me.Maximum(parent, n), exact.ppf([1e-6, 0.3, 0.999])
    assert ours.isf([0.9, 1e-12]) == approx(exact.isf([0.9, 1e-12]))
    assert ours.pdf(x) == approx(exact.pdf(x)) and ours.sf(x) == approx(exact.sf(x))
    assert ours.skewness() == approx(exact.skewness(), abs=1e-4)
    assert ours.mode() == approx(exact.ppf(np.exp(-1 - shape)), rel=1e-6)


def test_the_100_year_value_is_exceeded_in_63_percent_of_centuries(gpd):
    century = gpd.maximum(100)
    assert century.sf(gpd.return_value(100)) == approx(1 - np.exp(-1), abs=1e-3)
    assert integrate.quad(century.pdf, 7, 15.4)[0] == approx(1)


def test_doubtful_answers_come_with_warnings(gpd):
    with pytest.warns(me.MetoceanWarning, match="Beyond the fitted upper end"):
        assert gpd.return_period(20) == np.inf
    with pytest.warns(me.MetoceanWarning, match="below their threshold"):
        me.fit_extremes(gpd.events, me.Gumbel)


def test_comparing_gives_each_model_its_own_interval(gpd, gev):
    table = me.compare_return_values({"GPD": gpd, "GEV": gev}, 50)
    assert table.iloc[1, :3].tolist() == gev.interval(50, method="profile").iloc[0].tolist()
    assert table.index.tolist() == ["GPD", "GEV"] and set(table.interval) == {"profile"}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda gpd, gev: gev.return_value(1), "must exceed 1"),
        (lambda gpd, gev: gpd.return_value([100, 0.1]), "0.1 years"),
        (lambda gpd, gev: gpd.return_value(np.inf), "finite"),
        (lambda gpd, gev: gpd.return_period(5), "below its threshold"),
        (lambda gpd, gev: gpd.interval([]), "years must be"),
        (lambda gpd, gev: gpd.interval(100, level=95), "0.95"),
        (lambda gpd, gev: gpd.interval(100, method="wald"), "Choose from"),
        (lambda gpd, gev: gpd.interval(100, alpha=0.9), "no option"),
        (lambda gpd, gev: gpd.interval(100, method="posterior"), "bayes"),
        (lambda gpd, gev: gpd.interval(100, method="bca", resample="parametric"), "BCa"),
        (lambda gpd, gev: gpd.bootstrap(resample="storms"), "Choose from"),
        (lambda gpd, gev: me.fit_extremes(gev.events.values, me.GEV), "needs events"),
        (lambda gpd, gev: me.fit_extremes(gev.events, me.GPD), "have none"),
        (lambda gpd, gev: me.fit_extremes(gpd.events, me.GPD, fixed={"location": 0}), "threshold"),
        (lambda gpd, gev: me.compare_return_values([gpd]), "map names"),
    ],
)
def test_bad_requests_are_refused(gpd, gev, call, cause):
    with pytest.raises(me.DataError, match=cause):
        call(gpd, gev)


def test_a_short_period_does_not_fail_the_resamples_of_a_long_one(gpd):
    both = gpd.interval([0.18, 100], method="bootstrap", rng=0)
    assert both.loc[100].equals(gpd.interval(100, method="bootstrap", rng=0).loc[100])
    assert both.lower[0.18] == 7


def test_the_default_interval_exists_when_no_profile_does(gpd):
    model = me.fit_extremes(gpd.events, me.GPD, fixed={"scale": 1.5})
    _, lower, upper = model.interval(100, n_resamples=50, rng=0).iloc[0]
    assert lower < model.return_value(100) < upper
