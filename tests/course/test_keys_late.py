"""The keys of exercises 5 to 9, against answers that are worked out another way."""

import numpy as np
import pytest
from scipy import special, stats

import metocean_edu as me
from metocean_edu import covariates, scales
from metocean_edu.course.keys.question import CORRECT, UNTRIED, WRONG, Question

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
