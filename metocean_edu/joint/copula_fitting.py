"""Fitting margins and copulas together, and choosing among copulas."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from metocean_edu._errors import DataError, FitError, collect_warnings, keep_warnings
from metocean_edu._inputs import Array, one_of
from metocean_edu._parallel import run_pieces
from metocean_edu.joint import margins as marginal
from metocean_edu.joint.copulas.base import Copula, evaluate
from metocean_edu.joint.copulas.estimation import Choice, Pairs, Search, rank_scores
from metocean_edu.joint.coupled import CopulaModel, PairCopulaModel
from metocean_edu.joint.model import Origin
from metocean_edu.joint.rows import complete_rows, distinct
from metocean_edu.univariate import optimise
from metocean_edu.univariate.distribution import Distribution
from metocean_edu.univariate.families.classical import LogNormal
from metocean_edu.univariate.families.weibull import Weibull3
from metocean_edu.univariate.fit_result import Fit

_BY_LIKELIHOOD = ("pseudo", "two_step", "mle")


def fit_copula(
    x: ArrayLike,
    y: ArrayLike,
    copula: Choice,
    *,
    margins: Sequence[marginal.Choice] = (Weibull3, LogNormal),
    margin_method: str = "mle",
    method: str | None = None,
    names: Sequence[str] | None = None,
) -> CopulaModel:
    """Fit a margin to each of two columns, and a copula between them (Vanem, 2023, lecture 1).

    Parameters
    ----------
    x, y
        The columns. Rows with a missing value are dropped and counted.
    copula
        A class of `copulas`, or a pair of them for their `Asymmetric` product.
    margins, margin_method
        Each column's family, and any method of `fit`. For a method or options of its own, pass a
        `Fit` to that column instead. A distribution is held as it is.
    method
        - "pseudo", the default: maximise Σ ln c(u, v), where u and v are average ranks over n + 1.
        - "two_step": the same, where u and v come from the fitted margins.
        - "mle": maximise the likelihood over the margins and the copula at once. The margins
          then bend to suit the copula.
        - "tau": match Kendall's τ-b, for a family with one parameter.
        - "distance": minimise the mean squared distance to the empirical copula, on a grid of up
          to 50 × 50 quantiles. It is the default, and the only method, for `MarshallOlkin`.
    names
        The variables' names, if not those of the columns.

    Examples
    --------
    >>> record = me.datasets.nora10()
    >>> me.fit_copula(record.hs, record.tm, me.copulas.Gumbel).copula
    Gumbel(theta=1.9308)
    """
    search = Search.of(copula)
    method = one_of(method or _default(search), (*_BY_LIKELIHOOD, "tau", "distance"), "method")
    with keep_warnings() as notes:
        rows = complete_rows([x, y], names)
        recipes = _recipes(margins, margin_method, rows)
        if method == "mle" and any(recipe.method != "mle" for recipe in recipes):
            raise DataError(
                "method='mle' fits the margins too, so they can have no other method. "
                "Use method='two_step'."
            )
        refit = partial(_estimate, recipes, search, method)
        model = refit(rows)
    by_likelihood = method in _BY_LIKELIHOOD and all(recipe.by_likelihood for recipe in recipes)
    held = marginal.held(recipes, rows)
    return model._set(_origin=Origin(rows, method, by_likelihood, tuple(notes), refit, held))


def fit_pair_copulas(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    copulas: Sequence[Choice],
    *,
    margins: Sequence[marginal.Choice],
    margin_method: str = "mle",
    method: str = "pseudo",
    names: Sequence[str] | None = None,
) -> PairCopulaModel:
    """Fit three margins, and three copulas one after the other (Vanem, 2023, lecture 1).

    The `copulas` are those of (x, y), of (y, z), and of (x, z) given y. So put in the middle the
    variable that is tied most closely to the others. `method` is "pseudo", "tau" or "distance",
    and the other arguments are as for `fit_copula`.

    Examples
    --------
    >>> r, gaussian = me.datasets.nora10(), me.copulas.Gaussian
    >>> margins = me.Weibull, me.Weibull3, me.LogNormal
    >>> joint = me.fit_pair_copulas(r.wind_speed, r.hs, r.tm, [gaussian] * 3, margins=margins)
    >>> print(f"{joint.copulas[2].rho:.1f}")  # at one height, more wind means shorter waves
    -0.7
    """
    if not isinstance(copulas, Sequence) or len(copulas) != 3:
        raise DataError("copulas must be a list of three classes, such as me.copulas.Gaussian.")
    searches = [Search.of(choice) for choice in copulas]
    if any(search.singular for search in searches):
        raise DataError(
            "A pair-copula fit needs densities, and MarshallOlkin is singular. Use another copula."
        )
    one_of(method, ("pseudo", "tau", "distance"), "method")
    with keep_warnings() as notes:
        rows = complete_rows([x, y, z], names)
        recipes = _recipes(margins, margin_method, rows)
        refit = partial(_estimate_pairs, recipes, searches, method)
        model = refit(rows)
    by_likelihood = method == "pseudo" and all(recipe.by_likelihood for recipe in recipes)
    held = marginal.held(recipes, rows)
    return model._set(_origin=Origin(rows, method, by_likelihood, tuple(notes), refit, held))


def compare_copulas(
    x: ArrayLike, y: ArrayLike, copulas: Iterable[Choice], *, n_jobs: int | None = None
) -> pd.DataFrame:
    """Fit several copulas to the ranks of two columns, and list them by AIC, lowest first.

    No margins are fitted, so this AIC is the copula's alone: 2k − 2 Σ ln c, and 0 for
    independence. Each of `copulas` is a class, or a pair of classes for their product.

    Returns
    -------
    pandas.DataFrame
        With ``n_params``, ``aic``, ``delta_aic``, ``tau``, ``lower_tail``, ``upper_tail``, the
        fitted ``copula``, and ``at_bound``: whether a parameter ran to the end of its range.

    Examples
    --------
    >>> record = me.datasets.nora10()
    >>> me.compare_copulas(record.hs, record.tm, [me.copulas.Clayton, me.copulas.Frank]).index[0]
    'Frank'
    """
    if not isinstance(copulas, Iterable) or not (searches := [*map(Search.of, copulas)]):
        raise DataError("copulas must be a list of classes, such as me.copulas.Gumbel.")
    if any(search.singular for search in searches):
        raise DataError(
            "MarshallOlkin puts probability on a curve, so it has no likelihood and no AIC. "
            "Leave it out here, and fit it with fit_copula."
        )
    pairs = Pairs(*map(rank_scores, complete_rows([x, y], ["x", "y"]).to_numpy().T))
    rows = run_pieces(partial(_score, pairs), searches, n_jobs=n_jobs, label="Fitting copulas")
    table = pd.DataFrame(rows, index=[row["copula"]._label() for row in rows])
    table.insert(2, "delta_aic", table.aic - table.aic.min())
    return table.sort_values("aic", kind="stable")


def _score(pairs: Pairs, search: Search) -> dict[str, Any]:
    with collect_warnings() as doubts:
        copula = search.estimate(pairs, "pseudo")
    return {
        "n_params": len(copula.params),
        "aic": 2 * len(copula.params) - 2 * pairs.loglik(copula),
        "tau": copula.tau,
        "lower_tail": copula.lower_tail_dependence,
        "upper_tail": copula.upper_tail_dependence,
        "at_bound": bool(doubts),
        "copula": copula,
    }


def _default(search: Search) -> str:
    return "distance" if search.singular else "pseudo"


def _recipes(
    choices: Sequence[marginal.Choice], method: str, rows: pd.DataFrame
) -> list[marginal.Margin]:
    if not isinstance(choices, Sequence) or len(choices) != rows.shape[1]:
        raise DataError(f"margins must hold one family for each of {', '.join(rows)}.")
    return [
        marginal.Margin.of(c, method, rows[name]) for c, name in zip(choices, rows, strict=True)
    ]


def _fit_margins(
    recipes: Sequence[marginal.Margin], rows: pd.DataFrame
) -> tuple[list[Distribution], list[Fit | None]]:
    found = [recipe.fit(rows[name]) for recipe, name in zip(recipes, rows, strict=True)]
    return [dist for dist, _ in found], [fit for _, fit in found]


def _count(fits: Sequence[Fit | None], copulas: Sequence[Copula]) -> int:
    return sum(fit.n_params for fit in fits if fit) + sum(len(c.params) for c in copulas)


def _estimate(
    recipes: Sequence[marginal.Margin], search: Search, method: str, rows: pd.DataFrame
) -> CopulaModel:
    (dists, fits), columns = _fit_margins(recipes, rows), rows.to_numpy().T
    if method in ("two_step", "mle"):
        scores = [-dist.logcdf(values) for dist, values in zip(dists, columns, strict=True)]
        if not all(((x > 0) & (x < np.inf)).all() for x in scores):
            raise FitError("A margin rules out some of its values, so use method='pseudo'.")
    else:
        scores = [rank_scores(values) for values in columns]
    if method == "mle":
        dists, copula = _all_at_once(dists, fits, search, search.best(Pairs(*scores), method), rows)
    else:
        copula = search.estimate(Pairs(*scores), method)
    return CopulaModel(dists, copula, names=list(rows))._set(_estimated=_count(fits, [copula]))


def _all_at_once(
    dists: list[Distribution],
    fits: list[Fit | None],
    search: Search,
    own: Array,
    rows: pd.DataFrame,
) -> tuple[list[Distribution], Copula]:
    """Maximise the whole likelihood, from the separate fits."""
    points, counts = distinct(rows.to_numpy())
    starts = [fit._problem.point(fit.params) if fit else np.empty(0) for fit in fits]
    ends = np.cumsum([start.size for start in starts])

    def parts(point: Array) -> tuple[list[Any], Array]:
        *first, last = np.split(point, ends)
        triples = zip(dists, fits, first, strict=True)
        return [
            fit._problem.dist(at) if at.size and fit else dist for dist, fit, at in triples
        ], last

    def terms(point: Array) -> Array:
        ((f, g), last), (x, y) = parts(point), points.T
        coupling = evaluate(search.at(last)._logpdf, -f.logcdf(x), -g.logcdf(y))
        return f.logpdf(x) + g.logpdf(y) + coupling

    start = np.concatenate([*starts, own])
    found, last = parts(optimise.maximise_sum(terms, counts, start) if start.size else start)
    with marginal.BY_HAND.given():
        checked = [
            fit._problem.accept(dist.params) if fit and fit.n_params else dist
            for dist, fit in zip(found, fits, strict=True)
        ]
    return checked, search.accept(last)


def _estimate_pairs(
    recipes: Sequence[marginal.Margin], searches: Sequence[Search], method: str, rows: pd.DataFrame
) -> PairCopulaModel:
    (dists, fits), (x, y, z) = _fit_margins(recipes, rows), map(rank_scores, rows.to_numpy().T)
    c12, c23 = searches[0].estimate(Pairs(x, y), method), searches[1].estimate(Pairs(y, z), method)
    given = Pairs(-evaluate(c12._swapped()._log_given, y, x), -evaluate(c23._log_given, y, z))
    copulas = [c12, c23, searches[2].estimate(given, method)]
    return PairCopulaModel(dists, copulas, names=list(rows))._set(_estimated=_count(fits, copulas))
