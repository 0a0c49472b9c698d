import re

import numpy as np
import pytest

import metocean_edu as me
from metocean_edu.course.keys.question import CORRECT, UNTRIED, WRONG, Question


@pytest.fixture
def hurricanes():
    return me.datasets.simulated_hurricanes(n_storms=120, grid=(4, 6), correlation=0.6, rng=8)


def test_the_key_of_the_contours_is_sound_on_the_lectures_record_too(summer_school, assert_sound):
    assert_sound(me.course.self_check("contours", summer_school))


@pytest.mark.parametrize(
    ("given", "verdict", "advice"),
    [
        (..., UNTRIED, ""),
        ([..., ...], UNTRIED, ""),
        ((0.123, 0.457), CORRECT, ""),
        ([0.4567, 0.1234], WRONG, "order"),
        ([12.34, 45.67], WRONG, "percentage"),
        ([0.1234, 0.9], WRONG, "number 2"),
        ([0.1234, np.nan], WRONG, "number 2"),
        ([0.1234, ...], WRONG, "still"),
        ({"shape": 0.4567, "scale": 0.1234}, CORRECT, ""),
        (0.1234, WRONG, "2 numbers"),
        ("no idea", WRONG, "2 numbers"),
    ],
)
def test_verdicts_never_show_the_answer(given, verdict, advice):
    outcome = Question([0.1234, 0.4567], "Think.").judge(given)
    assert outcome[0] == verdict and advice in outcome[1]
    assert not re.search(r"\d\.\d", outcome[1])


@pytest.mark.parametrize("given", ["LogNormal", "log-normal", me.LogNormal])
def test_a_name_may_be_spelt_freely(given):
    assert Question("LogNormal", "").judge(given)[0] == CORRECT
    assert Question("Normal", "").judge(given)[0] == WRONG


def test_answers_may_be_the_packages_own_mappings(nora10, capsys):
    check = me.course.self_check("estimation", nora10)
    check("weibull_mle", me.fit(nora10.hs, me.Weibull).params)
    check("lognormal_mle", [1, 1])
    check.summary()
    assert capsys.readouterr().out.endswith("1 correct, 1 not yet, 8 not attempted\n")


def test_the_poisson_form_of_the_lifetime_risk_is_accepted(hurricanes):
    question = me.course.self_check("pooling", hurricanes)._key.questions["maximum"]
    assert question.judge([1 - np.exp(-25 / 100), question.answer[1]])[0] == CORRECT
    assert question.judge([25 / 100, question.answer[1]])[0] == WRONG
