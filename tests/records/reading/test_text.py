"""Text files as people save them. Each must give the clean file's result, or say why not."""

import gzip

import numpy as np
import pandas as pd
import pytest

import metocean_edu as me

CLEAN = (
    "time,hs,tp\n2020-01-30 21:00,1.5,7.25\n2020-01-31 00:00,2.25,8\n2020-01-31 03:00,12.125,14.5\n"
)
HEADER, BODY = CLEAN.split("\n", 1)
ROWS = BODY.splitlines()
EXPECTED = pd.DataFrame(
    {"hs": [1.5, 2.25, 12.125], "tp": [7.25, 8, 14.5]},
    pd.date_range("2020-01-30 21:00", periods=3, freq="3h", tz="UTC", name="time"),
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
TITLED = "Bøye Ærø – 60°N\n" + CLEAN


def lines(*rows):
    return "\n".join(rows) + "\n"


def same(record, expected=EXPECTED):
    options = {"check_freq": False, "check_index_type": False, "check_exact": True}
    pd.testing.assert_frame_equal(record[list(expected)], expected, **options)
    counts = dict(record.attrs["reading"]["rows"])
    assert counts.pop("read") == sum(counts.values())


FORMS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "spaces, date and time": "date " + CLEAN.replace(",", " "),
    "spaces, units in the header": "time Hs (m) Tp [s]\n" + BODY.replace(",", " "),
    "spaces, long names": "Date Time  Significant wave height  Peak period\n"
    + BODY.replace(",", "  "),
    "spaces, units row": "time hs tp\n m s\n" + BODY.replace(",", " "),
    "padded": CLEAN.replace(",", " , "),
    "decimal commas": EUROPEAN,
    "decimal commas, tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas, spaces": EUROPEAN.replace(";", " "),
    "decimal commas, quoted": '"' + EUROPEAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "both decimal marks": EUROPEAN.replace("2,25", "2.25"),
    "Excel's sep line": "sep=;\n" + EUROPEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    **{name: TITLED.encode(name) for name in ("utf-8", "utf-16", "utf-32", "cp1252", "cp1257")},
    **{name: CLEAN.encode(name) for name in ("utf-16-le", "utf-16-be")},
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "title": "Significant wave height, station 44007\n\n" + CLEAN,
    "title like a header": "Hs and Tp\n" + CLEAN.replace(" ", "T").replace(",", " "),
    "padded title": "Buoy 7,,\nExported 2021-03-04 10:00,,\n,,\n" + CLEAN,
    "metadata": "Parameter,Hs\nLatitude,60.5\nDepth,120\n" + CLEAN,
    "long preamble": "# a remark, 1, 2\n" * 300 + CLEAN,
    "commented header": "# made up\n# " + CLEAN,
    "units row": lines(HEADER, "UTC,m,s", *ROWS),
    "bracketed units row": lines(HEADER, ",[m],[s]", *ROWS),
    "two headers": lines(HEADER, "Time,Significant wave height (m),Peak period (s)", *ROWS),
    "empty rows": lines("", HEADER, "", ROWS[0], ",,", "  ", *ROWS[1:], ""),
    "comments among rows": lines(HEADER, ROWS[0], "# 2020-01-30 22:00,9,9", *ROWS[1:]),
    "header repeated": lines(HEADER, ROWS[0], HEADER, *ROWS[1:]),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators on rows": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "empty first column": lines(*("," + row for row in CLEAN.splitlines())),
    "newest first": lines(HEADER, *ROWS[::-1]),
    "unnamed time": CLEAN.removeprefix("time"),
    "R's row names": lines(HEADER, *(f'"{n}",{row}' for n, row in enumerate(ROWS, 1))),
    "remark on two lines": lines(
        HEADER + ",note", ROWS[0] + ',"a, b\nc"', ROWS[1] + ",", ROWS[2] + ',5" hail'
    ),
    "exponents": CLEAN.replace("1.5", "1.5E+00").replace("2.25", "+225e-2"),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_reads_as_the_clean_one(read, form):
    same(read(FORMS[form]))


@pytest.mark.parametrize(
    ("heading", "name"),
    [
        *[(h, "hs") for h in ("HS", "Hm0", "SWH", "wvht", "VHM0", "H_s", "H1/3", "Hs [m]", "hs_m")],
        *[(h, "hs") for h in ("Significant Wave Height (m)", "Sig. wave height (Hm0) in m")],
        *[(h, "tp") for h in ("Tp(s)", "DPD", "VTPK", "pp1d", "Peak period (Tp) [s]")],
        *[(h, "tm") for h in ("Tm01", "mp1", "Mean period")],
        *[(h, "tz") for h in ("Tz", "Tm02", "VTM02", "Zero-crossing period (s)")],
        *[(h, "direction") for h in ("MWD", "VMDR", "Dir (°)", "Wave direction (deg from N)")],
        *[(h, "wind_speed") for h in ("WSPD", "U10 (m s-1)", "Wind speed (m/s)", "wind_speed_ms")],
    ],
)
def test_usual_names_are_recognised(read, heading, name):
    other = "x" if name == "hs" else "hs"
    record = read(f"{other};{heading}\n1;2.5\n")
    assert record[name].tolist() == [2.5]
    assert record.attrs["reading"]["columns"][name] == heading


def test_other_columns_are_kept_and_are_not_taken_for_ours(read):
    record = read(
        "Hs swell,Hmax,Hs (swell),Hs,Hs_QC,ship\n1,2,3,4,5,=A1\n1,-999,3,4,5,\n", keep_flagged=True
    )
    assert record.iloc[0].to_dict() == {
        **{"hs": 4, "Hs swell": 1, "Hmax": 2, "Hs (swell)": 3, "Hs_QC": 5, "ship": "=A1"}
    }
    assert record.iloc[1][["Hmax", "ship"]].isna().all()


@pytest.mark.parametrize(
    ("text", "cause", "options", "hs"),
    [
        ("Hs,Hm0\n1,2\n", "'Hs', 'Hm0' may be hs.*columns=", {"columns": {"hs": "hm0"}}, 2),
        ("Hs,Hs\n1,2\n", "columns={'hs': 0}", {"columns": {"hs": 1}}, 2),
        (
            "when,Bølge\n2020-01-01,2\n",
            "'when', 'Bølge'.*columns=",
            {"columns": {"hs": "Bølge"}},
            2,
        ),
        ("2020-01-01,2\n", "no header.*columns=", {"columns": {"time": 0, "hs": 1}}, 2),
        ("Hs (fathoms)\n10\n", "'fathoms'.*units=", {"units": {"hs": "ft"}}, 3.048),
        ("x,Hs\n-,yards\n1,10\n", "'yards'.*units=", {"units": {"hs": "ft"}}, 3.048),
        ("Heights in feet\nHs\n10\n", "'feet'.*units=", {"units": {"hs": "feet"}}, 3.048),
        ("Hs,unit\n10,ft\n", "'ft'.*units=", {"units": {"hs": "ft"}}, 3.048),
        ("Hs (m),x\ncm,s\n10,1\n", "'m' and as 'cm'.*units=", {"units": {"hs": "cm"}}, 0.1),
        ("Hs\n152\n188\n240\n25\n", "cannot be in m.*units=", {"units": {"hs": "cm"}}, 1.52),
        ("x,Hs\n1,2\n2,ERR\n3,ERR\n", "'ERR' on line 3.*missing=", {"missing": "ERR"}, 2),
        ("x:Hs\n1:2\n", "not a record|no header|No column", {"separator": ":"}, 2),
    ],
)
def test_an_ambiguity_names_the_argument_that_settles_it(read, text, cause, options, hs):
    with pytest.raises(me.DataError, match=cause):
        read(text)
    assert read(text, **options).hs.iloc[0] == hs


def test_arguments_override_guesses(read):
    text = "Hs,Tp\n9,9\nВысота (м);Hs (m);Tp\n1,250;7;8\n".encode("cp1251")
    columns = {"hs": "Высота", "tp": None}
    options = {"encoding": "cp1251", "header_line": 3, "separator": ";", "decimal": "."}
    record = read(text, columns=columns, units={"hs": "mm"}, **options)
    assert record.iloc[0].to_dict() == {"hs": 1.25, "Hs (m)": 7, "Tp": 8}


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        ("Hs (ft)\n10\n", "hs", 3.048),
        ("Hs_cm\n99\n", "hs", 0.99),
        ("Wave height in feet\n10\n", "hs", 3.048),
        ("x;Hs, cm\n1;250\n", "hs", 2.5),
        ("x,Hs\n,ft\n1,10\n", "hs", 3.048),
        ("x,Hs\n1,10 ft\n", "hs", 3.048),
        ("#x Hs\n#s ft\n1 10\n", "hs", 3.048),
        ("x;Hs (mm)\n0,5;1.250\n", "hs", 1.25),
        ("x;Hs\n1;1,250\n", "hs", 1.25),
        ("Hs\n1,5\n2,5\n", "hs", 1.5),
        ("Hs,wind speed (knots)\n1,36\n", "wind_speed", 18.52),
        ("Hs,wind speed (km/h)\n1,36\n", "wind_speed", 10),
        ("Hs,dir (rad)\n1,3.14159265358979\n", "direction", 180),
        ("Hs,dir (going to)\n1,200\n", "direction", 20),
        ("Hs,dir (deg relative to north)\n1,200\n", "direction", 200),
        ("Hs,dir\n1,-90\n1,170\n", "direction", 270),
        ("Hs,dir\n1,WNW\n", "direction", 292.5),
        ("swh,u10,v10\n1,-3,-4\n", "wind_speed", 5),
        ("swh,u10,v10\n1,5,0\n", "wind_direction", 270),
        ('Hs,pressure\n1.5,"1,013.25"\n', "pressure", 1013.25),
        ("Hs;pressure\n1,5;1.013,25\n", "pressure", 1013.25),
    ],
)
def test_units_and_conventions_are_converted(read, text, name, value):
    assert read(text)[name].iloc[0] == value


@pytest.mark.parametrize("word", ["", "NaN", "NA", "n/a", "#N/A", "MM", "-", "null", " "])
def test_words_for_missing_need_no_warning(read, word):
    record = read(CLEAN.replace("1.5", word))
    assert np.isnan(record.hs.iloc[0]) and record.tp.iloc[0] == 7.25


@pytest.mark.parametrize(
    "code",
    ["-999", "−999", "9999", "99.99", "-9.99", "-1", "32767", "9.97e36", "inf", '"9,999"', "9.99"],
)
@pytest.mark.parametrize("count", [1, 40])
def test_a_fill_value_never_becomes_a_wave(read, code, count):
    rows = ["1,1.5", "2,1.75", *[f"3,{code}"] * count, "4,2.5"]
    record = read(lines("n,hs", *rows), warns=f"Blanked {count} fill value.*line 4")
    assert record.hs.dropna().tolist() == [1.5, 1.75, 2.5]
    assert len(record) == len(rows)


@pytest.mark.parametrize(("unit", "code"), [("cm", 999), ("mm", 9999), ("ft", 99)])
def test_nor_does_one_in_another_unit(read, unit, code):
    record = read(lines(f"hs ({unit})", "15", str(code), "20"), warns="1 fill value")
    assert record.hs.isna().tolist() == [False, True, False]


def test_nines_that_are_real_stay(read):
    record = read("hs,dir,pressure\n8.7,20,1001\n9.99,99,999\n9.1,30,1003\n")
    assert record.iloc[1].tolist() == [9.99, 99, 999]


def test_missing_codes_can_be_given_by_column(read):
    record = read("hs,dir\n0,0\n1,99\n", missing={"hs": 0, "dir": [99]})
    assert record.isna().to_numpy().tolist() == [[True, False], [False, True]]


@pytest.mark.parametrize(
    ("row", "fate", "warning"),
    [
        ("2020-01-30 22:00,1,5,7,25", "malformed", "not made of 3 cells.*line 3"),
        ('2020-01-30 22:00,"1.5,7', "malformed", "line 3"),
        ("2020-02-30 22:00,1.5,7", "no_time", "'2020-02-30 22:00' on line 3"),
        (",1.5,7", "no_time", "line 3"),
        ("Maximum,12.125,see above", "no_time", "'Maximum'"),
        (ROWS[0], "repeated", "1 row that repeated"),
    ],
)
def test_no_row_is_lost_without_being_counted(read, row, fate, warning):
    record = read(lines(HEADER, ROWS[0], row, *ROWS[1:]), warns=warning)
    same(record)
    counts = {name: n for name, n in record.attrs["reading"]["rows"].items() if n}
    assert counts == {"read": 4, "kept": 3, fate: 1}


def test_a_blank_cell_between_spaces_does_not_move_the_period_into_the_height(read):
    text = lines("time hs tp", "2020-01-30 22:00      7.5", *ROWS).replace(",", " ")
    same(read(text, warns="1 row not made of"))


def test_a_long_row_and_a_short_one_do_not_cancel(read):
    text = CLEAN + "2020-01-31 06:00,1,5,7\n2020-01-31 09:00,2\n"
    assert read(text, warns="ended early, first on line 6").hs.tolist() == [1.5, 2.25, 12.125, 2]


def test_two_stray_quotes_do_not_swallow_the_rows_between_them(read):
    text = (
        lines(HEADER + ",note", '2020-01-01 00:00,1,5,"a', *(r + ",b" for r in ROWS)).strip()
        + '"\n'
    )
    same(read(text, warns="line 2"))


def test_an_undated_file_keeps_its_gaps_or_says_that_it_cannot(read):
    assert len(read("hs,tp\n1,5\nNaN,NaN\n2,6\n")) == 3
    assert len(read('hs\n1\n""\n2\n')) == 3
    assert len(read("hs,tp\n1,5\n\n2,6\n", warns="stand for gaps")) == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (HEADER, "no rows"),
        ("Dear all,\nthe buoy is adrift.\n" * 9000, "not a record"),
        ("x" * 2_000_000, "not a record"),
        ("name,age\nA,3\n", "No column is known as a wave height"),
        ("<!DOCTYPE html><p>404", "web page"),
        (b"%PDF-1.7", "PDF"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        (np.random.default_rng(0).bytes(5000), "neither text"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (CLEAN.replace(".", ","), "both the separator and the decimal mark"),
        (CLEAN + "time,tp,hs\n2020-02-01 00:00,9,1\n", "Line 5 begins another table"),
        ("x,hs\n,m\n1,2\nx,hs\n,ft\n1,2\n", "Line 5 begins another table"),
        ("x,hs\n1,NaN\n2,NaN\n", "Every wave height is missing"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_what_is_no_record_is_refused(read, content, cause):
    with pytest.raises(me.DataError, match=f"record.txt: .*{cause}"):
        read(content)


def test_the_size_limit_counts_what_is_decompressed(read):
    text = ("hs\n" + "1.5\n" * 600_000).encode()
    assert len(gzip.compress(text)) < 10_000
    for content in (text, gzip.compress(text)):
        with pytest.raises(me.DataError, match=r"size limit.*max_megabytes="):
            read(content, max_megabytes=2)
    assert len(read(gzip.compress(text), max_megabytes=3)) == 600_000


@pytest.mark.parametrize(
    "options",
    [
        {"columns": {"Hm0": "hs"}},
        {"columns": ["hs"]},
        {"columns": {"hs": None}},
        {"columns": {"tp": "absent"}},
        {"units": {"hs": "s"}},
        {"units": {"hs": 100}},
        {"missing": [None]},
        {"separator": ";;"},
        {"decimal": ";"},
        {"encoding": "none"},
        {"header_line": 0},
        {"header_line": 99},
        {"timezone": "Mars/Olympus"},
        {"time_format": "%Q"},
        {"dayfirst": "yes"},
        {"conflicts": "mean"},
    ],
    ids=str,
)
def test_a_bad_argument_is_refused(read, options):
    with pytest.raises(me.DataError):
        read(CLEAN, **options)


@pytest.mark.parametrize("path", ["absent.csv", "absent*.csv", ".", [], None, 3])
def test_a_bad_path_is_refused(path):
    with pytest.raises(me.DataError):
        me.read_record(path)


def test_a_code_page_changes_words_and_never_numbers(read):
    russian = "hs,site\n1.5,Мурманск\n".encode("cp1251")
    assert read(russian, warns="encoding=").hs[0] == 1.5
    assert read(russian, encoding="cp1251").site[0] == "Мурманск"
    assert read("hs,site\n1.5,Røst\n".encode("cp1252")).site[0] == "Røst"
    assert read("hs,note\n1.5,Ærø på Sør\n".encode() + b"2,\xff").note[0] == "Ærø på Sør"


def test_a_first_row_of_compass_points_is_not_a_row_of_units(read):
    record = read("time,hs,dir,wind dir\n2020-01-01 00:00,,S,S\n2020-01-01 03:00,１.５,N,W\n")
    assert record.direction.tolist() == [180, 0] and record.hs.iloc[1] == 1.5


@pytest.mark.parametrize(
    "last", ["2020-01-31 03:00,12.125, calm", ' "2020-01-31 03:00",12.125,calm']
)
def test_a_blank_that_begins_one_cell_of_the_last_row_is_skipped(read, last):
    rows = [row.rsplit(",", 1)[0] + ",calm" for row in ROWS[:2]]
    record = read(lines("time,hs,remark", *rows, last))
    same(record, EXPECTED[["hs"]])
    assert record.remark.tolist() == ["calm"] * 3
