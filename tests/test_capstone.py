"""The capstone runs on a record that allows almost nothing. tests/basis/ tests its rules."""

import re

import pytest

import metocean_edu as me
import notebooks


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning", "ignore:.*non-interactive")
def test_it_reaches_its_page_on_two_years_of_heights(nora10, tmp_path, monkeypatch):
    monkeypatch.setattr(me.course, "set_up", lambda: None)
    monkeypatch.chdir(tmp_path)
    nora10.hs["1961":"1962"].to_csv("mine.csv")
    cells = notebooks.read(notebooks.ROOT / "book" / "capstone" / "2_design_basis.ipynb").cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    exec(re.sub(r"(?m)^path = .*", "path = 'mine.csv'", code), {})
    page = (tmp_path / "design_basis" / "design_basis.html").read_text(encoding="utf-8")
    assert "No design value" in page and "mine.csv" in page
