"""Which column is which variable, by the common names and by those of the file's provider."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from metocean_edu._errors import DataError
from metocean_edu.records.reading.cells import to_numbers
from metocean_edu.records.reading.headings import (
    MAIN,
    PROVIDED,
    VARIABLES,
    WAVES,
    Meaning,
    bare,
    main_of,
    meaning,
    meanings,
)
from metocean_edu.records.reading.layout import no_height, position
from metocean_edu.records.reading.providers import PROVIDERS
from metocean_edu.records.reading.table import (
    Column,
    Log,
    NoRecord,
    Options,
    Table,
    listed,
    quote,
    too_many,
)

_REMARKS = {
    "mwp|vtm10": "the energy period, which is longer than Tm01",
    "waveheight": "assumed to be the significant one",
}
_PEAK = re.compile(r"peak|pico|dominant|maximum|^(?:dirp|pdir|dp|thp|vped|pwd|wavedp|wpdi)$")
_COMPONENTS = (("u10", "v10"), ("uwnd", "vwnd"), ("eastwardwind", "northwardwind"))


def apply_conventions(table: Table, log: Log) -> Table:
    """Find the file's providers, and apply their headings and their codes for missing values."""
    columns, keys = list(table.columns), [bare(column.heading) for column in table.columns]
    providers = [own for own in PROVIDERS if own.wrote(keys, table.preamble)]
    providers.sort(key=lambda own: not own.signs)
    for provider in providers:
        for old, new in provider.rename.items():
            headings, run = [column.heading.upper() for column in columns], old.split()
            for start in (i for i in range(len(columns)) if headings[i : i + len(run)] == run):
                for place, heading in enumerate(new.split(), start):
                    columns[place] = replace(columns[place], heading=heading)
        for place, column in enumerate(columns):
            if (code := provider.missing.get(heading := column.heading.upper())) is not None:
                numbers, words = to_numbers(column.values, table.decimal)
                if words.empty:
                    values = numbers.mask(numbers == code)
                    columns[place] = replace(column, heading=heading, values=values)
        if provider.missing:
            log.notes.append(f"It has {provider.name}'s columns, each with its own missing code.")
    return replace(table, columns=columns, providers=providers)


def named_columns(table: Table, wanted: Sequence[str | int]) -> list[Column]:
    """Return the columns that the user names."""
    headings = [column.heading for column in table.columns]
    found = []
    for item in wanted:
        place = position(headings, item)
        for provider in table.providers:
            if place is None and isinstance(item, str):
                place = position(headings, provider.rename.get(item.upper(), ""))
        if place is None:
            raise DataError(f"No column is {item!r}. The headings are {listed(headings)}.")
        found.append(table.columns[place])
    return found


def choose_variables(
    table: Table, times: Sequence[Column], options: Options, log: Log
) -> tuple[dict[str, Column], set[str]]:
    """Return the column of each variable that the file has. `times` are not among them.

    With them come the variables that only a provider's names gave. Their columns also stay under
    their own headings, where programs may look for them.
    """
    chosen = {
        name: named_columns(table, [wanted])[0]
        for name, wanted in options.columns.items()
        if name != "time" and wanted is not None
    }
    headings, provided = [column.heading for column in table.columns], set()
    common = {
        column: _interpret(column, found, headings)
        for column, found in zip(table.columns, meanings(headings), strict=True)
        if column not in (*chosen.values(), *times)
    }
    meant = {column: _by_provider(column, found, table) for column, found in common.items()}
    for name in (name for name in VARIABLES if name not in options.columns):
        usual = [own for own in _best(name, common) if common[own].rank < PROVIDED]
        # A record that we wrote may have been cleaned since, and keeps its provider's column too.
        if not (best := usual if name in (own.heading for own in usual) else _best(name, meant)):
            continue
        if not all(column.values.equals(best[0].values) for column in best):
            if name.startswith("wind") and "hs" in chosen:
                best.sort(key=lambda column: column.values.isna().all())
                log.notes.append(f"{len(best)} columns may be {name}, and the first was taken.")
            elif best[0] in usual or not main_of(chosen):
                of_wind = name == "direction" and "hs" not in chosen
                raise _rivalry("wind_direction" if of_wind else name, best, table)
            else:
                log.notes.append(f"Left {name} unread. {_rivalry(name, best, table)}")
                continue
        chosen[name] = best[0]
        provided |= {name} if best[0] not in usual else set()
        log.notes += _remarks(name, best[0], table)
        for other in (c for c, m in meant.items() if m.name == name == "hs" and m.rank < 0):
            more = int((other.values.notna() & best[0].values.isna()).sum())
            if best[0].values.count() and too_many(more, len(other.values)):
                log.doubt(
                    f"hs is from {quote(best[0].heading)}, which lacks {more:,} of the heights in "
                    f"{quote(other.heading)}. Choose in columns={{'hs': ...}}."
                )
    for name, column in _derived(table).items():
        if name not in chosen and name not in options.columns:
            chosen[name] = column
    if "hs" not in chosen and "hs" not in options.columns:
        if not main_of(chosen) or (
            set(chosen) & set(WAVES[1:4]) and not set(options.columns) & set(MAIN)
        ):
            raise NoRecord(no_height(headings, options))
        if "direction" in chosen and "direction" not in options.columns and "wind_speed" in chosen:
            chosen.setdefault("wind_direction", chosen.pop("direction"))
    if not main_of(chosen):
        raise NoRecord(no_height(headings, options))
    unread = [own.heading for own in meant if "period" in bare(own.heading)]
    if unread and "hs" in chosen and not set(chosen) & set(WAVES[1:4]):
        log.notes.append(
            f"{quote(unread[0])} does not say which period it is. If you know, name it as 'tp', "
            "'tm' or 'tz' in columns=."
        )
    return {name: chosen[name] for name in VARIABLES if name in chosen}, provided


def _best(name: str, meant: dict[Column, Meaning]) -> list[Column]:
    """Return the columns with the best claim to be a variable."""
    ranks = {column: found.rank for column, found in meant.items() if found.name == name}
    return [column for column, rank in ranks.items() if rank == min(ranks.values())]


def _rivalry(name: str, rivals: Sequence[Column], table: Table) -> DataError:
    first = rivals[0].heading
    example = first if first != rivals[1].heading else table.columns.index(rivals[0])
    return DataError(
        f"Each of {listed([c.heading for c in rivals])} may be {name}. Choose one by its "
        f"heading or its place from 0, as in columns={{{name!r}: {example!r}}}."
    )


def _by_provider(column: Column, found: Meaning, table: Table) -> Meaning:
    """Let the file's own provider overrule the common names, and any other only add to them."""
    for provider in table.providers:
        keys = [bare(column.heading)] + [bare(column.description)] * (not provider.signs)
        for name, place in filter(None, map(provider.variable_of, keys)):
            if provider.signs:  # a column that is mostly empty gives way to a full one
                sparse = column.values.notna().mean() < 0.5
                return Meaning(name, place + 10 * sparse - PROVIDED)
            if not found.name or found.rank >= PROVIDED:
                return Meaning(name, PROVIDED + place)
    return found


def _remarks(name: str, column: Column, table: Table) -> list[str]:
    """Say where a column is not quite the variable that it stands for."""
    keys = bare(column.heading), bare(column.description)
    remarks = _REMARKS | {k: text for own in table.providers for k, text in own.remarks.items()}
    found = [text for pattern, text in remarks.items() if re.fullmatch(pattern, keys[0] or " ")]
    found += [
        text for pattern, text in remarks.items() if name == "tm" and re.fullmatch(pattern, keys[1])
    ]
    if name == "direction" and any(map(_PEAK.search, keys)):
        found.append("the direction at the spectrum's peak, and not the mean one")
    return [f"{name} is from {quote(column.heading)}, {text}." for text in found[:1]]


def _interpret(column: Column, found: Meaning, headings: Sequence[str]) -> Meaning:
    """Let a standard name stand in for an unknown heading, and overrule a misleading one."""
    described, about = meaning(column.description), column.description.lower()
    names, name = set(map(bare, headings)), bare(column.heading)
    part = ("swell" in about) != bool(re.search("wind.(?:wave|sea|and)", about))
    era5 = "swh" in names and column.heading.startswith(("u10", "tp"))
    if (
        re.search("component|eastward|precipitation", about)
        or (part and not described.name)
        or (name == "u10" and (era5 or "v10" in names))
        or (
            era5 and name == "tp" and column.values.dtype.kind in "if" and column.values.max() < 0.5
        )
        or (column.heading == "SwH" and "wvht" in names)
    ):
        return Meaning()  # a part of the wind or of the sea, ERA5's rain, or NDBC's swell
    vague = (described.name, found.name) == ("tm", "tz") and described.rank == 1  # "mean period"
    if described.name in VARIABLES and described.name != found.name and not vague:
        return replace(described, rank=described.rank + 5)
    return found


def _derived(table: Table) -> dict[str, Column]:
    """Return the wind from its eastward and northward parts, and Tp from a peak frequency."""
    parts = {bare(name): own for own in table.columns for name in (own.description, own.heading)}
    found = {}
    if "fp" in parts and "hs" in parts:
        frequency = to_numbers(parts["fp"].values, table.decimal)[0]
        period = (1 / frequency.where(frequency.between(0.02, 2))).round(2)
        found["tp"] = Column("1 / fp", period, made_of=[parts["fp"]])
    for pair in [names for names in _COMPONENTS if set(names) <= set(parts)][:1]:
        both = [parts[name] for name in pair]
        east, north = (to_numbers(own.values, table.decimal)[0] for own in both)
        east = east.where((east.abs() < 99) & (north.abs() < 99))
        unit = both[0].unit or meaning(both[0].heading).unit
        heading, angle = " and ".join(pair), np.degrees(np.arctan2(-east, -north)) % 360
        found["wind_speed"] = Column(heading, np.hypot(east, north), unit, made_of=both)
        found["wind_direction"] = Column(
            heading, angle.where(east.ne(0) | north.ne(0)), made_of=both
        )
    return found
