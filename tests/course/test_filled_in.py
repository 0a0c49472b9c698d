"""A learner's copy of an exercise that has since been replaced still runs, and keeps its marks.

`filled_in/` holds the code of those exercises with right answers, and is never edited. The
exercises of chapters 2 to 5 need no copy here: they live on as `solutions/lecture_*.ipynb`.
"""

import re
from pathlib import Path

import pytest

import metocean_edu as me

MARKS = {
    "01_distributions": [8],
    "06_scales": [7],
    "07_seasons": [7, 4, 5],
    "08_pooling": [7],
    "09_type_iii": [6],
}


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning", "ignore:.*non-interactive")
@pytest.mark.parametrize("name", MARKS)
def test_a_filled_in_exercise_keeps_its_marks(name, capsys, monkeypatch, shared_fits, size):
    monkeypatch.setattr(me.course, "set_up", lambda: None)
    code = (Path(__file__).parent / "filled_in" / f"{name}.txt").read_text(encoding="utf-8")
    # Exercises 7 and 9 each print the limits of such a bootstrap, which earn no mark.
    exec(code.replace("n_resamples=200,", f"n_resamples={size(quick=20, full=200)},"), {})
    scores = re.findall(r"(\d+) correct, 0 not yet, 0 not attempted", capsys.readouterr().out)
    assert list(map(int, scores)) == MARKS[name]
