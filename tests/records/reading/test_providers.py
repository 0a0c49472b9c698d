"""The layouts of NDBC, NORA10, NORA3, the contour benchmark and the summer school."""

from importlib import resources
from pathlib import Path

import pandas as pd
import pytest

import metocean_edu as me
from metocean_edu.records.datasets import _school_path

FILES = Path(__file__).parent / "files"
NDBC = {
    "two_digit_year": "1998-12-31 22:00",
    "four_digit_year": "2000-12-31 22:00",
    "minutes": "2005-12-31 22:50",
    "units_row": "2012-12-31 22:50",
    "real_time": "2024-12-31 22:50",
}


@pytest.mark.parametrize("era", NDBC)
def test_each_ndbc_column_has_its_own_missing_code(era):
    record = me.read_record(FILES / f"ndbc_{era}.txt")
    assert record.index.equals(pd.date_range(NDBC[era], periods=2, freq="h", tz="UTC"))
    assert record.iloc[0].dropna().drop("PTDY", errors="ignore").to_dict() == {
        **{"hs": 1.5, "tp": 9.1, "tz": 5.2, "direction": 99, "wind_speed": 7, "wind_direction": 99},
        **{"GST": 8.1, "PRES": 999, "ATMP": 4.1, "WTMP": 6},
    }
    assert record.iloc[1].isna().all()


def test_ndbc_eras_join_under_one_set_of_names():
    record = me.read_record(FILES / "ndbc_*.txt")
    assert record.index.is_monotonic_increasing
    assert record.PRES.dropna().tolist() == [999] * 5
    assert len(record.attrs["reading"]["files"]) == 5


def test_ndbc_eras_in_one_file_are_refused_and_not_shifted(read):
    text = "".join(
        (FILES / f"ndbc_{era}.txt").read_text("utf-8") for era in ("minutes", "units_row")
    )
    with pytest.raises(me.DataError, match="Line 4 begins another table"):
        read(text)


def test_nora10_takes_the_total_sea():
    record = me.read_record(FILES / "nora10.txt")
    assert list(record)[:5] == list(me.datasets.nora10())
    assert record.iloc[:, :5].to_numpy().tolist() == [[3.5, 10.2, 7.5, 0, 11], [4, 11.2, 8, 99, 12]]
    assert record.loc["1990-02-03 21:00", ["HS_WINDSEA", "HS_SWELL", "MSLP"]].tolist() == [
        2.1,
        2.8,
        999,
    ]


def test_the_benchmarks_last_number_is_an_hour_and_not_a_zone():
    record = me.read_record(FILES / "contour_benchmark.txt")
    assert record.index.strftime("%d %H").tolist() == ["03 00", "03 01", "03 11"]
    assert record.to_dict("list") == {"hs": [1.25, 1.5, 2], "tz": [5.5, 5.75, 6.25]}


def test_an_undated_file_is_on_row_numbers():
    record = me.read_record(FILES / "undated.csv")
    assert record.index.equals(pd.RangeIndex(2))
    assert record.iloc[1].to_dict() == {
        **{"hs": 2.5, "tp": 8.5, "tm": 6.5, "tz": 6.25},
        **{"direction": 0, "wind_speed": 9, "wind_direction": 30.5},
    }


def test_nora3s_directions_are_turned_if_it_says_so_and_asked_for_if_not(read):
    record = me.read_record(FILES / "nora3.csv")
    assert record.direction.tolist() == [270, 90]
    assert record.hs.tolist() == [2.5, 2.75]
    bare = "time" + (FILES / "nora3.csv").read_text("utf-8").split("\ntime")[1]
    with pytest.raises(me.DataError, match=r"come from or gone to.*units="):
        read(bare)
    assert read(bare, units={"direction": "degrees to"}).direction.tolist() == [270, 90]
    assert read(bare, units={"direction": "degrees from"}).direction.tolist() == [90, 270]


@pytest.mark.parametrize("name", ["nora10", "ndbc_buoy"])
def test_the_bundled_files_read_as_their_loaders_give_them(name):
    with resources.as_file(resources.files("metocean_edu.records") / f"data/{name}.csv.gz") as path:
        record = me.read_record(path)
    pd.testing.assert_frame_equal(record, getattr(me.datasets, name)(), check_exact=True)


def test_the_summer_schools_file_reads_as_its_loader_gives_it(summer_school):
    record = me.read_record(_school_path(download=False))
    pd.testing.assert_frame_equal(record, summer_school, check_exact=True)
