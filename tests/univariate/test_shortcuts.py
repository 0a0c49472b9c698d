"""The shortcuts on the hot paths, each held to the long way round."""

import subprocess
import sys

import numpy as np
import pytest

import metocean_edu as me
from metocean_edu._inputs import as_numbers, strays
from metocean_edu.records.gaps import local_steps
from metocean_edu.univariate.estimators import likelihood


@pytest.mark.parametrize("family", [me.Weibull, me.Gamma, me.GPD, me.GEV, me.LogNormal])
def test_a_covariance_from_points_taken_together_is_that_from_one_at_a_time(family, monkeypatch):
    x = me.Weibull(scale=2, shape=1.3).sample(200, rng=0)
    together = me.fit(x, family).covariance.to_numpy()
    monkeypatch.setattr(likelihood, "_SMALL", 0)
    assert together == pytest.approx(me.fit(x, family).covariance.to_numpy(), rel=1e-6, abs=1e-10)


@pytest.mark.parametrize("step_hours", [None, 1, 3])
@pytest.mark.parametrize("gap", [1.0, 3.0, 24.0])
def test_an_unbroken_record_has_the_steps_of_one_with_a_row_missing(gap, step_hours):
    unbroken = np.full(300, gap)
    broken = np.where(np.arange(300) == 150, 2 * gap, gap)
    assert (local_steps(unbroken, step_hours) == local_steps(broken, step_hours)).all()


def test_floats_are_copied():
    given = np.arange(3.0)
    assert not np.shares_memory(as_numbers(given), given)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_stray_is_found_just_beyond_three_ranges(count):
    body, spread = np.linspace(0, 1, 1000), 1e-4 * np.arange(count)
    assert strays(np.r_[body, 4.05 + spread])
    assert not strays(np.r_[body, 3.9 + spread])


def test_importing_the_package_leaves_out_scipys_signal():
    code = "import sys, metocean_edu; sys.exit('scipy.signal' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
