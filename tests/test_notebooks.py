"""The rules of docs/writing_a_chapter.md. nbval runs the notebooks themselves."""

import re
import warnings

import pytest

import metocean_edu as me
import notebooks
from notebooks import stored_score, untried_score

ALL = notebooks.find("book", "solutions", "exercises")
SOLUTIONS = notebooks.find("solutions")
LECTURE = [path for path in SOLUTIONS if path.stem.startswith("lecture")]
each_notebook = pytest.mark.parametrize("path", ALL, ids=lambda p: f"{p.parent.name}/{p.stem}")


@each_notebook
def test_only_checked_text_is_stored(path):
    stripped = notebooks.strip(notebooks.read(path))
    assert path.read_text(encoding="utf-8") == notebooks.as_text(stripped), "run refresh_outputs.py"
    for cell in stripped.cells:
        assert notebooks.CHECKED not in notebooks.tags(cell) or cell.outputs, cell.source


@each_notebook
def test_every_figure_has_a_caption_and_alt_text(path):
    for cell in notebooks.read(path).cells:
        if cell.cell_type == "code" and re.search(r"plt\.show|explore_|\.target\(", cell.source):
            assert cell.metadata.mystnb.figure.caption and cell.metadata.mystnb.image.alt
            assert notebooks.CHECKED not in notebooks.tags(cell), "nbval would compare the figure"


@each_notebook
def test_nothing_is_downloaded(path):
    code = re.sub(r"#.*", "", code_of(path))
    assert not re.search(r"https?:|summer_school\((?!download=False)", code)


def code_of(path):
    return "\n".join(c.source for c in notebooks.read(path).cells if c.cell_type == "code")


@pytest.fixture
def score(capsys, monkeypatch):
    """Run a notebook, on another record, and return its last printed line."""
    monkeypatch.setattr(me.course, "set_up", lambda: None)

    def run(path, record):
        line = r"(?m)^record = me\.datasets\.nora10\(\)"
        code, changed = re.subn(line, "record = it", code_of(path))
        assert changed == 1
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", me.MetoceanWarning)
            warnings.filterwarnings("ignore", ".*non-interactive")
            exec(code, {"it": record})
        return capsys.readouterr().out.splitlines()[-1]

    return run


@pytest.mark.parametrize("solution", SOLUTIONS, ids=lambda p: p.stem)
def test_solutions_are_correct(solution):
    """tools/untried_exercises.py checks the score of each exercise, as nbval runs it."""
    assert re.fullmatch(r"[1-9]\d* correct, 0 not yet, 0 not attempted", stored_score(solution))


@pytest.mark.parametrize("solution", LECTURE, ids=lambda p: p.stem)
def test_the_lectures_exercises_run_on_the_summer_schools_record(solution, score, summer_school):
    assert score(solution, summer_school) == stored_score(solution)
    exercise = notebooks.ROOT / "exercises" / solution.name
    assert score(exercise, summer_school) == untried_score(solution)


def test_every_explorer_is_shown_in_the_book():
    cells = [cell for path in notebooks.find("book") for cell in notebooks.read(path).cells]
    last_lines = [c.source.splitlines()[-1] for c in cells if c.cell_type == "code" and c.source]
    shown = re.findall(r"(?m)^me\.course\.(explore_\w+)\(.*\)$", "\n".join(last_lines))
    assert set(shown) == {name for name in me.course.__all__ if name.startswith("explore")}


def test_an_explorer_shows_its_sliders_unless_the_site_is_being_built(monkeypatch):
    """nbval runs the notebooks as a build does, so it meets only the still frames."""
    shown = []
    monkeypatch.setattr("IPython.display.publish_display_data", shown.append)
    monkeypatch.delenv("METOCEAN_EDU_STATIC", raising=False)
    me.course.explore_maximum()._ipython_display_()
    assert "application/vnd.jupyter.widget-view+json" in shown[0]
