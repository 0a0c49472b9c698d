"""Photograph sheet one of the bundled buoy's design basis, for the README. It needs Chromium."""

import os
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from metocean_edu.command import main as command
from notebooks import ROOT


def main() -> None:
    buoy = ROOT / "metocean_edu" / "records" / "data" / "ndbc_buoy.csv.gz"
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        command(["basis", str(buoy), "--out", folder])
        browser = playwright.chromium.launch(executable_path=program)
        tab = browser.new_page(viewport={"width": 760, "height": 300}, device_scale_factor=1.5)
        tab.goto(Path(folder, "design_basis.html").as_uri())
        tab.add_style_tag(content=".annex { display: none; }")
        tab.screenshot(path=ROOT / "docs" / "design_basis.png", full_page=True)


if __name__ == "__main__":
    main()
