"""What a contour says, unasked, of the rows that its model was fitted to."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import metocean_edu as me
from metocean_edu import contours

TRUTH = me.MultivariateNormal([0.7, 1.8], [[0.3, 0.07], [0.07, 0.04]], log=True)
METHODS = ("iform", "isorm", "iso_density", "highest_density", "direct_sampling")


@pytest.fixture(scope="module")
def too_light():
    period = me.Link(me.LogNormal, mu="power", sigma="pure_exponential")
    return me.fit_conditional(me.datasets.ndbc_buoy(), links=period, method="binned")


@pytest.mark.parametrize("method", METHODS)
def test_every_kind_warns_once_that_the_buoys_storms_are_above_it(too_light, method):
    seed = {"rng": 0} if method == "direct_sampling" else {}
    with pytest.warns(me.MetoceanWarning, match="too low for its own data.*7.099") as caught:
        found = getattr(contours, method)(too_light, years=20, step_hours=1, **seed)
    assert [str(each.message) for each in caught if "own data" in str(each.message)] == [
        found.notes[0]
    ]


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
@pytest.mark.parametrize("memory", [0, 0.98])
def test_a_correct_model_seldom_warns(memory):
    rng, warned = np.random.default_rng(0), 0
    for _ in range(30):
        shocks = rng.standard_normal((10_000, 2))
        u = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], shocks, axis=0)
        joint = me.fit_multivariate_normal(TRUTH.from_normal(u), log=True)
        warned += bool(contours.iform(joint, years=5, step_hours=3).notes)
    assert warned <= 2  # benchmarks/ measures the rate itself


def test_it_counts_storms_and_not_rows():
    rows = pd.DataFrame(TRUTH.sample(29_220, rng=0), columns=["a", "b"])
    odd = TRUTH.from_normal([[1.0, 5.5]] * 30)
    rows.iloc[1000:1030] = odd
    contours.iform(me.fit_multivariate_normal(rows, log=True), years=100, step_hours=3)
    rows.iloc[1000:1030] = TRUTH.sample(30, rng=1)
    rows.iloc[np.arange(30) * 500] = odd
    with pytest.warns(me.MetoceanWarning, match="too narrow for its own data"):
        contours.iform(me.fit_multivariate_normal(rows, log=True), years=100, step_hours=3)


@pytest.mark.filterwarnings("ignore:The contour is too low")
def test_seas_far_steeper_than_the_records_are_noted(too_light):
    found = contours.iform(too_light, years=20, step_hours=1)
    assert "far steeper than any in the record" in found.notes[1] and found.notes[1] in repr(found)
    rows = pd.DataFrame(TRUTH.sample(29_220, rng=0), columns=["hs", "tz"])
    assert not contours.iform(
        me.fit_multivariate_normal(rows, log=True), years=10, step_hours=3
    ).notes
