"""fit_storms, against closed forms, a sampler of its own and simulated storms with known truth."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import metocean_edu as me
from metocean_edu.extremes.picking import peak_rows
from metocean_edu.extremes.storm_posterior import WAVE_PRIOR, Posterior
from metocean_edu.records.ties import rounding_of


@pytest.fixture(scope="module")
def buoy():
    return me.datasets.ndbc_buoy().hs


@pytest.fixture(scope="module")
def model(buoy):
    return me.fit_storms(buoy)


def storms(shape, rng, years=10):
    """Return 20 simulated storms a year, and their true 100-year height."""
    dist = stats.genpareto(shape, 3, 1.5)
    peaks = dist.rvs(rng.poisson(20 * years), random_state=rng)
    return me.Events(peaks, per_year=peaks.size / years, threshold=3), dist.isf(1 / 2000)


@given(st.lists(st.tuples(st.integers(1, 60), st.integers(0, 6)), min_size=1, max_size=60))
def test_a_peak_is_the_highest_within_two_days_and_ties_count_once(rows):
    hours, values = np.cumsum([gap for gap, _ in rows]) * 1.0, np.array([x for _, x in rows]) * 1.0
    near = np.abs(hours[:, None] - hours) <= 48
    highest = [i for i in range(hours.size) if values[i] == values[near[i]].max()]
    wanted = [i for i in highest if not any(j < i and near[i, j] for j in highest)]
    assert peak_rows(hours, values, 48).tolist() == wanted


def test_with_no_shape_the_predictive_value_has_its_closed_form():
    # The exponential's scale is then inverse gamma, and the mean of S is (1 + y / Σ excesses)^−n.
    excesses, years = np.random.default_rng(0).exponential(1.3, 40), 8
    fit = Posterior.above(5, 5 + excesses, years, 0, me.Normal(location=0, scale=1e-4))
    exact = 5 + excesses.sum() * ((100 * 40 / years) ** (1 / 40) - 1)
    assert fit.predictive(100) == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("years", [1, 100])
def test_the_buoys_values_are_those_of_importance_sampling_with_scipy(model, years):
    rng, t, size = np.random.default_rng(0), model.events.observed_years, 60_000
    values, weights, rates = [], [], []
    for u in model.thresholds:
        y = model.events.values[model.events.values > u] - u
        shape = rng.normal(-0.05, 0.2, size)
        scale = y.mean() * np.exp(rng.uniform(-0.8, 0.8, size))
        loglik = stats.genpareto.logpdf(y[:, None], shape, 0, scale).sum(axis=0)
        weights.append(np.exp(loglik - loglik.max()) / np.exp(loglik - loglik.max()).sum() / 4)
        rate = rng.gamma(y.size, 1 / t, size)
        values.append(stats.genpareto.isf(1 / (rate * years), shape, u, scale))
        rates.append(
            rate * stats.genpareto.sf(model.predictive_return_value(years), shape, u, scale)
        )
    values, weights = np.concatenate(values), np.concatenate(weights)
    below = [weights[values < x].sum() for x in model.interval(years).iloc[0]]
    assert below == pytest.approx([0.5, 0.025, 0.975], abs=0.008)
    assert weights @ np.concatenate(rates) == pytest.approx(1 / years, rel=0.03)


@pytest.mark.filterwarnings("ignore:The storms fight")
@pytest.mark.parametrize("shape", [-0.3, 0.1])
def test_the_interval_holds_a_known_truth(shape):
    rng, misses = np.random.default_rng(0), 0
    for _ in range(40):
        events, truth = storms(shape, rng)
        _, lower, upper = me.fit_storms(events).interval(100).iloc[0]
        misses += not lower < truth < upper
    assert misses <= stats.binom.ppf(0.99, 40, 0.05)  # benchmarks/ measures the rate itself


def test_peaks_rounded_to_half_a_metre_give_the_truth():
    dist = stats.genpareto(-0.05, 5, 1.0)
    rounded = np.round(2 * dist.ppf((np.arange(20_000) + 0.5) / 20_000)) / 2
    peaks = rounded[rounded > 6]  # these were really over 6.25
    found = me.fit_storms(me.Events(peaks, per_year=peaks.size / 1000, threshold=6))
    assert found.resolution == 0.5 and found.thresholds[0] == 6.25
    assert found.return_value(100) == pytest.approx(dist.isf(1 / 2000), rel=0.005)


def test_rounding_is_found_off_any_grid_and_not_invented(nora10):
    feet = (nora10.hs / 0.3048).round()
    assert rounding_of((0.3048 * feet).round(2).to_numpy()) == pytest.approx(0.3, abs=0.011)
    assert rounding_of(nora10.hs.to_numpy(np.float32).astype(float)) == pytest.approx(0.1, rel=1e-4)
    assert rounding_of(np.random.default_rng(0).random(1000)) == 0


@settings(max_examples=8)
@given(st.floats(0.01, 1000), st.floats(-10, 10), st.integers(0, 1000))
def test_values_follow_the_unit_and_the_datum_and_rise_with_the_period(unit, datum, seed):
    events = storms(-0.1, np.random.default_rng(seed))[0]
    moved = me.Events(
        unit * (events.values + datum), per_year=events.per_year, threshold=unit * (3 + datum)
    )
    first, second = (me.fit_storms(e, prior=None).interval([1, 10, 100]) for e in (events, moved))
    assert second.to_numpy() / unit - datum == pytest.approx(first.to_numpy(), rel=1e-4)
    assert (first.diff().iloc[1:] > 0).all(axis=None)
    assert ((first.lower < first.estimate) & (first.estimate < first.upper)).all()


def test_order_zone_and_dates_do_not_change_the_answer(buoy, model):
    shuffled = buoy.sample(frac=1, random_state=0).tz_convert("Asia/Tokyo")
    assert me.fit_storms(shuffled).return_value(100) == model.return_value(100)
    with pytest.warns(me.MetoceanWarning, match="missing values"):
        undated = me.fit_storms(buoy.asfreq("h").to_numpy(), step_hours=1)
    assert undated.return_value(100) == pytest.approx(model.return_value(100))


def test_real_records_give_no_warning_and_the_table_shows_each_choice(model, nora10):
    assert model.notes == me.fit_storms(nora10.hs).notes == ()
    table = model.to_frame()
    assert table.storms.iloc[:4].tolist() == [round(k * 9.446) for k in (9, 6, 4, 3)]
    assert table.estimate["All thresholds"] == model.return_value(100)
    assert model.predictive_return_value(100) > model.return_value(100)
    assert "our own choice, for wave heights" in repr(model)


def test_the_flat_row_is_the_fit_with_no_prior_and_a_prior_can_be_any_distribution(buoy, model):
    flat = me.fit_storms(buoy, prior=None)
    assert flat.return_value(100) == model.to_frame().estimate["With a flat prior"]
    assert me.fit_storms(buoy, prior={"shape": WAVE_PRIOR}).return_value(50) == model.return_value(
        50
    )
    narrow = me.fit_storms(buoy, prior=me.Uniform(lower=-0.201, upper=-0.199))
    assert narrow.dist.shape == pytest.approx(-0.2, abs=0.001)


@pytest.mark.parametrize(("shape", "doubt"), [(0.45, "too low"), (-0.8, "too high")])
def test_storms_that_fight_the_prior_warn_and_the_advice_works(shape, doubt):
    peaks = stats.genpareto(shape, 3, 1).ppf((np.arange(200) + 0.5) / 200)
    events = me.Events(peaks, per_year=20, threshold=3)
    with pytest.warns(me.MetoceanWarning, match=f"fight the prior.*{doubt}") as caught:
        first = me.fit_storms(events)
    assert len(caught) == 1
    advised = me.fit_storms(events, prior=eval(first.notes[0].split("prior=")[1].rstrip(".")))
    truth = stats.genpareto(shape, 3, 1).isf(1 / 2000)
    assert abs(advised.return_value(100) - truth) < abs(first.return_value(100) - truth)


def test_short_and_one_sided_records_are_doubted_or_refused(nora10):
    with pytest.warns(me.MetoceanWarning, match="Only 2 years"):
        me.fit_storms(nora10.hs["1961":"1962"])
    with pytest.warns(me.MetoceanWarning, match="unevenly observed"):
        me.fit_storms(nora10.hs[nora10.index.month > 2])
    with pytest.raises(me.DataError, match="whole year"):
        me.fit_storms(nora10.hs[:1000])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda hs: me.fit_storms(hs.to_numpy()), "step_hours"),
        (lambda hs: me.fit_storms(hs, prior=0.1), "prior must be"),
        (lambda hs: me.fit_storms(hs, prior=me.Normal(location=5, scale=1)), "prior must be"),
        (lambda hs: me.fit_storms(hs, prior=me.Uniform(lower=-1.5, upper=-0.9)), "prior must be"),
        (lambda hs: me.fit_storms(hs, separation_hours=0), "separation_hours"),
        (lambda hs: me.fit_storms(me.block_maxima(hs)), "no threshold"),
        (lambda hs: me.fit_storms(me.storm_peaks(hs, 10)), "too few"),
        (lambda hs: me.fit_storms(hs).return_value(0.2), "no return value"),
        (lambda hs: me.fit_storms(hs).interval(10, method="profile"), "no interval method"),
    ],
)
def test_what_cannot_be_used_is_refused(nora10, call, message):
    with pytest.raises(me.DataError, match=message):
        call(nora10.hs)


def test_the_comparison_and_the_plots_take_it(model):
    table = me.compare_return_values({"Storms": model}, 50, rng=0)
    pd.testing.assert_series_equal(
        table.iloc[0, :3], model.interval(50).iloc[0], check_names=False, check_dtype=False
    )
    assert table.interval.tolist() == ["posterior"]
    years, values = me.plots.diagnostics(model)[1, 0].lines[1].get_data()
    assert values[-1] == model.return_value(years[-1])
    assert me.plots.exceedance(model.events.values, model).lines[1].get_label() == model._label()
