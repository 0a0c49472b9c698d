import warnings

import joblib
import numpy as np
import pytest

import metocean_edu as me
from metocean_edu.course.keys.question import CORRECT, WRONG

FITS = {}


@pytest.fixture(scope="session")
def assert_sound():
    """A checker accepts each answer, names each known mistake, and rejects a 2% error."""

    def test(check):
        for name, question in check._key.questions.items():
            assert question.judge(question.answer) == (CORRECT, ""), name
            for advice, mistake in question.mistakes.items():
                assert question.judge(mistake) == (WRONG, advice), name
            if not isinstance(question.answer, str):
                assert question.judge(np.multiply(question.answer, 1.02))[0] == WRONG, name

    return test


class Judge:
    def __init__(self, questions):
        self.questions = questions

    def accepts(self, name, answer):
        assert self.questions[name].judge(answer) == (CORRECT, ""), name

    def rejects(self, name, answer, advice):
        verdict, given = self.questions[name].judge(answer)
        assert verdict == WRONG and advice in given, (name, given)


@pytest.fixture(scope="session")
def judge_of(assert_sound):
    """Compute an exercise's key, assert that it is sound, and return a `Judge` of answers."""

    def judge(exercise, record):
        with warnings.catch_warnings(action="error", category=me.MetoceanWarning):
            assert_sound(check := me.course.self_check(exercise, record))
        return Judge(check._key.questions)

    return judge


@pytest.fixture(scope="module")
def shared_fits():
    """Run each slow fit once for each set of arguments, whether a key or a learner asks for it."""

    def once(fit):
        def remembered(events, *arguments, **options):
            rate, threshold = round(events.per_year, 9), round(events.threshold, 9)
            data = events.values if fit.__name__ == "fit_measurement_scale" else events.to_frame()
            call = joblib.hash([fit.__name__, data, rate, threshold, arguments, options])
            if call not in FITS:
                FITS[call] = fit(events, *arguments, **options)
            return FITS[call]

        return remembered

    with pytest.MonkeyPatch.context() as patch:
        scale = once(me.fit_measurement_scale)
        patch.setattr("metocean_edu.course.keys.scales.fit_measurement_scale", scale)
        patch.setattr(me, "fit_measurement_scale", scale)
        for name in ("fit_margin", "fit_conditional_extremes"):
            patch.setattr(me.covariates, name, once(getattr(me.covariates, name)))
        yield
