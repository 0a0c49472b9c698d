"""What a fork relies on: the workflows' own scripts, the citation, and the numbers of figures."""

import os
import re
import shutil
import subprocess
import sys

import figure_numbers
import pytest
import yaml

import metocean_edu as me
from notebooks import ROOT


def load(name):
    return yaml.safe_load((ROOT / name).read_text(encoding="utf-8"))


def run_step(workflow, job, **variables):
    """Run a job's script as GitHub does, with a `python` that only says how it was called."""
    if os.name == "nt" or not shutil.which("bash"):
        pytest.skip("needs bash")
    steps = load(f".github/workflows/{workflow}.yml")["jobs"][job]["steps"]
    (step,) = [step for step in steps if "run" in step]
    given = {
        name: variables.get(re.fullmatch(r"\$\{\{ vars\.(\w+) \}\}", value)[1], "")
        for name, value in step.get("env", {}).items()
    }
    script = 'python() { echo "$* CI=$CI"; }\n' + step["run"]
    environment = {"PATH": os.environ["PATH"], "CI": "true", **given}
    done = subprocess.run(["bash", "-ec", script], env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout.strip()


@pytest.mark.parametrize(
    ("value", "options"),
    [("", ""), ("yes", ""), ("no", " --no-solutions"), ("No", " --no-solutions")],
)
def test_a_repository_variable_leaves_out_the_solutions(value, options):
    called = f"course.py lite{options} CI=true"
    assert run_step("pages", "build", PUBLISH_SOLUTIONS=value) == (0, called)


@pytest.mark.parametrize("value", ["false", "0", "no "])
def test_a_value_that_is_not_understood_publishes_nothing(value):
    status, printed = run_step("pages", "build", PUBLISH_SOLUTIONS=value)
    assert status == 1 and "yes or no" in printed and "course.py" not in printed


def test_a_fork_needs_no_unlicensed_record_to_pass():
    assert run_step("tests", "package") == (0, "course.py test --package CI=")


def test_the_citation_is_of_this_version():
    citation = load("CITATION.cff")
    assert citation["version"] == me.__version__
    assert citation["authors"] == [{"name": load("_config.yml")["author"]}]


def test_the_guide_to_contributing_links_to_files_that_exist():
    links = re.findall(r"\]\(([^)#]+)", (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"))
    assert links and not [link for link in links if not (ROOT / link).is_file()]


def test_every_page_has_a_label_for_its_figures():
    toc = load("_toc.yml")
    pages = [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]
    assert not [page for page in pages if not figure_numbers.label_of(page)]


# A small book in the order of reading, which is not that of the alphabet, and each page's figures.
FIGURES = {
    "book/start": ["0.1"],
    "book/04_extremes/maxima": ["4.1", "4.2"],
    "book/04_extremes/bare": [],
    "book/04_extremes/acer": ["4.3"],
    "book/10_more/one": ["10.1"],
    "book/capstone/1_reading": ["C.1"],
    "book/capstone/2_basis": ["C.2"],
    "exercises/04_extremes": ["E4.1"],
    "exercises/lecture_4": ["EL4.1"],
    "solutions/04_extremes": ["S4.1", "S4.2"],
    "solutions/lecture_4": ["SL4.1"],
    "book/appendices/published": ["A.1"],
    "notes": ["1"],
}


@pytest.mark.parametrize("solutions", [True, False])
def test_figures_are_numbered_by_chapter_with_or_without_solutions(solutions, tmp_path):
    book = {page: n for page, n in FIGURES.items() if solutions or "solutions/" not in page}
    contents = "".join(f"   /{page}\n" for page in list(book)[1:])
    for page, numbers in book.items():
        text = "Title\n=====\n\n"
        text += "".join(f".. _n{n}:\n.. figure:: /a.svg\n\n   Words.\n\n" for n in numbers)
        if page == "book/start":
            text += f"See :numref:`n4.3`.\n\n.. toctree::\n\n{contents}"
        (tmp_path / page).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{page}.rst").write_text(text)
    (tmp_path / "a.svg").write_text("<svg/>")
    settings = ["-Dextensions=figure_numbers", "-Dnumfig=1", "-Droot_doc=book/start"]
    subprocess.run(
        [sys.executable, "-m", "sphinx", "-CWq", *settings, tmp_path, tmp_path / "html"],
        cwd=ROOT / "book/_ext",
        check=True,
    )
    html = {page: (tmp_path / f"html/{page}.html").read_text(encoding="utf-8") for page in book}
    assert {page: re.findall(r'caption-number">Fig\. (\S+)', html[page]) for page in book} == book
    assert 'std-numref">Fig. 4.3<' in html["book/start"]
