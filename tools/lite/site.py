"""Add JupyterLite to the built site, and a button to each page that can run there."""

import hashlib
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

from nbformat import NotebookNode

import notebooks
from lite import runtime
from notebooks import ROOT
from solution_links import unlinked

PAGE = Path(__file__).with_name("page")
HELP = "book/appendices/in_the_browser.html"
CANNOT_RUN = {"book/appendices/published.ipynb": "it needs R's example data, which are large"}
BESIDE_THE_NOTEBOOKS = ("book/chapter_map.py",)
CONFIG = {
    "appName": "Statistics of ocean extremes",
    "exposeAppInBrowser": True,  # for our scripts in page/
    # Learners' work is stored under a name that JupyterLite makes of the site's path. Setting
    # contentsStorageName, or moving lite/, would hide it from them.
    "contentsStorageDrivers": ["asyncStorage"],
    # Reopening every notebook of the last visit would start a Python for each.
    "enableMemoryStorage": True,
    "workspacesStorageDrivers": ["memoryStorageDriver"],
    # kernel/course_files.py takes its place, and says why.
    "disabledExtensions": ["@jupyterlite/application-extension:service-worker-manager"],
    "settingsOverrides": {
        "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 10},
        "@jupyterlab/filebrowser-extension:browser": {"autoOpenUploads": False},
        "@jupyterlab/notebook-extension:tracker": {"kernelShutdown": True},
    },
}


def live_name(notebook: str) -> str:
    """JupyterLite gives notebooks of one name one kernel, so a solution needs a name of its own."""
    return re.sub(r"(?<![\w-])(solutions/\w+)\.ipynb", r"\1_solution.ipynb", notebook)


def with_live_links(text: str) -> str:
    """Point each link at a live notebook, or at a built page, which page/course.js opens."""
    cannot_run = "|".join(Path(name).stem for name in CANNOT_RUN)
    page = rf"(\]\((?:[\w.]+/)*)(?:(\w+)\.(?:md|rst)|({cannot_run})\.ipynb)(?=[#)])"
    return re.sub(page, r"\1\2\3.html", live_name(text))


def edition_of(notebook: NotebookNode) -> str:
    """Return a digest of a notebook's text and code."""
    return hashlib.sha256("".join(cell.source for cell in notebook.cells).encode()).hexdigest()[:8]


def copy_notebooks(names: list[str], target: Path) -> dict[str, str]:
    """Copy the notebooks `names`, with their links mended, and the modules that they import.

    Return the edition of each. A learner's saved copy keeps it, and so shows if it is old.
    """
    editions = {}
    with_solutions = any(name.startswith("solutions/") for name in names)
    for name in names:
        notebook = notebooks.read(ROOT / name)
        editions[live_name(name)] = notebook.metadata.course_edition = edition_of(notebook)
        for cell in notebook.cells:
            if cell.cell_type != "markdown":
                continue
            if not with_solutions:
                cell.source = unlinked(cell.source, name)
            cell.source = with_live_links(cell.source)
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        notebooks.write(notebook, target / live_name(name))
    for name in BESIDE_THE_NOTEBOOKS:
        shutil.copyfile(ROOT / name, target / name)
    return editions


def insert(page: Path, after: str, addition: str) -> None:
    """Put `addition` after the first match of the pattern `after`."""
    html = page.read_text(encoding="utf-8")
    if not (place := re.search(after, html, flags=re.DOTALL)):
        raise SystemExit(f"{page} has no place for the browser edition: nothing matches {after}.")
    page.write_text(html[: place.end()] + addition + html[place.end() :], encoding="utf-8")


def button(name: str) -> str:
    """Return what the page of the notebook `name` shows under its title."""
    if name in CANNOT_RUN:
        return f'<p class="run-live">This page cannot run in the browser: {CANNOT_RUN[name]}.</p>'
    top = "../" * name.count("/")
    address = f"{top}lite/lab/index.html?path={quote(live_name(name))}"
    return (
        f'<p class="run-live"><a class="button" href="{address}">Run this page live</a> '
        f'<span>In your browser, with nothing to install. <a href="{top}{HELP}">How it works</a>'
        "</span></p>"
    )


def notebooks_of(site: Path) -> list[str]:
    """Return the notebooks that have a page in the site."""
    every = (path.relative_to(ROOT) for path in notebooks.find("book", "exercises", "solutions"))
    return [path.as_posix() for path in every if (site / path).with_suffix(".html").exists()]


def add_jupyterlite(site: Path, work: Path, pyodide: str) -> None:
    """Write the folder lite/ of `site` afresh. `work` is for scratch files and downloads."""
    lite, source = site / "lite", work / "source"
    for folder in filter(Path.exists, (lite, source)):
        shutil.rmtree(folder)
    names = [name for name in notebooks_of(site) if name not in CANNOT_RUN]
    editions = copy_notebooks(names, source / "files")
    kernel = {"@jupyterlite/pyodide-kernel-extension:kernel": runtime.add(source, work, pyodide)}
    config = {"jupyter-config-data": CONFIG | {"litePluginSettings": kernel}}
    (source / "jupyter-lite.json").write_text(json.dumps(config), encoding="utf-8")
    build = [sys.executable, "-m", "jupyterlite_core", "build", "--output-dir", str(lite)]
    lean = ["--apps=lab", "--no-sourcemaps", "--no-unused-shared-packages"]
    done = subprocess.run([*build, *lean], cwd=source, capture_output=True, encoding="utf-8")
    if done.returncode:
        raise SystemExit(f"{done.stdout}{done.stderr}\nJupyterLite did not build.")
    shutil.move(source / "runtime", lite / "runtime")
    shutil.copytree(PAGE, lite / "course", ignore=shutil.ignore_patterns("*.html"))
    (lite / "course/editions.json").write_text(json.dumps(editions), encoding="utf-8")
    insert(lite / "lab/index.html", "<body.*?>", (PAGE / "bar.html").read_text(encoding="utf-8"))


def add(site: Path, work: Path, pyodide: str) -> None:
    """Add the browser edition to a site that has just been built."""
    add_jupyterlite(site, work, pyodide)
    for name in notebooks_of(site):
        insert((site / name).with_suffix(".html"), "<article.*?</h1>", button(name))
