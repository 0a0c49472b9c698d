"""Environmental contours, and the reliability methods behind them.

>>> joint = me.MultivariateNormal([0, 0], np.eye(2))
>>> contour = me.contours.iform(joint, years=1, step_hours=1)
>>> contour.points.shape
(360, 2)

A limit state or a response is a function with an argument for each variable, named after it,
or else in the model's order. It is called with arrays, and returns one value for each sea state.
"""

from metocean_edu.contours.band import bootstrap_band
from metocean_edu.contours.checking import check
from metocean_edu.contours.contour import Contour
from metocean_edu.contours.definitions import exceedance, exceedance_curve
from metocean_edu.contours.density import highest_density, iso_density
from metocean_edu.contours.design import design_sea_state
from metocean_edu.contours.direct import direct_iform
from metocean_edu.contours.half_planes import direct_sampling
from metocean_edu.contours.reliability import form, monte_carlo
from metocean_edu.contours.spheres import iform, isorm

__all__ = [
    "Contour",
    "bootstrap_band",
    "check",
    "design_sea_state",
    "direct_iform",
    "direct_sampling",
    "exceedance",
    "exceedance_curve",
    "form",
    "highest_density",
    "iform",
    "iso_density",
    "isorm",
    "monte_carlo",
]
