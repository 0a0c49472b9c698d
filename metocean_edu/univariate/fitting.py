"""`fit`: one entry to every family and every estimator."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metocean_edu._containers import name_of
from metocean_edu._errors import DataError, warn
from metocean_edu._inputs import FLOAT32, Array, as_column, clean, one_of, plural, strays
from metocean_edu._results import Result
from metocean_edu.records.directions import warn_of_direction
from metocean_edu.univariate.estimators import bayes, distance, likelihood, matching, paper
from metocean_edu.univariate.estimators.problem import Estimate, Problem
from metocean_edu.univariate.families.base import Family, Params, check_family
from metocean_edu.univariate.families.extreme import ExcessForm
from metocean_edu.univariate.fit_result import LIKELIHOOD_METHODS, Fit
from metocean_edu.univariate.rounding import misplaced_threshold
from metocean_edu.univariate.sample import GroupedData, Sample
from metocean_edu.univariate.serial import correlated

ESTIMATORS: dict[str, Callable[..., Estimate]] = {
    "mle": likelihood.maximum_likelihood,
    "grouped": likelihood.maximum_likelihood,
    "moments": matching.moments,
    "lmoments": matching.l_moments,
    "pwm": matching.l_moments,
    "quantiles": matching.quantiles,
    "least_squares": paper.least_squares,
    **{name: partial(distance.minimum_distance, name) for name in distance.DISTANCES},
    "bayes": bayes.posterior,
}
FEWEST_VALUES = 5


def fit(
    data: ArrayLike | GroupedData,
    family: type[Family],
    method: str = "mle",
    *,
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> Fit:
    """Estimate the parameters of a family from one column of data.

    Parameters
    ----------
    data
        The values; missing ones are dropped and counted. The methods "grouped" and "bayes" also
        take a frequency table, as `GroupedData`.
    family
        A class, such as `Weibull3` or `GEV`.
    method
        One of these (Vanem, 2023, lecture 1), with its options:

        - "mle": maximise the log-likelihood Σ ln f(x).
        - "grouped": maximise Σ count · ln P(class). For rounded values give ``resolution``, the
          step that they were rounded to; each then stands for x ± resolution / 2.
        - "moments": match the mean, standard deviation and skewness, as far as needed.
        - "lmoments" or "pwm": match L-moments or probability-weighted moments, which is the same.
        - "quantiles": match the quantiles at ``probabilities``, one for each free parameter.
          The defaults are (0.5,), (0.25, 0.75) and (0.1, 0.5, 0.9).
        - "least_squares": fit a line on probability paper, at positions (i − 1/2) / n. Each
          value x has the weight x^``tail_weight``; the default is 0, and 2 favours the tail.
        - "cvm", "ks", "ad", "adr", "ad2r": minimise the Cramér–von Mises, Kolmogorov–Smirnov or
          Anderson–Darling distance, or the last one's right-tail or second-order right-tail form.
        - "bayes": posterior medians from four Metropolis chains of ``n_draws`` (2,000) each,
          seeded by ``rng``. ``prior`` maps parameter names to distributions; the others are flat,
          in the logarithm if they must be positive. It also takes ``resolution``.
    fixed
        Parameters to hold, such as ``{"shape": 0}``.

    Returns
    -------
    Fit
        With ``params``, ``stderr``, ``loglik``, ``aic`` and ``dist``.

    Raises
    ------
    DataError
        If the data are empty, constant, fewer than five, not numeric, infinite, or outside the
        family's support.
    FitError
        If the method has no answer for these data.

    Warns
    -----
    MetoceanWarning
        If the result is doubtful. The warning is also kept in ``Fit.notes``.

    Examples
    --------
    >>> hs = me.datasets.nora10().hs
    >>> me.fit(hs, me.Weibull).dist
    Weibull(scale=2.5674, shape=1.7287)
    >>> me.fit(hs, me.Weibull, method="quantiles", probabilities=[0.75, 0.95]).dist
    Weibull(scale=2.2828, shape=1.3649)
    """
    held = _check_request(family, method, fixed, options)
    if isinstance(data, Result) and hasattr(data, "per_year"):
        raise DataError("These are events, with a rate. Use fit_extremes(events, family).")
    resolution, doubts = options.get("resolution"), list[str]()
    if isinstance(data, GroupedData):
        if method not in ("grouped", "bayes") or resolution is not None:
            raise DataError("GroupedData needs method='grouped' or 'bayes', with no resolution.")
        sample, n_missing, dependence = Sample.of_table(data), 0, None
    else:
        values = clean(column := as_column(data), at_least=FEWEST_VALUES)
        warn_of_direction(name_of(data, "The column"), values)
        if issubclass(family, ExcessForm):
            u = float(held["location"])
            values[np.abs(values - u) <= FLOAT32 * abs(u)] = u
            shape = {} if "shape" in family._names() else {"shape": 0.0}
            doubts += misplaced_threshold(values, u, {**held, **shape})
        if method == "grouped" and resolution is None:
            raise DataError(
                "method='grouped' needs the step that the values were rounded to, as in "
                "resolution=0.1, or a frequency table: GroupedData(edges, counts)."
            )
        sample, n_missing = as_sample(values, options), column.size - values.size
        dependence = correlated(values, "For those, subsample within one season.")

    problem = Problem(family, sample, held)
    found = estimate(problem, method, options)
    doubts += _doubts(problem, method, found)
    for doubt in doubts:
        warn(doubt)
    notes = [f"{plural(n_missing, 'missing value')} dropped."] if n_missing else []
    notes += strays(sample.values) if sample.classes is None or resolution else []
    if found.dist.support()[1] == np.inf:  # where there is an end point, this is a warning
        notes += filter(None, [surprise(found.dist, sample)])
    if method in LIKELIHOOD_METHODS and problem.free:
        notes += filter(None, [found.dist._irregular(problem.free)])
    if found.covariance is not None and dependence:
        notes.append(dependence)
    return Fit(
        dist=found.dist,
        method=method,
        loglik=float(sample.loglik(found.dist)),
        n_missing=n_missing,
        notes=(*doubts, *notes),
        chains=found.chains,
        _problem=problem,
        _options=options,
        _covariance=found.covariance,
        _dependence=dependence,
    )


def as_sample(values: Array, options: Mapping[str, Any]) -> Sample:
    """Count clean values, as classes if the options give a resolution."""
    resolution = options.get("resolution")
    return Sample.of(values) if resolution is None else Sample.of(values).rounded(resolution)


def estimate(problem: Problem, method: str, options: Mapping[str, Any]) -> Estimate:
    """Run one estimator, with no warnings. Refits in a resampling loop enter here."""
    check_sample(problem)
    if not problem.free:
        return Estimate(problem.family(**problem.fixed))
    own = {name: value for name, value in options.items() if name != "resolution"}
    return ESTIMATORS[method](problem, **own)


def _check_request(
    family: type[Family], method: str, fixed: Params | None, options: Mapping[str, Any]
) -> Params:
    """Check the arguments of `fit`, and return every parameter that is to be held."""
    check_family(family)
    one_of(method, ESTIMATORS, "method")
    known = list(inspect.signature(ESTIMATORS[method]).parameters)[1:]
    known += ["resolution"] if method in ("grouped", "bayes") else []
    if unknown := [name for name in options if name not in known]:
        raise DataError(
            f"method={method!r} has no option {unknown[0]!r}; it takes "
            f"{', '.join(known) or 'none'}. To hold a parameter, use fixed={{'shape': 0}}."
        )
    fixed = {} if fixed is None else fixed
    if not isinstance(fixed, Mapping) or not all(
        name in family._names() and np.ndim(value) == 0 for name, value in fixed.items()
    ):
        raise DataError(f"fixed must map some of {family._names()} to numbers, not {fixed!r}.")
    return {name: float(family._checked(name, v)) for name, v in {**family._held, **fixed}.items()}


def check_sample(problem: Problem) -> None:
    """Refuse data that are too few for the family, or outside its support."""
    family, sample = problem.family, problem.sample
    needed = len(problem.free) + 1
    if sample.n < FEWEST_VALUES or sample.values.size < max(needed, 2):
        raise DataError(
            f"The data are too few for {family.__name__}: {plural(sample.n, 'observation')} with "
            f"{plural(sample.values.size, 'different value')} or classes. At least "
            f"{FEWEST_VALUES} and {max(needed, 2)} are needed."
        )
    floor = family._floor(problem.fixed)
    if floor is None:
        return
    closed = family._floor_possible and sample.classes is None
    tops = sample.values if sample.classes is None else sample.classes[1]
    outside = tops < floor if closed else tops <= floor
    if outside.any():
        advice = (
            "If those are calms, keep only the rows where data > 0, and state their share. Or use "
            "method='grouped' with resolution=, which reads 0 as less than half a step."
            if sample.values[0] == floor == 0
            else "Look for fill values, or choose a family or a location that allows them."
        )
        raise DataError(
            f"{family.__name__} needs values {'at or ' * closed}above {floor:g}, but the data "
            f"have {plural(sample.counts[outside].sum(), 'value')} outside that support, down "
            f"to {sample.values[0]:g}. {advice}"
        )


def _doubts(problem: Problem, method: str, found: Estimate) -> list[str]:
    sample, dist = problem.sample, found.dist
    doubts = dist._doubts(
        sample, problem.free, covering=method in ("mle", "grouped", "bayes", "ad")
    )
    if sample.n < max(10, 5 * len(problem.free)) and problem.free:
        doubts.append(f"{sample.n} values are few for {plural(len(problem.free), 'parameter')}.")
    lower, upper = dist.support()
    bottoms, tops = sample.classes or (sample.values, sample.values)
    for side, end, outside, effect in (
        ("below", lower, tops < lower, "Do not use the fit for low values"),
        ("above", upper, bottoms > upper, "Do not use the fit for extremes"),
    ):
        if outside.any():
            doubts.append(
                f"The fit rules out anything {side} {end:.4g}, yet the data have "
                f"{plural(sample.counts[outside].sum(), 'value')} there. {effect}."
            )
    if tops[-1] <= upper < np.inf and dist._regular and (light := surprise(dist, sample)):
        doubts.append(f"{light} It ends at {upper:.4g}.")
    unsettled = found.chains._remarks() if found.chains is not None else []
    return doubts + [f"{remark} If that fails, give a narrower prior=." for remark in unsettled]


def surprise(dist: Family, sample: Sample) -> str | None:
    """Say so if the fit can hardly produce the largest value that was observed."""
    largest = (sample.values if sample.classes is None else sample.classes[0])[-1]
    if -np.expm1(sample.n * dist.logcdf(largest)) >= 0.01:
        return None
    return (
        f"The data reach {largest:g}, which under this fit fewer than 1% of such samples would: "
        "its upper tail is too light."
    )
