"""The command, as a user meets it."""

import inspect
import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest

import metocean_edu as me
from metocean_edu.command import in_flags, main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(shlex.split(line))
        return status, *capsys.readouterr()

    return run


def test_several_files_give_a_basis_and_nothing_but_its_summary_is_printed(nora10, tmp_path):
    for year in range(1968, 1972):
        (nora10.loc[str(year), ["hs"]] / 0.3048).to_csv(tmp_path / f"{year}.csv")
    line = "basis 1968.csv 1969.csv 197*.csv --years 50 --units hs=ft --prior 0 0.1 --out a/b"
    command = [sys.executable, "-m", "metocean_edu", *line.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert (done.returncode, done.stderr) == (0, "") and "For design, provisionally" in done.stdout
    storms = me.fit_storms(nora10.hs["1968":"1971"], prior=me.Normal(location=0, scale=0.1))
    written = pd.read_csv(tmp_path / "a" / "b" / "return_values.csv", index_col=0)
    assert written.estimate[50] == pytest.approx(storms.return_value(50), rel=1e-4)
    page = (tmp_path / "a" / "b" / "design_basis.html").read_text(encoding="utf-8")
    assert "--columns tz=T" in page and "--depth-metres" in page and "columns=" not in page


@pytest.mark.parametrize(
    ("content", "advice", "flags"),
    [
        (
            "time,hs\n01/02/2020,1\n02/02/2020,2\n01/03/2020,3\n",
            "--dayfirst or --no-dayfirst",
            "--dayfirst",
        ),
        ("time,station,hs\n2020-01-01,A,1\n2020-01-01,B,3\n", "--station A", "--station B"),
        (
            "time,lat,lon,hs\n2020-01-01,-40,-5,1\n2020-01-01,-41,-5,3\n",
            "--at LATITUDE LONGITUDE",
            "--at -41 -5",
        ),
        ("time,VHM0,VHM0_QC\n2020-01-01,3,4\n", "--keep-flagged", "--keep-flagged"),
        ("hs\n1\n2\n3\n", "--step-hours 3", "--step-hours 3"),
        ("time,a\n2020-01-01,1\n2020-01-02,3\n", "--columns hs=...", "--columns hs=a"),
        (
            "2020-01-01,1\n2020-01-02,3\n",
            "--columns time=0 --columns hs=1",
            "--columns time=0 --columns hs=1",
        ),
        (
            "time,hs\n2020-01-01,1\n2020-01-01,2\n2020-01-02,3\n",
            "--conflicts first",
            "--conflicts first",
        ),
        ("time,hs\n43831,1\n43832,3\n", "--time-format excel", "--time-format excel"),
        (
            "time,hs\n43831,1\n43832,3\n",
            "--columns time=none",
            "--columns time=none --step-hours 1",
        ),
        ("time,hs (rods)\n2020-01-01,1\n2020-01-02,3\n", "--units hs=...", "--units hs=m"),
        (
            "time,hs\n2020-01-01,1\n2020-01-02,3\n2020-01-03,oops\n2020-01-04,oops\n2020-01-05,oops\n",
            "--missing",
            "--missing hs=oops",
        ),
    ],
)
def test_advice_comes_in_flags_and_following_it_works(run, tmp_path, content, advice, flags):
    (tmp_path / "a.csv").write_text(content)
    status, out, err = run("check a.csv")
    assert (
        (status, out) == (1, "")
        and advice in err
        and not re.search(r"\w=[{'\s.]\W", err.replace("=...", ""))
    )
    status, out, err = run(f"check a.csv {flags}")
    assert (status, err) == (0, "") and re.search(r"highest +3\b", out)


@pytest.mark.parametrize(
    "content", [None, b"", b"%PDF-1.4", bytes(range(256)), b"\x1f\x8b\x08cut", b"hs\n"]
)
def test_a_bad_file_gets_one_line_and_leaves_an_earlier_result_whole(run, tmp_path, content):
    me.course.DesignBasis().write("out")
    before = {file: file.read_bytes() for file in (tmp_path / "out").iterdir()}
    if content is not None:
        (tmp_path / "bad.csv").write_bytes(content)
    status, out, err = run("basis bad.csv --out out")
    assert (status, out, err.count("\n")) == (1, "", 1) and "bad.csv" in err
    assert {file: file.read_bytes() for file in (tmp_path / "out").iterdir()} == before


def test_the_output_never_replaces_a_record(run, nora10, tmp_path):
    nora10[:100].to_csv("quality.csv")
    before = (tmp_path / "quality.csv").read_bytes()
    for out in (".", "quality.csv"):
        status, _, err = run(f"basis quality.csv --out {out}")
        assert status == 1 and "--out" in err
    assert (tmp_path / "quality.csv").read_bytes() == before


@pytest.mark.parametrize(("months", "names"), [("8,9,10", "Aug, Sep, Oct"), ("12-1", "Dec, Jan")])
def test_hurricane_months_are_listed_or_given_as_a_range(run, tmp_path, monkeypatch, months, names):
    if "-" in months:  # the figure of two kinds of storm is slow, and the other case draws it
        monkeypatch.setattr("metocean_edu.basis.pages.summary_figure", lambda *_: None)
    me.datasets.simulated_coast(12, rng=0).hs.to_csv("coast.csv")
    assert run(f"basis coast.csv --hurricane-months {months} --out report")[0] == 0
    assert f"hurricane months are {names}." in (tmp_path / "report/notes.csv").read_text("utf-8")


def test_the_help_has_a_flag_for_every_option(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["basis", "--help"])
    text = capsys.readouterr().out
    options = {
        *inspect.signature(me.read_record).parameters,
        *inspect.signature(me.design_basis).parameters,
    }
    for name in options - {"path", "source", "reading"}:
        assert f"--{name.replace('_', '-')}" in text


def test_other_advice_is_reworded_and_a_files_own_words_are_not():
    assert in_flags("Try prior=me.Normal(location=-0.4, scale=0.3).") == "Try --prior -0.4 0.3."
    assert in_flags("keep it with blank=['impossible'].") == "keep it with --blank impossible."
    assert in_flags("in bad_flags={'Q C': [...]}, or") == 'in --bad-flags "Q C"=CODES, or'
    assert in_flags("give dayfirst=False to drop") == "give --no-dayfirst to drop"
    assert in_flags("step_hours must be above zero") == "--step-hours must be above zero"
    assert in_flags("time_format='%d/%m %H'") == '--time-format "%d/%m %H"'
    assert in_flags("It says 'units=ft'.") == "It says 'units=ft'."
