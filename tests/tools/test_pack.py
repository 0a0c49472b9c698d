"""`course.py pack`, and the set-up from its folder, in a project that needs only flit_core."""

import os
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import distribution
from importlib.util import module_from_spec, spec_from_file_location

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from notebooks import ROOT

PROJECT = """[build-system]
requires = ["flit_core"]
build-backend = "flit_core.buildapi"
[project]
name = "small"
version = "1"
description = "Small"
dependencies = []
[project.optional-dependencies]
formats = []
lab = []
course = ["small[lab]"]
lite = ["not-packed"]
"""


def load_course():
    script = module_from_spec(spec := spec_from_file_location("course", ROOT / "course.py"))
    spec.loader.exec_module(script)
    return script


def course(project, task, **variables):
    """Run course.py with a pip that knows no index, and no folder but one in `variables`."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PIP_")}
    environment |= {
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_NO_INDEX": "1",
        "UV_OFFLINE": "1",
    } | variables
    command = [sys.executable, project / "course.py", task]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    project, index = tmp_path_factory.mktemp("packed"), tmp_path_factory.mktemp("index")
    flit = distribution("flit_core")
    with zipfile.ZipFile(index / f"flit_core-{flit.version}-py3-none-any.whl", "w") as wheel:
        for file in flit.files:
            if file.suffix != ".pyc":
                wheel.write(file.locate(), file)
    shutil.copy(ROOT / "course.py", project)
    (project / "requirements.txt").write_text(f"flit-core=={flit.version}\n")
    (project / "pyproject.toml").write_text(PROJECT)
    (project / "small.py").write_text("WORD = 'installed'")
    (project / "tools").mkdir()
    (project / "tools/build_site.py").write_text("import small; print('Small is', small.WORD)")
    status, output = course(project, "pack", PIP_FIND_LINKS=index.as_uri())
    assert status == 0, output
    return project


@pytest.fixture
def copy(packed, tmp_path):
    return shutil.copytree(packed, tmp_path / "a laptop")


def test_a_copy_sets_itself_up_from_the_wheels_alone(copy):
    status, output = course(copy, "build")
    assert status == 0 and "Small is installed" in output, output
    assert "--no-index" in output
    assert "Installing" not in course(copy, "build")[1]
    status, output = course(copy, "lite")  # a task installs what it needs, and no earlier
    assert status == 1 and "not-packed" in output and "wheels/ may be damaged" in output


@pytest.mark.parametrize(("status", "installers"), [(0, ["uv"]), (1, ["uv", "pip"])])
def test_uv_installs_if_it_is_there_and_pip_if_it_fails(status, installers, monkeypatch):
    script, used = load_course(), []

    def status_of(command):
        used.append("uv" if command[0] == "the-uv" else command[2])
        return status if command[0] == "the-uv" else 0

    monkeypatch.setattr(script, "status_of", status_of)
    monkeypatch.setattr(shutil, "which", {"uv": "the-uv"}.get)
    script.install(["one"])
    assert used == installers


def test_a_learner_gets_no_tools_for_testing_and_only_pinned_versions():
    script = load_course()
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    for task, extras in script.EXTRAS.items():
        flag, file, *wanted = script.requirements_of(extras)
        names = {canonicalize_name(Requirement(text).name) for text in wanted}
        assert (flag, file) == ("-c", "requirements.txt")
        assert all(f"\n{name}==" in pins for name in names)
        assert not names & {"dask", "playwright", "pytest", "virocon", "pyextremes"}
        assert "jupyterlab" in names and ("jupyter-book" in names) == (task != "lab")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda slip: slip.rename(slip.with_stem("Python 3.9 on Other")), "3.9 on Other, but this"),
        (lambda slip: slip.unlink(), "did not finish"),
        (lambda slip: (slip.parents[1] / "requirements.txt").write_text(""), "another version"),
    ],
)
def test_the_wrong_wheels_are_refused_before_anything_is_made(copy, spoil, words):
    spoil(next(copy.glob("wheels/*.packed")))
    status, output = course(copy, "build")
    assert status == 1 and words in output and "course.py pack" in output
    assert not (copy / ".venv").exists()
