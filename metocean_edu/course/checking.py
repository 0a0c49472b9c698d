"""Self-checks: they tell a learner whether an answer is right, and never what it is."""

from collections import Counter
from typing import Any

import pandas as pd

from metocean_edu._containers import as_pandas
from metocean_edu._errors import DataError, collect_warnings
from metocean_edu.course.keys import (
    contours,
    distributions,
    estimation,
    extremes,
    joint,
    pooling,
    scales,
    seasons,
    two_kinds,
    type3,
    wind_trend,
)
from metocean_edu.course.keys.question import CORRECT, UNTRIED, WRONG, Key

_KEYS = {
    "distributions": (distributions.key, ["hs", "wind_speed"]),
    "estimation": (estimation.key, ["hs"]),
    "joint": (joint.key, ["hs", "tm"]),
    "extremes": (extremes.key, ["hs"]),
    "contours": (contours.key, ["hs", "tm"]),
    "scales": (scales.key, ["hs", "direction"]),
    "type3": (type3.key, ["hs"]),
    "seasons": (seasons.key, ["hs", "tp"]),
    "wind_trend": (wind_trend.key, ["wind_speed"]),
    "two_kinds": (two_kinds.key, ["hs", "hurricane"]),
    "pooling": (pooling.key, []),
}


class SelfCheck:
    """Checks the answers to one exercise, and keeps the score."""

    def __init__(self, key: Key) -> None:
        self._key = key
        self._verdicts = dict.fromkeys(key.questions, UNTRIED)

    def __call__(self, question: str, answer: Any) -> None:
        """Print whether `answer` is right, with advice if it is not."""
        if question not in self._verdicts:
            raise DataError(f"The questions are {', '.join(self._verdicts)}, not {question!r}.")
        self._verdicts[question], advice = self._key.questions[question].judge(answer)
        print(f"{question}: {self._verdicts[question]}. {advice}".strip())

    def target(self, figure: str) -> None:
        """Draw a figure that the exercise asks the learner to reproduce."""
        if figure not in self._key.targets:
            raise DataError(f"The figures are {', '.join(self._key.targets)}, not {figure!r}.")
        self._key.targets[figure]()

    def summary(self) -> None:
        """Print the score so far."""
        counts = Counter(self._verdicts.values())
        print(", ".join(f"{counts[verdict]} {verdict}" for verdict in (CORRECT, WRONG, UNTRIED)))


def self_check(exercise: str, record: pd.DataFrame) -> SelfCheck:
    """Return the checker of an exercise. Its answers are computed from `record`.

    Examples
    --------
    >>> check = me.course.self_check("estimation", me.datasets.nora10())
    >>> check("weibull_mle", [1.729, 2.567])
    weibull_mle: not yet. The numbers are right, but not in the order asked for.
    """
    if exercise not in _KEYS:
        raise DataError(f"The exercises are {', '.join(_KEYS)}, not {exercise!r}.")
    (key, columns), record = _KEYS[exercise], as_pandas(record)
    if not isinstance(record, pd.DataFrame) or not set(columns) <= set(record.columns):
        raise DataError(
            f"This exercise needs a DataFrame with the columns {columns or 'of sites'}."
        )
    with collect_warnings():  # the learner meets them in the tasks
        return SelfCheck(key(record))
