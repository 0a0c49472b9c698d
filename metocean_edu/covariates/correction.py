"""Two reasons why a penalised GPD gives too low a return value, and the correction of each.

The penalty shrinks the coefficients c: where the likelihood alone would find c, the fit finds
(I − K) c. Here K = (H + P)⁻¹ P, with H and P the Hessians of the loss and of the penalty. A second
fit, which pays only for the roughness of its *change* from the first, finds (I − K²) c. That is
what a parametric bootstrap's correction tends to, and it is a fit, so every storm stays possible.

Maximum likelihood also ends a tail too soon, and the more so the more parameters it fits.
"""

import numpy as np

from metocean_edu._inputs import Array

WIDEST_SHAPE = 0.9


def effective_parameters(shrinkage: Array) -> float:
    """Return p = trace(I − shrinkage): a free coefficient counts 1, and one that is held 0."""
    return float(len(shrinkage) - np.trace(shrinkage))


def lengthen_tail(scale: Array, shape: Array, p: float, n: int) -> tuple[Array, Array]:
    """Raise ξ by 2p / n, for p parameters and n excesses, and keep the mean excess σ / (1 − ξ).

    For a flat fit, 4 / n is the first-order bias (1 + ξ)(3 + ξ) / (n (1 + 3ξ)) at ξ = −0.12. That
    each further parameter adds as much again is our own finding, from simulations. An end point
    only moves up.
    """
    raised = np.minimum(shape + 2 * p / n, WIDEST_SHAPE)
    return scale * (1 - raised) / (1 - shape), raised
