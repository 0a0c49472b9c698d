"""Run the package's tests in .venv-lowest, on the lowest versions that pyproject.toml allows.

    python course.py lowest [PYTEST OPTIONS]

The package's dependencies, the formats extra and ipywidgets are held at their lower bounds. The
test tools and the peers take whichever versions fit them.
"""

import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

from packaging.requirements import Requirement

from notebooks import ROOT


def at_lower_bound(requirement: str) -> str:
    """Turn "numpy>=2.0,<3" into "numpy==2.0"."""
    parsed = Requirement(requirement)
    bounds = [clause.version for clause in parsed.specifier if clause.operator == ">="]
    if len(bounds) != 1:
        raise ValueError(f"{requirement} needs one lower bound.")
    return f"{parsed.name}=={bounds[0]}"


def new_environment(folder: Path) -> Path:
    """Make an environment in `folder`, or keep the one that is there, and return its Python."""
    venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras, oldest = project["optional-dependencies"], project["requires-python"].lstrip(">=")
    if not sys.version.startswith(f"{oldest}."):
        raise SystemExit(f"The lowest versions are for Python {oldest}. Make .venv with that one.")
    widgets = [name for name in extras["lab"] if name.startswith("ipywidgets")]
    pins = [at_lower_bound(r) for r in [*project["dependencies"], *extras["formats"], *widgets]]
    print(*pins, flush=True)
    python = new_environment(ROOT / ".venv-lowest")
    install = ["pip", "install", "--quiet", "--no-compile"]
    for command in (
        [*install, "-e", ".", *pins, *extras["test"]],
        ["pytest", *sys.argv[1:]],
    ):
        if status := subprocess.call([python, "-m", *command], cwd=ROOT):
            raise SystemExit(status)


if __name__ == "__main__":
    main()
