"""The keys of exercises 5 to 9, against answers that are worked out another way."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import metocean_edu as me
from metocean_edu import covariates, scales
from metocean_edu.course.keys.question import CORRECT, UNTRIED, WRONG, Question
from metocean_edu.records.coast_simulator import HURRICANE, WINTER

pytestmark = pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")


class Judge:
    def __init__(self, exercise, record):
        self.questions = me.course.self_check(exercise, record)._key.questions

    def accepts(self, name, answer):
        assert self.questions[name].judge(answer) == (CORRECT, ""), name

    def refuses(self, name, answer, advice):
        verdict, given = self.questions[name].judge(answer)
        assert verdict == WRONG and advice in given, (name, given)


def test_contours(nora10):
    judge, years = Judge("contours", nora10), np.array([10, 20, 100])
    judge.accepts("beta", stats.norm.ppf(1 - 1 / (365 * 8 * years)))
    judge.refuses("beta", np.sqrt(stats.chi2.isf(1 / (2922 * years), 2)), "ISORM")

    joint = me.fit_conditional(nora10.hs, nora10.tm)
    rings = [me.contours.iform(joint, years=n, step_hours=3).to_frame() for n in years]
    judge.accepts("iform", [ring.max() for ring in rings])
    judge.refuses("iform", [ring.loc[ring.hs.idxmax()] for ring in rings], "tops")
    judge.refuses("direct_sampling", [ring.max() for ring in rings], "direct sampling")
    hulls = [me.contours.direct_sampling(joint, years=n, step_hours=3, rng=7) for n in years]
    judge.accepts("direct_sampling", [hull.points.max(axis=0) for hull in hulls])

    mended = me.fit_conditional(nora10.hs, nora10.tm, margin=me.Weibull, margin_method="ad2r")
    h, t = me.contours.iform(mended, years=100, step_hours=3).points.T
    loads = h / np.abs(1 - (8 / t) ** 2 + 0.2j * 8 / t)
    judge.accepts("design", [h[loads.argmax()], t[loads.argmax()], loads.max()])
    judge.refuses("design", [h[0], t[0], loads[0]], "task 7")


@pytest.fixture(scope="module")
def fit_scale():
    """`fit_measurement_scale`, run once for each set of arguments, by the key or by a learner."""
    fits = {}

    def fit(events, **options):
        rate, threshold = round(events.per_year, 9), round(events.threshold, 9)
        call = (events.values.tobytes(), rate, threshold, *sorted(options.items()))
        if call not in fits:
            fits[call] = me.fit_measurement_scale(events, **options)
        return fits[call]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("metocean_edu.course.keys.scales.fit_measurement_scale", fit)
        yield fit


@pytest.fixture(scope="module")
def scales_judge(nora10, fit_scale):
    return Judge("scales", nora10)


@pytest.mark.parametrize("rule", ["once", "paper"])
def test_scales(nora10, scales_judge, fit_scale, rule):
    judge = scales_judge
    rows = scales.keep_sector(scales.keep_months(nora10), 315)
    events = scales.above_quantile(scales.interval_maxima(rows.hs, record_years=22, rule=rule), 0.5)
    x, u = events.values, events.threshold
    fits = {p: stats.genpareto.fit(x**p - u**p, floc=0) for p in (0.5, 1, 2)}

    def heights(n):  # with plain powers, and no Box–Cox shift
        return [(u**p + stats.genpareto.isf(1 / n, *fit)) ** (1 / p) for p, fit in fits.items()]

    judge.accepts("three_scales", heights(100 * len(x)))
    judge.refuses("three_scales", heights(2200), "one peak in 2,200")
    judge.refuses("three_scales", heights(2200 * len(x)), "22 years")

    held = fit_scale(events, power_range=(1, 1), rng=0).interval(2200)
    judge.accepts("fixed", held)
    judge.refuses("free", held, "power fixed")
    judge.refuses("fixed", fit_scale(events, rng=0).interval(2200), "power free")
    judge.refuses("fixed", me.fit_extremes(events, me.GPD).interval(2200), "rng=0")


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_filled_in_exercise_6_is_right_with_the_package_or_the_papers_blocks(
    nora10, fit_scale, capsys, by_hand
):
    """These are the cells of copies that learners hold. Do not edit them to follow the package."""
    rows = scales.keep_sector(scales.keep_months(nora10), 315)
    events = scales.above_quantile(scales.interval_maxima(rows.hs, record_years=22), 0.5)
    if by_hand:
        maxima = rows.hs.groupby(rows.index.floor("48h")).max()
        peaks = maxima[maxima > maxima.median()]
        events = me.Events(peaks, per_year=len(peaks) / 22, threshold=2.85)
    x, u = events.values, events.threshold
    check = me.course.self_check("scales", nora10)

    check("penultimate", (1 - 1.5) / (1.5 * np.log([100, 10_000])))
    heights = []
    for power in (0.5, 1, 2):
        floor = special.boxcox(u, power)
        shape, _, scale = stats.genpareto.fit(special.boxcox(x, power) - floor, floc=0)
        level = floor + stats.genpareto.isf(1 / (100 * len(x)), shape, 0, scale)
        heights.append(special.inv_boxcox(level, power))
    check("three_scales", heights)
    check("retained", np.sum(rows.hs > u) / np.sum(nora10.hs > u))
    check("point_process", scales.fit_point_process(events).params)
    model = fit_scale(events, rng=0)
    check("profile", [model.slope, model.profile.loglik.idxmax()])
    check("free", list(model.interval(2200).iloc[0]))
    check("fixed", list(fit_scale(events, power_range=(1, 1), rng=0).interval(2200).iloc[0]))
    check.summary()
    assert capsys.readouterr().out.endswith("7 correct, 0 not yet, 0 not attempted\n")
    if by_hand:
        assert np.round(heights, 1).tolist() == [12.1, 13.4, 19.9]


def test_an_alternative_is_worked_out_only_for_an_answer_that_needs_it():
    question = Question(1.0, "", alternative=lambda: pytest.fail("It was not needed."))
    assert [question.judge(given)[0] for given in (1.0, ...)] == [CORRECT, UNTRIED]
    question = Question([1.0, 2.0], "", alternative=lambda: Question([3.0, 4.0], ""))
    assert [question.judge(given)[0] for given in ([3, 4], [1, 4])] == [CORRECT, WRONG]


def test_seasons(nora10):
    record = nora10.assign(tp=me.spread_ties(nora10.tp, rng=0))
    judge = Judge("seasons", record)
    storms = me.storm_peaks(record.hs, 4, separation_hours=24, carry=record[["tp"]])
    months = storms.to_frame().index.month
    judge.accepts("summer_rate", months.isin([6, 7, 8]).sum() / 22)
    judge.refuses("summer_rate", months.isin([6, 7, 8]).sum() / 5.5, "one summer")

    margin = covariates.fit_margin(storms, "season")
    judge.accepts("gumbel", margin.to_gumbel(10, 15))
    chances = margin.at(covariates.season(storms.to_frame().index)).sf(margin.return_value(100))
    rates = np.array([chances[months.isin(m)].sum() / 22 for m in ([12, 1, 2], [9, 10, 11])])
    judge.accepts("shares", np.round(100 * rates, 3))
    judge.refuses("shares", rates, "storms a year")


def test_a_filled_in_exercise_7_is_marked_without_the_further_tasks(capsys):
    """These are the cells of copies that learners hold. Do not edit them to follow the package."""
    hindcast = me.datasets.nora10()
    record = hindcast.assign(tp=me.spread_ties(hindcast.tp, rng=0))
    storms = me.storm_peaks(record.hs, 4, separation_hours=24, carry=record[["tp"]])
    hs = storms.to_frame().hs
    angles = covariates.season(hs.index)
    seasons = {"Winter": (330, 60), "Spring": (60, 150), "Summer": (150, 240), "Autumn": (240, 330)}
    check = me.course.self_check("seasons", record)
    check.summary()

    check("summer_rate", np.sum((angles >= 150) & (angles < 240)) / storms.observed_years)
    losses = []
    for threshold in (6.3, 5.8 + 0.9 * np.cos(np.radians(angles))):
        r = hs - threshold
        losses.append(np.mean(np.where(r >= 0, 0.7, 0.3) * np.abs(r)))
    check("pinball", losses)
    margin = covariates.fit_margin(storms, "season")
    threshold, scale, shape = margin.to_frame([15]).iloc[0][["threshold", "scale", "shape"]]
    exceeded = 0.3 * (1 + shape * (10 - threshold) / scale) ** (-1 / shape)
    check("gumbel", -np.log(-np.log(1 - exceeded)))
    check.target("thresholds")
    check("thresholds", margin.to_frame([15, 195]).threshold)
    model = covariates.fit_conditional_extremes(storms, given="hs", covariate="season")
    check("design_table", model.design_table(100, sectors=seasons)[["hs", "tp 50%"]])
    value = margin.return_value(100)
    shares = [100 * margin.exceedance_rate(value, sector=sector) for sector in seasons.values()]
    check("shares", [shares[0], shares[3]])
    height = margin.return_value(10, sector=(120, 270))
    period = model.quantiles([0.5], equal_to=height, sector=(120, 270)).tp.item()
    check("window", [height, period])
    check.summary()

    names = ["summer_rate", "pinball", "gumbel", "thresholds", "design_table", "shares", "window"]
    assert capsys.readouterr().out.splitlines() == [
        "0 correct, 0 not yet, 7 not attempted",
        *(f"{name}: correct." for name in names),
        "7 correct, 0 not yet, 0 not attempted",
    ]


def test_wind_trend(nora10):
    judge, x = Judge("wind_trend", nora10), nora10.wind_speed.resample("YS").max().to_numpy()
    z, life = np.arange(22), np.arange(22, 52)  # counted from 1958, unlike the key's

    def untrended(slope):
        fit = stats.gumbel_r.fit(x - slope * z)
        return stats.gumbel_r.nnlf(fit, x - slope * z), *fit

    slope = optimize.minimize_scalar(lambda b: untrended(b)[0], bounds=(-1, 1)).x
    loss, location, scale = untrended(slope)
    judge.accepts("fit", [slope, scale])
    judge.refuses("fit", [location + 10 * slope, slope], "location and the slope")
    judge.refuses("fit", [slope, stats.gumbel_r.std(0, scale)], "standard deviation")
    judge.refuses("fit", [np.polyfit(z, x, 1)[0], scale], "number 1")

    def top(years, mu=location, b=slope, s=scale):  # the highest of many Gumbels is a Gumbel
        return stats.gumbel_r(s * special.logsumexp((mu + b * years) / s), s)

    judge.accepts("risk", top(life).sf(30))
    judge.refuses("risk", top(life).cdf(30), "never")
    judge.refuses("risk", top(life[:-1]).sf(30), "leaves out 2009")
    judge.refuses("risk", top(np.arange(22, 53)).sf(30), "includes 2010")
    judge.refuses("risk", top(np.full(30, 21)).sf(30), "1979")

    gain = untrended(0)[0] - loss
    judge.accepts("p_value", special.erfc(np.sqrt(gain)))
    judge.refuses("p_value", special.erfc(np.sqrt(gain / 2)), "twice")

    def limits(years, risk):
        def excess_loss(level):
            def held(p):  # the location is the one that gives this level
                mu = level - top(years, 0, *p).isf(risk)
                return stats.gumbel_r.nnlf((mu, p[1]), x - p[0] * z)

            best = optimize.minimize(held, [slope, scale], method="Nelder-Mead").fun
            return best - loss - stats.chi2.ppf(0.95, 1) / 2

        level = top(years).isf(risk)
        return [
            level,
            *(optimize.brentq(excess_loss, level, level + d, xtol=1e-3) for d in (-4, 5)),
        ]

    right = limits(life, 0.2)
    judge.accepts("design_wind", right)
    judge.accepts("design_wind", np.round(right, 1))
    judge.refuses("design_wind", limits(life, 0.1), "default risk")
    judge.refuses("design_wind", limits(life[:-1], 0.2), "a year short")


def test_two_kinds():
    coast = me.datasets.simulated_coast(30, hurricanes_per_year=0.4, rng=1)
    judge = Judge("two_kinds", coast)
    slots = coast.groupby(np.arange(len(coast)) // 40).max().query("hs > 4.5")  # one storm each
    usual, rare = (slots.hs[slots.hurricane == kind].to_numpy() - 4.5 for kind in (False, True))
    judge.accepts("hurricanes", [rare.size / 30, stats.expon.fit(rare, floc=0)[1]])
    judge.refuses("hurricanes", [rare.size, rare.mean()], "count")
    judge.refuses("hurricanes", [rare.size / 30, rare.mean() + 4.5], "threshold off")

    xi, _, sigma = stats.genpareto.fit(usual, floc=0)
    tails = [stats.genpareto(xi, 4.5, sigma), stats.expon(4.5, rare.mean())]
    per_year = np.array([usual.size, rare.size]) / 30

    def rates(x):
        return per_year * [tail.sf(x) for tail in tails]

    judge.accepts("period", 1 / rates(7).sum())
    judge.refuses("period", np.sum(1 / rates(7)), "rates that add")
    judge.refuses("period", 1 / rates(7)[1], "hurricanes only")
    judge.accepts("share", rates(7)[1] / rates(7).sum())
    judge.refuses("share", rare.size / len(slots), "above the threshold")

    years = np.array([5, 50])
    heights = [optimize.brentq(lambda x, t=t: t * rates(x).sum() - 1, 5, 30) for t in years]
    judge.accepts("heights", heights)
    alone = [tail.isf(1 / (rate * years)) for tail, rate in zip(tails, per_year, strict=True)]
    judge.refuses("heights", np.max(alone, axis=0), "higher of the two")
    single = stats.genpareto(*stats.genpareto.fit(slots.hs, floc=4.5))
    judge.refuses("heights", single.isf(30 / (len(slots) * years)), "one GPD")

    def loss(rate, scale):  # of the hurricanes alone: the others hardly reach either limit
        return stats.expon.nnlf((0, scale), rare) - stats.poisson.logpmf(rare.size, 30 * rate)

    def excess_loss(level):
        best = optimize.minimize_scalar(
            lambda rate: loss(rate, (level - 4.5) / np.log(50 * rate)), bounds=(0.05, 2)
        )
        return best.fun - loss(per_year[1], rare.mean()) - stats.chi2.ppf(0.95, 1) / 2

    judge.accepts("limits", [optimize.brentq(excess_loss, heights[1], far) for far in (6, 40)])

    truth = HURRICANE.isf(1 / (0.4 * 50))  # which the model answer quotes
    assert round(truth, 1) == 12.3 and WINTER.sf(truth) == 0


def test_pooling():
    peaks = me.datasets.simulated_hurricanes(n_storms=120, grid=(4, 6), correlation=0.6, rng=8)
    judge, cells = Judge("pooling", peaks), peaks.to_numpy()
    rate = np.mean([np.sum(site > 4) / 85 for site in cells.T])
    judge.accepts("rate", rate)
    judge.refuses("rate", np.sum(cells.max(axis=1) > 4) / 85, "any site")

    xi, _, sigma = stats.genpareto.fit(cells[cells > 4] - 4, floc=0)
    judge.accepts("shape_errors", (1 + xi) / np.sqrt([round(85 * rate), np.sum(cells > 4)]))
    judge.refuses("shape_errors", (1 + xi) / np.sqrt([120, 120 * 24]), "above the threshold")

    high, low = stats.genpareto.ppf(np.array([0.95, 0.05]) ** (1 / (25 * rate)), xi, 4, sigma)
    judge.accepts("maximum", [1 - 0.99**25, high])
    judge.refuses("maximum", [0.25, high], "expected number")
    judge.refuses("maximum", [1 - 0.99**25, low], "95% of lives")


def test_type3(nora10):
    judge, daily = Judge("type3", nora10), nora10.hs.resample("D").max()[:"1960"]
    below = np.sum(daily < 5.05)
    judge.accepts("point", round(np.log(-np.log(below / len(daily))), 2))
    judge.refuses("point", np.log(-np.log(below / (len(daily) + 1))), "n + 1")

    counts, edges = np.histogram(daily, np.arange(0.05, 11, 0.5))
    judge.accepts("skewness", stats.skew(np.repeat(edges[1:], counts), bias=False))
    judge.refuses("skewness", stats.skew(daily), "raw heights")

    methods = ["regression", "mle", "skewness", "multinomial"]
    fits = {m: me.fit_type3(edges, counts, method=m) for m in methods}
    judge.accepts("plain", {m: fit.dist.ppf(1 - 1 / 36_500) for m, fit in fits.items()})
    judge.refuses("plain", [fit.dist.isf(1 / 292_200) for fit in fits.values()], "counts days")
    plain = [me.fit_type3(edges, counts, plotting=p) for p in ("cumulative", "weibull", "midpoint")]
    judge.refuses("plotting", [fit.dist.isf(1 / 36_525) for fit in plain], "not modified")
