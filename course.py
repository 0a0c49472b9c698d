"""Set up the course's environment, then build, test or open the course.

    python course.py build      build the book into _build/html
        --no-solutions          leave out the worked solutions
        --reuse                 run only the notebooks that changed since a build or test
    python course.py lab        open JupyterLab on the start page
    python course.py lite       build the book with its browser edition, as build --reuse does
        --no-solutions          leave out the worked solutions
        --pyodide FOLDER        put the runtime in the site, so that it needs no internet
    python course.py serve      serve the built site to this computer
        --room                  serve it to the whole local network
        --port NUMBER           if not 8000
    python course.py test       run ruff, mypy, import-linter, pytest and nbval
        --package               run only the package's tests: no linters, notebooks or tools
    python course.py pack       download all that set-up needs into wheels/, for use offline
    python course.py browser    test the built book and JupyterLab in Chromium
    python course.py elsewhere  install the package in new environments, and try it there
    python course.py lowest     test the package on the lowest versions that it allows

Each task installs what it lacks into .venv, at the versions in requirements.txt: out of wheels/ if
that folder is there, and with uv if that is on the PATH. After its first run a task needs no
network, except pack, elsewhere and lowest.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
STAMP = VENV / "installed.txt"
WHEELS = ROOT / "wheels"
THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
NOT_THE_PACKAGE = ("tests/tools", "tests/test_notebooks.py", "tests/test_appendices.py")
ONLY_THE_PACKAGE = ["--dist=loadfile", *(f"--ignore={path}" for path in NOT_THE_PACKAGE)]
EXTRAS = {  # of pyproject.toml. The tasks that test take all of requirements.txt
    "lab": ("formats", "lab"),
    "build": ("formats", "lab", "course"),
    "lite": ("formats", "lab", "course", "lite"),
}
NO_VENV = "Could not make an environment. On Debian or Ubuntu, install python3-venv first."


def status_of(command: list[str]) -> int:
    """Run a command in the project's folder."""
    environment = {
        **os.environ,
        "PATH": f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}",
        "PYTHONUTF8": "1",  # Windows would otherwise read the pages in its own code page
        "JUPYTER_PREFER_ENV_PATH": "1",  # our kernel, even if the user has another "python3"
        "PIP_DISABLE_PIP_VERSION_CHECK": "1",  # it would wait for the network
        "PYTHONDONTWRITEBYTECODE": "",  # set-up compiles nothing, so the first import must
    }
    print("+", Path(command[0]).stem, *command[1:], flush=True)
    return subprocess.call(command, cwd=ROOT, env=environment)


def call(command: list[str], advice: str = "") -> None:
    """Run a command, and stop the script if it fails."""
    if status := status_of(command):
        print(advice or f"That step failed with status {status}.", file=sys.stderr)
        raise SystemExit(status)


def python(*arguments: str, advice: str = "") -> None:
    """Run the environment's Python."""
    call([str(PYTHON), *arguments], advice)


def share_the_cores() -> str:
    """Give each process one BLAS thread, and return how many notebooks or tests may run at once."""
    os.environ.update(dict.fromkeys(THREADS, "1"))
    most = min(os.cpu_count() or 1, 4)  # four fit in 8 GB
    workers = os.environ.setdefault("METOCEAN_EDU_WORKERS", str(most))
    if not workers.isdecimal() or int(workers) < 1:
        raise SystemExit(f"METOCEAN_EDU_WORKERS must be a whole number above 0, not {workers!r}.")
    return workers


def packing_slip() -> tuple[Path, str]:
    """Return the file and the text which say that wheels/ is complete for this kind of computer."""
    python_version = "{}.{}".format(*sys.version_info)
    # On Windows, machine() gives the processor even where Python was built for another.
    machine = sysconfig.get_platform() if os.name == "nt" else platform.machine()
    system = platform.system().replace("Darwin", "macOS")
    pins = hashlib.sha256((ROOT / "requirements.txt").read_bytes()).hexdigest()
    return WHEELS / f"Python {python_version} on {system} {machine}.packed", pins


def check_wheels() -> None:
    """Stop with advice, unless wheels/ was packed for this computer and these requirements."""
    slip, pins = packing_slip()
    kinds = sorted(path.stem for path in WHEELS.glob("*.packed"))
    if not kinds:
        cause = "wheels/ is incomplete: its packing did not finish."
    elif not slip.exists():
        cause = f"wheels/ was packed for {' and '.join(kinds)}, but this is {slip.stem}."
    elif slip.read_text() != pins:
        cause = "wheels/ was packed for another version of requirements.txt."
    else:
        return
    raise SystemExit(
        f"{cause}\nRun `python course.py pack` with {slip.stem} and a network, and copy its wheels/"
        " here. Or remove wheels/, to install from the network."
    )


def requirements_of(extras: tuple[str, ...]) -> list[str]:
    """Return what to install for the package with these extras, at the pinned versions."""
    import tomllib  # here, since an older Python must get as far as our message

    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    project = settings["project"]
    names = [*settings["build-system"]["requires"], *project["dependencies"]]
    names += [name for extra in extras for name in project["optional-dependencies"][extra]]
    others = [name for name in names if not name.startswith(f"{project['name']}[")]
    return ["-c", "requirements.txt", *others]


def install(arguments: list[str], advice: str = "") -> None:
    """Install with uv, which is quicker, or with pip. Neither compiles what may never be used."""
    if uv := shutil.which("uv"):
        if not status_of([uv, "pip", "install", "--python", str(PYTHON), *arguments]):
            return
        print("uv failed. Trying pip, which has its own settings for the network.", flush=True)
    python("-m", "pip", "install", "--no-compile", *arguments, advice=advice)


def set_up(task: str = "test") -> None:
    """Install what a task needs, unless that was done from these files in this folder."""
    recipe = [(ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")]
    digest = hashlib.sha256(b"".join([*recipe, os.fsencode(ROOT)])).hexdigest()
    stamp = STAMP.read_text().split() if PYTHON.exists() and STAMP.exists() else []
    present = set(stamp) if digest in stamp else set()
    extras = EXTRAS.get(task, ("everything",))
    if "everything" in present or present.issuperset(extras):
        return
    source, advice = [], "Check the network, then run the same command again."
    if offline := WHEELS.is_dir():
        check_wheels()
        source = ["--no-index", "--find-links", WHEELS.name]
        advice = (
            "wheels/ may be damaged, or packed on a newer system than this. Copy or pack it again,"
            " or remove it to install from the network."
        )
    print(f"Installing what `{task}` needs into .venv. This is done once.", flush=True)
    folder = VENV / "folder.txt"
    in_place = PYTHON.exists() and folder.exists() and folder.read_bytes() == os.fsencode(ROOT)
    if in_place and offline:  # the wheels suit this Python, and .venv may be of another
        in_place = "= {}.{}.".format(*sys.version_info) in (VENV / "pyvenv.cfg").read_text("utf-8")
    if not in_place:  # an environment does not survive a move, so start afresh after one
        call([sys.executable, "-m", "venv", "--clear", str(VENV)], NO_VENV)
        folder.write_bytes(os.fsencode(ROOT))
        present = set()
    wanted = requirements_of(extras) if task in EXTRAS else ["-r", "requirements.txt"]
    install([*source, *wanted], f"The installation failed. {advice}")
    install([*source, "--no-deps", "--no-build-isolation", "-e", "."])
    STAMP.write_text("\n".join(sorted({digest, *present, *extras})))


def pack(extra: list[str]) -> None:
    """Add the wheels for this Python and platform to wheels/, beside those for any other."""
    slip, pins = packing_slip()
    slip.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as scratch:  # .venv may be of another Python
        call([sys.executable, "-m", "venv", scratch], NO_VENV)
        pip = [str(Path(scratch) / PYTHON.relative_to(VENV)), "-m", "pip"]
        call(
            [*pip, "wheel", "-r", "requirements.txt", "--wheel-dir", WHEELS.name, *extra],
            "The download failed. Check the network, then run the same command again.",
        )
    slip.write_text(pins)
    print(f"\nPacked for {slip.stem}. Copy the course's folder, with wheels/ and without .venv.")


def build(extra: list[str]) -> None:
    """Run every notebook and build the site, with warnings as errors."""
    share_the_cores()
    python("tools/build_site.py", *extra)


def lite(extra: list[str]) -> None:
    """Bring the site up to date, and add the edition that runs in a browser."""
    build(["--reuse", "--lite", *extra])


def serve(extra: list[str]) -> None:
    """Serve the built site. Any Python will do, but ours can also tell the room's address."""
    call([str(PYTHON) if PYTHON.exists() else sys.executable, "tools/serve.py", *extra])


def test(extra: list[str]) -> None:
    """Check the code, the package and the notebooks."""
    workers = share_the_cores()
    if "--package" in extra:
        others = [option for option in extra if option != "--package"]
        python("-m", "pytest", "-n", workers, *ONLY_THE_PACKAGE, *others)
        return
    python("-m", "ruff", "check", ".")
    python("-m", "ruff", "format", "--check", ".")
    python("-m", "mypy")
    call([str(SCRIPTS / "lint-imports"), "--no-cache", "--no-logo"])
    python(
        *("-m", "pytest", "--nbval-lax", "--nbval-current-env"),
        # A notebook's cells must stay with one worker. The short files come last, to fill the gaps.
        *("-n", workers, "--dist=loadfile", "--no-loadscope-reorder"),
        *("-o", "testpaths=book solutions exercises tests metocean_edu"),
        *extra,
    )


def browser(extra: list[str]) -> None:
    """Test the built site and JupyterLab in Chromium."""
    python("-m", "pytest", "-n", share_the_cores(), "-o", "testpaths=tests/browser", *extra)


def elsewhere(extra: list[str]) -> None:
    """Install the package from a wheel and from git, and run the README's example."""
    python("-m", "pytest", "-o", "testpaths=tests/install", *extra)


def lowest(extra: list[str]) -> None:
    """Run the package's tests on the lowest versions that pyproject.toml allows."""
    python("tools/lowest_versions.py", "-n", share_the_cores(), *ONLY_THE_PACKAGE, *extra)


def lab(extra: list[str]) -> None:
    """Open JupyterLab on the start page, without its own calls to the internet."""
    settings = VENV / "share" / "jupyter" / "lab" / "settings"
    settings.mkdir(parents=True, exist_ok=True)
    overrides = {
        "@jupyterlab/apputils-extension:notification": {"fetchNews": "false"},
        "@jupyterlab/filebrowser-extension:browser": {"autoOpenUploads": False},
    }
    (settings / "overrides.json").write_text(json.dumps(overrides))
    python(
        *("-m", "jupyterlab"),
        "--LabApp.default_url=/lab/tree/book/start.ipynb",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        *extra,
    )


def main() -> None:
    """Read the command line and run one task."""
    every = (build, lab, lite, serve, test, pack, browser, elsewhere, lowest)
    tasks = {task.__name__: task for task in every}
    parser = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="Further options go to jupyter-book, JupyterLab, pytest or pip.",
    )
    parser.add_argument("task", choices=tasks)
    options, extra = parser.parse_known_args()
    if sys.version_info < (3, 11):  # noqa: UP036 (this script may meet any Python)
        raise SystemExit(f"The course needs Python 3.11 or later, not {sys.version.split()[0]}.")
    try:
        if options.task not in ("pack", "serve"):
            set_up(options.task)
        tasks[options.task](extra)
    except KeyboardInterrupt:
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
