"""Two places never become one record unannounced, however the file arranges them."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_edu as me

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
TIMES = pd.date_range("2020-01-13", periods=5, freq="h")
ROWS = pd.DataFrame(
    {
        "time": TIMES.append(TIMES + pd.Timedelta("10min")),
        "station": np.repeat(["A", "B"], 5),
        "lat": np.repeat([50.0, 55], 5),
        "lon": 2.0,
        "hs": np.repeat([1.0, 2], 5),
    }
)
RAGGED = xr.Dataset(
    {
        "hs": ("obs", ROWS.hs),
        "name": ("site", [b"A", b"B"], {"cf_role": "timeseries_id"}),
        "y": ("site", [50.0, 55], {"units": "degrees_north"}),
        "x": ("site", [2.0, 2], {"units": "degrees_east"}),
    },
    {"time": ("obs", ROWS.time)},
)
FORMS = {
    "ERDDAP's NetCDF": ROWS.to_xarray(),
    "contiguous": RAGGED.assign(size=("site", [5, 5], {"sample_dimension": "obs"})),
    "indexed": RAGGED.assign(at=("obs", np.repeat([0, 1], 5), {"instance_dimension": "site"})),
    "keys of concat": pd.concat({k: own.set_index("time") for k, own in ROWS.groupby("station")})[
        ["hs", "lat", "lon"]
    ],
    **{
        heading: ROWS.rename(columns={"station": heading})
        for heading in ("Location", "Station No", "wmo_platform_code", "spotterId")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_stations_that_follow_one_another(form):
    with pytest.raises(me.DataError, match="2 stations: 'A', 'B'"):
        me.read_record(FORMS[form])
    for choice in ({"station": "B"}, {"at": (55, 2)}):
        assert me.read_record(FORMS[form], **choice).hs.tolist() == [2] * 5


def test_places_with_no_names():
    rows = ROWS.drop(columns="station")
    with pytest.warns(me.MetoceanWarning, match="556 km apart"):  # 5 × 111.2
        me.read_record(rows)
    assert me.read_record(rows, at=(55, 2)).hs.tolist() == [2] * 5
    assert len(me.read_record(rows.assign(lat=[50.01, 50, np.nan, 0, 99999, *[50] * 5]))) == 10


def test_a_distant_station_is_doubted_however_far_the_next_one_is():
    with pytest.warns(me.MetoceanWarning, match=r"111\.2 km from the site"):
        me.read_record(ROWS, at=(51, 2))


def test_files_of_different_places():
    files = [
        own.set_index("time")[["hs"]].to_xarray().assign(station=name, lat=own.lat.max(), lon=2)
        for name, own in ROWS.groupby("station")
    ]
    with pytest.raises(me.DataError, match="several stations: 'A', 'B'"):
        me.read_record(files)
    assert me.read_record(files, station="B").hs.tolist() == [2] * 5
    assert len(me.read_record(files, station=["A", "B"])) == 10
    with pytest.warns(me.MetoceanWarning, match="joined, but are from places 556 km apart"):
        me.read_record([own.drop_vars("station") for own in files])


def test_wavewatchs_names_come_before_its_numbers(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "points.nc", "w") as file:
        for name, size in (("time", 5), ("station", 2), ("string16", 16)):
            file.createDimension(name, size)
            file.createVariable(name, "i4", name)[:] = np.arange(size) + 1
        file["time"].units = "days since 1990-01-01"
        letters = np.array([list(name.ljust(16)) for name in ("2", "Far Bank")], "S1")
        file.createVariable("station_name", "S1", ("station", "string16"))[:] = letters
        file.createVariable("hs", "f4", ("time", "station"))[:] = [[1, 3]] * 5
    with pytest.raises(me.DataError, match="'2', 'Far Bank'"):
        me.read_record(path)
    assert [me.read_record(path, station=own).hs.max() for own in ("2", "far bank")] == [1, 3]


def test_a_stations_leading_zeros(read):
    text = "station,time,hs\n41001,2020-01-01,1\n00922,2020-01-01,2\n"
    assert read(text, station="00922").hs.item() == 2


def test_copernicus_positions_have_dimensions_of_their_own():
    axes = {"TIME": TIMES, "LATITUDE": [43.6] * 5, "LONGITUDE": [-3.0] * 5}
    dataset = xr.Dataset({"VHM0": (("TIME", "DEPTH"), [[np.nan, 2]] * 5)}, axes)
    assert me.read_record(dataset, at=(43.6, -3)).hs.tolist() == [2] * 5


def test_refusals_of_a_grid_say_what_works():
    axes = {"time": TIMES, "lat": [60.0], "lon": [179.5, -180, -179.5]}
    dataset = xr.Dataset({"Ht": (list(axes), [[[1.0, 2, 3]]] * 5)}, axes)
    with pytest.raises(me.DataError, match=r"longitude 179\.5 to 180\.5"):
        me.read_record(dataset)
    with pytest.raises(me.DataError, match="headings are 'time', 'Ht'"):
        me.read_record(dataset, at=(60, 179.9))
    assert me.read_record(dataset, at=(60, 179.9), columns={"hs": 1}).hs.max() == 2
    with pytest.raises(me.DataError, match=r"isel\(number=\.\.\.\)"):
        me.read_record(dataset.rename(Ht="hs").expand_dims(number=2), at=(60, 179.9))
