"""A design basis for storms that are not all alike."""

import re

import numpy as np
import pytest
from pytest import approx

import metocean_edu as me


def basis_of(record, **options):
    with pytest.warns(me.MetoceanWarning, match="provisional"):
        return me.design_basis(record, **options)


def doubt(basis, heading):
    """Return the two heights that the doubt sets side by side."""
    (text,) = (own for own in basis.doubts if own.startswith(heading))
    return [float(x) for x in re.search(r"([\d.]+) m in place of ([\d.]+) m", text).groups()]


@pytest.fixture(scope="module")
def coast():
    return me.datasets.simulated_coast(60, rng=0)[["hs"]]


def test_hurricanes_raise_a_doubt_with_the_value_that_they_would_give(coast):
    basis = basis_of(coast)
    apart, together = doubt(basis, "Perhaps two kinds")
    assert together == approx(basis.return_values.estimate[100], abs=0.05)
    estimate, lower, upper = basis.tables["methods"].filter(like="Two kinds", axis=0).iloc[0, :3]
    assert together < apart == approx(estimate, abs=0.05)
    assert lower < 14.36 < upper  # the simulator's truth


def test_named_months_give_an_interval_that_holds_the_truth(coast):
    basis = basis_of(coast, hurricane_months=[8, 9, 10])
    assert basis.return_values.lower[100] < 14.36 < basis.return_values.upper[100]
    assert basis.tables["kinds"].share["Hurricane months"] > 0.99
    assert list(basis.tables["sensitivity"]) == ["estimate"]


def test_a_few_quiet_months_beside_the_season_are_not_fitted_down_to_their_calms(coast):
    basis = basis_of(coast, hurricane_months=[8, 9, 10, 11, 12, 1, 2, 3, 4])
    assert basis.tables["kinds"].alone["Other months"] < 3 + 1.1 / 0.15  # the simulator's ceiling
    assert not any("fight the prior" in own for own in basis.doubts)


def test_uneven_seasons_are_one_doubt_with_two_kinds_of_storm():
    buoy = me.datasets.ndbc_buoy()[["hs"]]
    gappy = buoy[(buoy.index.month > 2) | (buoy.index.year > 2001)]
    doubts = basis_of(gappy, hurricane_months=[8, 9, 10]).doubts
    assert sum("unevenly observed" in own for own in doubts) == 1


def test_a_rise_raises_a_doubt_with_the_last_years_value(nora10):
    rise = 0.08 * np.linspace(0, 22, len(nora10))
    last, middle = doubt(basis_of(nora10[["hs"]].add(rise, axis=0)), "A trend")
    assert last - middle == approx(0.08 * 11, abs=0.35)  # two standard errors of the slope


@pytest.mark.parametrize("months", [[0], [8.5], list(range(1, 11))])
def test_impossible_months_are_refused(coast, months):
    with pytest.raises(me.DataError, match="hurricane_months must list"):
        me.design_basis(coast, hurricane_months=months)


def test_months_need_dates(coast):
    with pytest.raises(me.DataError, match="dates"):
        me.design_basis(coast.reset_index(drop=True), step_hours=3, hurricane_months=[8])
