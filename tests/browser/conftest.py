"""Chromium, cut off from the network. `python course.py browser` runs this folder."""

import os
import re
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from live import ROOM, SITE, Learner, serving

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    "--no-proxy-server",
    f"--host-resolver-rules=MAP {ROOM} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="session")
def browser(missing):
    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else NAMES
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        missing("needs Chromium or Chrome, on PATH or named in the variable CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def new_tab(browser):
    """Open a tab that reaches only files and `origin`. Return it, and the list of what it tried."""
    context = browser.new_context(viewport={"width": 1280, "height": 900}, reduced_motion="reduce")
    context.set_default_timeout(120_000)

    def open_tab(origin="file:"):
        tab, blocked = context.new_page(), []

        def block(route):
            blocked.append(route.request.url)
            route.abort()

        tab.route(re.compile(f"^(?!{re.escape(origin)}|data:|blob:)"), block)
        return tab, blocked

    yield open_tab
    context.close()


@pytest.fixture
def published(missing, tmp_path):
    """Serve a copy of the site under a base path. Yield the server, with the copy as its `site`."""
    if not (SITE / "lite/runtime/pyodide.mjs").exists():
        missing("needs a site with its runtime: run `python course.py lite --pyodide FOLDER`")
    copy = shutil.copytree(SITE, tmp_path / "www/a school/2.0")
    with serving(tmp_path / "www") as server:
        server.site = copy
        server.address = f"http://127.0.0.1:{server.server_port}/a%20school/2.0/"
        yield server
    shutil.rmtree(copy)


@pytest.fixture
def learner(browser):
    """Yield a learner with an empty browser, which must ask nothing of any other host."""
    context, asked = browser.new_context(viewport={"width": 1280, "height": 900}), set()
    context.set_default_timeout(120_000)
    expect.set_options(timeout=120_000)
    context.on("request", lambda request: asked.add(urlsplit(request.url).hostname))
    yield Learner(context.new_page())
    context.close()
    assert asked <= {"127.0.0.1", ROOM, None}
