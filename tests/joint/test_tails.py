import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

import metocean_edu as me
from metocean_edu.joint.tails import heffernan_tawn, margins


def gaussian(rho, n=20_000, rng=0):
    z = np.random.default_rng(rng).multivariate_normal([0, 0], [[1, rho], [rho, 1]], n)
    return pd.DataFrame(z, columns=["a", "b"])


@pytest.fixture(scope="module")
def storms():
    return me.datasets.simulated_storms(n_storms=30_000, strength=0, rng=0)[["hs", "tp"]]


@pytest.fixture(scope="module")
def tail(storms):  # with so many storms, the period's tail is only a GPD from high up
    return me.fit_conditional_extremes(storms, given="hs", scale="gumbel", margin_quantile=0.95)


@given(st.floats(-1, 1), st.floats(-3, 1), st.floats(-2, 2), st.floats(0.1, 3))
def test_the_likelihood_is_that_of_the_simulated_value_with_a_normal_z(alpha, beta, mu, sigma):
    x, z, parameters = np.linspace(1, 6, 7), np.linspace(2, -2, 7), (alpha, beta, mu, sigma)
    y = heffernan_tawn.conditional_value(x, z, *parameters)
    assert heffernan_tawn.residuals(x, y, *parameters) == pytest.approx(z, abs=1e-9)
    peer = stats.norm(alpha * x + mu * x**beta, sigma * x**beta)
    assert peer.cdf(y) == pytest.approx(stats.norm.cdf(z))
    loss = heffernan_tawn.negative_log_likelihood(x, y, *parameters)
    assert loss + np.log(2 * np.pi) / 2 == pytest.approx(-peer.logpdf(y))


def test_the_fit_is_what_a_search_in_all_four_parameters_finds():
    found = me.fit_conditional_extremes(gaussian(0.6, 2000), given="a")
    x, y = found.standardised.query(f"a > {found.threshold}").to_numpy().T
    peer = optimize.minimize(
        lambda p: -stats.norm.logpdf(y, p[0] * x + p[2] * x ** p[1], p[3] * x ** p[1]).mean(),
        [0.5, 0, 0, 1],
        tol=1e-7,
    )
    assert found.to_frame().loc["b"].to_list() == pytest.approx(peer.x, abs=1e-4)


@given(st.floats(-5, 60))
@pytest.mark.filterwarnings("ignore:divide by zero")  # in the branch that `np.where` drops
def test_the_standard_scales_are_scipys(y):
    gumbel, laplace = stats.gumbel_r, stats.laplace
    assert margins.to_gumbel(gumbel.logcdf(y)) == pytest.approx(y, abs=1e-9)
    assert margins.from_gumbel(y) == pytest.approx((gumbel.logcdf(y), gumbel.logsf(y)))
    assert margins.to_laplace(laplace.logcdf(y), laplace.logsf(y)) == pytest.approx(y, abs=1e-9)
    assert margins.from_laplace(y) == pytest.approx((laplace.logcdf(y), laplace.logsf(y)))
    share = 0.3 * stats.genpareto.sf(y + 9, -0.1, 4, 2)
    assert np.exp(margins.log_sf_above(y + 9, 0.3, 4, 2, -0.1)) == pytest.approx(share)


def test_an_exact_model_is_found(tail):
    exact = [0.55, 0, np.euler_gamma * 0.45, np.pi * np.sqrt((1 - 0.55**2) / 6)]
    assert tail.to_frame().loc["tp"].to_list() == pytest.approx(exact, abs=0.1)
    assert tail.alpha["tp"] == pytest.approx(0.55, abs=0.04)
    assert stats.kstest(tail.standardised.tp, "gumbel_r").statistic < 0.005
    assert tail.residuals.tp.agg(["mean", "std"]).to_list() == pytest.approx([0, 1], abs=1e-3)


def test_both_events_match_the_truth_and_differ(tail):
    truth = me.datasets.simulated_storms(n_storms=2_000_000, strength=0, rng=1)
    p = [0.1, 0.5, 0.9]
    above, at = tail.quantiles(p, above=10), tail.quantiles(p, equal_to=10)
    assert above.to_numpy() == pytest.approx(truth[truth.hs > 10].quantile(p).values[:, :2], 0.02)
    assert at.tp.to_list() == pytest.approx(truth.tp[(truth.hs - 10).abs() < 0.1].quantile(p), 0.02)
    assert (above.tp > at.tp + 0.1).all()
    drawn = tail.simulate(50_000, above=10, rng=0)
    assert drawn.quantile(p).to_numpy() == pytest.approx(above.to_numpy(), rel=0.005)
    assert drawn.equals(tail.simulate(50_000, above=10, rng=0))


def test_simulation_reaches_below_the_threshold(tail, storms):
    drawn = tail.simulate(50_000, above=-np.inf, rng=0)
    assert drawn.corr("spearman").iloc[0, 1] == pytest.approx(
        storms.corr("spearman").iloc[0, 1], 0.03
    )
    assert stats.ks_2samp(drawn.tp, storms.tp).statistic < 0.015


@pytest.mark.parametrize("rho", [0.6, -0.6])
@pytest.mark.parametrize("constrained", [False, True])
def test_gaussian_quantiles_on_the_laplace_scale(rho, constrained):
    high = {"margin_quantile": 0.98, "dependence_quantile": 0.95, "constrained": constrained}
    found = me.fit_conditional_extremes(gaussian(rho, 100_000), given="a", **high)
    exact = rho * 3 + 0.8 * special.ndtri([0.25, 0.5, 0.75])
    assert found.quantiles([0.25, 0.5, 0.75], equal_to=3).b.to_list() == pytest.approx(
        exact, abs=0.12
    )


def test_negative_dependence_on_the_gumbel_scale_is_reported():
    with pytest.warns(me.MetoceanWarning, match="scale='laplace'"):
        me.fit_conditional_extremes(gaussian(-0.6, 1000), given="a", scale="gumbel")


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
def test_the_constraints_bind_and_hold():
    def outruns(found):
        x, y = found.standardised.query(f"a > {found.threshold}").to_numpy().T
        z, far = (y - found.alpha["b"] * x) / x ** found.beta["b"], np.geomspace(10, 1e4, 500)
        return any(
            (
                found.alpha["b"] * far + far ** found.beta["b"] * pick(z) > far + pick(y - x) + 0.01
            ).any()
            for pick in (min, max)
        )

    tables = [gaussian(0.9, 400, seed) for seed in range(12)]
    assert any(outruns(me.fit_conditional_extremes(t, given="a")) for t in tables)
    assert not any(
        outruns(me.fit_conditional_extremes(t, given="a", constrained=True)) for t in tables
    )


def test_three_variables_keep_their_own_dependence():
    cov = [[1, 0.6, 0.6], [0.6, 1, 0.9], [0.6, 0.9, 1]]
    table = pd.DataFrame(stats.multivariate_normal(cov=cov).rvs(10_000, 0), columns=list("bac"))
    drawn = me.fit_conditional_extremes(table, given="b").simulate(5000, equal_to=2.5, rng=0)
    assert drawn.a.corr(drawn.c) == pytest.approx((0.9 - 0.36) / 0.64, abs=0.03)


@given(st.floats(1e-9, 1 - 1e-9))
def test_the_margin_inverts(tail, p):
    assert tail.margins["tp"].sf(tail.margins["tp"].isf(p)) == pytest.approx(p, rel=1e-6)


def test_units_change_nothing(storms):
    usual, scaled = (me.fit_conditional_extremes(storms[:2000] * k, given="hs") for k in (1, 100))
    expected = 100 * usual.quantiles(equal_to=11).to_numpy()
    assert scaled.quantiles(equal_to=1100).to_numpy() == pytest.approx(expected, rel=1e-5)


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
def test_the_bootstrap_spread_is_that_of_new_samples(size):
    def fit(seed):
        table = me.datasets.simulated_storms(n_storms=600, strength=0, rng=seed)[["hs", "tp"]]
        return me.fit_conditional_extremes(table, given="hs", scale="gumbel")

    n = size(quick=50, full=100)
    medians = [fit(seed).quantiles([0.5], equal_to=8).tp.item() for seed in range(n * 3 // 5)]
    found = fit(100).bootstrap(equal_to=8, probabilities=[0.5], n_resamples=n, rng=0)
    error = 0.35 * np.sqrt(100 / n)
    assert found.replicates["tp 50%"].std() == pytest.approx(np.std(medians), rel=error)


def test_the_scan_is_level_where_the_model_holds(storms):
    scan = me.dependence_scan(
        storms[:3000], [0.6, 0.8], given="hs", scale="gumbel", n_resamples=40, rng=0
    )
    widths = scan["tp.alpha_upper"] - scan["tp.alpha_lower"]  # about four standard errors
    assert (
        (scan["tp.alpha"] - 0.55).abs() < 0.75 * widths
    ).all() and widths.is_monotonic_increasing
    assert me.plots.scan(scan, "tp.alpha").get_ylabel() == "α of tp"


def test_chi_of_a_known_copula():
    copula, q = me.copulas.Gumbel(theta=2), np.array([0.5, 0.9, 0.99])
    found = me.chi(*copula.sample(50_000, rng=0).T, q, level=0.999)
    both = 1 - 2 * q + copula.cdf(q, q)
    for name, exact in {
        "chi": both / (1 - q),
        "chi_bar": 2 * np.log(1 - q) / np.log(both) - 1,
    }.items():
        assert ((found[f"{name}_lower"] < exact) & (exact < found[f"{name}_upper"])).all()
        assert found[name].to_list() == pytest.approx(exact, abs=0.05)


def test_one_seed_does_not_tie_two_spread_columns():
    x, y = np.random.default_rng(0).normal(10, 0.5, (2, 20_000)).round()
    assert abs(np.corrcoef(*(me.spread_ties(v, rng=0) - v for v in (x, y)))[0, 1]) < 0.03


def test_a_value_below_the_threshold_is_reported(tail, storms):
    with pytest.warns(me.MetoceanWarning, match="observed rows near it"):
        found = tail.quantiles([0.1, 0.9], equal_to=4.5).tp
    assert found.to_list() == pytest.approx(
        storms.tp[(storms.hs - 4.5).abs() < 0.1].quantile([0.1, 0.9]), 0.01
    )


def test_few_different_values_are_reported_and_can_be_spread(nora10):
    peaks = me.storm_peaks(nora10.hs, 4, carry=nora10[["tp"]])
    with pytest.warns(me.MetoceanWarning, match="spread_ties"):
        me.fit_conditional_extremes(peaks, given="hs")
    spread, levels = me.spread_ties(nora10.tp, rng=0), np.unique(nora10.tp)
    assert np.array_equal(
        levels[np.abs(spread.to_numpy()[:, None] - levels).argmin(axis=1)], nora10.tp
    )
    assert spread.equals(me.spread_ties(nora10.tp, rng=0))
    even = me.spread_ties([0, 0.1, np.nan, 5.0] * 50, resolution=0.1, rng=0)
    assert np.nanmin(even) >= 0 and np.nanmax(even) <= 5.05 and np.isnan(even).sum() == 50


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s, t: t.quantiles(), "Name the event"),
        (lambda s, t: t.simulate(5, equal_to=9, above=9), "Name the event"),
        (lambda s, t: t.quantiles(equal_to=99), "rules out 99"),
        (lambda s, t: me.fit_conditional_extremes(s, given="Hs"), "no column"),
        (lambda s, t: me.fit_conditional_extremes(s[:30], given="hs"), "A tail needs"),
        (
            lambda s, t: me.fit_conditional_extremes(s, given="hs", dependence_quantile=0.3),
            "over 0.5",
        ),
        (lambda s, t: me.fit_conditional_extremes(s, given="hs", margin_quantile=70), "between 0"),
        (lambda s, t: me.fit_conditional_extremes(s.assign(tp=2 * s.hs), given="hs"), "computed"),
    ],
)
def test_bad_requests_are_refused(storms, tail, call, message):
    with pytest.raises(ValueError, match=message):
        call(storms, tail)


def test_a_scan_passes_on_each_warning_about_its_data_once():
    table = gaussian(0.5, n=600).mask(lambda rows: rows > 3)
    with pytest.warns(me.MetoceanWarning, match="Dropped") as caught:
        me.dependence_scan(table, [0.6, 0.7], given="a", level=0.5, n_resamples=5, rng=0)
    assert sum("Dropped" in str(warning.message) for warning in caught) == 1


def test_chi_warns_that_its_limits_need_independent_rows(nora10):
    with pytest.warns(me.MetoceanWarning, match="correlated"):
        me.chi(nora10.hs, nora10.tm)
