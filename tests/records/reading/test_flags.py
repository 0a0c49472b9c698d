"""Quality flags: the same digit means different things to different providers."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import metocean_edu as me

TIMES = pd.date_range("2020", periods=10, freq="h")
HEIGHTS = 1 + np.arange(10) / 10  # the first decimal is the flag


def table(header, rest=""):
    rows = (
        f"{time},{hs:.1f},{flag}{rest}"
        for flag, (time, hs) in enumerate(zip(TIMES, HEIGHTS, strict=True))
    )
    return "\n".join([f"time,{header}", *rows])


def blanked(record, name="hs"):
    return np.flatnonzero(record[name].isna()).tolist()


@pytest.mark.parametrize(
    ("header", "rest", "bad"),
    [
        ("VHM0,VHM0_QC", "", [3, 4, 9]),
        ("VHM0,TIME_QC", "", [3, 4, 9]),
        ("VCAR,Q_FLAG", "", [4]),
        ("waveHs,waveFlagPrimary", "", [4, 9]),
        ("WSSH,WAVE_quality_control", "", [4, 9]),
        ("WHTH,WHTH_quality_control", "", [4, 9]),
        ("hs,hs_qc_agg", "", [4, 9]),
        ("hs,qartod_hs_flag", "", [4, 9]),
        ("Hs (Hm0)(m),Flag,Dirp,Spread", ",200,20", [1, 9]),
    ],
)
def test_a_providers_bad_codes_are_blanked_in_every_copy(read, header, rest, bad):
    highest = f"{len(bad)} values? of hs \\(the highest 1.{bad[-1]}\\)"
    record = read(table(header, rest), warns=highest)
    for name in {"hs", header.split(",")[0]} & set(record):
        assert blanked(record, name) == bad
    assert read(table(header, rest), keep_flagged=True).hs.notna().all()


@pytest.mark.parametrize("other", ["POSITION_QC", "TEMP_QC", "sst_flag", "flagship"])
def test_the_flag_of_something_else_is_left_alone(read, other):
    assert read(table(f"VHM0,{other}")).hs.notna().all()


@pytest.mark.parametrize("flag", ["QC", "Flag", "hs_flag", "QC_Hs", "Quality", "data_quality"])
def test_an_unknown_scheme_is_named_and_can_be_given(read, flag):
    text = table(f"hs,{flag}")
    assert read(text, warns=f"'{flag}' holds quality flags.*bad_flags=").hs.notna().all()
    assert blanked(read(text, bad_flags={flag: [2, "7"]}, warns="2 values of hs")) == [2, 7]
    assert read(text, bad_flags={flag: []}).hs.notna().all()


def test_an_unknown_flag_that_never_changes_or_is_a_word(read):
    text = "hs,QC\n1,suspect\n2,suspect\n"
    read(text, warns="'suspect'")
    assert blanked(read("hs,Status\n1,ok\n2,no\n", bad_flags={"Status": "no"}, warns="bad")) == [1]
    with pytest.raises(me.DataError, match="none of its columns"):
        read(text, bad_flags={"Flag": 4})


@pytest.mark.parametrize(
    ("about", "bad"),
    [
        ({"flag_values": [0, 1, 2], "flag_meanings": "bad_data good_data probably_bad"}, [0]),
        ({"flag_values": "1, 2, 3, 4", "flag_meanings": "PASS NOT_EVALUATED SUSPECT FAIL"}, [4]),
        (
            {"flag_masks": [1, 2, 4], "flag_meanings": "interpolated edited sensor_failure"},
            [4, 5, 6, 7],
        ),
    ],
)
def test_cf_attributes_say_what_is_bad_and_of_which_variable(about, bad):
    dataset = xr.Dataset(
        {
            "hs": ("time", HEIGHTS, {"ancillary_variables": "hs_error status"}),
            "tp": ("time", np.full(10, 9.0)),
            "hs_error": ("time", np.full(10, 4.0)),
            "status": ("time", np.arange(10), about),
        },
        {"time": TIMES},
    )
    with pytest.warns(me.MetoceanWarning, match="'status' call bad"):
        record = me.read_record(dataset)
    assert blanked(record) == bad and record.tp.notna().all()


def test_several_files_give_one_count_and_the_highest_in_metres(tmp_path):
    for year, hs in ((2020, 862), (2021, 700)):
        text = f"time,VHM0 (cm),VHM0_QC\n{year}-01-01,150,1\n{year}-01-02,{hs},4\n"
        (tmp_path / f"{year}.csv").write_text(text)
    with pytest.warns(me.MetoceanWarning, match=r"2 values of hs \(the highest 8.62\)") as caught:
        me.read_record(tmp_path / "*.csv")
    assert len(caught) == 1


def test_a_flag_is_read_at_the_depth_of_its_variable():
    def levels(first, second):
        return ("TIME", "DEPTH"), np.column_stack(np.broadcast_arrays(first, second))

    flags = np.where(np.arange(10) == 5, 4, 1)
    variables = {
        **{"VHM0": levels(np.nan, HEIGHTS), "VHM0_QC": levels(9, flags)},
        **{"WSPD": levels(8 * HEIGHTS, 7), "WSPD_QC": levels(flags[::-1], 1)},
    }
    with pytest.warns(me.MetoceanWarning, match="call bad"):
        record = me.read_record(xr.Dataset(variables, {"TIME": TIMES}))
    assert (blanked(record), blanked(record, "wind_speed")) == ([5], [4])


def test_flags_that_were_left_behind_are_missed():
    heights = xr.DataArray(HEIGHTS, {"time": TIMES}, name="hs")
    heights.attrs["ancillary_variables"] = "hs_error hs_qc"
    with pytest.warns(me.MetoceanWarning, match="'hs_qc' but lacks them"):
        me.read_record(heights)
    me.read_record(heights, keep_flagged=True)


def test_a_wind_shares_the_flags_and_fill_values_of_its_parts(read):
    record = read(table("u10,u10_qc_agg,v10", ",3"), missing=1.2, warns="call bad")
    assert blanked(record, "wind_speed") == blanked(record, "wind_direction") == [2, 4, 9]
