"""The keys of exercises 5 to 9, against answers that are worked out with NumPy and SciPy.

The package supplies only the data, the chosen storms, exercise 7's two cross-validated penalties,
and some wrong answers. The "filled in" tests differ: they call it as a learner does.
"""

import numpy as np
import pytest
from scipy import optimize, special, stats
from statsmodels.tools.numdiff import approx_hess

import metocean_edu as me
from metocean_edu import covariates, scales
from metocean_edu.course.keys.question import CORRECT, UNTRIED, WRONG, Question
from metocean_edu.records.coast_simulator import HURRICANE, WINTER

pytestmark = [
    pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning"),
    pytest.mark.usefixtures("shared_fits"),
]


def lowest(loss, start):
    """Return the point at which `loss` is lowest."""
    options = {"xatol": 1e-6, "fatol": 1e-9, "maxfev": 5000}
    with np.errstate(all="ignore"):
        found = optimize.minimize(loss, start, method="Nelder-Mead", options=options)
    assert found.success
    return found.x


def test_contours(nora10, judge_of):
    judge, years = judge_of("contours", nora10), np.array([10, 20, 100])
    judge.accepts("beta", stats.norm.ppf(1 - 1 / (365 * 8 * years)))
    judge.rejects("beta", np.sqrt(stats.chi2.isf(1 / (2922 * years), 2)), "ISORM")

    by_height = np.log(nora10.tm).groupby(nora10.hs)
    hs, n = by_height.size().index.to_numpy(), by_height.size().to_numpy()
    mean, variance = by_height.mean().to_numpy(), by_height.var(ddof=0).to_numpy()
    margin = stats.weibull_min(*lowest(lambda p: -n @ stats.weibull_min.logpdf(hs, *p), [2, 0, 2]))

    def curves(h, a0, a1, a2, b1, b2):  # b0 is 0: a free one lets σ reach zero
        return a0 + a1 * h**a2, b1 * np.exp(b2 * h)

    def loss(p):
        mu, sigma = curves(hs, *p)
        return n @ (np.log(sigma) + (variance + (mean - mu) ** 2) / (2 * sigma**2))

    link, turn = lowest(loss, [1, 0.5, 0.5, 0.2, -0.1]), np.linspace(0, 2 * np.pi, 3600)

    def ring(height, alpha):
        u1, u2 = stats.norm.isf(alpha) * np.array([np.cos(turn), np.sin(turn)])
        mu, sigma = curves(h := height.isf(stats.norm.sf(u1)), *link)
        return np.array([h, np.exp(mu + sigma * u2)])

    alphas = 1 / (2922 * years)
    rings = np.array([ring(margin, alpha) for alpha in alphas])
    judge.accepts("iform", rings.max(axis=2))
    judge.rejects("iform", rings[..., 0], "tops")
    judge.rejects("direct_sampling", rings.max(axis=2), "direct sampling")

    # A direct sampling contour reaches each variable's own quantile.
    edges = np.linspace(0, 25, 2501)
    weights, (mu, sigma) = -np.diff(margin.sf(edges)), curves(edges[1:] - 0.005, *link)

    def period(alpha):
        return optimize.brentq(
            lambda t: weights @ stats.norm.sf(np.log(t), mu, sigma) - alpha, 5, 30
        )

    judge.accepts("direct_sampling", [[margin.isf(alpha), period(alpha)] for alpha in alphas])

    def ad2r(p):
        log_s = -((ordered / p[1]) ** p[0])
        return 2 * log_s.mean() + np.mean(odd * np.exp(-log_s[::-1])) / ordered.size

    ordered, odd = np.sort(nora10.hs), 2 * np.arange(len(nora10)) + 1
    shape, scale = lowest(ad2r, [1.5, 2.5])
    h, t = ring(stats.weibull_min(shape, scale=scale), alphas[-1])
    judge.accepts("mended", h.max())
    loads = h / np.abs(1 - (8 / t) ** 2 + 0.2j * 8 / t)
    judge.accepts("design", [h[loads.argmax()], t[loads.argmax()], loads.max()])
    judge.rejects("design", [h[0], t[0], loads[0]], "top of the contour")


@pytest.fixture(scope="module")
def scales_judge(nora10, judge_of, shared_fits):
    return judge_of("scales", nora10)


def scale_posterior(x, lowest_power, highest_power):
    """Return heights for 100 record lengths, and their posterior weights, by importance sampling.

    The peaks `x` and the heights are in units of the threshold.
    """
    m, (values, counts) = x.size, np.unique(x, return_counts=True)
    powers, shapes, logliks = np.linspace(0, 3, 25), [], []
    for power in powers:
        fit = stats.genpareto.fit(y := special.boxcox(x, power), 0.1, floc=0, scale=y.mean())
        shapes.append(fit[0])
        logliks.append((power - 1) * np.log(x).sum() - stats.genpareto.nnlf(fit, y))
    c = np.polyfit(powers, shapes, 1, w=np.sqrt(special.softmax(logliks)))[0]

    shape, _, scale = stats.genpareto.fit(x - 1, floc=0)
    centre, spread = np.array([1, np.log(scale), shape]), np.array([scale, 1.4, 1]) / m**0.5
    cube = stats.qmc.Sobol(4, seed=0).random(2**17)
    steps = special.logit(cube[:, :3])
    mu, log_sigma, xi = (centre + spread * steps).T
    power = lowest_power + cube[:, 3] * (highest_power - lowest_power)
    mu_y, sigma_y = special.boxcox(mu, power), np.exp(log_sigma) * mu ** (power - 1)
    xi_y = xi + c * (power - 1)

    def log_t(level):
        return -np.log1p(xi_y * (special.boxcox(level, power) - mu_y) / sigma_y) / xi_y

    with np.errstate(all="ignore"):
        log_p = (power - 1) * np.log(x).sum() - m * (np.log(sigma_y) + np.exp(log_t(1)))
        log_p += (1 + xi_y) * sum(n * log_t(v) for v, n in zip(values, counts, strict=True))
    log_p -= ((mu - 1) ** 2 + log_sigma**2 + xi**2) / (2 * 10**2)
    log_p -= stats.logistic.logpdf(steps).sum(axis=1)
    weights = special.softmax(np.where(np.isfinite(log_p), log_p, -np.inf))
    assert 1 / np.sum(weights**2) > 5000  # the effective number of points
    top = stats.genextreme.isf(1 / (100 * m), -xi_y, mu_y, sigma_y)
    return special.inv_boxcox(top, power), weights


@pytest.mark.parametrize(("name", "power_range"), [("fixed", (1, 1)), ("free", (0, 3))])
def test_the_keys_credible_limits_cut_the_posterior_where_they_should(
    nora10, scales_judge, name, power_range
):
    """The key holds one seed's draws, so allow three standard errors of 1,000 independent ones."""
    rows = scales.keep_sector(scales.keep_months(nora10), 315)
    events = scales.above_quantile(scales.interval_maxima(rows.hs, record_years=22), 0.5)
    heights, weights = scale_posterior(events.values / events.threshold, *power_range)
    key = scales_judge.questions[name].answer / events.threshold
    for height, p in zip(key, (0.5, 0.025, 0.975), strict=True):
        assert weights[heights < height].sum() == pytest.approx(
            p, abs=3 * (p * (1 - p) / 1000) ** 0.5
        )


@pytest.mark.parametrize("rule", ["once", "paper"])
def test_scales(nora10, scales_judge, rule):
    judge = scales_judge
    rows = scales.keep_sector(scales.keep_months(nora10), 315)
    events = scales.above_quantile(scales.interval_maxima(rows.hs, record_years=22, rule=rule), 0.5)
    x, u = events.values, events.threshold
    fits = {p: stats.genpareto.fit(x**p - u**p, floc=0) for p in (0.5, 1, 2)}

    def heights(n):  # with plain powers, and no Box–Cox shift
        return [(u**p + stats.genpareto.isf(1 / n, *fit)) ** (1 / p) for p, fit in fits.items()]

    judge.accepts("three_scales", heights(100 * len(x)))
    judge.rejects("three_scales", heights(2200), "one peak in 2,200")
    judge.rejects("three_scales", heights(2200 * len(x)), "22 years")

    held = me.fit_measurement_scale(events, power_range=(1, 1), rng=0).interval(2200)
    judge.rejects("free", held, "power fixed")
    judge.rejects("fixed", me.fit_measurement_scale(events, rng=0).interval(2200), "power free")
    judge.rejects("fixed", me.fit_extremes(events, me.GPD).interval(2200), "rng=0")


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_filled_in_exercise_6_is_right_with_the_package_or_the_papers_blocks(
    nora10, capsys, by_hand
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
    model = me.fit_measurement_scale(events, rng=0)
    check("profile", [model.slope, model.profile.loglik.idxmax()])
    check("free", list(model.interval(2200).iloc[0]))
    check(
        "fixed",
        list(me.fit_measurement_scale(events, power_range=(1, 1), rng=0).interval(2200).iloc[0]),
    )
    check.summary()
    assert capsys.readouterr().out.endswith("7 correct, 0 not yet, 0 not attempted\n")
    if by_hand:
        assert np.round(heights, 1).tolist() == [12.1, 13.4, 19.9]


def test_an_alternative_is_worked_out_only_for_an_answer_that_needs_it():
    question = Question(1.0, "", alternative=lambda: pytest.fail("It was not needed."))
    assert [question.judge(given)[0] for given in (1.0, ...)] == [CORRECT, UNTRIED]
    question = Question([1.0, 2.0], "", alternative=lambda: Question([3.0, 4.0], ""))
    assert [question.judge(given)[0] for given in ([3, 4], [1, 4])] == [CORRECT, WRONG]


def fourier(degrees):
    """Return five harmonics and a constant at each angle, and the roughness of each."""
    k = np.arange(1, 6)
    turns = np.radians(degrees)[:, None] * k
    return np.c_[np.ones(len(turns)), np.cos(turns), np.sin(turns)], np.r_[0, k**4, k**4]


def seasonal_threshold(hs, angles, penalty):
    """Return the 70% curve at each angle: the pinball loss, rounded off less and less."""
    storms, y = angles[: hs.size], stats.zscore(hs)
    ranks = 360 * (stats.rankdata(storms) - 1) / hs.size
    design, roughness = fourier(np.interp(angles, np.sort(storms), np.sort(ranks)))
    own, c = design[: hs.size], np.zeros(11)

    def loss(c, width):
        r = y - own @ c
        value = np.sum(0.7 * r + width * np.logaddexp(0, -r / width)) + penalty * roughness @ c**2
        return value, (special.expit(-r / width) - 0.7) @ own + 2 * penalty * roughness * c

    for width in 10.0 ** -np.arange(1, 7):
        c = optimize.minimize(loss, c, args=(width,), jac=True).x
    return hs.mean() + hs.std() * design @ c


def seasonal_tail(z, own_angles, angles, penalty):
    """Return the GPD's shape and scale at `angles`, with the three steps of `fit_margin`'s help."""
    own, roughness = fourier(own_angles)
    stiffness = penalty * np.r_[roughness, 30 * roughness]
    units = 1 / np.sqrt(z.size + stiffness)  # in these, the search is well scaled

    def curves(point, design):
        log_scale, eta = (point * units).reshape(2, -1) @ design.T
        return 0.9 * np.tanh(eta), np.exp(log_scale)

    def loss(point, centre):
        xi, sigma = curves(point, own)
        terms = np.log(sigma) + (1 + 1 / xi) * np.log(np.maximum(1 + xi * z / sigma, 1e-9))
        return terms.sum() + stiffness @ ((point - centre) * units) ** 2

    start = np.r_[np.log(z.mean()), np.zeros(10), -0.05, np.zeros(10)] / units
    first = optimize.minimize(loss, start, args=(0,)).x
    second = optimize.minimize(loss, first, args=(first,)).x
    shrinkage = np.linalg.inv(approx_hess(second, loss, args=(first,))) * 2 * stiffness * units**2
    xi, sigma = curves(second, fourier(angles)[0])
    raised = xi + 2 * (22 - np.trace(shrinkage @ shrinkage)) / z.size
    return raised, sigma * (1 - raised) / (1 - xi)


def test_seasons(nora10, judge_of):
    record = nora10.assign(tp=me.spread_ties(nora10.tp, rng=0))
    judge = judge_of("seasons", record)
    storms = me.storm_peaks(record.hs, 4, separation_hours=24, carry=record[["tp"]])
    months = storms.to_frame().index.month
    judge.accepts("summer_rate", months.isin([6, 7, 8]).sum() / 22)
    judge.rejects("summer_rate", months.isin([6, 7, 8]).sum() / 5.5, "one summer")

    times, hs = storms.to_frame().index, storms.values
    angles = 30 * (months - 1 + (times.day - 1 + times.hour / 24) / times.days_in_month)
    angles = np.r_[angles, 15, 195]  # the storms', and then mid-January and mid-July
    chosen = covariates.fit_margin(storms, "season")
    u = seasonal_threshold(hs, angles, chosen.ladder.penalty)
    judge.accepts("thresholds", u[-2:])

    z = hs - u[:-2]
    above = z > 1e-4  # the curve passes through a few storms
    xi, sigma = seasonal_tail(z[above], angles[:-2][above], angles, chosen.tail.penalty)
    tails = stats.genpareto(xi, u, sigma)
    judge.accepts("gumbel", stats.gumbel_r.isf(0.3 * tails.sf(10)[-2]))

    def each_storm(height):  # its part in the storms a year above a height
        return above.mean() * tails.sf(height)[:-2] / 22

    parts = each_storm(optimize.brentq(lambda h: each_storm(h).sum() - 1 / 100, 10, 20))
    rates = np.array([parts[months.isin(m)].sum() for m in ([12, 1, 2], [9, 10, 11])])
    judge.accepts("shares", np.round(100 * rates, 3))
    judge.rejects("shares", rates, "storms a year")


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


def test_wind_trend(nora10, judge_of):
    judge, x = judge_of("wind_trend", nora10), nora10.wind_speed.resample("YS").max().to_numpy()
    z, life = np.arange(22), np.arange(22, 52)  # counted from 1958, unlike the key's

    def untrended(slope):
        fit = stats.gumbel_r.fit(x - slope * z)
        return stats.gumbel_r.nnlf(fit, x - slope * z), *fit

    slope = optimize.minimize_scalar(lambda b: untrended(b)[0], bounds=(-1, 1)).x
    loss, location, scale = untrended(slope)
    judge.accepts("fit", [slope, scale])
    judge.rejects("fit", [location + 10 * slope, slope], "location and the slope")
    judge.rejects("fit", [slope, stats.gumbel_r.std(0, scale)], "standard deviation")
    judge.rejects("fit", [np.polyfit(z, x, 1)[0], scale], "number 1")

    def top(years):  # the highest of many Gumbels is a Gumbel
        return stats.gumbel_r(scale * special.logsumexp((location + slope * years) / scale), scale)

    judge.accepts("risk", top(life).sf(30))
    judge.rejects("risk", top(life).cdf(30), "never")
    judge.rejects("risk", top(life[:-1]).sf(30), "leaves out 2009")
    judge.rejects("risk", top(np.arange(22, 53)).sf(30), "includes 2010")
    judge.rejects("risk", top(np.full(30, 21)).sf(30), "1979")

    gain = untrended(0)[0] - loss
    judge.accepts("p_value", special.erfc(np.sqrt(gain)))
    judge.rejects("p_value", special.erfc(np.sqrt(gain / 2)), "twice")

    def limits(years, risk):
        reduced = stats.gumbel_r.isf(risk)

        def excess_loss(level):
            def held(p):  # the location is the one that gives this level
                mu = level - p[1] * (special.logsumexp(p[0] * years / p[1]) + reduced)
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
    judge.rejects("design_wind", limits(life, 0.1), "default risk")
    judge.rejects("design_wind", limits(life[:-1], 0.2), "a year short")


def test_two_kinds(judge_of):
    coast = me.datasets.simulated_coast(30, hurricanes_per_year=0.4, rng=1)
    judge = judge_of("two_kinds", coast)
    slots = coast.groupby(np.arange(len(coast)) // 40).max().query("hs > 4.5")  # one storm each
    usual, rare = (slots.hs[slots.hurricane == kind].to_numpy() - 4.5 for kind in (False, True))
    judge.accepts("hurricanes", [rare.size / 30, stats.expon.fit(rare, floc=0)[1]])
    judge.rejects("hurricanes", [rare.size, rare.mean()], "count")
    judge.rejects("hurricanes", [rare.size / 30, rare.mean() + 4.5], "threshold off")

    xi, _, sigma = stats.genpareto.fit(usual, floc=0)
    tails = [stats.genpareto(xi, 4.5, sigma), stats.expon(4.5, rare.mean())]
    per_year = np.array([usual.size, rare.size]) / 30

    def rates(x):
        return per_year * [tail.sf(x) for tail in tails]

    judge.accepts("period", 1 / rates(7).sum())
    judge.rejects("period", np.sum(1 / rates(7)), "rates that add")
    judge.rejects("period", 1 / rates(7)[1], "hurricanes only")
    judge.accepts("share", rates(7)[1] / rates(7).sum())
    judge.rejects("share", rare.size / len(slots), "above the threshold")

    years = np.array([5, 50])
    heights = [optimize.brentq(lambda x, t=t: t * rates(x).sum() - 1, 5, 30) for t in years]
    judge.accepts("heights", heights)
    alone = [tail.isf(1 / (rate * years)) for tail, rate in zip(tails, per_year, strict=True)]
    judge.rejects("heights", np.max(alone, axis=0), "higher of the two")
    single = stats.genpareto(*stats.genpareto.fit(slots.hs, floc=4.5))
    judge.rejects("heights", single.isf(30 / (len(slots) * years)), "one GPD")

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


def test_pooling(judge_of):
    peaks = me.datasets.simulated_hurricanes(n_storms=120, grid=(4, 6), correlation=0.6, rng=8)
    judge, cells = judge_of("pooling", peaks), peaks.to_numpy()
    rate = np.mean([np.sum(site > 4) / 85 for site in cells.T])
    judge.accepts("rate", rate)
    judge.rejects("rate", np.sum(cells.max(axis=1) > 4) / 85, "any site")

    xi, _, sigma = stats.genpareto.fit(cells[cells > 4] - 4, floc=0)
    judge.accepts("shape_errors", (1 + xi) / np.sqrt([round(85 * rate), np.sum(cells > 4)]))
    judge.rejects("shape_errors", (1 + xi) / np.sqrt([120, 120 * 24]), "above the threshold")

    high, low = stats.genpareto.ppf(np.array([0.95, 0.05]) ** (1 / (25 * rate)), xi, 4, sigma)
    judge.accepts("maximum", [1 - 0.99**25, high])
    judge.rejects("maximum", [0.25, high], "expected number")
    judge.rejects("maximum", [1 - 0.99**25, low], "95% of lives")


def test_type3(nora10, judge_of):
    judge, daily = judge_of("type3", nora10), nora10.hs.resample("D").max()[:"1960"]
    below = np.sum(daily < 5.05)
    judge.accepts("point", round(np.log(-np.log(below / len(daily))), 2))
    judge.rejects("point", np.log(-np.log(below / (len(daily) + 1))), "n + 1")

    counts, edges = np.histogram(daily, np.arange(0.05, 11, 0.5))
    judge.accepts("skewness", stats.skew(np.repeat(edges[1:], counts), bias=False))
    judge.rejects("skewness", stats.skew(daily), "raw heights")

    tops, middles, n = edges[1:][counts > 0], edges[1:][counts > 0] - 0.25, counts[counts > 0]
    cumulative, gev = n.cumsum(), stats.genextreme

    def best(loss):  # scipy's shape is 1 / k, and as a square it can reach the Gumbel limit
        root, *rest = lowest(lambda p: loss(p[0] ** 2, *p[1:]), [0.2, 2, 1])
        return gev(root**2, *rest)

    def regression(y, share):
        y, z = y[share < 1], np.log(-np.log(share[share < 1]))
        return best(lambda *p: np.mean((np.log(-gev.logcdf(y, *p)) - z) ** 2))

    x = np.repeat(middles, n)
    assert stats.skew(x) > stats.gumbel_r.stats(moments="s")  # so that method gives the limit
    scale = x.std() / stats.gumbel_r.std()
    fits = {
        "regression": regression(tops, cumulative / n.sum()),
        "mle": best(lambda *p: -n @ gev.logpdf(middles, *p)),
        "skewness": stats.gumbel_r(x.mean() - np.euler_gamma * scale, scale),
        "multinomial": best(lambda *p: -n @ np.log(gev.sf(tops - 0.5, *p) - gev.sf(tops, *p))),
    }
    judge.accepts("plain", {m: fit.ppf(1 - 1 / 36_500) for m, fit in fits.items()})
    judge.rejects("plain", [fit.isf(1 / 292_200) for fit in fits.values()], "counts days")
    plain = [
        fits["regression"],
        regression(tops, cumulative / (n.sum() + 1)),
        regression(middles, (cumulative - n / 2) / n.sum()),
    ]
    judge.rejects("plotting", [fit.isf(1 / 36_525) for fit in plain], "not modified")
