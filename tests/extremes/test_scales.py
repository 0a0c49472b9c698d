import joblib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

import metocean_edu as me
from metocean_edu import scales
from metocean_edu.extremes.scales import box_cox
from metocean_edu.extremes.scales.posterior import Settings, Site, log_posterior
from metocean_edu.extremes.scales.posterior_cached import CachedLogPosterior


def sites_of(table):
    return {
        name: me.Events(site.peaks, per_year=16, threshold=site.threshold)
        for name, site in table.iterrows()
    }


def printed_loglik(x, u, mu, sigma, xi, power):
    """The paper's likelihood, term by term, with the shape already on the transformed scale."""
    mu_y, sigma_y = special.boxcox(mu, power), sigma * mu ** (power - 1)
    with np.errstate(all="ignore"):
        top = 1 + xi * (special.boxcox(u, power) - mu_y) / sigma_y
        total = -x.size * top ** (-1 / xi)
        for value in x:
            inner = 1 + xi * (special.boxcox(value, power) - mu_y) / sigma_y
            total = (
                total + (power - 1) * np.log(value) - np.log(sigma_y) - (1 / xi + 1) * np.log(inner)
            )
    return np.nan_to_num(total, nan=-np.inf, neginf=-np.inf)


def on_hours(heights):
    """Return a series from a mapping of hours since 1970, when a block begins, to heights."""
    return pd.Series(list(heights.values()), pd.to_datetime(list(heights), unit="h"), float)


def hours_of(events):
    return ((events.to_frame().index - pd.Timestamp(0)) / pd.Timedelta(hours=1)).tolist()


def repeats(events):
    """Count the events that come within a day of the one before."""
    return (events.to_frame().index.diff() <= pd.Timedelta(hours=24)).sum()


def once_by_a_loop(heights, block):
    kept, last_top, blocks_used, counted = [], -np.inf, set(), False
    for hour, height in sorted(heights.items()):
        rivals = [t for t in heights if t // block == hour // block or abs(t - hour) <= block / 2]
        if any(heights[t] > height for t in rivals):
            continue
        if hour - last_top > block / 2:
            counted = False  # another storm
        if hour // block not in blocks_used and not counted:
            kept.append(hour)
            counted = True
        blocks_used.add(hour // block)
        last_top = hour
    return kept


@pytest.fixture(scope="module")
def peaks(nora10):
    return me.storm_peaks(nora10.hs, 7)


@pytest.fixture(scope="module")
def model(peaks):
    return me.fit_measurement_scale(peaks, rng=0)


@given(st.floats(0.6, 4), st.floats(0, 3), st.floats(2, 1e9))
def test_the_penultimate_shape_of_a_weibull(shape, power, n):
    found = scales.penultimate_shape(me.Weibull(scale=2, shape=shape), n, power=power)
    assert found == pytest.approx((power - shape) / (shape * np.log(n)), abs=1e-6)


def test_penultimate_shapes_of_other_families():
    assert scales.penultimate_shape(me.GPD(scale=2, shape=-0.2), [10, 1e6]) == pytest.approx(-0.2)
    normal = scales.penultimate_shape(me.Normal(location=0, scale=1), 1000)
    assert scales.penultimate_shape(me.LogNormal(mu=1, sigma=0.5), 1000, power=0) == pytest.approx(
        normal
    )
    b = stats.norm.isf(1e-3)
    assert normal == pytest.approx(b * 1e-3 / stats.norm.pdf(b) - 1)


def test_the_preparation_wraps_round_north_and_keeps_the_calendar_rate():
    rng, times = (
        np.random.default_rng(0),
        pd.date_range("2001", "2011", freq="3h", inclusive="left"),
    )
    direction = rng.uniform(0, 360, times.size)
    hs = 3 + 2 * np.cos(np.radians(direction - 355)) + 0.1 * rng.exponential(size=times.size)
    record = pd.DataFrame({"hs": hs, "direction": direction}, times)
    assert (scales.peak_direction(hs, direction) - 355 + 180) % 360 - 180 == pytest.approx(0, abs=6)
    events = scales.prepare(record)
    kept = record.loc[events.to_frame().index]
    assert kept.direction.between(35, 315).sum() == 0 and kept.index.month.isin([4, 9]).sum() == 0
    assert events.observed_years == pytest.approx(10, rel=1e-3)
    winters_only = scales.prepare(scales.keep_months(record))
    assert winters_only.per_year == pytest.approx(events.per_year)


def test_interval_maxima_and_the_median_threshold(nora10):
    maxima = scales.interval_maxima(nora10.hs, record_years=22, rule="paper")
    peer = nora10.hs.groupby(nora10.index.floor("48h")).max()
    assert maxima.values.tolist() == peer.tolist()
    above = scales.above_quantile(maxima)
    assert len(above) == (peer > peer.median()).sum()
    assert above.values.min() - above.threshold == pytest.approx(0.05)


@seed(0)
@given(
    st.dictionaries(st.integers(-20, 30), st.integers(1, 4), min_size=1),
    st.sampled_from([3, 6, 12]),
)
def test_maxima_with_ties_gaps_and_rows_out_of_order_match_a_loop(heights, block):
    events = scales.interval_maxima(on_hours(heights), record_years=1, block_hours=block)
    hours = hours_of(events)
    assert hours == once_by_a_loop(heights, block)
    assert events.values.tolist() == [heights[hour] for hour in hours]
    assert (np.diff(hours) > block / 2).all() and events.values.max() == max(heights.values())


@pytest.mark.parametrize(
    ("heights", "kept"),
    [
        ({42: 1, 45: 8, 48: 9, 51: 1}, [48]),
        ({45: 9, 48: 9}, [45]),
        (dict.fromkeys(range(18, 150, 3), 9), [18]),  # a flat top over four blocks
        ({3: 9, 45: 6, 48: 6}, [3, 48]),  # the tie is with no block's maximum
        ({30: 8, 54: 9}, [54]),
        ({30: 8, 55: 9}, [30, 55]),  # neighbours in the table, but not in time
        ({45: 8, 48: np.nan, 51: 9}, [51]),
    ],
)
def test_a_storm_across_an_edge_counts_once(heights, kept):
    events = scales.interval_maxima(on_hours(heights), record_years=1)
    assert hours_of(events) == kept and events.per_year == len(kept) and not events.notes


def test_simulated_storms_are_each_found_once():
    rng = np.random.default_rng(0)
    centres, tops = np.cumsum(3 * rng.integers(32, 80, 300)), rng.uniform(4, 9, 300)
    hours = np.arange(0, centres[-1] + 48, 3)
    heights = 1 + ((tops - 1) * np.exp(-(((hours[:, None] - centres) / 12) ** 2))).sum(axis=1)
    hs = on_hours(dict(zip(hours, np.round(2 * heights) / 2, strict=True)))
    for record in (hs, hs.sample(frac=0.8, random_state=0)):
        once, paper = (
            scales.interval_maxima(record, record_years=6, rule=rule).values
            for rule in ("once", "paper")
        )
        assert (once > 2).sum() == 300 < (paper > 2).sum()
    found = scales.interval_maxima(hs, record_years=6).values
    assert found[found > 2].tolist() == (np.round(2 * tops) / 2).tolist()


def test_a_buoy_with_gaps_gives_the_peaks_of_its_storms():
    hs = me.datasets.ndbc_buoy().hs
    maxima = scales.interval_maxima(hs, record_years=9.4)
    storms = me.storm_peaks(hs, 4, separation_hours=24)
    assert maxima.values[maxima.values > 4].tolist() == storms.values.tolist()
    assert repeats(maxima) == 0


def test_prepare_counts_a_storm_once_and_refuses_an_unknown_rule(nora10):
    events = scales.prepare(nora10)
    assert repeats(events) == 0 and not events.notes
    with pytest.raises(me.DataError, match="once, paper"):
        scales.interval_maxima(nora10.hs, record_years=22, rule="Reeve")


def test_the_point_process_maximises_the_papers_likelihood(peaks):
    def cost(p):
        return -printed_loglik(peaks.values, 7, *p, 1)

    peer = optimize.minimize(cost, [7.2, 1.4, -0.1], method="Nelder-Mead", tol=1e-8)
    ours, steps = scales.fit_point_process(peaks), 1e-4 * np.eye(3)
    assert list(ours.params.values()) == pytest.approx(peer.x, abs=1e-4)
    assert ours.loglik == pytest.approx(-peer.fun)
    hessian = [
        [sum(a * b * cost(peer.x + a * i + b * j) for a in (1, -1) for b in (1, -1)) for i in steps]
        for j in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(np.array(hessian) / 4e-8)))
    assert list(ours.stderr.values()) == pytest.approx(errors, rel=1e-3)


@pytest.mark.filterwarnings("ignore:The fit is poor")  # as section 4.2 finds of this GPD
def test_with_a_power_of_one_the_return_values_are_the_gpds(peaks):
    years, gpd = [100, 2200], me.fit_extremes(peaks, me.GPD)
    expected = gpd.return_value(years)
    assert scales.fit_point_process(peaks).return_value(years) == pytest.approx(expected, rel=1e-4)
    fixed = me.fit_measurement_scale(peaks, power_range=(1, 1), rng=0)
    bayes = me.fit_extremes(peaks, me.GPD, "bayes", rng=0)
    assert fixed.return_value(years) == pytest.approx(bayes.return_value(years), rel=0.015)
    assert fixed.chains.names == ("location", "scale", "shape")


@pytest.mark.parametrize("power", [0, 1e-9, 0.4, 2.9])
def test_the_likelihood_is_the_papers_also_near_a_power_of_zero(peaks, power):
    for mu, sigma, xi in [(7, 1.6, -0.1), (7.2, 1.9, 0.05), (6.8, 1.4, -0.9)]:
        exact = printed_loglik(peaks.values, 7, mu, sigma, xi + 0.15 * (power - 1), power)
        found = box_cox.log_likelihood(peaks.values, 7, mu, sigma, xi, power, 0.15)
        assert found == pytest.approx(exact)


@pytest.mark.parametrize("power", [0, 0.4, 2.9])
@pytest.mark.parametrize("xi", [-0.2, 0, 0.1])
def test_the_return_value_solves_the_papers_equation(xi, power):
    y = special.boxcox(box_cox.return_value(300, 7, 1.5, xi, power, 0.02), power)
    gev = stats.genextreme(
        -xi - 0.02 * (power - 1), special.boxcox(7, power), 1.5 * 7 ** (power - 1)
    )
    assert gev.sf(y) == pytest.approx(1 / 300)


@seed(0)
@settings(max_examples=15)
@given(st.integers(40, 150), st.integers(40, 150), st.integers(0, 2**32))
def test_the_cached_posterior_is_the_plain_one_along_any_walk(n, other, entropy):
    rng, options = np.random.default_rng(entropy), Settings.of((0, 3), 3, 10, 0, 1)
    samples = (5 + me.Exponential(scale=1).sample(size, rng=size) for size in (n, other))
    sites = [Site.of(me.Events(x, per_year=5, threshold=5), options) for x in samples]
    cached, point = CachedLogPosterior(sites, options), np.tile([1, -1.6, 0.1, 1], (2, 3, 1))
    point[:, 0, 3], possible = 0, []
    for step in range(40):  # as the sampler moves: one parameter at a time, and not always kept
        proposal = point.copy()
        proposal[..., step % 4] += [0.1, 0.5, 0.4, 1][step % 4] * rng.standard_normal((2, 3))
        plain = np.array(list(map(log_posterior, sites, [options] * 2, proposal)))
        assert cached(proposal) == pytest.approx(plain, rel=1e-6)
        possible.append(np.isfinite(plain))
        kept = possible[-1] & (rng.random((2, 3)) < 0.5)
        point[kept] = proposal[kept]
    assert 0 < np.mean(possible) < 1


def test_a_fit_is_the_same_by_either_form_of_the_posterior(peaks, monkeypatch):
    def draws():
        with pytest.warns(me.MetoceanWarning, match="not converged"):
            return me.fit_measurement_scale(peaks, n_draws=30, burn_in=50, rng=0).chains.draws

    plain = draws()
    monkeypatch.setattr("metocean_edu.extremes.scales.model._MOST_PLAIN", 0)
    assert draws() == pytest.approx(plain)


def test_the_sampler_matches_a_grid(peaks, model):
    axes = np.linspace(6.4, 7.6, 15), np.linspace(-0.3, 1.2, 30), np.linspace(-0.7, 0.9, 64)
    mu, log_sigma, xi, power = np.meshgrid(*axes, np.arange(0.05, 3, 0.1), sparse=True)
    weights = special.softmax(printed_loglik(peaks.values, 7, mu, np.exp(log_sigma), xi, power))
    y = -np.log(-np.log1p(-1 / (100 * peaks.per_year)))
    value = mu * special.inv_boxcox(np.exp(log_sigma) / mu * np.expm1(xi * y) / xi, power)
    draws = model.chains["location"], model.chains["power"], np.log(model.return_draws(100))
    for grid, drawn in zip((mu, power, np.log(value)), draws, strict=True):
        mean = (weights * grid).sum()
        std = np.sqrt((weights * (grid - mean) ** 2).sum())
        assert drawn.mean() == pytest.approx(mean, abs=0.12 * std)
        assert drawn.std() == pytest.approx(std, rel=0.12)


def test_the_steps_are_tuned_and_short_chains_are_reported(peaks, model):
    assert ((model.chains.acceptance > 0.25) & (model.chains.acceptance < 0.5)).all()
    with pytest.warns(me.MetoceanWarning, match="not converged"):
        short = me.fit_measurement_scale(peaks, n_draws=30, thin=2, rng=0)
    assert short.chains.draws.shape == (4, 30, 4)


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
def test_credible_intervals_cover_the_truth(size):
    table = me.datasets.simulated_sites(grid=(10, size(quick=5, full=20)), n_peaks=200, rng=0)
    found = scales.fit_sites(sites_of(table), level=0.9, n_draws=1500, burn_in=500, rng=0)
    covered = table.true_value.between(found.return_value_lower, found.return_value_upper)
    three_errors = 0.065 * np.sqrt(200 / len(table))
    assert covered.mean() == pytest.approx(0.9, abs=three_errors)


def test_the_predictive_value_has_its_probability(model):
    value = model.predictive_return_value([10, 2200])[1]
    mu, sigma, xi, power = model._draws
    xi_y = xi + model.slope * (power - 1)
    each = stats.genextreme.sf(special.boxcox(value / mu, power), -xi_y, 0, sigma / mu)
    assert each.mean() == pytest.approx(1 / (2200 * model.events.per_year))
    table = model.return_table()
    assert table.years.to_list() == pytest.approx([2.2, 22, 220, 2200], rel=1e-3)
    assert table.predictive[100] > table.estimate[100]


@pytest.mark.filterwarnings("ignore:The chains have not converged")
def test_units_change_nothing(peaks):
    scaled = me.Events(100 * peaks.values, per_year=peaks.per_year, threshold=700)
    metres, centimetres = (
        me.fit_measurement_scale(events, n_draws=200, burn_in=200, rng=0).interval(100).to_numpy()
        for events in (peaks, scaled)
    )
    assert centimetres == pytest.approx(100 * metres, rel=1e-6)


def test_bad_sites_are_flagged_and_do_not_stop_the_rest():
    table = me.datasets.simulated_sites(grid=(2, 3), n_mixed=1, rng=0)
    sites = sites_of(table) | {"few": me.Events([2.0, 3], per_year=1, threshold=1), "none": None}
    sites["short"] = me.Events(table.peaks[0][:100], per_year=16, threshold=table.threshold[0])
    with pytest.warns(me.MetoceanWarning, match="flagged"):
        found = scales.fit_sites(sites, rng=0)
    assert found.flagged.iloc[:6].to_list() == table.mixed.to_list()
    assert found.return_value[["few", "none"]].isna().all() and found.n["short"] == 100
    assert "at least 20" in found.problem["few"]


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
def test_one_process_two_and_a_dask_cluster_agree():
    from dask.distributed import Client

    sites = sites_of(me.datasets.simulated_sites(grid=(6, 6), n_peaks=50, rng=0))
    options = {"n_draws": 100, "burn_in": 100, "rng": 0}
    alone = scales.fit_sites(sites, **options)
    pd.testing.assert_frame_equal(scales.fit_sites(sites, n_jobs=2, **options), alone)
    with (
        Client(processes=False, n_workers=2, dashboard_address=None) as client,
        joblib.parallel_config(backend="dask"),
    ):
        pd.testing.assert_frame_equal(scales.fit_sites(sites, n_jobs=-1, **options), alone)
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > 0


@pytest.mark.parametrize(
    ("events", "options", "message"),
    [
        (me.Events(np.linspace(-1, 3, 50), per_year=5, threshold=-2), {}, "above zero"),
        (me.Events(np.linspace(0, 3, 50), per_year=5, threshold=0), {}, "above zero"),
        (me.Events(np.linspace(1, 3, 50)), {}, "over a threshold"),
        (
            me.Events(np.linspace(1, 3, 50), per_year=5, threshold=1),
            {"power_range": (2, 1)},
            "power_range",
        ),
        (me.Events(np.linspace(1, 3, 50), per_year=5, threshold=1), {"n_chains": 1}, "n_chains"),
    ],
)
def test_bad_input_is_refused(events, options, message):
    with pytest.raises(me.DataError, match=message):
        me.fit_measurement_scale(events, **options)


def test_a_period_of_few_events_is_flagged(nora10):
    peaks = me.storm_peaks(nora10.hs, 9)
    with pytest.warns(me.MetoceanWarning, match="under 10 events"):
        assert me.scales.fit_point_process(peaks).return_value(1) < 9


def test_radians_and_a_bare_month_are_refused(nora10):
    record = nora10.assign(direction=np.radians(nora10.direction))
    with pytest.raises(me.DataError, match="radians"):
        me.scales.prepare(record)
    with pytest.raises(me.DataError, match="radians"):
        me.scales.peak_direction(record.hs, record.direction)
    with pytest.raises(me.DataError, match="radians"):
        me.scales.keep_sector(record, 3)
    with pytest.raises(me.DataError, match="list of numbers"):
        me.scales.keep_months(nora10, 1)


def test_the_scan_has_the_predictive_value_of_a_single_fit():
    site = me.datasets.simulated_sites(grid=(2, 1), rng=0).iloc[1]
    events = me.Events(site.peaks, per_year=16, threshold=site.threshold)
    row = scales.threshold_scan(events, [0.1], years=30, rng=0).iloc[0]
    alone = me.fit_measurement_scale(scales.above_quantile(events, 0.1), rng=1)
    expected = alone.predictive_return_value(30)
    assert row.predictive == pytest.approx(expected, rel=0.01)
    three = alone.three_parameter.return_value(30)
    assert row.predictive_ratio == pytest.approx(expected / three, rel=0.01)


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
def test_a_wild_tail_has_an_infinite_predictive_value_and_stops_no_site():
    wild = me.Events(1 + np.random.default_rng(0).pareto(0.8, 30), per_year=2, threshold=1.0)
    short = {"n_draws": 300, "burn_in": 300, "rng": 0}
    assert scales.fit_sites({"wild": wild}, years=1e30, **short).predictive.item() == np.inf


def test_by_the_papers_rule_a_storm_counts_twice_and_every_result_says_so(nora10):
    hs = pd.Series([1, 8, 9, 1], pd.date_range("1970-01-02 18:00", periods=4, freq="3h"))
    maxima = scales.interval_maxima(hs, record_years=1, rule="paper")
    assert maxima.values.tolist() == [8, 9] and "counts twice" in maxima.notes[0]
    events = scales.prepare(nora10, rule="paper")
    assert (len(events), repeats(events)) == (390, 84)
    with pytest.warns(me.MetoceanWarning, match="not converged"):
        model = me.fit_measurement_scale(events, n_draws=10, burn_in=0, rng=0)
    for result in (events, model, scales.fit_point_process(events)):
        assert "counts twice" in repr(result)


def test_a_higher_threshold_keeps_the_years_that_dependent_events_are_resampled_by(nora10):
    above = scales.above_quantile(me.all_observations(nora10.hs), 0.995)
    direct = me.storm_peaks(nora10.hs, above.threshold, separation_hours=0)
    ours, theirs = (me.fit_extremes(e, me.GPD).interval(100, rng=0) for e in (above, direct))
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-3)


@pytest.mark.parametrize(
    ("choose", "doubt"),
    [
        (lambda hs: me.storm_peaks(hs, 8, separation_hours=0), "not declustered"),
        (lambda hs: scales.above_quantile(me.all_observations(hs), 0.995), "successive rows"),
        (lambda hs: me.Events(hs[hs > 8], per_year=11, threshold=8), "are correlated"),
        (lambda hs: me.Events([*np.linspace(7, 9, 50), 99], per_year=5, threshold=7), "hold 99"),
    ],
)
def test_doubtful_events_are_reported_for_one_site_and_for_many(nora10, choose, doubt):
    events, short = choose(nora10.hs), {"n_draws": 10, "burn_in": 0, "rng": 0}
    with pytest.warns(me.MetoceanWarning) as caught:
        me.fit_measurement_scale(events, **short)
    assert any(doubt in str(warning.message) for warning in caught)
    with pytest.warns(me.MetoceanWarning, match="flagged"):
        assert doubt in scales.fit_sites({0: events}, **short).problem[0]


def test_a_period_that_is_too_short_for_the_formula_flags_its_site(peaks):
    with pytest.warns(me.MetoceanWarning, match="flagged"):
        table = scales.fit_sites({0: peaks}, years=1, n_draws=10, burn_in=0, rng=0)
    assert "under 10 events" in table.problem[0]
