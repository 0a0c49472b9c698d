"""What the start page and the appendices say of the package and of the other pages is true."""

import ast
import functools
import inspect
import re
import runpy
import subprocess
import sys
from collections import defaultdict

import numpy as np
import pytest
from bs4 import BeautifulSoup
from scipy import stats

import metocean_edu as me
import notebooks

BOOK = notebooks.ROOT / "book"
APPENDICES = BOOK / "appendices"
PAGES = [BOOK / "start.ipynb", APPENDICES / "published.ipynb", *sorted(APPENDICES.glob("*.md"))]
LESSONS = [path for path in notebooks.find("book") if path.parent not in (BOOK, APPENDICES)]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    return "\n".join(c.source for c in notebooks.read(path).cells if c.cell_type == "markdown")


def minutes(path):
    return re.search(r"\*\*Time:\*\* (?:about )?(\d+) minutes", prose(path))[1]


def test_every_quoted_call_exists_and_takes_its_arguments():
    quoted = [code for page in PAGES for code in re.findall(r"`(me\.[^`]+)`", prose(page))]
    assert len(quoted) > 80
    for code in quoted:
        name = re.match(r"[\w.]+", code)[0]
        thing = functools.reduce(getattr, name.split(".")[1:], me)
        call = ast.parse(code, mode="eval").body
        if isinstance(call, ast.Call) and ast.unparse(call.func) == name:
            keywords = {keyword.arg: None for keyword in call.keywords}
            inspect.signature(thing).bind_partial(*call.args, **keywords)


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
def test_every_python_line_beside_an_r_call_runs():
    text, names = prose(APPENDICES / "from_r.md"), {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    ours = "".join(re.findall(r"(?m)^\|[^|]*\|(.*)\|$", text))
    lines = re.findall(r"`([^`]+)`", ours)
    assert len(lines) > 40
    for line in lines:
        assert eval(line, names) is not None, line


@pytest.mark.parametrize("xi", [-0.2, 0.2])
def test_scipys_lines_are_the_same_distributions_as_ours(xi):
    text = prose(APPENDICES / "notation.md")
    pairs = re.findall(r"\| Ours \| `([^`]+)`.*\n\| \| scipy \| `([^`]+)`", text)
    assert len(pairs) == text.count("| scipy |") > 0
    names = {"me": me, "stats": stats, "np": np, "xi": xi, "mu": 1.3, "sigma": 0.7, "u": 5}
    names |= {"alpha": 2.3, "beta": 1.5, "gamma": 0.4, "delta": 3.1}
    names |= {"k": 4.2, "w": 9, "v": 6, "hs": 8}
    p = [0.01, 0.5, 0.9999]
    for ours, theirs in pairs:
        assert eval(ours, names).ppf(p) == pytest.approx(eval(theirs, names).ppf(p)), ours


@each_page
def test_a_link_named_for_a_section_leads_to_it(page):
    text = prose(page)
    label = r"\[([1-9]\.\d|Exercise L?\d)\b[^\]]*\]"
    links = re.findall(label + r"(?:\(|: )([^)\s]+)", text)
    assert set(re.findall(label, text)) == {name for name, _ in links}
    for name, target in links:
        assert prose(page.parent / target).startswith(f"# {name}"), target


def test_the_start_page_lists_every_page_with_its_time():
    rows = re.findall(r"(?m)^\| \[.*?\]\((.*?)\) \|.*\| (\d+) \|$", prose(BOOK / "start.ipynb"))
    listed = {(BOOK / target).resolve(): time for target, time in rows}
    assert listed == {path: minutes(path) for path in [*LESSONS, *notebooks.find("exercises")]}
    core = [int(time) for path, time in listed.items() if not path.stem.startswith("lecture")]
    hours = round(sum(core) / 60)
    assert f"about {hours} hours" in prose(BOOK / "start.ipynb")


def test_the_instructors_times_are_those_of_the_exercises():
    text = prose(APPENDICES / "instructors.md")
    for number, path in enumerate(notebooks.find("exercises")[:9], 1):
        total, *parts = re.findall(r"\d+", re.search(r"\*\*Time:\*\*[^.]*", prose(path))[0])
        assert f"| [Exercise {number}] | {' | '.join(parts)} | {total} |" in text


def test_the_map_has_a_path_from_whatever_a_chapter_says_to_read_first():
    chapters = runpy.run_path(str(BOOK / "chapter_map.py"))["CHAPTERS"]

    def before(folder):
        return {folder}.union(*map(before, chapters[folder][2]))

    assert set(chapters) == {path.parent.name for path in LESSONS}
    for path in LESSONS:
        needs = re.search(r"Before you start.*", prose(path))[0]
        assert set(re.findall(r"\(\.\./(\d\w+)/", needs)) <= before(path.parent.name), path.name


def test_the_reference_has_every_public_name_and_builds_without_warnings(tmp_path):
    folder = tmp_path / "book" / "appendices"
    folder.mkdir(parents=True)
    (folder / "reference.rst").write_bytes((APPENDICES / "reference.rst").read_bytes())
    for name in ("notation", "which_method", "methods"):
        (folder / f"{name}.rst").write_text(":orphan:\n\nPage\n====\n\n``me.copulas.Joe(theta=2)``")
    (tmp_path / "conf.py").write_text(
        f"import sys; sys.path.append({str(BOOK / '_ext')!r})\n"
        "extensions, root_doc = ['reference'], 'book/appendices/reference'"
    )
    sphinx = [sys.executable, "-m", "sphinx", "-q", "-W", "--keep-going"]
    run = subprocess.run([*sphinx, tmp_path, tmp_path / "html"], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr

    built = tmp_path / "html" / "book" / "appendices"
    page = BeautifulSoup((built / "reference.html").read_text(encoding="utf-8"), "html.parser")
    entries = {entry["id"]: entry for entry in page.select("dt[id]")}
    for name in me.__all__:
        inner = getattr(getattr(me, name), "__all__", None)
        for full in [f"me.{name}.{each}" for each in inner] if inner else [f"me.{name}"]:
            assert entries[full].find_next_sibling("dd").get_text().strip(), full
    for name, start in {"me.fit": "def fit(", "me.Fit.dic": "@cached_property"}.items():
        file, line = entries[name].find_next_sibling("dd").a["href"].split("#")
        source = BeautifulSoup((built / file).read_text(encoding="utf-8"), "html.parser")
        assert start in source.find(id=line).get_text()
    assert "method='mle'" in entries["me.fit"].get_text()
    assert not [name for name, entry in entries.items() if re.search(r"[.( ]_", entry.get_text())]
    assert "reference.html#me.copulas.Joe" in (built / "notation.html").read_text(encoding="utf-8")


def test_every_function_among_the_methods_is_one_that_the_package_calls():
    blocks = re.findall(r"\{formulas\} (\S+) (.*)", prose(APPENDICES / "methods.md"))
    assert len(blocks) > 20
    package = notebooks.ROOT / "metocean_edu"
    names_in, imported, attributes = defaultdict(set), defaultdict(set), defaultdict(set)
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Name):
                names_in[path].add(node.id)
            elif isinstance(node, ast.ImportFrom):
                imported[node.module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                attributes[node.value.id].add(node.attr)
    for module, names in blocks:
        file, stem = package / f"{module.replace('.', '/')}.py", module.rpartition(".")[2]
        used = names_in[file] | imported[f"metocean_edu.{module}"] | attributes[stem]
        assert file.is_file() and set(names.split()) <= used, module
