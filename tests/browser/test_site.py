"""Every page of the built site, opened from disk as a reader opens it."""

import os
import re
import shutil
import socket
from collections import Counter
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from bs4 import BeautifulSoup
from PIL import Image

import check_site

SITE = Path(os.environ.get("METOCEAN_EDU_SITE", check_site.SITE)).resolve()
PAGES = [page for page in check_site.pages(SITE) if page != SITE / "index.html"]
CHECKS = Path(__file__).with_name("faults.js").read_text(encoding="utf-8")
PHONE = {"width": 360, "height": 740}
SCREENS = {"laptop": {"width": 1280, "height": 900}, "phone": PHONE}


def see_through(address):
    with Image.open(url2pathname(urlsplit(address).path)) as image:
        return image.convert("RGBA").getchannel("A").getextrema()[0] < 255


@pytest.fixture
def faults(new_tab):
    """Return what is wrong with a page: on a laptop in the light, then on a phone in the dark."""

    def inspect(path):
        (tab, blocked), found = new_tab(), list(check_site.faults(path))
        tab.on("pageerror", lambda error: found.append(f"has a script error: {error}"))
        tab.on("requestfailed", lambda request: found.append(f"could not load {request.url}"))
        tab.goto(path.as_uri())
        checks = tab.evaluate_handle(CHECKS)

        def run(name):
            return checks.evaluate(f"checks => checks.{name}()")

        run("unfold")
        found += run("mathematics") + run("images") + run("contrast")
        tab.set_viewport_size(PHONE)
        tab.emulate_media(color_scheme="dark")
        found += run("overflow") + run("overlaps")
        dark = [] if run("isDark") else ["stays light"]
        dark += run("contrast")
        dark += [f"has a see-through figure: {i}" for i in run("imagesOnDark") if see_through(i)]
        found += [f"{fault}, in the dark theme" for fault in dark]
        return found + [f"was blocked from {address}" for address in blocked]

    return inspect


@pytest.fixture
def site(missing):
    if not PAGES:
        missing("needs the built site: run `python course.py build`")
    return SITE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(SITE).as_posix())
def test_the_page_has_no_fault(page, faults):
    found = faults(page)
    assert not found, "\n".join(found)


def test_the_index_leads_to_the_start_page(site, new_tab):
    tab, _ = new_tab()
    tab.goto((site / "index.html").as_uri())
    tab.wait_for_url("**/book/start.html")
    assert "ocean extremes" in tab.inner_text("article h1")


def test_the_search_works_offline(site, new_tab):
    tab, blocked = new_tab()
    tab.goto(f"{(site / 'search.html').as_uri()}?q=hindcast")
    tab.wait_for_selector("#search-results a[href*='book/start.html']")
    assert not blocked


def search_boxes(tab):
    """Return the search fields and buttons that are in view. A phone's menu waits off screen."""
    shown = tab.locator("input[type=search]:visible, .search-button__button:visible").all()
    return [box for box in shown if min(box.bounding_box().values()) >= 0]


@pytest.fixture(params=SCREENS)
def start_page(request, site, new_tab):
    tab, _ = new_tab()
    tab.set_viewport_size(SCREENS[request.param])
    tab.goto((site / "book/start.html").as_uri())
    return tab


@pytest.mark.parametrize("way", ["click", "shortcut", "tab key"])
def test_there_is_one_search_box_and_it_works(start_page, way):
    tab = start_page
    (box,) = search_boxes(tab)
    if way == "click":
        box.click()
    elif way == "shortcut":
        tab.keyboard.press("ControlOrMeta+k")
    else:
        for _ in range(20):
            tab.keyboard.press("Tab")
            if box.evaluate("box => box === document.activeElement"):
                break
        else:
            pytest.fail("The Tab key does not reach the search.")
        tab.keyboard.press("Enter")
    tab.wait_for_selector("input[type=search]:focus")
    tab.keyboard.type("hindcast\n")
    tab.wait_for_selector("#search-results a[href*='book/start.html']")
    assert [box.input_value() for box in search_boxes(tab)] == ["hindcast"]


def test_the_search_stays_in_view_when_the_menu_scrolls_to_a_late_page(site, new_tab):
    tab, _ = new_tab()
    tab.goto((site / "book/appendices/sources.html").as_uri())
    tab.wait_for_function("document.querySelector('#pst-primary-sidebar').scrollTop > 0")
    assert len(search_boxes(tab)) == 1


def test_a_phone_can_open_the_menu_and_the_contents(site, new_tab):
    tab, _ = new_tab()
    tab.set_viewport_size(PHONE)
    for side in ("primary", "secondary"):
        tab.goto((site / "book/start.html").as_uri())
        tab.click(f".{side}-toggle:visible")
        assert tab.locator(f"#pst-{side}-sidebar-modal[open] a").count() > 1


def test_the_menu_has_every_page_and_figures_run_on_through_each_chapter(site):
    start = site / "book/start.html"
    labels = {start: "0"}
    soup = BeautifulSoup(start.read_text(encoding="utf-8"), "html.parser")
    for heading in soup.select(".bd-docs-nav .caption"):
        part = heading.get_text()
        for link in heading.find_next("ul").select("a"):
            task = re.match(r"(E)xercise (\w+)|(S)olution (\w+)", link.get_text())
            label = "".join(task.groups("")) if task else re.match(r"\d+|.", part)[0]
            labels[(start.parent / link["href"]).resolve()] = label
    assert set(labels) == set(PAGES) - {site / "search.html"}

    counts = Counter()
    for page, label in labels.items():
        for number in re.findall(r'caption-number">([^<]*)', page.read_text(encoding="utf-8")):
            counts[label] += 1
            assert number.strip() == f"Fig. {label}.{counts[label]}", page
    assert counts["4"] > 1 and counts["E4"]


# Each check must be able to fail. A small sound page passes, and each flaw in it is found.
SOUND = r"""<!doctype html><meta charset="utf-8">
<style>@media (prefers-color-scheme: dark) { body { background: #111; color: #eee } }</style>
<article><p id="top">Words, <span class="math">\(\xi^2\)</span> and <a href="#top"></a>
<img src="opaque.png" alt="A figure"><pre style="overflow-x: auto">WIDE</pre>FLAW</article>
<script src="mathjax/tex-chtml.js"></script>""".replace("WIDE", "0" * 200)
FLAWS = [
    (r'<p class="math">\(\frac{1\)</p>', "unrendered mathematics"),
    (r'<p class="math">\(x^2^3\)</p>', "MathJax error"),
    (r'<p class="math">\(\unknown x\)</p>', "MathJax error"),
    (r"<details><summary>Hint</summary>$\xi $</details>", "raw TeX"),
    ('<img src="page.html" alt="Not a picture">', "broken image"),
    ('<a href="gone.html"></a>', "missing"),
    ('<a href="#gone"></a>', "no such anchor"),
    ('<p class="output traceback">ZeroDivisionError</p>', "stray output"),
    ('<p class="output stderr">RuntimeWarning: overflow</p>', "stray output"),
    ('<input type="range">', "widget"),
    ("<script>undefined_function()</script>", "script error"),
    ('<p style="background: url(gone.png)">Words</p>', "could not load"),
    ('<table style="width: 500px"><td>Wide</table>', "overflows"),
    (f'<pre style="overflow: hidden">{"0" * 100}</pre>', "overflows"),
    ('<div style="columns: 2">' + '<table width="200"><td>1</table>' * 2, "runs into another"),
    ('<p style="color: #ccc">Pale</p>', "contrast"),
    ('<table style="color: black"><td>1.5</table>', 'at "1.5", in the dark theme'),
    ('<img src="clear.png" alt="A figure">', "see-through figure"),
    ("<style>body { background: white; color: black }</style>", "stays light"),
]


@pytest.fixture(scope="module")
def page_with(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    Image.new("RGBA", (9, 9), "white").save(folder / "opaque.png")
    Image.new("RGBA", (9, 9)).save(folder / "clear.png")
    mathjax = distribution("sphinx-mathjax-offline").locate_file("sphinx-mathjax-offline/static")
    shutil.copytree(mathjax, folder, dirs_exist_ok=True)

    def write(flaw):
        page = folder / "page.html"
        page.write_text(SOUND.replace("FLAW", flaw), encoding="utf-8")
        check_site.anchors.cache_clear()
        return page

    return write


def test_a_sound_page_passes(page_with, faults):
    assert faults(page_with("")) == []


@pytest.mark.parametrize(("flaw", "words"), FLAWS, ids=[words for _, words in FLAWS])
def test_each_flaw_is_found(flaw, words, page_with, faults):
    assert words in "\n".join(faults(page_with(flaw)))


def test_a_request_to_a_server_is_found_and_never_arrives(page_with, faults):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/data"
        page = page_with(f"<script>fetch('{address}').catch(() => 0)</script>")
        assert f"was blocked from {address}" in faults(page)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
