"""The design basis, as it prints."""

import pytest

import metocean_edu as me

SHEET = {"width": 703, "height": 1039}  # A4 within its margins, in CSS pixels


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
def test_the_summary_of_a_doubtful_record_fits_one_sheet(new_tab, nora10, tmp_path):
    record = nora10["1966":"1971"][::2].copy()
    record.iloc[500, 0] = 24
    basis = me.design_basis(record[record.index.month > 1], depth_metres=25)
    assert len(basis.doubts) >= 6
    tab, blocked = new_tab()
    tab.set_viewport_size(SHEET)
    tab.emulate_media(media="print")
    tab.goto((tmp_path / basis.write(tmp_path)[0]).as_uri())
    footer = tab.locator("footer").bounding_box()
    assert footer["y"] + footer["height"] <= SHEET["height"] and not blocked
    for table in tab.locator("table").all():
        assert table.bounding_box()["width"] <= SHEET["width"] + 1
