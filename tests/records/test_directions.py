"""A direction is known under other names than ours, and never fitted as a plain number."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metocean_edu as me

NAMES = ["mwd", "MWD", "VMDR", "Direction", "DIRM", "wave_dir", "Mean direction (deg)", "theta_p"]


@pytest.mark.parametrize("name", NAMES)
def test_a_direction_is_known_by_its_name(nora10, name):
    table = nora10[["hs", "direction"]].rename(columns={"direction": name})
    for fit in (
        me.fit_conditional,
        me.fit_multivariate_normal,
        lambda rows: me.contours.direct_iform(rows, years=1),
        lambda rows: me.fit_conditional_extremes(rows, given="hs"),
    ):
        with pytest.raises(me.DataError, match="360° is 0°"):
            fit(table)
    with pytest.warns(me.MetoceanWarning, match="Left out"):
        assert list(me.summary(table).index) == ["hs"]


@pytest.mark.parametrize("unit", [lambda x: x - 180, np.radians])
def test_so_is_one_in_another_range(nora10, unit):
    with pytest.raises(me.DataError, match="360° is 0°"):
        me.fit_multivariate_normal(nora10.hs, unit(nora10.direction).rename("mwd"))


def test_with_no_name_its_values_give_it_away(nora10):
    angles = nora10.direction.to_numpy()
    for call in (
        lambda: me.fit_multivariate_normal(nora10.hs, angles),
        lambda: me.fit(angles, me.Normal),
        lambda: me.correlations(nora10.hs, angles),
        lambda: me.summary(angles),
    ):
        with pytest.warns(me.MetoceanWarning, match="looks like a direction"):
            call()


@pytest.mark.parametrize("name", ["directional_spread", "cos_dir", "wd", "dirt"])
def test_other_variables_with_such_names_are_taken(nora10, name):
    assert me.fit_multivariate_normal(nora10.hs, nora10.tm.rename(name)).names == ("hs", name)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(20, 20_000), st.floats(1, 3))
def test_heights_in_centimetres_that_reach_360_are_no_direction(seed, size, shape):
    heights = me.Weibull(scale=1, shape=shape).sample(size, rng=seed)
    assert me.summary(heights * 359 / heights.max()).n.item() == size


def test_the_covariate_model_leaves_out_every_other_direction():
    storms = me.datasets.simulated_storms(rng=0).assign(
        wdir=lambda rows: rows.direction.values[::-1]
    )
    model = me.covariates.fit_conditional_extremes(storms, given="hs", penalty=10)
    assert list(model.margins) == ["hs", "tp"]


def test_a_long_term_distribution_may_use_a_direction(nora10):
    rows = nora10[["hs", "tm", "direction"]][::50].rename(columns={"direction": "mwd"})
    waves, plain = (
        me.long_term(table, lambda hs: me.Rayleigh.wave_heights(hs), period_seconds="tm")
        for table in (rows, rows[["hs", "tm"]])
    )
    assert waves.return_value(1) == pytest.approx(plain.return_value(1))
