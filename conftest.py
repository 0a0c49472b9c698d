"""Fixtures for the tests and the doctests."""

import gc
import os
import sys

import numpy as np
import pytest
from hypothesis import settings

import metocean_edu as me

# These need a built site or a network, so they run only when their folder is named.
collect_ignore = ["tests/browser", "tests/install"]

# By default, the collector searches all the loaded libraries far too often.
gc.set_threshold(20_000)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--in-full", action="store_true", help="run only the long studies, at their full size"
    )


def pytest_collection_modifyitems(config, items):
    if config.getoption("in_full"):
        items[:] = [item for item in items if "size" in getattr(item, "fixturenames", ())]


def pytest_configure(config):
    """With nbval, in this environment, check the exercises and keep the outputs for the build."""
    if config.getoption("nbval_current_env", False):
        config.pluginmanager.import_plugin("keep_outputs")
        config.pluginmanager.import_plugin("untried_exercises")


def pytest_collectstart(collector):
    """Have nbval compare what the notebooks store: no HTML copies, and no progress bars."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "stderr")


@pytest.fixture(autouse=True)
def _names_and_figures(doctest_namespace):
    doctest_namespace.update(me=me, np=np)
    import matplotlib

    matplotlib.use("agg")
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture(scope="session")
def size(pytestconfig):
    """Choose the size of a long study: `quick` in the tests, `full` in benchmarks/in_full.py."""
    return lambda *, quick, full: full if pytestconfig.getoption("in_full") else quick


@pytest.fixture(scope="session")
def nora10():
    return me.datasets.nora10()


@pytest.fixture(scope="session")
def missing():
    """Call this with a reason when a test lacks something: it skips, but in CI it fails."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def summer_school(missing):
    try:
        return me.datasets.summer_school(download=False)
    except me.DataError as error:
        reason = f"needs the summer school's record: {error}"
    missing(reason)


@pytest.fixture(scope="session")
def readme_example(pytestconfig):
    """The README's first example, and the lines that its comments say it prints."""
    readme = (pytestconfig.rootpath / "README.md").read_text(encoding="utf-8")
    code = readme.split("```python\n")[1].split("```")[0]
    promised = [line.split("# ")[1] for line in code.splitlines() if line.startswith("print")]
    assert promised
    return code, promised
