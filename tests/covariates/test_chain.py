import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import metocean_edu as me
from metocean_edu.covariates import Fourier, Splines, fit_conditional_extremes
from metocean_edu.covariates.chain import CovariateExtremes

STORMY = np.arange(150, 360, 15)  # where the simulated storms mostly come from
PAIRS = {"hs.threshold": "threshold", "hs.scale": "scale", "tp.alpha": "alpha"}


def fit(storms, **options):
    return fit_conditional_extremes(storms, given="hs", **{"per_year": 34, **options})


@pytest.fixture(scope="module")
def models(size):
    return [fit(me.datasets.simulated_storms(rng=seed)) for seed in range(size(quick=2, full=5))]


@pytest.fixture(scope="module")
def peaks(nora10):
    carried = nora10[["direction"]].assign(tp=me.spread_ties(nora10.tp, rng=0))
    return me.storm_peaks(nora10.hs, 4, separation_hours=24, carry=carried)


@pytest.fixture(scope="module")
def hindcast(peaks):
    return {basis: fit(peaks.to_frame(), basis=basis) for basis in (Fourier(), Splines())}


@pytest.mark.parametrize("column", PAIRS)
def test_the_true_curves_are_found(models, column):
    truth = me.datasets.simulated_storm_truth(STORMY)[PAIRS[column]]
    errors = pd.concat([model.to_frame(STORMY)[column] - truth for model in models], axis=1)
    flat_error = truth.std(ddof=0)  # that of the best constant
    assert ((errors**2).mean() ** 0.5 < flat_error).all()
    assert (errors.mean(axis=1) ** 2).mean() ** 0.5 < flat_error / 3 * np.sqrt(5 / len(models))


def test_splines_find_them_too(models):
    other = fit(me.datasets.simulated_storms(rng=0), basis=Splines()).to_frame(STORMY)
    assert other[list(PAIRS)].values == pytest.approx(
        models[0].to_frame(STORMY)[list(PAIRS)].values, 0.08
    )


def test_held_out_storms_are_predicted_better_than_with_no_covariate(models):
    new = me.datasets.simulated_storms(n_storms=5000, rng=99)
    high = new[new.hs > me.datasets.simulated_storm_truth(new.direction).threshold.to_numpy()]

    def scores(model):
        angles, margins = high.direction, model.margins
        x = model.margins["hs"].to_gumbel(high.hs, angles).clip(1, 12)
        alpha, beta, mu, sigma = model.dependence["tp"].to_frame(angles).to_numpy(float).T[:4]
        y = alpha * x + x**beta * (mu + sigma * model.residuals.tp.median())
        level = margins["hs"].from_gumbel(stats.gumbel_r.ppf(0.95), new.direction)
        misses = new.hs - level
        return np.abs(margins["tp"].from_gumbel(y, angles) - high.tp).mean(), np.mean(
            misses * (0.95 - (misses < 0))
        )

    for model in models:
        assert np.less(scores(model), scores(model.without_covariate())).all()


def test_a_flat_truth_comes_out_flat(size):
    seeds = range(size(quick=3, full=5))
    fits = [fit(me.datasets.simulated_storms(strength=0, rng=seed)) for seed in seeds]
    directional = me.datasets.simulated_storm_truth(STORMY)
    for column, name in PAIRS.items():
        swings = np.array([np.ptp(model.to_frame(STORMY)[column]) for model in fits])
        assert np.median(swings) < 0.01 * np.ptp(directional[name])
        assert swings.max() < 0.5 * np.ptp(directional[name])


def test_conditional_quantiles_match_a_long_simulation():
    storms, truth = (me.datasets.simulated_storms(n_storms=n, rng=n) for n in (15_000, 2_000_000))
    model, p = fit(storms, penalty=0.3), [0.1, 0.5, 0.9]
    for low, high in ((150, 210), (290, 360)):
        inside = truth[truth.direction.between(low, high)].assign(response=truth.hs / truth.tp)
        options = {"sector": (low, high), "response": lambda tp, hs: hs / tp}
        cases = {"above": inside.hs > 9, "equal_to": (inside.hs - 9).abs() < 0.15}
        for event, rows in cases.items():
            found = model.quantiles(p, **{event: 9}, **options)
            assert found.to_numpy() == pytest.approx(
                inside[rows][list(found)].quantile(p).values, 0.03
            )
        drawn = model.simulate(20_000, above=9, sector=(low, high), rng=0)
        assert drawn.direction.mean() == pytest.approx(
            inside[cases["above"]].direction.mean(), abs=4
        )


def test_by_angle_agrees_with_a_narrow_sector(models):
    row = models[0].by_angle(0.01, event="equal_to", angles=[270], probabilities=[0.5]).iloc[0]
    narrow = models[0].quantiles([0.5], equal_to=row.hs, sector=(265, 275))
    assert row["tp 50%"] == pytest.approx(narrow.tp.item(), abs=0.03)
    assert models[0].margins["hs"].at(270).sf(row.hs) == pytest.approx(0.01)


@pytest.mark.parametrize(("basis", "turn"), [(Fourier(), 90), (Fourier(), 37), (Splines(), 90)])
def test_turning_the_directions_turns_the_answer(peaks, hindcast, basis, turn):
    table, angles = peaks.to_frame(), np.arange(0, 360, 10)
    turned = table.assign(direction=(table.direction + turn) % 360).replace({"direction": {0: 360}})
    usual, other = hindcast[basis], fit(turned, basis=basis)
    expected = usual.to_frame(angles).to_numpy(float)
    assert other.to_frame((angles + turn) % 360).to_numpy(float) == pytest.approx(
        expected, abs=1e-4
    )
    a = usual.design_table(sectors={"one": (300, 20)})
    b = other.design_table(sectors={"one": ((300 + turn) % 360, 20 + turn)})
    assert b.to_numpy(float) == pytest.approx(a.to_numpy(float), abs=1e-3)


def test_units_change_nothing(peaks):
    table = peaks.to_frame()
    usual, scaled = (fit(table.assign(hs=k * table.hs), penalty=3).design_table() for k in (1, 100))
    assert scaled.hs.dropna().to_list() == pytest.approx(100 * usual.hs.dropna(), rel=1e-5)
    assert scaled["tp 50%"].dropna().to_list() == pytest.approx(usual["tp 50%"].dropna(), rel=1e-5)


def test_nothing_confident_is_said_of_the_east(peaks):
    model = fit_conditional_extremes(peaks, given="hs", penalty=3)
    table = model.design_table()
    assert table.few_storms[["NE", "E"]].all() and table.hs[["NE", "E"]].isna().all()
    assert not table.few_storms[["S", "NW", "All"]].any()
    east = np.arange(45, 130, 5)
    assert model.to_frame(east).few_storms.all()
    assert model.by_angle(0.01, event="above", angles=east).few_storms.all()
    assert "Few storms come from near" in repr(model)
    with pytest.warns(me.MetoceanWarning, match="guess"):
        model.quantiles(equal_to=8, sector=(45, 135))
    with pytest.warns(me.MetoceanWarning, match="guess"):
        model.margins["hs"].at(90)
    with pytest.raises(me.DataError, match="No storm"):
        model.margins["hs"].return_value(100, sector=(95, 100))
    faint, solid = me.plots.by_angle(model, "hs.threshold").lines
    assert np.isnan(solid.get_ydata()[18]) and faint.get_alpha() < 0.5


def test_the_order_of_the_rows_changes_nothing(peaks, hindcast):
    usual = hindcast[Fourier()].design_table().dropna()
    shuffled = fit(peaks.to_frame().sample(frac=1, random_state=0)).design_table().dropna()
    assert shuffled.to_numpy(float) == pytest.approx(usual.to_numpy(float), abs=0.02)


def test_negative_dependence_on_one_side_is_reported():
    rng = np.random.default_rng(0)
    direction, (a, b) = rng.uniform(0, 360, 2000), rng.standard_normal((2, 2000))
    rho = 0.7 * np.cos(np.radians(direction))
    table = pd.DataFrame({"hs": 9 + a, "tp": 9 + rho * a + (1 - rho**2) ** 0.5 * b})
    with pytest.warns(
        me.MetoceanWarning, match=r"Near (1[5-9]|2[01])\d° the dependence is negative"
    ):
        fit(table.assign(direction=direction), penalty=3)


def test_no_height_falls_below_the_lowest_storm(peaks):
    model = fit_conditional_extremes(peaks, given="tp", penalty=3)
    with pytest.warns(me.MetoceanWarning, match="held at its lowest"):
        assert model.simulate(5000, equal_to=20, rng=0).hs.min() == peaks.values.min()


def test_a_flat_choice_is_shown_and_its_band_is_not_flat():
    storms = me.datasets.simulated_storms(n_storms=600, strength=0, rng=0)
    margin = me.covariates.fit_margin(storms.hs, storms.direction)
    assert "left flat" in repr(margin)
    assert np.ptp(margin.bootstrap(n_resamples=50, rng=0).to_frame().scale_upper) > 0.1


def test_the_season_gives_months(peaks):
    table = fit_conditional_extremes(
        peaks, given="hs", covariate="season", penalty=3
    ).design_table()
    counts = peaks.to_frame().groupby(lambda time: time.month).size()
    assert table.storms.to_list() == [*counts, len(peaks)]
    assert table.hs["Jan"] > table.hs["May"] + 1


@pytest.mark.filterwarnings("ignore:α is at its bound")
def test_the_limits_are_those_of_scipys_fits_to_the_same_resamples(monkeypatch):
    storms, drawn = me.datasets.simulated_storms(n_storms=403, rng=100), []
    model, refit = fit(storms, penalty=np.inf), CovariateExtremes._refit
    monkeypatch.setattr(type(model), "_refit", lambda m, rows: drawn.append(rows) or refit(m, rows))
    request = {"years": 10, "sectors": {"E": (80, 100)}, "probabilities": [0.5]}
    table = model.bootstrap(**request, level=0.68, n_resamples=12, rng=0).design_table()
    assert table.loc["E", "hs":"tp 50%_upper"].isna().all()
    assert np.shape(drawn) == (12, 403)
    assert np.mean([np.unique(rows).size for rows in drawn]) / 403 == pytest.approx(0.632, abs=0.02)

    def by_hand(rows):  # the 10-year height, its error by the delta method, and the period
        hs = rows.hs.to_numpy()
        u = np.quantile(hs, 0.7, method="inverted_cdf")
        xi, _, sigma = stats.genpareto.fit(hs[hs > u] - u, -0.1, floc=0)
        m = 10 * 34 * np.mean(hs > u)
        excess = sigma * (m**xi - 1) / xi
        slopes, k = np.array([excess, (sigma * m**xi * np.log(m) - excess) / xi]), max(xi, -0.25)
        error = np.sqrt((1 + k) * slopes @ [[2, -1], [-1, 1 + k]] @ slopes)
        period = fit(rows, penalty=np.inf).quantiles([0.5], equal_to=u + excess).tp.item()
        return u + excess, error, period

    heights, errors, periods = np.transpose([by_hand(storms.iloc[rows]) for rows in drawn])
    height, error, period = by_hand(storms)
    for name, estimate, refits in (("hs", height, heights), ("tp 50%", period, periods)):
        low, high = np.quantile(refits, [0.16, 0.84])
        miss = np.quantile((refits - estimate) * error / errors, 0.16, method="weibull")
        arms = np.array([low - estimate, max(high - estimate, estimate - low, -miss)])
        found = table.loc["All", [f"{name}_lower", f"{name}_upper"]] - table[name]["All"]
        assert found.to_list() == pytest.approx(arms, rel=0.002)


def test_the_curves_bands_have_the_spread_of_new_samples():
    def model(seed):
        storms = me.datasets.simulated_storms(n_storms=600, rng=seed)
        return fit(storms, basis=Fourier(2), penalty=3, per_year=None)

    names = ["hs.threshold", "hs.scale", "tp.threshold", "tp.scale", "tp.alpha", "tp.sigma"]
    models = [model(seed) for seed in range(24)]
    spread = np.std([m.to_frame(STORMY)[names] for m in models], axis=0, ddof=1)
    ratios = []
    for seed, own in enumerate(models[:2]):
        table = own.bootstrap(level=0.68, n_resamples=20, rng=seed).to_frame().loc[STORMY]
        widths = np.transpose([table[f"{k}_upper"] - table[f"{k}_lower"] for k in names])
        ratios.append(widths / spread)
    # A normal's 16% and 84% points of 20 draws are 1.83 standard deviations apart, on average.
    assert np.exp(np.log(ratios).mean()) == pytest.approx(1.83, rel=0.2)


@pytest.mark.filterwarnings("ignore:A limit rests")
def test_bands_ignore_n_jobs():
    storms = me.datasets.simulated_storms(n_storms=600, rng=100)
    margin = fit(storms, basis=Fourier(2), penalty=3).margins["hs"]
    a, b = (margin.bootstrap(n_resamples=12, rng=1, n_jobs=k).design_table() for k in (1, 2))
    pd.testing.assert_frame_equal(a, b)


@pytest.mark.filterwarnings("ignore:A limit rests")
def test_the_chain_has_its_margins_correction_flag_and_limits(peaks):
    table = peaks.to_frame()[["hs", "tp"]]
    options = {"covariate": "season", "penalty": {"quantiles": 0.3, "tail": 30}}
    for corrected in (False, True):
        margin = me.covariates.fit_margin(peaks, **options, corrected=corrected)
        options_of_chain = {**options, "penalty": {**options["penalty"], "dependence": np.inf}}
        model = fit(table, per_year=peaks.per_year, **options_of_chain, corrected=corrected)
        pd.testing.assert_frame_equal(model.margins["hs"].to_frame(), margin.to_frame())
    request = {"sectors": {"Sep": (240, 270)}, "probabilities": [0.5], "response": lambda hs: hs}
    with pytest.warns(me.MetoceanWarning, match="Sep has 1 above") as caught:
        bands = model.bootstrap(**request, level=0.5, n_resamples=8, rng=0).design_table()
    assert len(caught) == 1 and bands.columns[-1] == "contradicted"
    assert bands.contradicted.to_list() == [True, False]
    assert bands["response 50%_upper"]["Sep"] == pytest.approx(bands.hs_upper["Sep"])
    assert bands.hs_upper["All"] >= bands.hs_upper["Sep"]


def test_a_model_can_be_pickled_and_drawn(models):
    model = pickle.loads(pickle.dumps(models[0]))
    pd.testing.assert_frame_equal(model.design_table(), models[0].design_table())
    chosen = me.plots.cross_validation(model.dependence["tp"]).lines[-1]
    assert chosen.get_xdata() == [model.dependence["tp"].penalty]
    drawn = me.plots.residuals(model, "tp", against="direction").lines[1]
    assert drawn.get_ydata() == pytest.approx(model.residuals.tp.to_numpy())
    polar = me.plots.by_angle(model, "hs.threshold", polar=True)
    assert polar.get_theta_direction() == -1 and polar.get_theta_offset() == pytest.approx(
        np.pi / 2
    )


def test_a_missing_direction_drops_its_storm_and_keeps_the_rate(peaks):
    table = peaks.to_frame()
    table.iloc[:3, 1] = np.nan
    with pytest.warns(me.MetoceanWarning, match="3 of them in direction"):
        model = fit(table, penalty=3)
    assert model.margins["hs"].exceedance_rate(-100) == pytest.approx(34)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t.assign(direction=t.direction - 180), {}, "from 0 to 360"),
        (lambda t: t.replace({"direction": {300: 999}}), {}, "not 999"),
        (lambda t: t.assign(direction=np.radians(t.direction)), {}, "not radians"),
        (lambda t: t.assign(season=t.index.month), {"covariate": "season"}, "or months"),
        (lambda t: t.drop(columns="direction"), {}, "no covariate column"),
        (lambda t: t.drop(columns="tp"), {}, "carry="),
        (lambda t: t.reset_index(drop=True), {"covariate": "season"}, "needs dates"),
        (lambda t: t[:60], {}, "curves need 30"),
        (lambda t: t, {"penalty": -1}, "above zero"),
        (lambda t: t, {"penalty": {"gpd": 1}}, "no stage"),
        (lambda t: t, {"basis": "splines"}, "basis must be"),
    ],
)
def test_bad_input_is_refused(peaks, change, options, message):
    with pytest.raises(me.DataError, match=message):
        fit(change(peaks.to_frame()), **options)


def test_bands_warn_of_rows_that_are_not_storm_peaks():
    storms = me.datasets.simulated_storms(n_storms=300, rng=0)
    model = fit(storms.loc[storms.index.repeat(3)], penalty=np.inf, per_year=None)
    for own in (model, model.margins["hs"]):
        with pytest.warns(me.MetoceanWarning, match="correlated"):
            own.bootstrap(level=0.2, n_resamples=3, rng=0)


def test_an_exceedance_rate_is_of_one_value(models):
    with pytest.raises(me.DataError, match="one finite number"):
        models[0].margins["hs"].exceedance_rate(np.linspace(5, 9, 1163))
