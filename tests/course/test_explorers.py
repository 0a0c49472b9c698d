from inspect import signature
from itertools import product

import matplotlib
import pytest

import metocean_edu as me
from metocean_edu.course.style import _STYLE

# Old versions of matplotlib call pyparsing by old names, and its notice is also a UserWarning.
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:'\\w+'.* deprecated")


@pytest.fixture(params=[name for name in me.course.__all__ if name.startswith("explore")])
def explorer(request, nora10, dnv):
    explore = getattr(me.course, request.param)
    inputs = {"hs": nora10.hs, "model": dnv}
    data = [inputs[name] for name in signature(explore).parameters if name in inputs]
    with matplotlib.rc_context(_STYLE | {"figure.dpi": 50}):
        yield explore(*data)


def test_every_corner_of_the_sliders_draws_its_own_picture(explorer):
    corners = list(product(*((s.values[0], s.values[-1]) for s in explorer.sliders.values())))
    pictures = {explorer.frame(**dict(zip(explorer.sliders, c, strict=True))) for c in corners}
    assert len(pictures) == len(corners)


def test_each_slider_changes_the_picture(explorer):
    *controls, picture = explorer.widget().children
    for control in controls:
        before = bytes(picture.value)
        control.index += 1
        assert bytes(picture.value) != before


def test_the_stills_are_settings_that_the_sliders_can_reach(explorer):
    for still in explorer.stills:
        assert all(still[name] in slider.values for name, slider in explorer.sliders.items())


def test_the_stills_are_one_picture():
    """nbval draws those of every explorer: see tests/test_notebooks.py."""
    assert me.course.explore_maximum().still_frames().startswith(b"\x89PNG")
