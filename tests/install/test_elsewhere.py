"""The package in a new environment outside the checkout. `python course.py elsewhere` runs this."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lowest_versions import new_environment
from notebooks import ROOT


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def wheel(tmp_path):
    build = f"from flit_core import buildapi; buildapi.build_wheel({str(tmp_path)!r})"
    run(sys.executable, "-c", build, cwd=ROOT)
    return str(next(tmp_path.glob("*.whl")))


@pytest.fixture
def git_url(missing):
    """The last commit: a file that was never added is not there."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        missing("needs git, and a clone of the repository")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", ["wheel", "git_url"])
def test_the_readme_example_runs_on_the_bundled_data(source, request, readme_example, tmp_path):
    python = new_environment(tmp_path / "environment")
    install = ["-m", "pip", "install", "--no-compile", request.getfixturevalue(source)]
    run(python, *install, cwd=tmp_path)
    code, promised = readme_example
    after = "import metocean_edu.plots; print(metocean_edu.__file__)"
    *printed, place = run(python, "-I", "-X", "utf8", "-c", code + after, cwd=tmp_path).splitlines()
    assert printed == promised
    assert place.startswith(str(tmp_path))
    command = shutil.which("metocean-edu", path=Path(python).parent)
    buoy = Path(place).parent / "records" / "data" / "ndbc_buoy.csv.gz"
    assert "9.4 years observed" in run(command, "check", buoy, cwd=tmp_path)
