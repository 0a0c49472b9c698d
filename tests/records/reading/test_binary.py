"""Workbooks and NetCDF files, made up here in the shapes that ERA5 and NORA3 have."""

import datetime
import gzip
import io
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import metocean_edu as me

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
TIMES = pd.date_range("2020-01-02 21:00", periods=3, freq="3h")
ROWS = [["Time", "Hs (ft)"], *([t, h] for t, h in zip(TIMES, [5, 10.0, "7,5"], strict=True))]


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def test_a_workbook_with_a_cover_sheet_and_a_title(read):
    record = read(workbook(cover=[["Read me"]], data=[["Buoy 7"], [], *ROWS[:2], [], *ROWS[2:]]))
    assert record.hs.tolist() == [1.524, 3.048, 2.286]
    assert record.index.tolist() == TIMES.tz_localize("UTC").tolist()


def test_a_workbooks_date_and_clock_cells(read):
    late = datetime.time(2, 59, 59, 999000)
    rows = [[t.date(), late if t.hour == 3 else t.time(), 1] for t in TIMES]
    record = read(workbook(data=[["Date", "Time", "Hs"], *rows]))
    assert record.index.tolist() == TIMES.tz_localize("UTC").tolist()


def test_two_sheets_of_data_need_a_choice(read):
    content = workbook(north=ROWS, south=[["hs"], [4]])
    with pytest.raises(me.DataError, match=r"'north', 'south'.*sheet="):
        read(content)
    with pytest.raises(me.DataError, match="no sheet 'east'"):
        read(content, sheet="east")
    assert read(content, sheet="south").hs.tolist() == [4]


def archive(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, content)
    return packed.getvalue()


def test_bad_archives(read):
    with pytest.raises(me.DataError, match=r"data\.nc: It is not a record"):
        read(archive("data.nc", "x"))
    for content in (workbook(data=ROWS)[:900], archive("xl/workbook.xml", "<")):
        with pytest.raises(me.DataError, match="damaged workbook"):
            read(content)
    with pytest.raises(me.DataError, match="size limit"):
        read(archive("xl/workbook.xml", " " * 2_000_000), max_megabytes=1)


@pytest.fixture
def netcdf(tmp_path):
    def netcdf(dataset, **options):
        dataset.to_netcdf(tmp_path / "made.nc", **options)
        return (tmp_path / "made.nc").read_bytes()

    return netcdf


def era5(time="valid_time"):
    def variable(values, units):
        cube = np.reshape(values, (3, 1, 1)).astype("float32")
        return (time, "latitude", "longitude"), cube, {"units": units, "standard_name": "unknown"}

    variables = {
        "swh": variable([7.1, np.nan, 2.5], "m"),
        "shts": variable([1, 1, 1], "m"),
        "pp1d": variable([12, 11, 10], "s"),
        "mwp": variable([10, 9, 8], "s"),
        "mp1": variable([9, 8, 7], "s"),
        "mp2": variable([8, 7, 6], "s"),
        "mwd": variable([99, 270, 360], "Degree true"),
        "u10": variable([0, 3, -3], "m s**-1"),
        "v10": variable([-20, 4, 4], "m s**-1"),
    }
    return xr.Dataset(variables, {time: TIMES, "latitude": [60.0], "longitude": [2.0]})


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_era5(read, netcdf, pack):
    record = read(pack(netcdf(era5())))
    assert record.index.tolist() == TIMES.tz_localize("UTC").tolist()
    assert record.iloc[0, :7].to_dict() == {
        **{"hs": 7.1, "tp": 12, "tm": 9, "tz": 8},
        **{"direction": 99, "wind_speed": 20, "wind_direction": 0},
    }
    assert record.hs.isna().tolist() == [False, True, False]
    assert {"shts", "mwp"} < set(record)


def test_older_era5_is_packed_and_split_between_two_versions(read, netcdf):
    heights = era5("time")[["swh"]]
    recent = heights.time == TIMES[-1]
    both = xr.concat(
        [heights.where(~recent), heights.where(recent)], pd.Index([1, 5], name="expver")
    )
    packing = {"dtype": "int16", "scale_factor": 0.001, "add_offset": 5.0, "_FillValue": -32767}
    record = read(netcdf(both, format="NETCDF3_64BIT", encoding={"swh": packing}))
    np.testing.assert_allclose(record.hs, [7.1, np.nan, 2.5], atol=1e-6)


@pytest.mark.parametrize(("way", "direction"), [("to", 210), ("from", 30)])
def test_nora3(read, netcdf, way, direction):
    def variable(value, units, name):
        return "time", np.full(3, float(value)), {"units": units, "standard_name": name}

    variables = {
        "hs": variable(3, "m", "sea_surface_wave_significant_height"),
        "hs_swell": variable(1, "m", "sea_surface_swell_wave_significant_height"),
        "tp": variable(9, "s", "sea_surface_wave_period_at_variance_spectral_density_maximum"),
        "Pdir": variable(50, "degree", f"sea_surface_wave_{way}_direction_at_variance_spectral"),
        "thq": variable(30, "degree", f"sea_surface_wave_{way}_direction"),
        "ff": variable(12, "m s-1", "wind_speed"),
        "dd": variable(30, "degree", f"wind_{way}_direction"),
    }
    record = read(netcdf(xr.Dataset(variables, {"time": TIMES})))
    assert record.iloc[0, :5].tolist() == [3, 9, direction, 12, direction]


def test_an_unknown_name_is_found_by_its_standard_name(read, netcdf):
    about = {"standard_name": "sea_surface_wave_significant_height", "units": "cm"}
    dataset = xr.Dataset({"var7": ("time", [150, 160, 170], about)}, {"time": TIMES})
    assert read(netcdf(dataset)).hs.tolist() == [1.5, 1.6, 1.7]


def test_netcdf_that_is_no_record(read, netcdf):
    grid = xr.concat([era5(), era5().assign_coords(latitude=[61.0])], "latitude")
    model_year = {"units": "days since 2000-01-01", "calendar": "360_day"}
    cases = {
        "several points.*latitude 60 to 61.*at=": netcdf(grid),
        "no time axis": netcdf(era5().drop_vars("valid_time")),
        "360_day": netcdf(era5().assign_coords(valid_time=("valid_time", [0, 1, 2], model_year))),
        "on land": netcdf(era5() * np.nan),
        "damaged": netcdf(era5())[:500],
    }
    for cause, content in cases.items():
        with pytest.raises(me.DataError, match=cause):
            read(content)
    large = xr.Dataset({"swh": ("time", np.ones(500_000), {"units": "m"})})
    large["time"] = pd.date_range("2000", periods=500_000, freq="h")
    with pytest.raises(me.DataError, match="size limit"):
        read(netcdf(large, encoding={"swh": {"zlib": True}}), max_megabytes=1)


@pytest.mark.parametrize("module", ["openpyxl", "xarray", "netCDF4"])
def test_a_missing_extra_gives_the_install_command(read, netcdf, monkeypatch, module):
    content = workbook(data=ROWS) if module == "openpyxl" else netcdf(era5())
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(me.DataError, match=rf'needs {module}.*pip install "\.\[formats\]"'):
        read(content)


def test_the_heights_own_axis_and_limit_count(read, netcdf):
    about = {"long_name": "significant height of wind and swell waves", "valid_max": 20.0}
    north = {"long_name": "Mean wave direction with respect to true north"}
    dataset = xr.Dataset(
        {
            "hs": ("wave_time", [1, 2, 25.0], about),
            "mwd": ("wave_time", [10.0] * 3, north),
            "sst": ("sst_time", np.ones(9)),
        },
        {"wave_time": TIMES, "sst_time": pd.date_range("2000", periods=9)},
    )
    record = read(netcdf(dataset), warns="over 20 invalid")
    assert record.to_dict("list") == {"hs": [1, 2, 25], "direction": [10] * 3}
