"""The browser edition, used as a learner uses it. every_notebook.py runs all the rest."""

import io
import shutil
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

import metocean_edu as me
import notebooks
from lite import site
from live import ROOM, checked_outputs, serving

CHAPTER = "book/04_extremes/2_peaks_over_threshold.ipynb"
EXERCISE, SOLUTION = "exercises/04_extremes.ipynb", "solutions/04_extremes_solution.ipynb"
CAPSTONE = "book/capstone/2_design_basis.ipynb"


def press_the_button(learner, address, notebook):
    learner.tab.goto(address + notebook.replace(".ipynb", ".html"))
    learner.tab.get_by_role("link", name="Run this page live").click()
    expect(learner.status).to_contain_text("Python is starting")
    learner.wait_for(notebook)


def test_a_chapter_gives_its_numbers_and_its_sliders_and_links_work(published, learner):
    tab = learner.tab
    press_the_button(learner, published.address, CHAPTER)
    stored = checked_outputs(notebooks.read(notebooks.ROOT / CHAPTER))
    assert stored and checked_outputs(learner.run_all()) == stored

    learner.scroll_to("me.course.explore")
    figure = tab.locator("img.widget-image").first
    expect(figure).to_have_js_property("naturalWidth", 840)
    before, source = figure.screenshot(), figure.get_attribute("src")
    handle, track = tab.get_by_role("slider").first, tab.locator(".noUi-base").first
    handle.drag_to(track, target_position={"x": 1, "y": 1}, force=True)
    expect(figure).not_to_have_attribute("src", source)
    expect(figure).to_have_js_property("naturalWidth", 840)
    assert figure.screenshot() != before

    learner.scroll_to("appendices/sources.html")
    with tab.expect_popup() as popup:
        tab.locator(".jp-MarkdownCell a[href*='sources.html']").first.click()
    expect(popup.value.locator("article h1")).to_contain_text("Sources")
    popup.value.close()
    learner.scroll_to("(1_return_values.ipynb)")
    tab.locator(".jp-MarkdownCell a[href$='/1_return_values.ipynb']").first.click()
    tab.wait_for_url("**?path=book/04_extremes/1_return_values.ipynb")
    tab.get_by_role("link", name="The book").click()
    tab.wait_for_url(f"{published.address}book/04_extremes/1_return_values.html")


def test_an_exercise_checks_itself_and_is_kept_when_the_site_is_published_again(
    published, learner, tmp_path, monkeypatch
):
    def score():
        return learner.run_all().cells[learner.index_of("check.summary")].outputs[-1].text

    tab = learner.tab
    press_the_button(learner, published.address, EXERCISE)
    peaks = "me.storm_peaks(swell, 4.25, separation_hours=36)"
    learner.edit("n_storms = ...\nrate = ...", f"n_storms = len({peaks}.values)\nrate = 1")
    assert "0 correct, 1 not yet" in score()
    learner.edit("rate = 1", "rate = n_storms / 22")
    learner.scroll_to("worked solution")
    tab.get_by_role("link", name="worked solution").first.click()
    learner.wait_for(SOLUTION)
    assert "not defined" in learner.python("n_storms")  # it has a Python of its own
    saved = "() => [...jupyterapp.shell.widgets('main')].every(tab => !tab.context?.model.dirty)"
    tab.wait_for_function(saved)  # by itself: the learner never pressed Save

    expect(tab.locator("#course-renew")).to_be_hidden()

    # The text has changed, and the runtime comes from a second server, as it does by default.
    monkeypatch.setattr(site, "with_live_links", lambda text: text.replace("rolls", "pitches"))
    monkeypatch.setattr(site, "edition_of", lambda notebook: "the next")
    with serving(shutil.copytree(published.site / "lite/runtime", tmp_path / "far")) as far:
        cache = shutil.copytree(notebooks.ROOT / "_build/lite", tmp_path / "work")
        site.add_jupyterlite(published.site, cache, f"http://127.0.0.1:{far.server_port}")
        assert not list(published.site.rglob("*.wasm"))
        press_the_button(learner, published.address, EXERCISE)
        assert any("scipy" in request for request in far.requests)
        assert "1 correct, 0 not yet" in score()
        shutil.rmtree(tmp_path / "far")
    assert learner.of_the_notebook("[...jupyterapp.serviceManager.sessions.running()].length") == 1

    # The learner takes the new text, and keeps the work. The runtime is gone by now.
    with tab.expect_event("load"):
        tab.get_by_role("button", name="open the new one").click()
    expect(tab.get_by_role("paragraph").filter(has_text="pitches badly")).to_be_visible()
    expect(tab.locator("#course-renew")).to_be_hidden()
    expect(learner.status).to_contain_text("Python has not started")
    assert b"n_storms / 22" in learner.download("04_extremes (copy).ipynb").read_bytes()


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
def test_the_capstone_turns_an_uploaded_file_into_a_download(published, learner, tmp_path):
    file = tmp_path / "bøye 1.csv"  # over 1 MB, so that it is uploaded in pieces, and not in UTF-8
    record = me.datasets.ndbc_buoy()["1999":"2003"].rename_axis("time")
    record.assign(name="Bøye").to_csv(file, sep=";", decimal=",", encoding="cp1252")
    press_the_button(learner, published.address.replace("127.0.0.1", ROOM), CAPSTONE)
    assert not learner.tab.evaluate("isSecureContext")  # as in a classroom
    learner.upload(file)
    learner.edit('bundled / "ndbc_buoy.csv.gz"', repr(file.name))
    learner.run_all()

    written = me.design_basis(file, 100).write(tmp_path / "here")
    with zipfile.ZipFile(learner.download("design_basis.zip")) as archive:
        assert sorted(archive.namelist()) == sorted(written)
        assert file.name in archive.read("design_basis.html").decode()
        for name in ("return_values.csv", "storm_peaks.csv", "sea_states.csv", "months.csv"):
            there, here = pd.read_csv(io.BytesIO(archive.read(name))), tmp_path / "here" / name
            pd.testing.assert_frame_equal(there, pd.read_csv(here), rtol=1e-3)
    assert all(line.startswith("GET ") and "1.csv" not in line for line in published.requests)

    # Python follows the list of files: a new one, a replaced one, a deleted one and half of one.
    workbook, highest = tmp_path / "small.xlsx", "print(me.read_record('small.xlsx').hs.max())"
    for height in (1.5, 2.5):
        times = pd.date_range("2000-01-01", periods=30, freq="h")
        pd.DataFrame({"time": times, "hs": [1.0, 1.2, height] * 10}).to_excel(workbook, index=False)
        learner.upload(workbook)
        assert learner.python(highest) == f"{height}\n"
        learner.delete(workbook.name)
    assert "There is no file" in learner.python(highest)
    half = {"type": "file", "format": "base64", "chunk": 1, "content": "dGltZSxocwo="}
    learner.of_the_notebook(
        "jupyterapp.serviceManager.contents.save(...x)", ["book/capstone/half.csv", half]
    )
    said = learner.python("print(Path('half.csv').exists())")
    assert "half.csv is not all here" in said and said.endswith("False\n")
    assert "import netCDF4" in learner.python(
        "Path('grid.nc').write_bytes(b'CDF\\x01' + bytes(99)); me.read_record('grid.nc')"
    )
