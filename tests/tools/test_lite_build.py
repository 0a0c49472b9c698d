"""What the browser edition is made of. tests/browser/test_lite.py runs it."""

import hashlib
import json
import re
import tomllib
from urllib.request import ProxyHandler, build_opener

import pytest
from packaging.requirements import Requirement

import notebooks
from lite import runtime, site
from live import serving
from notebooks import ROOT

ALL = [p.relative_to(ROOT).as_posix() for p in notebooks.find("book", "exercises", "solutions")]


@pytest.mark.parametrize("solutions", [True, False])
def test_every_link_leads_to_a_live_notebook_or_to_a_page_of_the_book(solutions, tmp_path):
    names = [n for n in ALL if n not in site.CANNOT_RUN and (solutions or "solutions/" not in n)]
    live = [tmp_path / name for name in site.copy_notebooks(names, tmp_path)]
    assert len({path.name for path in live}) == len(names)  # or two would share a kernel
    contents, links = (ROOT / "_toc.yml").read_text(encoding="utf-8"), set()
    for name, path in zip(names, live, strict=True):
        cells, originals = notebooks.read(path).cells, notebooks.read(ROOT / name).cells
        assert all(a == b for a, b in zip(cells, originals, strict=True) if a.cell_type == "code")
        text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        links |= {(path.parent / a).resolve() for a in re.findall(r"\]\((?!http)([^)#]+)", text)}
    pages = {link for link in links if link.suffix == ".html"}
    assert pages and links - pages <= set(live)
    assert all(f"{p.relative_to(tmp_path).with_suffix('').as_posix()}\n" in contents for p in pages)
    assert any(link.parent.name == "solutions" for link in links) == solutions


def test_a_new_text_is_a_new_edition_and_giving_out_the_solutions_is_not(tmp_path):
    exercise = "exercises/04_extremes.ipynb"
    first = site.copy_notebooks([exercise, "book/start.ipynb"], tmp_path)[exercise]
    assert (
        site.copy_notebooks([exercise, "solutions/04_extremes.ipynb"], tmp_path)[exercise] == first
    )
    notebook = notebooks.read(ROOT / exercise)
    notebook.cells[-1].source += "."
    assert site.edition_of(notebook) != first


def test_the_place_of_a_learners_work_stays_as_released():
    """A browser stores it by the site's path and the notebook's."""
    assert "contentsStorageName" not in site.CONFIG
    assert 'href="../lite/lab/index.html?path=exercises/a.ipynb"' in site.button(
        "exercises/a.ipynb"
    )
    assert site.live_name("solutions/lecture_1.ipynb") == "solutions/lecture_1_solution.ipynb"


def test_the_browser_has_every_dependency_of_the_package():
    packages = json.loads(runtime.LOCK.read_text(encoding="utf-8"))["packages"]
    loaded = runtime.with_dependencies(runtime.AT_THE_START, packages)
    pins = (runtime.HERE / "requirements.txt").read_text(encoding="utf-8")
    versions = {name: package["version"] for name, package in loaded.items()}
    versions |= dict(re.findall(r"(?m)^(\S+)==(\S+)", pins))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for needed in map(Requirement, project["dependencies"]):
        assert versions[needed.name] in needed.specifier


@pytest.fixture
def small_pyodide(tmp_path):
    """A folder with made-up files, and its lock."""
    (folder := tmp_path / "far").mkdir()
    for name in runtime.CORE:
        (folder / name).write_text(f'version = "{runtime.VERSION}"')
    packages = {}
    for name in (*runtime.AT_THE_START, *runtime.ON_IMPORT):
        (folder / f"{name}.whl").write_text(name)
        digest = hashlib.sha256(name.encode()).hexdigest()
        packages[name] = {"file_name": f"{name}.whl", "sha256": digest, "depends": []}
    return folder, packages


def test_a_new_folder_is_filled_whole_or_not_at_all(small_pyodide, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (far, packages), near = small_pyodide, tmp_path / "near"
    with serving(far) as server:
        address = f"http://127.0.0.1:{server.server_port}/"
        (far / "scipy.whl").write_text("a login page")
        with pytest.raises(SystemExit, match="download failed"):
            runtime.fill(near, packages, address)
        assert not near.exists()
        (far / "scipy.whl").write_text("scipy")
        runtime.fill(near, packages, address)
    assert runtime.usable(near, packages) == packages


@pytest.mark.parametrize("name", ["scipy.whl", "pyodide.mjs"])
def test_a_folder_of_another_pyodide_is_refused(name, small_pyodide):
    folder, packages = small_pyodide
    (folder / name).write_text("another")
    with pytest.raises(SystemExit, match=f"{name} is missing or differs"):
        runtime.usable(folder, packages)


def test_a_folder_may_lack_a_reader_of_files(small_pyodide, capsys):
    folder, packages = small_pyodide
    (folder / "pyarrow.whl").unlink()
    assert packages.keys() - runtime.usable(folder, packages).keys() == {"pyarrow"}
    assert "lacks pyarrow" in capsys.readouterr().out


def test_the_server_gives_the_types_that_a_browser_demands_and_takes_no_file(small_pyodide):
    fetch = build_opener(ProxyHandler({})).open
    with serving(small_pyodide[0]) as server:
        address = f"http://127.0.0.1:{server.server_port}/pyodide"
        for ending, kind in {".mjs": "text/javascript", ".asm.wasm": "application/wasm"}.items():
            with fetch(address + ending) as reply:
                assert reply.headers["Content-Type"] == kind
        with pytest.raises(OSError, match="501"):
            fetch(f"{address}.mjs", data=b"mine")
