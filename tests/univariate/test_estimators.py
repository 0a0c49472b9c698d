import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, special, stats

import metocean_edu as me
from metocean_edu.univariate.estimators.distance import DISTANCES, distance
from metocean_edu.univariate.sample import Sample

TRUTHS = [
    me.Normal(location=8, scale=2),
    me.LogNormal(mu=0.6, sigma=0.5),
    me.Uniform(lower=1, upper=4),
    me.Exponential(scale=2),
    me.Gamma(scale=0.8, shape=3),
    me.Rayleigh(scale=2),
    me.Weibull(scale=2.5, shape=1.7),
    me.Weibull3(location=0.5, scale=2, shape=1.4),
    me.ExponentiatedWeibull(scale=1, shape=1, power=3),
    me.ForristallCrest(scale=3.7, shape=1.9),
    me.Gumbel(location=9, scale=1),
    me.GEV(location=9, scale=1, shape=-0.1),
    me.GPD(scale=1.5, shape=-0.1),
]
METHODS = ["mle", "moments", "lmoments", "pwm", "quantiles", "least_squares", *DISTANCES]
each_truth = pytest.mark.parametrize("truth", TRUTHS, ids=lambda d: type(d).__name__)
pytestmark = pytest.mark.filterwarnings("ignore:The (fit rules out|data reach)")


def ideal_sample(truth, n=2000):
    """The quantiles of the truth: a sample with no sampling noise."""
    return truth.to_scipy().ppf((np.arange(n) + 0.5) / n)


@each_truth
@pytest.mark.parametrize("method", METHODS)
def test_every_method_recovers_every_family_in_any_unit(truth, method):
    x, p = ideal_sample(truth), [0.05, 0.5, 0.99]
    metres = me.fit(x, type(truth), method).dist.ppf(p)
    assert metres == approx(truth.ppf(p), rel=0.01)
    assert me.fit(100 * x, type(truth), method).dist.ppf(p) == approx(100 * metres, rel=1e-5)


@each_truth
@pytest.mark.parametrize("method", ["mle", "moments", "lmoments", "quantiles", "cvm"])
def test_any_one_parameter_can_be_fixed(truth, method):
    x = ideal_sample(truth)
    for name, value in truth.params.items():
        fit = me.fit(x, type(truth), method, fixed={name: value})
        assert fit.params[name] == fit.fixed[name] == value
        assert fit.stderr[name] == 0
        assert fit.n_params == len(truth.params) - len(fit.fixed)
        assert fit.dist.ppf([0.1, 0.9]) == approx(truth.ppf([0.1, 0.9]), rel=0.01)


@each_truth
def test_likelihood_is_at_least_as_high_as_scipys(truth):
    x, peer = truth.sample(500, rng=1), truth.to_scipy()
    anchored = truth.support()[0] == 0
    start = peer.args[: peer.dist.numargs]
    params = peer.dist.fit(x, *start, **({"floc": 0} if anchored else {}))
    fit = me.fit(x, type(truth))
    assert fit.loglik == approx(fit.dist.to_scipy().logpdf(x).sum())
    assert fit.loglik >= peer.dist.logpdf(x, *params).sum() - 1e-8
    assert fit.aic == approx(2 * fit.n_params - 2 * fit.loglik)
    assert fit.bic - fit.aic == approx(fit.n_params * (np.log(500) - 2))


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), power=st.integers(-6, 6), shift=st.floats(-1e4, 1e4))
def test_location_families_follow_a_change_of_unit_and_datum(seed, power, shift):
    unit = 10.0**power
    for truth in (me.GEV(location=9, scale=1, shape=0), me.Weibull3(location=1, scale=2, shape=2)):
        x = truth.sample(150, rng=seed)
        plain, moved = me.fit(x, type(truth)), me.fit((x + shift) * unit, type(truth))
        assert moved.dist.isf(1e-3) / unit - shift == approx(plain.dist.isf(1e-3), rel=1e-4)
        assert moved.stderr["scale"] / unit == approx(plain.stderr["scale"], rel=1e-3)


def test_standard_errors_equal_their_closed_forms():
    x, n = me.Gamma(scale=2, shape=3).sample(400, rng=0), 400
    normal = me.fit(x, me.Normal)
    assert list(normal.stderr.values()) == approx(x.std() / np.sqrt([n, 2 * n]), rel=1e-5)
    assert me.fit(x, me.Exponential).stderr["scale"] == approx(x.mean() / 20, rel=1e-5)
    gamma = me.fit(x, me.Gamma)
    scale, shape = gamma.params.values()
    information = [[shape / scale**2, 1 / scale], [1 / scale, special.polygamma(1, shape)]]
    assert gamma.covariance.to_numpy() == approx(np.linalg.inv(information) / n, rel=1e-4)
    limits = normal.parameter_intervals(level=0.9).loc["location", ["lower", "upper"]]
    assert list(limits) == approx(stats.norm.interval(0.9, x.mean(), x.std() / 20))


def test_weibull3_information_is_right_a_millimetre_from_the_smallest_value(nora10):
    fit = me.fit(nora10.hs, me.Weibull3)
    location, scale, k = fit.params.values()
    d = nora10.hs.to_numpy() - location
    t, log_z = (d / scale) ** k, np.log(d / scale)
    terms = {
        (0, 0): (k - 1) * (1 + k * t) / d**2,
        (0, 1): k**2 * t / (scale * d),
        (0, 2): (1 - t - k * t * log_z) / d,
        (1, 1): k * ((k + 1) * t - 1) / scale**2,
        (1, 2): (1 - t - k * t * log_z) / scale,
        (2, 2): 1 / k**2 + t * log_z**2,
    }
    information = [[terms[min(i, j), max(i, j)].sum() for j in range(3)] for i in range(3)]
    assert 0.199 < location < 0.2
    assert fit.covariance.to_numpy() == approx(np.linalg.inv(information), rel=1e-3)


def test_intervals_cover_the_truth_as_often_as_they_claim(size):
    samples = me.Weibull(scale=1, shape=2).sample((size(quick=200, full=500), 200), rng=0)
    tables = [me.fit(x, me.Weibull).parameter_intervals() for x in samples]
    covered = np.mean([(t.lower < [1, 2]) & (t.upper > [1, 2]) for t in tables], axis=0)
    assert covered == approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / len(samples)))


def test_moments_equal_their_closed_forms(nora10):
    x = nora10.hs.to_numpy()
    m1, m2 = x.mean(), (x**2).mean()
    lognormal = {"mu": np.log(m1**2 / m2**0.5), "sigma": np.log(m2 / m1**2) ** 0.5}
    assert dict(me.fit(x, me.LogNormal, "moments").params) == approx(lognormal)
    assert me.fit(x, me.Gamma, "moments").params["shape"] == approx(m1**2 / x.var())
    weibull = me.fit(x, me.Weibull3, "moments").dist.to_scipy()
    assert weibull.stats("mvs") == approx((m1, x.var(), stats.skew(x)))


def test_l_moments_equal_their_closed_forms():
    x = me.GPD(scale=2, shape=0.1).sample(60, rng=0)
    l1, l2, t3 = stats.lmoment(x, [1, 2, 3])
    gpd = me.fit(x, me.GPD, "pwm").params
    assert [gpd["scale"], gpd["shape"]] == approx([l1 * (l1 / l2 - 1), 2 - l1 / l2])
    location, scale, xi = me.fit(x, me.GEV, "lmoments").params.values()
    assert 2 * (1 - 3**xi) / (1 - 2**xi) - 3 == approx(t3)
    assert scale * (2**xi - 1) * special.gamma(1 - xi) / xi == approx(l2)
    assert location + scale * (special.gamma(1 - xi) - 1) / xi == approx(l1)


@pytest.mark.parametrize("weight", [0, 2])
def test_least_squares_is_a_straight_line_on_the_paper(nora10, weight):
    x = np.sort(nora10.hs.to_numpy()[::20])
    p = (np.arange(x.size) + 0.5) / x.size
    slope, intercept = np.polyfit(np.log(-np.log(1 - p)), np.log(x), 1, w=x ** (weight / 2))
    weibull = me.fit(x, me.Weibull, "least_squares", tail_weight=weight).params
    assert dict(weibull) == approx({"scale": np.exp(intercept), "shape": 1 / slope})
    scale, location = np.polyfit(-np.log(-np.log(p)), x, 1, w=x ** (weight / 2))
    gumbel = me.fit(x, me.Gumbel, "least_squares", tail_weight=weight).params
    assert dict(gumbel) == approx({"location": location, "scale": scale})


@given(seed=st.integers(0, 10**6), decimals=st.sampled_from([0, 1, 12]))
def test_distances_equal_the_textbook_sums_with_and_without_ties(seed, decimals):
    dist = me.Gumbel(location=5, scale=2)
    x = np.sort(dist.sample(80, rng=seed).round(decimals))
    peer, n, odd = stats.gumbel_r(5, 2), 80, 2 * np.arange(1, 81) - 1
    f, s = peer.cdf(x), peer.sf(x)
    expected = {
        "cvm": stats.cramervonmises(x, peer.cdf).statistic,
        "ks": stats.kstest(x, peer.cdf).statistic,
        "ad": -n - np.mean(odd * np.log(f * s[::-1])),
        "adr": n / 2 - 2 * f.sum() - np.mean(odd * np.log(s[::-1])),
        "ad2r": 2 * np.log(s).sum() + np.mean(odd / s[::-1]),
    }
    assert {name: distance(name, dist, Sample.of(x)) for name in DISTANCES} == approx(expected)


@pytest.mark.parametrize("name", DISTANCES)
def test_minimum_distance_is_as_low_as_a_global_search_finds(name):
    x = me.GEV(location=9, scale=1, shape=0.1).sample(40, rng=0)
    sample = Sample.of(x)

    def cost(v):
        return min(distance(name, me.GEV(location=v[0], scale=v[1], shape=v[2]), sample), 1e9)

    box = [(8, 10), (0.3, 3), (-0.5, 0.9)]
    best = optimize.differential_evolution(cost, box, rng=0, tol=1e-6, polish=False)
    assert cost(list(me.fit(x, me.GEV, name).params.values())) <= best.fun + 1e-6


def test_grouped_likelihood_agrees_with_scipys_interval_censoring():
    edges = np.array([0, 1, 2, 3, 3.001, 5, np.inf])
    counts = np.array([40, 95, 80, 0, 60, 9])
    censored = stats.CensoredData.interval_censored(*np.repeat([edges[:-1], edges[1:]], counts, 1))
    shape, _, scale = stats.weibull_min.fit(censored, floc=0)
    fit = me.fit(me.GroupedData(edges, counts), me.Weibull, "grouped")
    assert dict(fit.params) == approx({"scale": scale, "shape": shape}, rel=1e-4)
    assert fit.loglik == approx(counts @ np.log(np.diff(fit.dist.to_scipy().cdf(edges))))
    assert fit.n == 284


@each_truth
def test_grouped_likelihood_sees_through_coarse_rounding(truth):
    rounded = np.round(ideal_sample(truth, 20_000) / 0.4) * 0.4
    fit = me.fit(rounded, type(truth), "grouped", resolution=0.4)
    assert fit.dist.ppf([0.1, 0.5, 0.99]) == approx(truth.ppf([0.1, 0.5, 0.99]), rel=0.01)


def test_a_fit_is_an_immutable_value_that_shows_as_a_table():
    x = me.Weibull(scale=2, shape=2).sample(50, rng=0)
    before, fit = x.copy(), me.fit(x, me.Weibull)
    assert np.array_equal(x, before)
    with pytest.raises(AttributeError):
        fit.loglik = 0
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)
    assert fit.to_frame().stderr.to_dict() == dict(fit.stderr)
    assert "<table" in fit._repr_html_()


@pytest.mark.parametrize(("family", "method"), [(me.Weibull, "cvm"), (me.Uniform, "mle")])
def test_no_interval_is_invented_where_there_are_no_standard_errors(family, method):
    fit = me.fit(me.Weibull(scale=2, shape=2).sample(50, rng=0), family, method)
    assert np.isnan(list(fit.stderr.values())).all()
    with pytest.raises(me.FitError, match="no standard errors"):
        fit.parameter_intervals()
