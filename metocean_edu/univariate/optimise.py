"""The numerical searches behind every estimator.

All work in coordinates that are of order one, whatever the unit of the data. An objective
returns infinity or NaN for a point that is not allowed.
"""

import math
from collections.abc import Callable
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from metocean_edu._errors import FitError
from metocean_edu._inputs import Array

Objective = Callable[[Array], float]

_RISE = 1e-4  # of a log-likelihood over one step: far above rounding, and well inside its peak


def guarded(objective: Objective) -> Objective:
    """Wrap an objective so that it is finite or +∞, and silent about overflow on the way."""

    @np.errstate(all="ignore")
    def wrapped(point: Array) -> float:
        value = float(objective(point))
        return value if math.isfinite(value) else np.inf

    return wrapped


def feasible(objective: Objective, centre: Array) -> Array | None:
    """Return `centre`, or the nearest point along an axis at which the objective is finite."""
    moves = np.vstack([np.eye(centre.size), -np.eye(centre.size)])
    trials = chain(
        [centre], (centre + size * move for size in 2.0 ** np.r_[-3:6] for move in moves)
    )
    return next((point for point in trials if objective(point) < np.inf), None)


def minimise(objective: Objective, start: Array, precision: float = 1e-8) -> Array:
    """Minimise by Nelder–Mead, which copes with corners and walls. Restart until nothing gains."""
    objective = guarded(objective)
    point, value = start, objective(start)
    corners = 0.1 * np.eye(start.size + 1, start.size, -1)
    for attempt in range(40):
        options = {"xatol": precision, "fatol": np.inf, "maxfev": 1000 * start.size}
        simplex = point + corners * (-1) ** attempt
        found = optimize.minimize(
            objective, point, method="Nelder-Mead", options={**options, "initial_simplex": simplex}
        )
        gain, point, value = value - found.fun, found.x, found.fun
        if attempt and gain <= 1e-3 * precision * (1 + abs(value)):
            return point
    raise FitError("The search for the best parameters did not settle.")


def descend(
    objective: Objective,
    start: Array,
    bounds: Array | None = None,
    precision: float = 1e-12,
    *,
    gradient: Callable[[Array], Array] | None = None,
    rough: bool = False,
) -> Array:
    """Minimise a smooth function by its slopes: faster than `minimise` with many unknowns.

    If the descent fails, runs out of steps or meets a point that is not allowed, `minimise` carries
    on, and settles or raises. A `rough` search stops wherever it is, so it can only give a start.
    """
    objective = guarded(objective)
    wall, blocked = objective(start) + 1e3, False  # in place of +∞, which would end the line search

    def walled(point: Array) -> float | tuple[float, Array]:
        nonlocal blocked
        value = min(objective(point), wall)
        blocked |= value == wall  # there L-BFGS-B can stall, and call that success
        if gradient is None:
            return value
        return value, gradient(point) if value < wall else np.zeros(point.size)

    with np.errstate(all="ignore"):
        found = optimize.minimize(
            walled,
            start,
            method="L-BFGS-B",
            jac=gradient is not None,
            bounds=None if bounds is None else np.transpose(bounds),
            options={"ftol": precision, "gtol": 1e-7, "maxiter": 200},
        )
    if rough or (found.success and not blocked):
        return found.x
    if wall == np.inf:
        raise FitError("The search for the best parameters found no place to start.")
    low, high = (-np.inf, np.inf) if bounds is None else bounds

    def boxed(point: Array) -> float:
        nearest = np.clip(point, low, high)
        return objective(nearest) + np.abs(point - nearest).sum()

    return np.clip(minimise(boxed, found.x, 1e-6), low, high)


def maximise_sum(
    terms: Callable[[Array], Array],
    counts: Array,
    start: Array,
    *,
    scores: Callable[[Array], Array] | None = None,
    rough: bool = False,
) -> Array:
    """Maximise a log-likelihood Σ counts · terms, even along a narrow ridge.

    Each round descends in coordinates in which the terms' slopes are uncorrelated. Those slopes are
    the `scores`, with a row for each unknown, or else come from differences. A point is returned
    only if their mean is zero. Otherwise `minimise` takes over, as it must beside the end of a
    support. A `rough` search stops after a few rounds, wherever it is, so it can only give a start.
    """
    shares, point = counts / counts.sum(), start
    objective = guarded(lambda point: -float((shares * terms(point)).sum()))

    def differences(point: Array) -> Array:
        steps = 1e-6 * np.eye(point.size)
        return np.array([terms(point + step) - terms(point - step) for step in steps]) / 2e-6

    def climb(point: Array, basis: Array) -> Array:
        def gradient(move: Array) -> Array:
            return -((scores or differences)(point + basis @ move) @ shares) @ basis

        return point + basis @ descend(
            lambda move: objective(point + basis @ move),
            0 * point,
            precision=1e-9 if rough else 1e-14,
            gradient=gradient if scores else None,  # scipy's one-sided differences cost less
            rough=True,
        )

    for attempt in range(3 if rough else 10):
        with np.errstate(all="ignore"):
            slopes = (scores or differences)(point)
        if not np.isfinite(slopes).all():
            break
        sizes, directions = np.linalg.eigh((slopes * shares) @ slopes.T)
        if np.linalg.norm(slopes @ shares @ directions / np.sqrt(np.maximum(sizes, 1e-8))) < 1e-5:
            return point
        basis = directions / np.sqrt(np.maximum(sizes, 0.1 ** (attempt + 1)))  # short steps first
        point = climb(point, basis / 10)
    return point if rough else minimise(objective, point, 1e-6)


def least_squares(
    residuals: Callable[[Array], Array],
    start: Array,
    bounds: tuple[Array, Array],
    precision: float = 1e-14,
) -> Array:
    """Minimise a sum of squares; with as many residuals as unknowns, solve the equations."""

    def finite(point: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.clip(np.nan_to_num(residuals(point), nan=1e10), -1e10, 1e10)

    tolerances = {"ftol": precision, "xtol": 10 * precision, "gtol": precision}
    found = optimize.least_squares(finite, start, "3-point", bounds, max_nfev=2000, **tolerances)
    if not found.success:
        raise FitError("The search for the best parameters did not settle.")
    return found.x


def newton(
    derivatives: Callable[[Array, NDArray[np.intp]], tuple[Array, Array, Array]],
    starts: Array,
    longest: float = 0.1,
) -> tuple[Array, Array]:
    """Minimise many smooth functions at once, one for each row of `starts`.

    `derivatives` takes points and their row numbers, and returns values, gradients and Hessians.
    The result is the minima and the Hessians there, with NaN where there is no minimum. No step
    moves a coordinate by more than `longest`.
    """
    count, size = starts.shape
    minima, hessians = np.full((count, size), np.nan), np.full((count, size, size), np.nan)
    rows, points, values = np.arange(count), starts.copy(), np.full(count, np.inf)
    steps = np.zeros_like(points)
    for _ in range(150):
        with np.errstate(all="ignore"):
            value, gradient, hessian = derivatives(points[rows] + steps[rows], rows)
            better = np.isfinite(value + hessian.sum(axis=(1, 2))) & (value <= values[rows] + 1e-13)
        steps[rows[~better]] /= 2
        moved, gradient, hessian = rows[better], gradient[better], hessian[better]
        points[moved] += steps[moved]
        values[moved] = value[better]

        curvatures, axes = np.linalg.eigh(hessian)  # taken as positive, every step goes downhill
        along = np.einsum("rji,rj->ri", axes, gradient) / np.maximum(np.abs(curvatures), 1e-8)
        step = -np.einsum("rij,rj->ri", axes, along)
        steps[moved] = step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / longest, 1)
        done = (curvatures[:, 0] > 1e-8) & (-(gradient * step).sum(axis=1) < 1e-10)
        minima[moved[done]], hessians[moved[done]] = (points[moved] + step)[done], hessian[done]
        rows = rows[np.isnan(minima[rows, 0]) & (np.abs(steps[rows]).max(axis=1) > 1e-9)]
        if not rows.size:
            break
    return minima, hessians


@np.errstate(all="ignore")
def inverse_hessian(
    objective: Callable[[Array], float | Array], point: Array, *, at_once: bool = False
) -> Array | None:
    """Invert the Hessian of a negative log-likelihood. Return None if `point` is no minimum.

    The steps adapt, first in length and then in direction, until the surface looks round. That
    keeps the differences accurate on a narrow ridge and beside the end of a support.
    With `at_once`, the objective also takes a row for each of several points.
    """
    centre = guarded(lambda point: float(objective(point)))(point)

    def either_side(steps: Array) -> Array:
        points = np.concatenate([point + steps, point - steps])
        values = objective(points) if at_once else np.array([objective(own) for own in points])
        return np.where(np.isfinite(values), values, np.inf).reshape(2, -1)

    def rises(steps: Array) -> Array:
        return either_side(steps).sum(axis=0) - 2 * centre

    steps, unsettled = 1e-3 * np.eye(point.size), np.arange(point.size)
    for _ in range(30):
        ratios = rises(steps[unsettled]) / _RISE
        off = ~((ratios > 0.5) & (ratios < 2))
        if not (unsettled := unsettled[off]).size:
            break
        steps[unsettled] /= np.clip(np.sqrt(np.maximum(ratios[off, None], 0)), 0.2, 7)
    else:
        return None
    i, j = np.triu_indices(point.size, 1)
    for _ in range(3):
        found = rises(np.concatenate([steps, steps[i] + steps[j], steps[i] - steps[j]]))
        hessian, (plus, minus) = np.diag(found[: point.size]), found[point.size :].reshape(2, -1)
        hessian[i, j] = hessian[j, i] = (plus - minus) / 4
        if not np.isfinite(hessian).all():
            return None
        curvatures, directions = np.linalg.eigh(hessian / _RISE)
        steps = (directions / np.sqrt(np.maximum(np.abs(curvatures), 1e-6))).T @ steps
    ahead, behind = either_side(steps)
    errors_from_peak = np.linalg.norm((ahead - behind) / 2) / np.sqrt(_RISE)
    if curvatures.min() <= 0 or not errors_from_peak < 0.05:
        return None
    return steps.T @ steps / _RISE
