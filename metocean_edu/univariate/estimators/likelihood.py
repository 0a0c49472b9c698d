"""Maximum likelihood, for exact values and for grouped data."""

from contextlib import suppress

import numpy as np

from metocean_edu._inputs import Array
from metocean_edu.univariate import optimise
from metocean_edu.univariate.estimators.problem import Estimate, Problem

_SMALL = 2000  # distinct values, up to which a call of the likelihood costs more than its sums


def maximum_likelihood(problem: Problem) -> Estimate:
    """Maximise Σ ln f(x), or for grouped data Σ count · ln P(class).

    The covariance is the inverse of the observed information. Computing it also proves that the
    estimate is a maximum, and not a point where the search stalled.
    """
    family, sample = problem.family, problem.sample
    direct = None if sample.classes else family._maximum_likelihood(sample, problem.fixed)
    dist = problem.accept(direct) if direct else problem.minimise(lambda d: -sample.loglik(d))
    if not np.isfinite(sample.loglik(dist)):
        raise problem.failure("the fixed parameters make some of the values impossible")
    if not family._regular:
        return Estimate(dist)
    if direct and (information := dist._information(sample)) is not None:
        free = [name in problem.free for name in family._names()]
        with suppress(np.linalg.LinAlgError):  # if that is no peak, the differences will say so
            root = np.linalg.inv(np.linalg.cholesky(information[np.ix_(free, free)]))
            return Estimate(dist, covariance=root.T @ root)

    def cost(points: Array) -> Array:
        return np.where(problem.allows(points), -sample.loglik(problem.dist(points)), np.inf)

    point = problem.point(dist.params)
    inverse = optimise.inverse_hessian(cost, point, at_once=sample.values.size <= _SMALL)
    if inverse is None:
        raise problem.failure(f"the likelihood has no clear maximum; the search ended at {dist}")
    slopes = problem.slopes(point)
    return Estimate(dist, covariance=inverse * np.outer(slopes, slopes))
