"""What a file may hold: grids, stations, archives, tables, and no waves at all."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import metocean_edu as me

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
TIMES = pd.date_range("2020-01-13", periods=4, freq="h", name="time")


def notes(record):
    return " ".join(record.attrs["reading"]["notes"])


def grid(longitudes=(358.0, 359, 0, 1), times=TIMES):
    """Each cell's height spells its row and its column: 2.3 m is row 2, column 3."""
    heights = np.add.outer(np.arange(1, 4), np.arange(1, len(longitudes) + 1) / 10)
    cube = np.broadcast_to(heights, (len(times), *heights.shape)).copy()
    axes = {"time": times, "latitude": [61.0, 60, 59], "longitude": list(longitudes)}
    return xr.Dataset({"swh": (list(axes), cube, {"units": "m"})}, axes)


def curvilinear(dataset):
    north, east = xr.broadcast(dataset.latitude, dataset.longitude)
    plain = dataset.drop_vars(["latitude", "longitude"]).rename(latitude="y", longitude="x")
    return plain.assign(lat=(("y", "x"), north.values), lon=(("y", "x"), east.values))


FORMS = {
    "regular": lambda dataset: dataset,
    "curvilinear": curvilinear,
    "a list of points": lambda dataset: dataset.stack(node=["latitude", "longitude"]).reset_index(
        "node"
    ),
    "rows of a table": lambda dataset: dataset.to_dataframe(),
}


@settings(max_examples=25)
@given(
    st.sampled_from(list(FORMS)),
    st.tuples(st.integers(0, 2), st.integers(0, 3)),
    st.tuples(st.floats(-0.4, 0.4), st.floats(-0.4, 0.4)),
    st.booleans(),
    st.booleans(),
)
def test_the_nearest_cell_is_read_in_either_convention(form, cell, off, signed_file, signed_site):
    dataset = grid((-2, -1, 0, 1) if signed_file else (358, 359, 0, 1))
    east = cell[1] - 2 + off[1]
    at = 61 - cell[0] + off[0], east if signed_site else east % 360
    record = me.read_record(FORMS[form](dataset), at=at)
    assert record.hs.tolist() == pytest.approx([cell[0] + 1 + (cell[1] + 1) / 10] * 4)


@pytest.mark.parametrize("form", FORMS)
def test_land_is_passed_over_with_a_warning(form):
    dataset = grid()
    dataset.swh[:, 1, :3] = np.nan
    with pytest.warns(me.MetoceanWarning, match=r"latitude 60, longitude 1, 55\.6 km.*on land"):
        assert me.read_record(FORMS[form](dataset), at=(60, 0)).hs.max() == 2.4  # 111.2 cos 60°
    for at, cause in ((None, "latitude 59 to 61"), ((0, 60), "comes first"), ((95, 0), "at must")):
        with pytest.raises(me.DataError, match=cause):
            me.read_record(FORMS[form](dataset), at=at)


def test_the_size_limit_concerns_only_the_cell(tmp_path):
    grid(np.arange(200) / 10, pd.date_range("2020", periods=500, freq="h")).to_netcdf(
        tmp_path / "a"
    )
    assert (tmp_path / "a").stat().st_size > 2e6
    assert len(me.read_record(tmp_path / "a", at=(60, 0), max_megabytes=0.1)) == 500
    with pytest.raises(me.DataError, match=r"limit of 0\.005 MB"):
        me.read_record(tmp_path / "a", at=(60, 0), max_megabytes=0.005)


def test_stations_in_netcdf(tmp_path):
    xr.Dataset(
        {
            "hs": (("station", "time"), [[1.0] * 4, [2.0] * 4]),
            "name": ("station", [b"Utsira", b"Sleipner"], {"cf_role": "timeseries_id"}),
        },
        {"time": TIMES, "lat": ("station", [59.3, 58.4]), "lon": ("station", [4.8, 1.9])},
    ).to_netcdf(path := tmp_path / "two.nc")
    with pytest.raises(me.DataError, match="2 stations: 'Utsira', 'Sleipner'"):
        me.read_record(path)
    assert me.read_record(path, station="sleipner").hs.max() == 2
    assert me.read_record(path, at=(59.3, 4.9)).hs.max() == 1


def test_stations_in_several_files_and_a_renamed_one(tmp_path):
    for year, station in ((2020, 44007), (2021, 44008)):
        (tmp_path / f"{year}.csv").write_text(f"station,time,hs\n{station},{year}-01-01,1\n")
    with pytest.raises(me.DataError, match="several stations: '44007', '44008'"):
        me.read_record(tmp_path / "*.csv")
    for station, years in ((44008, [2021]), (["44007", "44008"], [2020, 2021])):
        assert me.read_record(tmp_path / "*.csv", station=station).index.year.tolist() == years
    with pytest.raises(me.DataError, match="no station 'X', only"):
        me.read_record(tmp_path / "*.csv", station="X")


def test_an_ensemble_is_refused_with_a_remedy_that_works():
    dataset = grid().isel(latitude=0, longitude=0).expand_dims(number=[0, 1])
    with pytest.raises(me.DataError, match=r"isel\(number=\.\.\.\)"):
        me.read_record(dataset)
    assert me.read_record(dataset.isel(number=1)).hs.max() == 1.1


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def test_an_archive_of_years_with_its_wind_apart(read):
    files = {f"{year}": f"time,hs\n{year}-01-01,2\n" for year in (2020, 2021)}
    files |= {"wind": "time,wspd,wdir\n2020-01-01,8,90\n2020-01-02,9,90\n", "README": "Hello"}
    record = read(zipped(**files))
    np.testing.assert_array_equal(record[["hs", "wind_speed"]], [[2, 8], [np.nan, 9], [2, np.nan]])
    assert record.attrs["reading"]["rows"]["joined"] == 1
    read(zipped(**files, other="time,x\n2022-01-01,2\n"), warns="Left out record.txt/other")
    with pytest.raises(me.DataError, match="/2022: The unit"):
        read(zipped(**files, **{"2022": "time,hs (rods)\n2022-01-01,2\n"}))
    with pytest.raises(me.DataError, match="size limit"):
        read(zipped(a="hs\n" + "1\n" * 10**6), max_megabytes=1)


def test_parquet_and_open_tables(read):
    frame = pd.DataFrame(
        {"Hm0 (cm)": np.float32([820, 150.5, np.nan, 99])}, TIMES.tz_localize("Europe/Oslo")
    )
    expected = pd.Series(
        [8.2, 1.505, np.nan, 0.99], TIMES.tz_localize("UTC") - pd.Timedelta(hours=1)
    )
    flat = frame.reset_index()
    for record in (
        read(frame.to_parquet()),
        read(flat.to_parquet()),
        *map(
            me.read_record,
            (
                frame,
                flat,
                flat.astype(str),
                flat.convert_dtypes(),
                pl.from_pandas(flat),
                [frame[:2], frame[2:]],
            ),
        ),
    ):
        assert record.index.tolist() == expected.index.tolist()
        np.testing.assert_array_equal(record.hs, expected)
    assert frame.iloc[0, 0] == 820
    with pytest.raises(me.DataError, match="damaged or unusual Parquet"):
        read(frame.to_parquet()[:-20])


@pytest.mark.parametrize(
    "packing",
    [
        {"scale_factor": np.float32(0.01)},
        {"scale_factor": np.float32(0.002), "add_offset": np.float32(10)},
        {"scale_factor": 0.1},
        {"scale_factor": 15 / 65532, "add_offset": 7.5},
        {"scale_factor": float(np.float32(0.001))},
    ],
)
def test_packed_heights_keep_their_decimals(nora10, tmp_path, packing):
    dataset = nora10.hs.tz_localize(None)[:5000].to_xarray().to_dataset()
    dataset.to_netcdf(
        tmp_path / "a.nc", encoding={"hs": {"dtype": "int16", "_FillValue": -32767, **packing}}
    )
    for decode in (True, False):
        with xr.open_dataset(tmp_path / "a.nc", decode_cf=decode) as opened:
            assert me.read_record(opened).hs.tolist() == nora10.hs[:5000].tolist()
    assert me.read_record(tmp_path / "a.nc").hs.tolist() == nora10.hs[:5000].tolist()


def test_ndbcs_average_period_is_tz():
    about = {"standard_name": "sea_surface_wave_mean_period", "units": "seconds"}
    variables = {
        "wave_height": ("time", np.ones(4)),
        "average_wpd": ("time", np.full(4, 5.0), about),
    }
    record = me.read_record(xr.Dataset(variables, {"time": TIMES}))
    assert record.tz.tolist() == [5] * 4 and "tm" not in record


@pytest.mark.parametrize(
    ("unit", "metres_a_second"),
    [
        *((unit, 1) for unit in ("meter/second", "meters second-1", "m s**-1", "m.s-1", "m·s⁻¹")),
        *((unit, 1) for unit in ("metres per second", "m/sec", "m s^-1", 'unit="m s-1"')),
        ("km h-1", 1 / 3.6),
        ("kilometres per hour", 1 / 3.6),
        ("miles/hour", 0.44704),
        ("ft/s", 0.3048),
        ("centimeters second-1", 0.01),
    ],
)
def test_units_are_parsed(read, unit, metres_a_second):
    speed = read(f"hs;wind speed [{unit}]\n1;10\n").wind_speed.item()
    assert speed == pytest.approx(10 * metres_a_second)


@pytest.mark.parametrize("unit", ["m", "s/m", "m s-2", "m2 s-1"])
def test_a_unit_of_another_kind_is_refused(read, unit):
    with pytest.raises(me.DataError, match="units="):
        read(f"hs;wind speed [{unit}]\n1;10\n")


def test_wind_alone(read):
    record = read("time,Wind speed (knots),Direction\n2020-01-01,36,270\n")
    assert record.iloc[0].to_dict() == {"wind_speed": pytest.approx(18.52), "wind_direction": 270}
    assert "No column is known as a wave height" in notes(record)
    no_waves = "time,WVHT,WSPD,WDIR\n2020-01-01,99.00,8,90\n"
    with pytest.raises(me.DataError, match=r"columns=\{'hs': None"):
        read(no_waves)
    assert read(no_waves, columns={"hs": None}).wind_speed.item() == 8
    with pytest.raises(me.DataError, match="No column is known as a wave height"):
        read("time,Bølgehøyde,Tp,wind\n2020-01-01,2,9,8\n")


def test_a_surge_keeps_its_negative_half(read):
    levels = np.round(50 * np.sin(np.arange(200)))
    text = "surge (cm)\n" + "\n".join(map(str, [*levels, -9999]))
    record = read(text, warns=r"1 fill value \(-9999\)")
    assert record.water_level.dropna().tolist() == pytest.approx(levels / 100)
    assert me.quality_report(record, step_hours=1).suspects.empty
    with pytest.raises(me.DataError, match=r"negative values.*'water_level'"):
        read(text.replace("surge", "x"), columns={"hs": "x"})
    with pytest.raises(me.DataError, match="no water level in metres"):
        read(text.replace(" (cm)", ""))
    assert "water_level" not in read("hs,sea level (fathoms)\n1,2\n")


def test_a_few_conflicts_that_spare_the_height_are_blanked(read):
    rows = [f"{time},2,8" for time in pd.date_range("2020", periods=50, freq="h")]
    header = "time,hs,wspd"
    record = read("\n".join([header, *rows, rows[3][:-1] + "9"]), warns="1 value of wind_speed")
    assert record.count().tolist() == [50, 49]
    with pytest.raises(me.DataError, match="different values for 20 times"):
        read("\n".join([header, *rows, *(row[:-1] + "9" for row in rows[:20])]))


def test_formulas_with_no_stored_value_are_named(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["time", "cm", "hs"], ["2020-01-01", 150, "=B2/100"]):
        book.active.append(row)
    book.save(content)
    with pytest.raises(me.DataError, match="formulas with no stored value"):
        read(content.getvalue())


def test_a_named_header_line_is_not_called_missing(read):
    with pytest.raises(me.DataError, match="The headings are 'Fecha', 'Ola'"):
        read("Nulo: -9\t\nFecha\tOla\n2021 03 14 00\t1.5\n", header_line=2)


def test_a_guessed_zone_is_told_wherever_the_record_is_described(read):
    record = read("time,hs\n2020-01-01,1\n2020-01-02,2\n")
    for described in (record, record.tz_localize(None).hs.rename("x")):
        assert "taken as UTC" in repr(me.quality_report(described))
    assert "UTC" not in repr(me.quality_report(read("time (UTC),hs\n2020-01-01,1\n2020-01-02,2\n")))


@settings(max_examples=15)
@given(
    st.sampled_from(
        ["%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d-%b-%y %H:%M:%S", "%Y/%m/%d %H:%M %z"]
    ),
    st.sampled_from(["20min", "3h", "25h"]),
    st.integers(0, 10**6),
)
def test_a_long_file_has_the_times_that_were_written(form, step, seed):
    times = pd.date_range(
        "1995-12-25", periods=1500, freq=step, tz="Europe/Oslo" if "z" in form else "UTC"
    )
    shuffled = times[np.random.default_rng(seed).permutation(1500)]
    record = me.read_record(pd.DataFrame({"time": shuffled.strftime(form), "hs": 1.0}))
    assert record.index.tolist() == times.tolist()


@pytest.mark.parametrize(
    ("unit", "code"),
    [("cm", -999), ("cm", 999), ("cm", -99), ("mm", 9999), ("mm", -9999), ("m", 9.999)],
)
def test_a_levels_fill_values_in_any_unit(read, unit, code):
    levels = (1.2 * np.sin(np.arange(300) / 2)).round(3)
    cells = (levels * {"m": 1, "cm": 100, "mm": 1000}[unit]).round(3)
    cells[3:40], levels[3:40] = code, np.nan
    record = read(f"water level ({unit})\n" + "\n".join(map(str, cells)), warns="37 fill values")
    np.testing.assert_allclose(record.water_level, levels, atol=1e-9)


@pytest.mark.parametrize(
    ("unit", "mean", "nines"), [("m", 9, 9.99), ("m", 99.7, 99.9), ("cm", 0, 99)]
)
def test_nines_may_be_the_highest_level(read, unit, mean, nines):
    cells = [*(mean + 0.6 * (nines - mean) * np.sin(np.arange(300))).round(3), nines]
    assert read(f"water level ({unit})\n" + "\n".join(map(str, cells))).water_level.count() == 301


def test_a_dates_mm_is_no_unit(read):
    text = "Cycle Date Time Level\nNumber yyyy mm dd hh mi ssf f\n1) 2020/01/13 00:00:00 1.5\n"
    options = {"columns": {"water_level": "Level"}, "timezone": "UTC"}
    with pytest.raises(me.DataError, match="units="):
        read(text, **options)
    assert read(text, units={"water_level": "m"}, **options).water_level.item() == 1.5


def test_advice_on_wind_alone(read):
    with pytest.raises(me.DataError, match="head them u10 and v10"):
        read("u100\n" + "\n".join(map(str, range(-9, 9))), columns={"wind_speed": "u100"})
    with pytest.raises(me.DataError, match=r"'sknt'.*units="):
        read("sknt\n20\n", columns={"wind_speed": "sknt"})
    text = "wspd,Direction,Direction\n8,250,WSW\n"
    with pytest.raises(me.DataError, match=r"columns=\{'wind_direction': 1"):
        read(text)
    record = read(text, columns={"wind_direction": 1})
    assert record.wind_direction.item() == 250 and "direction" not in record


def test_what_pandas_and_xarray_make_of_a_file():
    erddap = pd.read_csv(io.StringIO("time,hs\nUTC,ft\n2020-01-13T00:00:00Z,5\n"))
    assert me.read_record(erddap).hs.item() == 1.524
    frame = pd.DataFrame({"hs": 1.0, "tp": pd.Timedelta("9.5s")}, TIMES.tz_localize("Etc/GMT-10"))
    arrow = frame.reset_index().convert_dtypes(dtype_backend="pyarrow")
    for table in (arrow, frame.assign(time=frame.index)):
        record = me.read_record(table)
        assert (str(record.index[0]), record.tp.max()) == ("2020-01-12 14:00:00+00:00", 9.5)


def test_a_record_that_was_cleaned_is_not_read_from_its_providers_column(read):
    record = read("time,WSSH\n2020-01-01,2\n2020-01-02,19\n")
    record["hs"] = record.hs.where(record.hs < 10)
    assert read(record.to_csv()).hs.max() == 2


def test_a_second_height_that_covers_more_is_named(read):
    text = "VHM0,VAVH\n" + "NaN,3\n" * 4 + "2,2\n" * 6
    read(text, warns="lacks 4 of the heights in 'VAVH'")
    assert read(text, columns={"hs": "VAVH"}).hs.count() == 10


def test_a_year_whose_heights_are_not_recognised(tmp_path):
    (tmp_path / "a.csv").write_text("time,hs,wspd\n2020-01-01,2,8\n")
    (tmp_path / "b.csv").write_text("time,Ht,wspd\n2021-01-01,3,9\n")
    with pytest.warns(me.MetoceanWarning, match=r"No file has hs for the times of 'b\.csv'"):
        assert me.read_record(tmp_path / "*.csv").wind_speed.tolist() == [8, 9]
    later = me.read_record(tmp_path / "b.csv", columns={"hs": "Ht"})
    assert me.read_record([tmp_path / "a.csv", later]).hs.tolist() == [2, 3]


def test_a_row_for_each_variable_is_no_conflict_to_choose_from(read):
    rows = (f"{name},MO,{time},{x}" for time in TIMES for name, x in (("VHM0", 2), ("VTPK", 9)))
    text = "\n".join(["variable,platform_type,time,value", *rows])
    with pytest.raises(me.DataError, match="headings are 'variable'"):
        read(text)
    with pytest.raises(me.DataError, match="a series for each 'variable': 'VHM0', 'VTPK'"):
        read(text, columns={"hs": "value"})


def test_variables_on_another_axis_do_not_count_as_read(tmp_path):
    variables = {"waveHs": ("time", np.ones(4)), "xyzZDisplacement": ("xyz", np.zeros(50_000))}
    xr.Dataset(variables, {"time": TIMES}).to_netcdf(tmp_path / "a.nc")
    assert len(me.read_record(tmp_path / "a.nc", max_megabytes=0.1)) == 4
