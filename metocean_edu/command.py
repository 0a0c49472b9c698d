"""The command ``metocean-edu``: a design basis or a quality report from a file."""

import argparse
import inspect
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from metocean_edu import __version__
from metocean_edu._errors import DataError, FitError, collect_warnings
from metocean_edu.records.quality import FAULTS, quality_report
from metocean_edu.records.reading.record import read_record
from metocean_edu.records.reading.source import find_files
from metocean_edu.univariate.families.classical import Normal

_READING = list(inspect.signature(read_record).parameters)[1:]
_ARGUMENTS = "|".join(
    [*_READING, "step_hours", "depth_metres", "years", "blank", "prior", "hurricane_months"]
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its status: 0, 1 for input that cannot be used, or 130."""
    for stream in (sys.stdout, sys.stderr):  # a console may lack Greek letters
        with suppress(AttributeError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    options = _parser().parse_args(arguments)
    try:
        with collect_warnings():  # each result carries its own
            print(options.run(options), flush=True)
    except BrokenPipeError:  # the reader, such as head, has seen enough
        sys.stdout = None
    except (DataError, FitError, OSError) as error:
        print(f"metocean-edu: {in_flags(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _basis(options: argparse.Namespace) -> str:
    from metocean_edu.basis.analysis import design_basis  # it loads matplotlib, which is slow

    folder = Path(options.out).expanduser()
    if folder.exists() and not folder.is_dir():
        raise DataError(f"--out must name a folder, and {folder} is a file.")
    chosen: dict[str, Any] = {}
    if options.prior:
        if not options.prior[1] > 0:
            raise DataError("--prior takes a mean, and then a standard deviation above zero.")
        chosen["prior"] = Normal(location=options.prior[0], scale=options.prior[1])
    if options.blank is not None:
        chosen["blank"] = [kind for kind in options.blank.split(",") if kind != "none"]
    basis = design_basis(
        options.files,
        options.years,
        step_hours=options.step_hours,
        depth_metres=options.depth_metres,
        hurricane_months=options.hurricane_months,
        **chosen,
        **_reading(options),
    )._reworded(in_flags)
    ours = {(folder / f"{name}.csv").resolve() for name in basis.tables}
    if clash := ours & {file.resolve() for file in find_files(options.files)}:
        raise DataError(f"A table would replace the record {clash.pop()}. Choose another --out.")
    page, *tables = basis.write(folder)
    skipped = basis.to_frame().query("kind == 'skipped'").groupby("text", sort=False).step
    lines = [f"Skipped. {', '.join(steps)}: {text}" for text, steps in skipped]
    return "\n".join([repr(basis), *lines, f"Wrote {folder / page}, and {len(tables)} tables."])


def _check(options: argparse.Namespace) -> str:
    record = read_record(options.files, **_reading(options))
    report, reading = quality_report(record, step_hours=options.step_hours), record.attrs["reading"]
    columns = ", ".join(f"{ours} is “{theirs}”" for ours, theirs in reading["columns"].items())
    notes = [in_flags(note) for note in reading["notes"] if note not in report.notes]
    lines = [repr(report), f"Columns: {columns}.", *notes]
    if len(report.suspects):
        highest = report.suspects.sort_values("value", ascending=False).groupby("column").head(5)
        lines += ["The highest suspect values:", highest.to_string(index=False)]
    return "\n".join(lines)


def _reading(options: argparse.Namespace) -> dict[str, Any]:
    """Return the reader's arguments, from the flags that were given."""
    given = {name: value for name in _READING if (value := getattr(options, name)) is not None}
    if "columns" in given:
        given["columns"] = {name: _column(name, text) for name, text in given["columns"]}
    if "units" in given:
        given["units"] = dict(given["units"])
    if "missing" in given:
        codes: dict[str | None, list[float | str]] = {}
        for text in given["missing"]:
            name, _, code = text.rpartition("=")
            with suppress(ValueError):
                code = float(code)
            codes.setdefault(name or None, []).append(code)
        given["missing"] = codes
    if "bad_flags" in given:
        given["bad_flags"] = {name: codes.split(",") for name, codes in given["bad_flags"]}
    if given.get("separator") in ("tab", r"\t"):
        given["separator"] = "\t"
    return given


def _column(name: str, text: str) -> Any:
    """Return a heading, a place, None, or for the time a list of them."""
    if name == "time" and "," in text:
        return [_column("", part.strip()) for part in text.split(",")]
    return None if text.lower() == "none" else int(text) if text.isdecimal() else text


def _assignment(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not (name and value):
        raise argparse.ArgumentTypeError(f"write a name, = and a value, not {text!r}")
    return name, value


def _months(text: str) -> list[int]:
    """Return the months of a list, in which a range may pass the new year."""
    months: list[int] = []
    for part in text.split(","):
        ends = [int(end) if end.strip().isdecimal() else 0 for end in part.split("-", 1)]
        if not all(1 <= end <= 12 for end in ends):
            raise argparse.ArgumentTypeError(f"write months as in 8,9,10 or 8-10, not {text!r}")
        months += [(ends[0] + k - 1) % 12 + 1 for k in range((ends[-1] - ends[0]) % 12 + 1)]
    return months


def in_flags(message: str) -> str:
    """Reword advice about the package's arguments as advice about the command's flags.

    >>> print(in_flags("Give timezone=, or columns={'time': 0, 'hs': 'Wave height'}."))
    Give --timezone, or --columns time=0 --columns hs="Wave height".
    """

    def word(literal: str) -> str:
        text = {"None": "none", "[...]": "FIRST,SECOND,..."}.get(literal, literal.strip("'"))
        return text if re.fullmatch(r"[\w.,:+/-]+", text) else f'"{text}"'

    def mapping(found: re.Match[str]) -> str:
        pairs = re.findall(r"'(\w+)': ('[^']*'|\[\.\.\.\]|[^,]+)", found[2])
        return " ".join(f"--{found[1] or 'columns'} {k}={word(value)}" for k, value in pairs)

    def flag(found: re.Match[str]) -> str:
        name, value = f"--{found[1].replace('_', '-')}", found[2]
        items = value.strip("[]").split(", ") if value else []
        return " ".join(f"{name} {word(item)}" for item in items) or name

    for pattern, replacement in (
        (r": the event pickers [^.]* where=", ""),
        (r"use (Events\([^)]*\))", r"analyse them in Python, with me.\1"),
        (r"prior=me\.Normal\(location=(\S+), scale=([\d.]+)\)", r"--prior \1 \2"),
        (r"dayfirst=True(?! or)", "--dayfirst"),
        (r"(?<!or )dayfirst=False", "--no-dayfirst"),
        (r"dayfirst=(True or (dayfirst=)?False)?", "--dayfirst or --no-dayfirst"),
        (
            r"hurricane_months=\[([\d, ]+)\]",
            lambda found: f"--hurricane-months {found[1].replace(' ', '')}",
        ),
        (r"keep_flagged=True", "--keep-flagged"),
        (
            r"(?<!\w)at=\((\S+), (\S+)\)",
            lambda found: f"--at {found[1].upper()} {found[2].upper()}",
        ),
        (
            r"bad_flags=\{('[^']*'): \[\.\.\.\]\}",
            lambda found: f"--bad-flags {word(found[1])}=CODES",
        ),
        (r"(?:\b(columns|units)=)?\{('\w+': [^{}]*)\}", mapping),
        (rf"(?<![\w'-])({_ARGUMENTS})=('[^']*'|\[[^\]]*\]|-?\d+(?:\.\d+)?)?", flag),
        (rf"^({_ARGUMENTS})()(?= must )", flag),
    ):
        message = re.sub(pattern, replacement, message)
    return message


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="metocean-edu",
        description="Turn a wave record into a design basis, or check its quality.",
        epilog="Each command has its own --help. The results are not certified for design.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    basis = commands.add_parser(
        "basis",
        help="write a design basis: an HTML page, and its tables as CSV",
        description="Write a design basis, and print its findings and doubts. An earlier one in "
        "the folder is replaced only if this one succeeds.",
        epilog="Example: metocean-edu basis buoy.csv --years 100 --out report",
    )
    add = basis.add_argument
    add("--years", type=float, default=100, help="the return period to design for (default: 100)")
    add("--out", default="design_basis", metavar="FOLDER", help="(default: design_basis)")
    add("--depth-metres", type=float, metavar="DEPTH", help="for crests (default: deep water)")
    add(
        "--blank",
        metavar="KINDS",
        help=f"suspect values to leave out: none, or some of {','.join(FAULTS)} (default: all)",
    )
    add(
        "--prior",
        type=float,
        nargs=2,
        metavar=("MEAN", "SD"),
        help="a normal prior for the GPD's shape (default: -0.05 0.2, our own choice for wave "
        "heights)",
    )
    add(
        "--hurricane-months",
        type=_months,
        metavar="MONTHS",
        help="months whose storms are fitted apart, as in 8,9,10 or 11-4",
    )
    check = commands.add_parser(
        "check",
        help="print the quality report",
        description="Print a record's span, gaps, rounding and suspect values.",
    )
    for command, run in ((basis, _basis), (check, _check)):
        command.set_defaults(run=run)
        command.add_argument(
            "files",
            nargs="+",
            metavar="FILE",
            help="text, .xlsx, NetCDF, Parquet or zip; several files are joined",
        )
        _add_reading(command)
    return parser


def _add_reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group(
        "reading", "An ordinary file needs none of these."
    ).add_argument
    pairs: dict[str, Any] = {"action": "append", "type": _assignment}
    add(
        "--step-hours",
        type=float,
        metavar="HOURS",
        help="the time between the rows of a file with no dates",
    )
    add(
        "--columns",
        **pairs,
        metavar="NAME=HEADING",
        help="the heading, the place from 0, or none, for hs, tp, tm, tz, direction, "
        "wind_speed, wind_direction, water_level or time, as in hs=Hm0 or time=Date,Clock; "
        "repeat it for each",
    )
    add(
        "--units",
        **pairs,
        metavar="NAME=UNIT",
        help='as in hs=ft or direction="degrees to"; repeat it for each',
    )
    add(
        "--missing",
        action="append",
        metavar="[NAME=]VALUE",
        help="a value that means missing, as in -1 or hs=0; repeat it for each",
    )
    add(
        "--time-format", metavar="FORMAT", help='as in "%%d/%%m/%%Y %%H:%%M", excel, matlab or unix'
    )
    add(
        "--dayfirst",
        action=argparse.BooleanOptionalAction,
        help="whether 01/02/2020 is in February",
    )
    add("--timezone", metavar="ZONE", help="as in Europe/Oslo, or --timezone=-05:00 (default: UTC)")
    add("--separator", metavar="CHARACTER", help="between cells; tab for a tab")
    add("--decimal", metavar="MARK", help="a point or a comma")
    add("--encoding", metavar="NAME", help="of the text, as in latin-1")
    add("--header-line", type=int, metavar="LINE", help="the line of the headings, from 1")
    add(
        "--at",
        type=float,
        nargs=2,
        metavar=("LATITUDE", "LONGITUDE"),
        help="the site in a grid, in degrees north and east",
    )
    add("--station", action="append", metavar="NAME", help="one of several in the files")
    add(
        "--keep-flagged",
        action="store_true",
        default=None,
        help="keep the values that quality flags call bad",
    )
    add(
        "--bad-flags",
        **pairs,
        metavar="HEADING=CODES",
        help="the bad codes of an unknown scheme, as in QC=3,4",
    )
    add("--sheet", metavar="NAME", help="of a workbook")
    add(
        "--conflicts",
        choices=("raise", "first", "last", "drop"),
        help="what to do with different values for one time",
    )
    add(
        "--max-megabytes",
        type=float,
        metavar="SIZE",
        help="of all that is read, unpacked (default: 250)",
    )
