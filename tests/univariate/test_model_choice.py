import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.diagnostic import lilliefors

import metocean_edu as me
from metocean_edu.univariate.comparison import _SPECIAL_CASES

X = me.Gamma(scale=1, shape=3).sample(300, rng=0)


def test_compare_ranks_by_aic():
    families = (me.Normal, me.Gamma, me.Exponential)
    table = me.compare(me.fit(X, family) for family in families)
    assert list(table.index) == ["Gamma", "Normal", "Exponential"]
    loglik = stats.expon.logpdf(X, scale=X.mean()).sum()
    row = table.loc["Exponential"]
    assert [row.aic, row.bic] == approx([2 - 2 * loglik, np.log(300) - 2 * loglik])
    assert list(table.delta_aic) == approx(list(table.aic - table.aic.iloc[0]))
    assert list(me.compare({"mine": me.fit(X, me.Gamma)}).index) == ["mine"]


def test_likelihoods_of_different_data_are_not_compared():
    rounded = X.round(1)
    base = me.fit(rounded, me.Gamma)
    for other in (
        me.fit(rounded[1:], me.Gamma),
        me.fit(100 * rounded, me.Gamma),
        me.fit(rounded, me.Gamma, "grouped", resolution=0.1),
    ):
        with pytest.raises(me.DataError, match="same data"):
            me.compare([base, other])
    with pytest.warns(me.MetoceanWarning, match="unfair"):
        me.compare([base, me.fit(rounded, me.Gamma, "moments")])


def test_likelihood_ratio_has_its_closed_form_for_a_normal_mean():
    test = me.likelihood_ratio_test(
        me.fit(X, me.Normal, fixed={"location": 3}), me.fit(X, me.Normal)
    )
    statistic = 300 * np.log(1 + stats.ttest_1samp(X, 3).statistic ** 2 / 299)
    assert [test.statistic, test.p_value] == approx([statistic, stats.chi2.sf(statistic, 1)])


def test_likelihood_ratio_p_values_are_uniform_under_the_null(size):
    p_values = [
        me.likelihood_ratio_test(me.fit(x, me.Rayleigh), me.fit(x, me.Weibull)).p_value
        for x in me.Rayleigh(scale=2).sample((size(quick=100, full=300), 150), rng=0)
    ]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


@pytest.mark.parametrize(("small", "large"), _SPECIAL_CASES)
def test_each_listed_special_case_is_one(small, large):
    fixed = {**small._held, **_SPECIAL_CASES[small, large]}
    fixed = {name: value for name, value in fixed.items() if name in large._names()}
    assert me.fit(X, large, fixed=fixed).loglik == approx(me.fit(X, small).loglik)


@pytest.mark.parametrize(
    ("simpler", "richer"),
    [
        ((me.Weibull, {}), (me.Exponential, {})),
        ((me.LogNormal, {}), (me.Weibull3, {})),
        ((me.Gumbel, {}), (me.Gumbel, {})),
        ((me.Gumbel, {"scale": 1}), (me.GEV, {"shape": 0.1})),
        ((me.Exponential, {"location": 0.1}), (me.Weibull, {})),
        ((me.Exponential, {"location": 0.1}), (me.GPD, {})),
    ],
)
def test_models_that_are_not_nested_are_refused(simpler, richer):
    fits = [me.fit(X, family, fixed=fixed) for family, fixed in (simpler, richer)]
    with pytest.raises(me.DataError, match="not a special case"):
        me.likelihood_ratio_test(*fits)


def test_an_irregular_likelihood_ratio_warns():
    with pytest.warns(me.MetoceanWarning, match="rough guide"):
        me.likelihood_ratio_test(me.fit(X, me.Weibull), me.fit(X, me.Weibull3))


def test_goodness_of_fit_agrees_with_lilliefors_table_and_not_with_the_naive_one(size):
    x, n = X[:40], size(quick=249, full=999)
    test = me.goodness_of_fit(me.fit(x, me.Normal, "moments"), statistic="ks", n_resamples=n, rng=0)
    assert test.p_value == approx(lilliefors(x, pvalmethod="table")[1], abs=0.05 * np.sqrt(999 / n))
    assert stats.kstest(x, stats.norm(x.mean(), x.std()).cdf).pvalue > test.p_value + 0.2


def test_goodness_of_fit_agrees_with_scipys_bootstrap():
    ours = me.goodness_of_fit(me.fit(X[:60], me.Gumbel), rng=0, n_resamples=399)
    peer = stats.goodness_of_fit(stats.gumbel_r, X[:60], n_mc_samples=999, rng=0)
    assert ours.statistic == approx(peer.statistic, rel=1e-5)
    assert ours.p_value == approx(peer.pvalue, abs=0.09)


@pytest.mark.parametrize("decimals", [0, 12])
def test_p_values_are_uniform_for_a_true_model_even_after_rounding(decimals, size):
    n = size(quick=30, full=80)
    samples = me.LogNormal(mu=2, sigma=0.25).sample((n, 100), rng=0).round(decimals)
    p_values = [
        me.goodness_of_fit(me.fit(x, me.LogNormal), n_resamples=19, rng=seed).p_value
        for seed, x in enumerate(samples)
    ]
    assert np.mean(p_values) == approx(0.525, abs=3 * 0.29 / np.sqrt(n))


def test_results_do_not_depend_on_the_number_of_jobs():
    fit = me.fit(X, me.Weibull)
    one, two = (me.goodness_of_fit(fit, n_resamples=60, rng=3, n_jobs=n) for n in (1, 2))
    assert one == two
    one, two = (me.cross_validate(X, me.Weibull, rng=3, n_jobs=n) for n in (1, 2))
    assert one.score == two.score


def test_failed_refits_are_counted():
    fit = me.fit(me.GPD(scale=1, shape=-0.1).ppf((np.arange(12) + 0.5) / 12), me.GPD)
    with pytest.warns(me.MetoceanWarning, match="of 60 refits failed") as caught:
        test = me.goodness_of_fit(fit, n_resamples=60, rng=0)
    assert str(caught[0].message).startswith(f"{test.n_failed} of")


def test_tests_on_dependent_rows_warn(nora10):
    hs = nora10.hs[:2000]
    with pytest.warns(me.MetoceanWarning, match="correlated"):
        me.goodness_of_fit(me.fit(hs, me.LogNormal), n_resamples=5, rng=0)
    with pytest.warns(me.MetoceanWarning, match="correlated"):
        me.likelihood_ratio_test(me.fit(hs, me.Rayleigh), me.fit(hs, me.Weibull))
    with pytest.warns(me.MetoceanWarning, match="Use years"):
        me.cross_validate(hs, me.LogNormal, rng=0)


def test_cross_validation_equals_a_loop_by_hand():
    labels = np.repeat(["a", "b", "c"], [50, 100, 150])
    total = sum(
        stats.norm.logpdf(X[labels == k], *stats.norm.fit(X[labels != k])).sum() for k in "abc"
    )
    result = me.cross_validate(X, me.Normal, folds=labels)
    assert result.score == approx(total / 300)
    assert result.to_frame().n.to_dict() == {"a": 50, "b": 100, "c": 150}


def test_leaving_one_out_estimates_what_aic_does():
    x = me.Normal(location=0, scale=1).sample(300, rng=0)
    score = me.cross_validate(x, me.Normal, folds=300, rng=0).score
    assert -2 * 300 * score == approx(me.fit(x, me.Normal).aic, abs=1)


def test_an_impossible_held_out_value_is_reported():
    with pytest.warns(me.MetoceanWarning, match="impossible"):
        assert me.cross_validate(X, me.Uniform, rng=0).score == -np.inf
