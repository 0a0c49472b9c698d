"""Small files in providers' layouts, against the results in layouts/expected.csv."""

import ast
import re
import shutil
from contextlib import nullcontext
from pathlib import Path

import pandas as pd
import pytest

import metocean_edu as me
from metocean_edu.records.reading.providers import PROVIDERS

LAYOUTS = Path(__file__).parent / "layouts"
EXPECTED = pd.read_csv(LAYOUTS / "expected.csv", keep_default_na=False)
pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")


@pytest.mark.parametrize("case", list(EXPECTED.itertuples()), ids=lambda case: case.file)
def test_each_layout_gives_its_expected_result(case):
    with pytest.warns(me.MetoceanWarning, match=case.warning) if case.warning else nullcontext():
        record = me.read_record(LAYOUTS / case.file, **ast.literal_eval(case.options or "{}"))
    assert (len(record), record.index[0]) == (case.rows, pd.Timestamp(case.first))
    assert record.hs.max() == case.highest
    assert not case.direction or record.direction.iloc[0] == float(case.direction)
    found = {k: v for k, v in record.attrs["reading"]["columns"].items() if k != "time"}
    assert found == dict(pair.split("=", 1) for pair in case.columns.split(";"))
    rows = record.attrs["reading"]["rows"]
    assert 2 * rows["read"] == sum(rows.values())


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("datawell_his.his", r"1: '9.50', '9.50'.* 5: '150.0'.*'time': 0, 'hs': \.\.\.}"),
        ("doc_flags_all_bad.csv", "'VHM0_QC' marks every wave height bad.*keep_flagged=True"),
        ("erddap_two_stations.csv", "'station_id' has 2 stations: 'A1', 'A2'.*station='A1'"),
        ("grid_land_corner.nc", "latitude 54.5 to 55 and longitude 1 to 1.5.*at="),
        ("queensland_mixed_order.csv", "more than one order(?!.*dayfirst)"),
    ],
)
def test_a_refusal_says_what_to_do(file, cause):
    with pytest.raises(me.DataError, match=cause):
        me.read_record(LAYOUTS / file)


def test_dates_in_two_orders_can_be_read_as_their_refusal_says(read):
    header, *lines = (LAYOUTS / "queensland_mixed_order.csv").read_text("utf-8").splitlines()
    years = ([header, *(line for line in lines if year in line)] for year in ("/2018", "/2019"))
    record = pd.concat(read("\n".join(own), timezone="+10:00") for own in years)
    assert (len(record), record.hs.max()) == (32, 3)
    assert record.index[0] == pd.Timestamp("2018-12-05T14:00Z")


def test_a_period_that_is_named_as_the_height_is_doubted():
    with pytest.warns(me.MetoceanWarning, match="If it is a period"):
        me.read_record(LAYOUTS / "datawell_his.his", columns={"time": 0, "hs": 1})
    with pytest.warns(me.MetoceanWarning, match="would break"):
        columns = {"time": 0, "hs": 1, "tz": 4}
        me.read_record(LAYOUTS / "datawell_his.his", columns=columns, units={"hs": "m"})


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
@pytest.mark.parametrize(
    ("file", "note", "kept"),
    [
        ("open_meteo.csv", "'wave_period \\(s\\)' does not say", ["wave_period (s)"]),
        ("wpto_mhkit.csv", "the energy period", ["energy_period_0"]),
        ("wavenet_zero_crossing.txt", "spectrum's peak", []),
        ("meds_two_anemometers.csv", "2 columns may be wind_speed", []),
        ("ww3_dir_and_dp.csv", "t0m1", ["dir", "t0m1", "fp"]),
        ("mhl_comma_in_heading.csv", "taken as UTC", ["T P1 (s)"]),
    ],
)
def test_guesses_are_noted_and_a_providers_headings_stay(file, note, kept):
    record = me.read_record(LAYOUTS / file)
    assert re.search(note, " ".join(record.attrs["reading"]["notes"]))
    assert set(kept) <= set(record)


@pytest.mark.filterwarnings("ignore:Blanked what")
def test_meds_takes_the_first_anemometer_and_its_flag_spares_the_wind():
    record = me.read_record(LAYOUTS / "meds_two_anemometers.csv")
    assert record[["wind_speed", "wind_direction"]].iloc[0].tolist() == [8, 190]
    assert record.wind_speed.notna().all()


@pytest.mark.filterwarnings("ignore:.*Blanked 2 fill")
def test_a_calm_has_no_direction(read):
    record = me.read_record(LAYOUTS / "ndbc_calm_zeros.txt")
    assert record.index[record.direction.isna()].hour.tolist() == [5, 6]
    winds = read("hs,dir,wspd,wdir\n1,0,0,0\n1,0,5,0\n")
    assert winds.direction.tolist() == [0, 0] and winds.wind_direction.isna().tolist() == [1, 0]


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
@pytest.mark.parametrize(
    ("file", "change"),
    [
        ("erddap_qartod.csv", lambda text: text.replace("(", "（").replace(")", "）")),
        ("mhl_comma_in_heading.csv", lambda text: text.replace("(", "（").replace(")", "）")),
        ("meds_q_flag.csv", lambda text: text.replace("MEDS999,", "MEDS999 ,", 1)),
        ("meds_q_flag.csv", lambda text: text + "Total,,,,,,50,200\n"),
    ],
)
def test_small_changes_in_saving_change_nothing(read, file, change):
    expected = me.read_record(LAYOUTS / file)
    ours = [name for name in expected.attrs["reading"]["columns"] if name != "time"]
    assert read(change((LAYOUTS / file).read_text("utf-8")))[ours].equals(expected[ours])


def test_open_meteo_states_its_offset(read):
    text = (
        (LAYOUTS / "open_meteo.csv")
        .read_text("utf-8")
        .replace("0,GMT,GMT", "19800,Asia/Kolkata,IST")
    )
    assert read(text).index[0] == pd.Timestamp("2021-03-13T18:30Z")


def test_many_files_give_one_warning_for_each_kind(tmp_path):
    text = (LAYOUTS / "ndbc_calm_zeros.txt").read_text("utf-8")
    for year in range(2000, 2023):
        (tmp_path / f"{year}.txt").write_text(text.replace("2021 ", f"{year} "), "utf-8")
    shutil.copy(tmp_path / "2005.txt", tmp_path / "again.txt")
    with pytest.warns(me.MetoceanWarning) as caught:
        record = me.read_record(tmp_path / "*.txt")
    filled, repeated = (str(warning.message) for warning in caught)
    assert re.search("in tp.*in tz.*24 files have the like", filled) and "repeated" in repeated
    assert sum("2017.txt" in note for note in record.attrs["reading"]["notes"]) == 2


def test_the_manual_says_how_each_provider_was_checked():
    manual = (Path(__file__).parents[3] / "docs" / "records.md").read_text("utf-8")
    words = {"own": "Yes", "partly": "Partly", "second-hand": "No"}
    for provider in PROVIDERS:
        assert provider.sources
        assert f"| {provider.name} | {words[provider.checked]}" in manual
