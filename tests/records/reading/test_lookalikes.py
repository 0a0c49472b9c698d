"""Columns and words that look like something else, each of which could give a wrong record."""

import numpy as np
import pandas as pd
import pytest

import metocean_edu as me


def two(header, first, second=None):
    return f"{header}\n2020-01-13 00:00,{first}\n2020-01-13 01:00,{second or first}\n"


@pytest.mark.parametrize(
    "text",
    [
        two("Sample time,Hs,Tp", "1.5,9,"),
        "No,Hs,Tp\n1,1.5,9,\n2,1.5,9,\n",
        '"hs" "tp"\n"1" 1.5 9\n"2" 1.5 9\n',
        two("Hs,Tp", "1.5,9"),
        two("time,swh,tp,pp1d", "1.5,0.0002,9"),
        two("time,WVHT,SwH,Dominant (peak) wave period (s)", "1.5,1,9"),
    ],
)
def test_the_height_and_the_period_are_the_right_columns(read, text):
    assert read(text)[["hs", "tp"]].to_numpy().tolist() == [[1.5, 9]] * 2


def test_era5s_rain_is_no_period_and_half_its_wind_is_no_speed(read):
    assert list(read(two("valid_time,swh,tp,u10", "1.5,0.0002,3"))) == ["hs", "tp_other", "u10"]


@pytest.mark.parametrize(
    ("heading", "name", "value"),
    [
        ("Direction (deg to true north)", "direction", 10),
        ("Dir (deg with respect to North)", "direction", 10),
        ("Dir (0-360)", "direction", 10),
        ("Dir (deg from north, going to)", "direction", 190),
        ("Dir (towards)", "direction", 190),
        ("Tz (Tm)(s)", "tz", 10),
        ("Wind speed (10 m)", "wind_speed", 10),
        ("Wind Speed (mph at 10 m)", "wind_speed", 4.4704),
        ("Mean wind speed at 10 m in mph", "wind_speed", 4.4704),
    ],
)
def test_asides_in_headings(read, heading, name, value):
    assert read(f"hs;{heading}\n1;10\n")[name][0] == value


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("# Directions are going to\nhs,dir\n1,10\n", {}),
        ("# Wind in knots\nhs,wspd\n1,10\n", {}),
        ("HsFt\n10\n", {"hs": "HsFt"}),
        ("Hs (0.1 m)\n10\n", {}),
        ("hs,Kracht (Bft)\n1,6\n", {"wind_speed": 1}),
    ],
)
def test_a_unit_that_is_only_hinted_at_is_asked_for(read, text, columns):
    with pytest.raises(me.DataError, match="units="):
        read(text, columns=columns)


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("X;Y;D;Year;Month;Day;Hour;Minutes", "3;56;20;2020;1;13;13;30", {}),
        ("Jahr;Monat;Tag;Stunde;Minute", "2020;1;13;13;30", {}),
        ("Datum;Uhrzeit", "13.01.2020;13:30", {}),
        ("Dato;Kl", "13.01.2020;13:30", {}),
        ("Date;Hour;Max;Min", "13.01.2020;13,5;2;1", {}),
        ("Date;Time", "2020-01-13;1899-12-31 13:30:00", {}),
        ("Date;Time", "2020-01-13;0,5625", {}),
        ("Date;Time;AM/PM", "1/13/2020;1:30;PM", {}),
        ("Epoch Time", "1578922200", {}),
        ("time", "2020 01 13 13 30", {}),
        ("time", "737803.5625", {"time_format": "matlab"}),
        ("Date;Time", "200113;1330", {"time_format": "%y%m%d %H%M"}),
        ("Date;a;b", "2020-01-13;13;30", {"columns": {"time": ["Date", "a", "b"]}}),
        ("Time (+01:00)", "2020-01-13 14:30", {}),
        ("Time (-03:00)", "2020-01-13 10:30", {}),
        ("Time (UTC−3)", "2020-01-13 10:30", {}),
        ("Time (UTC+9.5)", "2020-01-13 23:00", {}),
        ("Time (Europe/Oslo)", "2020-01-13 14:30", {}),
        ("Sample time (CET)", "2020-01-13 14:30", {}),
        ("Time [dd.mm.yyyy hh:mm]", "13.01.2020 13:30", {}),
        ("# WEST HEBRIDES time series\ntime", "2020-01-13 13:30", {}),
    ],
)
def test_the_time_is_the_right_one(read, header, row, options):
    record = read(f"{header};hs\n{row};1\n", **options)
    assert record.index.tolist() == [pd.Timestamp("2020-01-13 13:30Z")]


@pytest.mark.parametrize(
    ("text", "cause", "options"),
    [
        ("time,hs\n2020-12-01 00:00,1\n13/01/2020 00:00,1\n", "two kinds", {}),
        ("year,month,day,hs\n202(,1,13,1\n", "no time", {}),
        ("time,hs\n1901130000,1\n", "time_format=", {}),
        ("Month,Day,hs\n1,13,1\n", "not make up a date", {"columns": {"time": ["Month", "Day"]}}),
        ("hs\n1\n", "none of its columns", {"missing": {"height": 1}}),
    ],
)
def test_what_would_be_misread_is_refused(read, text, cause, options):
    with pytest.raises(me.DataError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (two("Time (CET/CEST),hs", 1), "timezone="),
        ("# timezone: Europe/Oslo\n" + two("time,hs", 1), "timezone="),
        (two("time,hs,hs_flag", "1.5,1", "16.6,4"), "quality flags"),
        ("2020-01-12 23:00,7.6\n" + two("time,hs", 1), "1 row above the header"),
        ("x;hs (mm)\n1;1.500\n", "reaches 5 cm"),
    ],
)
def test_what_cannot_be_settled_is_pointed_out(read, text, warning):
    assert read(text, warns=warning).hs.notna().all()


@pytest.mark.parametrize("code", [9.99, 99.99, -99.9, 1e-35, -1e-30])
def test_a_fill_value_goes_from_its_whole_row_even_in_a_storm(read, code):
    rows = ["8.5,12,-45", *[f"{code},{code},{code}"] * 2, "8.1,11,90"]
    record = read("\n".join(["hs,tp,dir", *rows]), warns="2 fill values")
    gap = [np.nan] * 3
    np.testing.assert_array_equal(record, [[8.5, 12, 315], gap, gap, [8.1, 11, 90]])


def test_a_conflict_is_settled_by_whole_rows(read):
    text = "time,hs,tp\n2020-01-01,1.5,\n2020-01-01,5,14\n"
    record = read(text, conflicts="first", warns="contradicted")
    np.testing.assert_array_equal(record, [[1.5, np.nan]])
    with pytest.raises(me.DataError, match="Every wave height is missing"):
        read(text, conflicts="drop")
