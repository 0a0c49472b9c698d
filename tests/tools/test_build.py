"""The real build, on a book of four small pages, from cold and from the outputs of nbval."""

import re
import shutil
import subprocess
import sys
from queue import SimpleQueue

import pytest
import run_notebooks
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import check_site
import notebooks
from notebooks import ROOT

TOC = """format: jb-book
root: book/start
parts:
  - {caption: Chapter, chapters: [{file: book/chapter}]}
  - {caption: Exercises, chapters: [{file: exercises/one}]}
  - {caption: Solutions, chapters: [{file: solutions/one}]}
"""
OFFER = "Try it first. The [worked solution](../solutions/one.ipynb) is there for afterwards."
COUNTED = """from pathlib import Path
with open("../runs.txt", "a") as runs:
    runs.write("x")
print("Answer", 84 // int(Path("../metocean_edu/value.txt").read_text()))"""
CAPTION = {"mystnb": {"figure": {"caption": "A line."}, "image": {"alt": "It rises."}}}
CHAPTER = [
    new_markdown_cell("# Chapter"),
    new_code_cell(COUNTED.replace("runs.txt", "chapter_runs.txt")),
    new_code_cell("import os\nos.environ['METOCEAN_EDU_STATIC'], os.environ['TQDM_DISABLE']"),
    new_code_cell("import sys\nprint('MetoceanWarning: few', file=sys.stderr)\nprint('so')"),
    new_code_cell("from matplotlib import pyplot\npyplot.plot([1, 2]);", metadata=CAPTION),
]


def save(path, *cells):
    notebooks.write(notebooks.strip(new_notebook(cells=list(cells))), path)


def checked(code, text):
    printed = new_output("stream", name="stdout", text=text)
    return new_code_cell(code, outputs=[printed], metadata={"tags": [notebooks.CHECKED]})


def nbval(project, *paths):
    command = [sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env", *paths]
    return subprocess.run(command, cwd=project, capture_output=True, text=True).stdout


@pytest.fixture
def project(tmp_path):
    for name in ("tools", "book/_ext", "book/_static"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("conftest.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    del config["sphinx"]["local_extensions"]["reference"]  # slow, and test_appendices.py builds it
    (tmp_path / "_config.yml").write_text(yaml.safe_dump(config, sort_keys=False))
    (tmp_path / "_toc.yml").write_text(TOC)
    (tmp_path / "book/start.md").write_text("# Start\n\nSee [the key](../solutions/one.ipynb).")
    for folder in ("metocean_edu", "exercises", "solutions"):
        (tmp_path / folder).mkdir()
    (tmp_path / "metocean_edu/value.txt").write_text("2")
    for name, cells in {
        "book/chapter": CHAPTER,
        "exercises/one": [new_markdown_cell(f"# Exercise\n\n{OFFER}"), new_code_cell(COUNTED)],
        "solutions/one": [new_markdown_cell("# Solution"), new_code_cell("print('plugh')")],
    }.items():
        save(tmp_path / f"{name}.ipynb", *cells)
    return tmp_path


def test_solutions_can_be_left_out_and_no_output_goes_stale(project):
    site, tested = project / "_build" / "html", project / "_build/tested/book/chapter.ipynb"

    def build(*options, status=0):
        command = [sys.executable, "tools/build_site.py", *options]
        done = subprocess.run(command, cwd=project, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    def holding(word):
        return [p.name for p in site.rglob("*") if p.is_file() and word in p.read_bytes()]

    def chapter():
        """The name of an image is a digest of its bytes."""
        page = (site / "book/chapter.html").read_text(encoding="utf-8")
        return page.split("<article")[1].split("</article>")[0]

    assert "4 passed" in nbval(project, "book/chapter.ipynb")
    outputs = tested.read_bytes()
    build()
    cold = chapter()
    assert all(words in cold for words in ("Answer 42", "MetoceanWarning: few", "A line.", "<img"))
    assert set(holding(b"plugh")) == {"one.html", "one.ipynb", "searchindex.js"}
    traces = "\n".join(check_site.traces_of_solutions(site))
    assert "start.html leads to" in traces and "one.ipynb is a solution" in traces

    assert not tested.exists()
    tested.parent.mkdir(parents=True)
    tested.write_bytes(outputs)
    assert "in the tests" in build("--no-solutions", "--reuse")
    assert chapter() == cold
    assert (project / "chapter_runs.txt").read_text() == "xx"  # nbval, and the cold build
    assert not holding(b"plugh")
    exercise = (site / "exercises/one.html").read_text(encoding="utf-8")
    assert "Try it first.</p>" in exercise and "Answer 42" in exercise
    assert "See the key." in (site / "book/start.html").read_text(encoding="utf-8")
    assert (project / "runs.txt").read_text() == "x"

    (project / "metocean_edu/value.txt").write_text("0")
    tested.write_bytes(outputs)
    log = build("--no-solutions", "--reuse", status=1)
    assert "ZeroDivisionError" in log
    assert "book/chapter: failed" in log and "exercises/one: failed" in log


def test_a_kept_kernel_forgets_the_last_notebook(tmp_path):
    first = "import warnings\nwarnings.simplefilter('ignore')\nsecret = 1"
    second = "import os, warnings\nwarnings.warn('heard')\nprint('secret' in dir(), os.getcwd())"
    idle, ran = SimpleQueue(), [new_notebook(cells=[new_code_cell(c)]) for c in (first, second)]
    for notebook, folder in zip(ran, (ROOT, tmp_path), strict=True):
        run_notebooks.execute(notebook, folder, 120, idle)
    idle.get().shutdown_kernel(now=True)
    assert idle.empty()  # one kernel ran both
    printed = {output.name: output.text for output in ran[1].cells[0].outputs}
    assert printed["stdout"] == f"False {tmp_path}\n" and "heard" in printed["stderr"]


def test_outputs_from_the_tests_are_refused_after_an_edit_of_code_or_caption(tmp_path):
    def taken(cell):
        ran, now = new_notebook(cells=[new_code_cell("1")]), new_notebook(cells=[cell])
        ran.metadata.language_info = {"name": "python"}
        ran.metadata.tested = {"stamp": run_notebooks.stamp_of(ran, "same"), "seconds": 1}
        notebooks.write(ran, file := tmp_path / "ran.ipynb")
        return run_notebooks.take_from_tests(file, now, run_notebooks.stamp_of(now, "same"))

    assert taken(new_code_cell("1"))
    assert not taken(new_code_cell("2")) and not taken(new_code_cell("1", metadata=CAPTION))


def test_nbval_judges_the_exercises_and_keeps_only_whole_and_sound_runs(project):
    untried = "print('0 correct, 0 not yet, 2 not attempted')"
    for name, cells in {
        "book/moved": [checked("print(1)", "2\n"), new_code_cell("3")],
        "book/cleared": [new_code_cell("from IPython import display\ndisplay.clear_output()")],
        "book/raced": [new_code_cell("open('../metocean_edu/new.txt', 'w').close()")],
        "exercises/good": [new_code_cell(untried)],
        "exercises/leaky": [new_code_cell("print('1 correct, 0 not yet, 1 not attempted')")],
        "exercises/noisy": [new_code_cell(f"import numpy\nnumpy.log(0)\n{untried}")],
    }.items():
        save(project / f"{name}.ipynb", *cells)
    for name in ("good", "leaky", "noisy"):
        score = checked("check.summary()", "2 correct, 0 not yet, 0 not attempted\n")
        save(project / "solutions" / f"{name}.ipynb", score)
    for name in ("book/chapter", "exercises/one"):
        (project / f"{name}.ipynb").unlink()

    log = nbval(project, "book", "exercises")
    failed = re.findall(r"(?m)^FAILED \w+/(\w+)\.ipynb", log)
    assert sorted(failed) == ["leaky", "moved", "noisy"], log
    assert [path.name for path in project.glob("_build/tested/*/*")] == ["good.ipynb"]
