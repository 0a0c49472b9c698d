"""Estimating α and β in Y = α x + x^β (μ + σ Z), on a standard scale."""

from collections.abc import Iterator

import numpy as np

from metocean_edu._errors import DataError, FitError
from metocean_edu._inputs import Array, Mask
from metocean_edu.joint.tails.margins import FEWEST_EXCEEDANCES
from metocean_edu.univariate import optimise

PARAMETERS = ("alpha", "beta", "mu", "sigma")
LOWEST_BETA = -3.0
_FAR = np.geomspace(1, 1e6, 60)  # multiples of the level from which the constraints must hold


def exceedances(x: Array, quantile: float) -> tuple[float, Mask]:
    """Return the dependence threshold on the standard scale, and which rows exceed it."""
    threshold = float(np.quantile(x, quantile)) + 1e-3  # rows on a fitted curve are not above it
    above = x > threshold
    if above.sum() < FEWEST_EXCEEDANCES or threshold <= 0:
        raise DataError(
            f"The dependence needs {FEWEST_EXCEEDANCES} rows above a quantile that is over 0.5. "
            f"The {quantile:g} quantile leaves {above.sum()}. "
            f"{'Raise' if threshold <= 0 else 'Lower'} that quantile."
        )
    return threshold, above


def estimate(x: Array, y: Array, scale: str, constrained: bool) -> Array:
    """Return α, β, μ and σ, by the likelihood that takes Z as normal.

    At each α and β, the best μ and σ are the mean and the standard deviation of (y − α x) / x^β.
    What is left can have several valleys, so the search starts from each one on a grid.
    """
    box = np.array([[0.0 if scale == "gumbel" else -1.0, LOWEST_BETA], [1, 1]])
    mean_log, far = np.log(x).mean(), max(10, x.max()) * _FAR

    def cost(alpha: Array, beta: float) -> Array:
        z = (y - alpha[:, None] * x) / x**beta
        with np.errstate(divide="ignore"):
            value = np.log(z.std(axis=1)) + beta * mean_log
        return (
            np.where(_consistent(x, y, z, alpha, beta, far), value, np.inf)
            if constrained
            else value
        )

    def at(point: Array) -> float:
        alpha, beta = np.clip(point, *box)  # the search may stray, at a price that brings it back
        return cost(np.array([alpha]), beta).item() + float(np.abs(point - [alpha, beta]).sum())

    alphas, betas = np.linspace(box[0, 0], 1, 41), np.r_[-3, -2, np.linspace(-1.5, 0.9, 25), 0.97]
    grid = np.array([cost(alphas, beta) for beta in betas])
    if grid.min() < -12 or np.ptp(y) == 0:
        raise FitError("One variable is computed from the other, so there is no scatter to model.")
    profile = np.r_[np.inf, grid.min(axis=1), np.inf]
    valleys = np.flatnonzero((profile[1:-1] < profile[:-2]) & (profile[1:-1] <= profile[2:]))
    starts = [np.array([alphas[grid[row].argmin()], betas[row]]) for row in valleys]
    alpha, beta = np.clip(min((optimise.minimise(at, s, 1e-6) for s in starts), key=at), *box)
    z = (y - alpha * x) / x**beta
    return np.array([alpha, beta, z.mean(), z.std()])


def residuals(x: Array, y: Array, parameters: Array) -> Array:
    """Return Z, given α, β, μ and σ along a first axis."""
    alpha, beta, mu, sigma = parameters
    return ((y - alpha * x) / x**beta - mu) / sigma


def _consistent(x: Array, y: Array, z: Array, alpha: Array, beta: float, far: Array) -> Mask:
    """Keef and others: far out, no quantile of Y may outrun those of perfect dependence.

    The lowest and the highest residual are checked, against α = 1 and α = −1 with β = 0.
    """
    fine = np.ones(len(alpha), bool)
    for pick in (np.min, np.max):
        level = alpha[:, None] * far + pick(z, axis=1)[:, None] * far**beta
        slack = 1e-12 * far
        fine &= ((level <= far + pick(y - x) + slack) & (level >= pick(y + x) - far - slack)).all(
            axis=1
        )
    return fine


def doubts(name: str, alpha: float, beta: float, scale: str) -> Iterator[str]:
    """Describe any estimate that is at the end of its range."""
    if scale == "gumbel" and alpha < 0.005:
        yield f"The α of {name} is 0. If it falls as the given variable rises, use scale='laplace'."
    elif abs(alpha) > 0.995:
        yield f"The α of {name} is at its bound, {alpha:.0f}: it grows as extreme as the given one."
    if not LOWEST_BETA + 0.005 < beta < 0.995:
        yield f"The β of {name} is at its bound, {beta:.0f}, so α and β are poorly determined."
