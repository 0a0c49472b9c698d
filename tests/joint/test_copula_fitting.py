from functools import cache

import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import optimize, stats

import metocean_edu as me
from metocean_edu import copulas as c

MARGINS = me.Weibull(scale=2.5, shape=1.5), me.LogNormal(mu=1.8, sigma=0.2)
FAMILIES = me.Weibull, me.LogNormal


def simulated(copula, n=4000, rng=0):
    return me.CopulaModel(MARGINS, copula).sample(n, rng=rng).T


@cache
def with_half_tau(family):
    return simulated(family.from_tau(0.5))


@pytest.mark.parametrize("method", ["pseudo", "two_step", "mle", "tau", "distance"])
@pytest.mark.parametrize(
    "family",
    [c.Gaussian, c.Gumbel, c.Clayton, c.Frank, c.Joe, c.Galambos, c.HuslerReiss, c.Plackett],
)
def test_every_method_finds_a_known_copula(family, method):
    joint = me.fit_copula(*with_half_tau(family), family, margins=FAMILIES, method=method)
    assert joint.copula.tau == pytest.approx(0.5, abs=0.03)  # over three standard errors
    assert joint.n_params == 5


@pytest.mark.parametrize("family", [c.Gaussian, c.Frank, c.Plackett])
def test_negative_dependence(family):
    joint = me.fit_copula(*simulated(family.from_tau(-0.4)), family, margins=FAMILIES)
    assert joint.copula.tau == pytest.approx(-0.4, abs=0.03)


@pytest.mark.parametrize("family", [c.Gumbel, c.Clayton, c.Joe, c.Galambos, c.HuslerReiss])
def test_a_family_that_cannot_be_negative_says_so(family):
    x, y = simulated(c.Gaussian(rho=-0.5))
    with pytest.warns(me.MetoceanWarning, match="negative dependence"):
        me.fit_copula(x, y, family, margins=FAMILIES)
    with pytest.raises(me.FitError, match="negative dependence"):
        me.fit_copula(x, y, family, margins=FAMILIES, method="tau")


@pytest.mark.parametrize("name", ["gaussian", "gumbel", "clayton", "frank", "joe"])
def test_the_pseudo_likelihood_matches_pyvinecopulib(nora10, name):
    ranks = stats.rankdata(nora10[["hs", "tm"]], axis=0) / (len(nora10) + 1)
    peer = pv.Bicop(getattr(pv.BicopFamily, name))
    peer.fit(ranks)
    joint = me.fit_copula(nora10.hs, nora10.tm, getattr(c, name.capitalize()))
    ours = pv.Bicop(peer.family, parameters=np.array([list(joint.copula.params.values())]))
    assert joint.copula_loglik == pytest.approx(ours.loglik(ranks), abs=1e-4)
    assert joint.copula_loglik >= peer.loglik(ranks) - 1e-4


def test_the_full_likelihood_of_a_gaussian_copula_is_the_lognormal_model():
    x, y = simulated(c.Gumbel(theta=2))
    joint = me.fit_copula(x, y, c.Gaussian, margins=[me.LogNormal] * 2, method="mle")
    assert joint.aic == pytest.approx(me.fit_multivariate_normal(x, y, log=True).aic, abs=1e-4)


def test_each_likelihood_method_is_best_by_its_own_measure(nora10):
    pseudo, two_step, full = (
        me.fit_copula(nora10.hs, nora10.tm, c.Gumbel, method=method)
        for method in ("pseudo", "two_step", "mle")
    )
    assert pseudo.loglik < two_step.loglik < full.loglik
    assert pseudo.pseudo_aic < two_step.pseudo_aic


def test_marshall_olkin_is_fitted_by_distance():
    x, y = simulated(c.MarshallOlkin(alpha=0.4, beta=0.8), n=20_000)
    joint = me.fit_copula(x, y, c.MarshallOlkin, margins=FAMILIES)
    assert list(joint.copula.params.values()) == pytest.approx([0.4, 0.8], abs=0.03)
    assert "distance" in repr(joint)
    with pytest.raises(me.FitError, match="no likelihood"):
        print(joint.aic)
    with pytest.raises(me.DataError, match="method='distance'"):
        me.fit_copula(x, y, c.MarshallOlkin, method="pseudo")


def test_rounding_does_not_bias_the_distance():
    x, y = simulated(c.Gumbel(theta=2), n=50_000)
    joint = me.fit_copula(np.ceil(x), np.ceil(y), c.Gumbel, margins=MARGINS, method="distance")
    assert joint.copula.theta == pytest.approx(2, abs=0.04)


@pytest.mark.parametrize("method", ["pseudo", "distance"])
def test_a_known_product_is_found(method):
    truth = c.Asymmetric(c.Gumbel(theta=4), c.Independence(), alpha=0.85, beta=0.5)
    x, y = simulated(truth, n=10_000)
    found = me.fit_copula(x, y, (c.Gumbel, c.Independence), margins=FAMILIES, method=method).copula
    assert dict(found.params) == pytest.approx(dict(truth.params), rel=0.12)


def test_a_product_reaches_the_top_that_a_global_search_finds(nora10):
    record = nora10[::20]
    u, v = stats.rankdata(record[["hs", "tm"]], axis=0).T / (len(record) + 1)

    def cost(p):
        product = c.Asymmetric(c.Clayton(theta=p[0]), c.Frank(theta=p[1]), alpha=p[2], beta=p[3])
        return -product.logpdf(u, v).sum()

    box = [(0.1, 60), (-20, 80), (0, 1), (0, 1)]
    best = optimize.differential_evolution(cost, box, popsize=8, rng=0).fun
    table = me.compare_copulas(record.hs, record.tm, [c.Independence, (c.Clayton, c.Frank)])
    assert list(table.index) == ["Clayton–Frank", "Independence"]
    assert table.aic.iloc[0] <= 2 * 4 + 2 * best + 0.01
    assert table.aic.iloc[1] == 0


def test_three_gaussian_pairs_are_a_trivariate_normal():
    r12, r23, partial = 0.7, 0.5, -0.6
    r13 = r12 * r23 + partial * np.sqrt((1 - r12**2) * (1 - r23**2))
    truth = stats.multivariate_normal(cov=[[1, r12, r13], [r12, 1, r23], [r13, r23, 1]], seed=0)
    pairs = [c.Gaussian(rho=rho) for rho in (r12, r23, partial)]
    x = truth.rvs(5000)
    joint = me.PairCopulaModel([me.Normal(location=0, scale=1)] * 3, pairs)
    assert joint.logpdf(x) == pytest.approx(truth.logpdf(x))
    fitted = me.fit_pair_copulas(*x.T, [c.Gaussian] * 3, margins=[me.Normal] * 3)
    assert [pair.rho for pair in fitted.copulas] == pytest.approx([r12, r23, partial], abs=0.035)


def test_asymmetric_pairs_keep_their_margins_and_are_found_again():
    skew = c.Asymmetric(c.Gumbel(theta=4), c.Independence(), alpha=0.9, beta=0.4)
    unit = me.Uniform(lower=0, upper=1)
    x = me.PairCopulaModel([unit] * 3, [skew, skew, c.Clayton(theta=3)]).sample(10_000, rng=0)
    assert all(stats.kstest(column, "uniform").pvalue > 1e-3 for column in x.T)
    choices = [(c.Gumbel, c.Independence)] * 2 + [c.Clayton]
    fitted = me.fit_pair_copulas(*x.T, choices, margins=[unit] * 3)
    assert fitted.copulas[2].theta == pytest.approx(3, rel=0.1)


def test_a_margin_can_be_a_fit_or_be_held(nora10):
    tail = me.fit(nora10.hs, me.Weibull, "ad2r")
    joint = me.fit_copula(nora10.hs, nora10.tm, c.Frank, margins=(tail, MARGINS[1]))
    assert joint.margins == (tail.dist, MARGINS[1])
    assert joint.n_params == 3
    maxima = me.fit_extremes(me.block_maxima(nora10.hs), me.Gumbel)
    with pytest.raises(me.DataError, match="not maxima"):
        me.fit_copula(nora10.hs, nora10.tm, c.Frank, margins=(maxima, me.LogNormal))


@pytest.mark.parametrize("choice", [me.Gumbel, "gumbel", c.Gumbel(theta=2), c.Asymmetric, c.Copula])
def test_what_is_no_copula_class_is_refused(nora10, choice):
    with pytest.raises(me.DataError, match="chosen by its class"):
        me.fit_copula(nora10.hs, nora10.tm, choice)


@pytest.mark.parametrize("family", [c.Gaussian, c.Gumbel, c.Clayton, c.Frank, c.Plackett])
def test_a_variable_computed_from_the_other_is_refused(family):
    x = MARGINS[0].sample(500, rng=0)
    with pytest.raises(me.FitError, match="computed from the other"):
        me.fit_copula(x, 3 * np.sqrt(x), family, margins=FAMILIES)
