"""The unit that a file states for a variable, and whether its directions come from or go to."""

import re

from metocean_edu._errors import DataError
from metocean_edu.records.reading.cells import as_text
from metocean_edu.records.reading.headings import bare, meaning
from metocean_edu.records.reading.table import Column, Options, Table, quote
from metocean_edu.records.reading.unit_words import (
    ANGLE,
    LENGTH,
    SPEED,
    TIME,
    key,
    size_of,
    unit_key,
)

KINDS = {
    **dict.fromkeys(["hs", "water_level"], LENGTH),
    **dict.fromkeys(["tp", "tm", "tz"], TIME),
    **dict.fromkeys(["direction", "wind_direction"], ANGLE),
    "wind_speed": SPEED,
}
_CHOICES = {
    LENGTH: "'m', 'cm', 'mm' or 'ft'",
    TIME: "'s'",
    SPEED: "'m/s', 'knots', 'km/h' or 'mph'",
    ANGLE: "'degrees from' or 'degrees to'",
}
_GOING = r"\b(?:going|towards?|oceanographic|propagati\w+|travell?ing)\b"
# Words that cast doubt on a column with no unit of its own, wherever in the file they stand.
_HINTS = {
    "hs": r"(?<![a-z])(?:feet|foot|ft|cm|centimet\w+|millimet\w+)(?![a-z/])",
    "wind_speed": r"(?<![a-z])(?:knots?|s?kn?ts?|km/h|mph|beaufort|bft)(?![a-z])",
    "direction": rf"direction.*{_GOING}|{_GOING}.*direction",
}


def factor_of(
    name: str, column: Column, in_cells: str, table: Table, options: Options
) -> tuple[float, str]:
    """Return the factor that gives our unit, and the file's unit, or "" if it states none."""
    stated = [options.units[name]] if name in options.units else _stated(name, column, in_cells)
    factors = {_factor(name, unit) for unit in stated if unit_key(unit)} or {1}
    if None in factors or len({round(size or 0, 9) for size in factors}) > 1:
        doubt = " and as ".join(map(quote, stated)) + ", which is unknown" * (len(stated) == 1)
        raise _refusal(name, f"The unit of {name} ({quote(column.heading)}) is given as {doubt}.")
    if not stated and name != "direction":
        _check_hints(name, column, table)
    return factors.pop() or 1, " ".join(dict.fromkeys(stated))


def goes_to(name: str, column: Column, unit: str, table: Table, options: Options) -> bool:
    """Say if directions must be turned round. NORA3's are given both ways, so they must say."""
    for text in (unit, column.description, column.heading, column.unit):
        words = text.lower().replace("_", " ")
        if re.search(r"\b(?:from|coming|meteorological|nautical)\b(?! (?:true )?n)", words):
            return False
        if re.search(rf"{_GOING}|\bto(?: direction| which|\W*$)", words):
            return True
    if name not in options.units:
        if any(bare(column.heading) in provider.towards for provider in table.providers):
            return True
        if key(column.heading) in ("thq", "pdir", "dd"):
            raise _refusal(
                name,
                f"{quote(column.heading)} may be come from or gone to. NORA3's own waves go to.",
            )
        if name == "direction":
            _check_hints(name, column, table)
    return False


def _stated(name: str, column: Column, in_cells: str) -> list[str]:
    below = meaning(column.unit)  # the row below the header may be a second header
    units = (
        meaning(column.heading).unit,
        below.unit if below.name == name else column.unit,
        in_cells,
    )
    return [unit for unit in units if key(unit)]


def _factor(name: str, unit: str) -> float | None:
    """Find a unit alone, or among words as in "feet MSL". A number might scale it.

    In "yyyy mm dd" there are no millimetres.
    """
    if size := size_of(unit, KINDS[name]):
        return size
    found = {size_of(word, KINDS[name]) for word in unit.split()} - {None}
    unsafe = re.search(r"(?i)\d|swell|wind|max|yy|dd|hh", unit)
    return found.pop() if len(found) == 1 and not unsafe else None


def _check_hints(name: str, column: Column, table: Table) -> None:
    cells = [
        " ".join(as_text(other.values.drop_duplicates()[:99]))
        for other in table.columns
        if "unit" in key(other.heading)
    ]
    heading = re.sub("(?<=[a-z])(?=[A-Z])", " ", column.heading)
    text = "\n".join([table.preamble, heading, *cells])
    hint = _HINTS.get("hs" if name == "water_level" else name)
    if hint and (found := re.search(hint, text, re.IGNORECASE)):
        raise _refusal(name, f"It says {quote(found[0])}, and the column of {name} has no unit.")


def _refusal(name: str, cause: str) -> DataError:
    other = "another heading" if name == "hs" else "another heading or None"
    return DataError(
        f"{cause} In units={{{name!r}: ...}}, give {_CHOICES[KINDS[name]]}. "
        f"Or in columns={{{name!r}: ...}}, give {other}."
    )
