"""Maximum likelihood for the Weibull families, reduced to equations in one unknown."""

import numpy as np
from scipy import optimize

from metocean_edu._errors import FitError
from metocean_edu._inputs import Array, plural
from metocean_edu.univariate.sample import Sample


def fit_weibull(x: Array, counts: Array, shape: float | None = None) -> dict[str, float]:
    """Fit scale and shape k to increasing positive values.

    The scale is (mean of x^k)^(1/k), and k is the one root of
    Σ x^k ln x / Σ x^k − 1/k − mean of ln x.
    """
    weights = counts / counts.sum()
    logs = np.log(x / x[-1])  # at most 0, so that no power overflows
    weighted_logs = weights * logs
    mean_log = weighted_logs.sum()

    def equation(k: float) -> float:
        powers = np.exp(k * logs)
        ratio = np.einsum("i,i", powers, weighted_logs) / np.einsum("i,i", powers, weights)
        return ratio - 1 / k - mean_log

    if shape is None:
        upper = -1 / mean_log  # the equation is negative here, and increases
        while equation(upper) < 0:
            upper *= 4
        shape = optimize.brentq(equation, upper / 4, upper, xtol=1e-14)
    scale = x[-1] * (weights * np.exp(shape * logs)).sum() ** (1 / shape)
    return {"scale": scale, "shape": shape}


def fit_weibull3(sample: Sample, shape: float | None = None) -> dict[str, float]:
    """Find the highest local maximum of the likelihood, profiled over the location.

    The location is sought as a gap below the smallest value, on a logarithmic grid, because the
    maximum can be a millimetre or a kilometre away.
    """
    lowest, counts = sample.values[0], sample.counts

    def profile(log_gap: float) -> tuple[float, float, dict[str, float]]:
        """Return the profile log-likelihood, its slope in the gap, and the parameters."""
        gap = sample.std * np.exp(log_gap)
        x = sample.values - lowest + gap
        params = fit_weibull(x, counts, shape)
        k, log_z = params["shape"], np.log(x / params["scale"])
        loglik = np.log(k / params["scale"]) + (k - 1) * sample.average(log_z) - 1
        slope = sample.average((k - 1 - k * np.exp(k * log_z)) / x)
        return loglik, slope, {"location": lowest - gap, **params}

    grid = np.log(np.geomspace(1e-9, 1e2, 34))
    slopes = np.array([profile(at)[1] for at in grid])
    peaks = [
        profile(optimize.brentq(lambda at: profile(at)[1], grid[i], grid[i + 1], xtol=1e-10))
        for i in np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))
    ]
    if peaks:
        return max(peaks, key=lambda peak: peak[0])[2]
    if slopes[-1] > 0:
        raise FitError(
            "The Weibull3 likelihood has no maximum: it keeps rising as the shape grows and the "
            "location falls. The data are skewed too far to the left: try GEV or Normal."
        )
    raise FitError(
        "The Weibull3 likelihood has no maximum: it keeps rising as the location nears the "
        f"smallest value ({plural(counts[0], 'observation')} at {lowest:g}), with a shape of 1 or "
        "less. For rounded data use method='grouped' with resolution=; otherwise try "
        f"method='lmoments', or {hold_location(sample)}."
    )


def hold_location(sample: Sample) -> str:
    """Advise a location that every value lies above."""
    lowest = sample.values[0]
    below = 0 if lowest > 0 else lowest - max(sample.std, -lowest) / 10
    return f"fix the location, as in fixed={{'location': {below:.2g}}}"
