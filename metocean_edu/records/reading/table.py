"""What passes between the reader's steps: the user's options, a file's columns, and the log."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from metocean_edu._errors import DataError
from metocean_edu._inputs import plural
from metocean_edu.records.reading.providers import Provider

FATES = ("kept", "empty", "comment", "repeated", "conflicting", "no_time", "malformed")


class NoRecord(DataError):
    """A file holds nothing that we read. In an archive, it may be passed over."""


@dataclass(frozen=True)
class Options:
    """The arguments of `read_record` that concern one file."""

    columns: Mapping[str, Any]
    units: Mapping[str, str]
    missing: Mapping[str | None, Sequence[float | str]]  # None stands for every column
    time_format: str | None
    dayfirst: bool | None
    timezone: str | None
    separator: str | None
    decimal: str | None
    encoding: str | None
    header_line: int | None
    sheet: str | None
    at: tuple[float, float] | None
    station: Sequence[str]
    keep_flagged: bool
    bad_flags: Mapping[str, Sequence[float | str]]


@dataclass(frozen=True, eq=False)
class Column:
    """A column as the file has it. The index of `values` holds the line numbers."""

    heading: str
    values: pd.Series
    unit: str = ""  # from a row of units, or an attribute
    description: str = ""  # CF's standard name, where the file gives it
    checked_by: Sequence[str] = ()  # the headings of its flags
    meanings: Mapping[Any, str] = field(default_factory=dict)  # of its codes, if it is a flag
    bits: bool = False  # whether those codes add up
    made_of: Sequence["Column"] = ()  # those it was computed from, whose flags and gaps it shares


@dataclass(frozen=True)
class Table:
    """A file's columns, with the text above them and the decimal mark that most of them use."""

    columns: Sequence[Column]
    preamble: str = ""
    decimal: str = "."
    providers: Sequence[Provider] = ()  # those whose signs it has
    where: Sequence[Column] = ()  # its station and position, if they are not among its columns
    one_place: bool = False  # whether its station or point has been chosen already
    if_empty: str = ""  # the likely cause, should it have no values


@dataclass
class Log:
    """What became of each row, and what was assumed. Doubts are the notes that become warnings."""

    rows: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    stations: set[str] = field(default_factory=set)
    position: tuple[float, float] | None = None  # of one file's rows
    flagged: list[tuple[str, str, int, float]] = field(default_factory=list)  # see `flags.tell`
    most_bytes: float = 0
    bytes_used: float = 0

    def doubt(self, message: str) -> None:
        self.notes.append(message)
        self.doubts.append(message)

    def spend(self, size: float) -> None:
        """Count bytes against the size limit."""
        self.bytes_used += size
        if self.bytes_used > self.most_bytes:
            raise DataError(
                f"It is past the size limit of {self.most_bytes / 1e6:g} MB, which counts what is "
                "read from all the files, unpacked. Raise max_megabytes= if the record is so large."
            )

    def lose(self, fate: str, count: int, total: int, cause: str, remedy: str) -> None:
        """Count rows that cannot be read, and refuse the file if they are many."""
        if too_many(count, total):
            raise DataError(f"{plural(count, 'row')} of {total:,} {cause}. {remedy}")
        if count:
            self.rows[fate] += count
            self.doubt(f"Dropped {plural(count, 'row')} {cause}.")


def too_many(faults: int, total: int) -> bool:
    """Say if faults are too common to be accidents, so that the file was misunderstood."""
    return faults > max(3, total / 10) or faults > total / 2


def quote(text: object) -> str:
    """Show text from the file in a message, shortened, and with no control characters."""
    text = str(text)
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(headings: Sequence[str]) -> str:
    return ", ".join(map(quote, headings[:20])) + ", ..." * (len(headings) > 20)


def first(values: pd.Series) -> str:
    """Point at the first of some cells."""
    cell = values.iloc[0]
    shown = f"{cell:g}" if isinstance(cell, float) else quote(cell)
    return f"first {shown} on line {values.index[0]:,}"
