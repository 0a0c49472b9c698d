"""The package's figures. Each function takes ``ax=`` and returns it."""

from metocean_edu.plots.covariates import by_angle, cross_validation, residuals
from metocean_edu.plots.exploring import pairs, scatter, trace
from metocean_edu.plots.extremes import acer, diagnostics, intervals, return_levels, scan
from metocean_edu.plots.fits import cdf, density, exceedance, probability_paper, qq
from metocean_edu.plots.joint import contours, dependence, joint_density
from metocean_edu.plots.records import quality
from metocean_edu.plots.scales import power_profile, site_map
from metocean_edu.plots.trends import trend

__all__ = [
    "acer",
    "by_angle",
    "cdf",
    "contours",
    "cross_validation",
    "density",
    "dependence",
    "diagnostics",
    "exceedance",
    "intervals",
    "joint_density",
    "pairs",
    "power_profile",
    "probability_paper",
    "qq",
    "quality",
    "residuals",
    "return_levels",
    "scan",
    "scatter",
    "site_map",
    "trace",
    "trend",
]
