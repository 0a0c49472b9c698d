"""Answers to exercises 1 to 4 made without the keys' own code: right ones, and near misses."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import metocean_edu as me

YEARS = np.array([10, 20, 100])


@pytest.fixture(params=["nora10", "summer_school"])
def record(request):
    return request.getfixturevalue(request.param)


def test_exploring_a_record(record, judge_of):
    mark, wind, hs = judge_of("distributions", record), record.wind_speed, record.hs
    mark.accepts("summary", [wind.mean(), wind.std(ddof=0), wind.skew()])
    mark.rejects("summary", [hs.mean(), hs.std(), hs.skew()], "the waves")
    mark.accepts("rank_correlation", stats.spearmanr(wind, hs).statistic)
    mark.rejects(
        "rank_correlation", wind.rank("index", "dense").corr(hs.rank("index", "dense")), ""
    )
    mark.accepts("kernel", stats.gaussian_kde(wind, 1.5 / wind.std())([8, 20]))
    mark.accepts("memory", 3 * next(k for k in range(1, 80) if wind.autocorr(k) < 0.5))
    phi = wind.autocorr()
    mark.accepts("standard_error", wind.sem() * np.sqrt([1, (1 + phi) / (1 - phi)]))


def test_fitting_distributions(record, judge_of):
    mark, x = judge_of("estimation", record), record.hs.to_numpy()
    frozen = {
        name: family(*family.fit(x, floc=0))
        for name, family in {
            "lognormal": stats.lognorm,
            "Weibull": stats.weibull_min,
            "exponential": stats.expon,
            "gamma": stats.gamma,
        }.items()
    }
    shape, _, scale = frozen["Weibull"].args
    mark.accepts("weibull_mle", {"shape": shape, "scale": scale})
    mark.accepts("quantile_table", [dist.ppf([0.5, 0.95, 0.99]) for dist in frozen.values()])
    deviance = pd.Series({name: -2 * dist.logpdf(x).sum() for name, dist in frozen.items()})
    aic = deviance + 2 * np.array([2, 2, 1, 2])
    mark.accepts("aic", aic)
    mark.rejects("aic", deviance + 4, "two parameters")
    mark.accepts("best_family", aic.idxmin())
    for name in aic.drop(aic.idxmin()).index:
        mark.rejects("best_family", name, "lowest AIC")


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
def test_joint_models(record, judge_of):
    mark, h = judge_of("joint", record), record.hs
    t = record.tz if "tz" in record else record.tm
    tau = stats.kendalltau(h, t).statistic
    mark.accepts("correlations", np.round([h.corr(t), tau], 3))
    mark.rejects("correlations", [h.corr(t, "spearman"), tau], "first is Spearman's")

    def moments(rows):
        return np.log(t[rows]).agg(["mean", "std"])

    mark.accepts("one_bin", moments(h // 1 == 5))
    mark.rejects("one_bin", moments(h.between(5, 6)), "exactly 6 m")
    mark.rejects("one_bin", moments(pd.cut(h, [5, 6]).notna()), "pd.cut")
    mark.rejects("one_bin", moments((h > 5) & (h < 6)), "includes 5 m")

    scores = [stats.norm.ppf((column.rank() - 0.5) / len(h)) for column in (h, t)]
    mark.accepts("normal_scores", np.corrcoef(scores)[0, 1])

    model, apart = me.fit_conditional(h, t), me.fit_copula(h, t, me.copulas.Independence)
    extra, at_10 = model.n_params - apart.n_params, model.conditional(10)
    ratio, median = 2 * (model.loglik - apart.loglik), np.exp(at_10.mu)
    mark.accepts("conditional", [ratio - 2 * extra, median])
    mark.rejects("conditional", [ratio - np.log(len(h)) * extra, median], "BIC")
    mark.rejects("conditional", [ratio - 2 * extra, median * np.exp(at_10.sigma**2 / 2)], "mean")


def test_return_values(record, judge_of):
    mark, x = judge_of("extremes", record), record.hs.to_numpy()
    u, years = 8 if x.max() > 15 else 7, len(x) / 2922
    gaps = 3 * np.diff(np.flatnonzero(x > u))
    storms = 1 + np.sum(gaps > 48)
    mark.accepts("storm_count", storms)
    mark.rejects("storm_count", 1 + np.sum(gaps >= 48), "exactly 48 hours")

    gpd = stats.genpareto(*stats.genpareto.fit(x[x > u], floc=u))
    mark.accepts("gpd_by_hand", gpd.isf(years / (np.sum(x > u) * YEARS)))
    mark.rejects("gpd_by_hand", gpd.isf(years / (storms * YEARS)), "rate of storms")
