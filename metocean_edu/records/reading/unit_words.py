"""Units as people and CF write them: "m/s", "meters second-1", "m s**-1", "degrees true".

The reader needs only lengths, times, speeds and angles. Pint does not read CF's "m s-1" or the
"ms" of buoys' headings, and cf-units needs a compiled library, so we parse them here.
"""

import re
import unicodedata
from functools import lru_cache
from math import pi

Kind = tuple[int, int, int]  # the powers of length, time and angle
LENGTH, TIME, SPEED, ANGLE = (1, 0, 0), (0, 1, 0), (1, -1, 0), (0, 0, 1)

_SIZES: dict[Kind, dict[float, str]] = {
    LENGTH: {
        1: "m metre meter metro",
        0.1: "dm decimetre decimeter",
        0.01: "cm centimetre centimeter",
        0.001: "mm millimetre millimeter",
        0.3048: "ft feet foot",
    },
    TIME: {1: "s sec second sek segundo"},
    SPEED: {
        1: "ms ms1 mps msec",
        1852 / 3600: "kt kn knot",
        1 / 3.6: "kmh kmh1 kmhr kph",
        0.44704: "mph",
        0.01: "cms cms1",
    },
    ANGLE: {1: "deg degree degr degreet degt degn grad grado", 180 / pi: "rad radian"},
}
_WORDS = {
    word: (size, kind)
    for kind, sizes in _SIZES.items()
    for size, words in sizes.items()
    for word in words.split()
}
_ONLY_IN_SPEEDS = {
    **dict.fromkeys(["km", "kilometre", "kilometer"], (1000, LENGTH)),
    **dict.fromkeys(["mi", "mile"], (1609.344, LENGTH)),
    **dict.fromkeys(["h", "hr", "hour"], (3600, TIME)),
}
_ABOUT_ANGLES = (
    r"\b(?:coming|going|from|to|towards?|true|north|t?n|relative|with|respect|clockwise|cw"
    r"|nautical)\b"
)
_FACTOR = r"(/?)([a-z]+)(?:(?:\^|\*\*)?(-?1))?[ .*·]*"


def key(text: str) -> str:
    """Reduce a name or a unit to its letters and digits, in lower case."""
    text = re.sub("[°º˚]", " deg ", text)
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def unit_key(unit: str) -> str:
    """Reduce a unit to its key. "Degrees true, coming from" is just degrees."""
    unit = re.sub(r"(?i)^0 ?= ?N\W+90 ?= ?E$", "deg", unit)
    return key(re.sub(_ABOUT_ANGLES, " ", unit.casefold().replace("_", " ")))


@lru_cache(maxsize=4096)
def parse(unit: str) -> tuple[float, Kind] | None:
    """Return a unit's size in metres, seconds and degrees, and its kind, or None if unknown."""
    return _speed(unit) or _singular(unit_key(unit), _WORDS)


def _speed(unit: str) -> tuple[float, Kind] | None:
    """Multiply out two factors, each with its power."""
    text = unicodedata.normalize("NFKC", unit).casefold().replace("−", "-").replace("_", " ")
    text = re.sub(r" */ *| ?per ?", "/", text.strip())
    if len(text) > 40 or not re.fullmatch(f"(?:{_FACTOR}){{2}}", text):
        return None
    size, powers = 1.0, [0, 0, 0]
    for slash, word, power in re.findall(_FACTOR, text):
        if not (found := _singular(word, _WORDS | _ONLY_IN_SPEEDS)):
            return None
        sign = int(power or 1) * (-1 if slash else 1)
        size *= found[0] ** sign
        powers = [total + sign * own for total, own in zip(powers, found[1], strict=True)]
    return (size, SPEED) if tuple(powers) == SPEED else None


def _singular(word: str, words: dict[str, tuple[float, Kind]]) -> tuple[float, Kind] | None:
    return words.get(word) or (words.get(word.removesuffix("s")) if len(word) > 2 else None)


def size_of(unit: str, kind: Kind) -> float | None:
    """Return the size of a unit, if it is of this kind."""
    found = parse(unit)
    return found[0] if found and found[1] == kind else None


def is_unit(text: str) -> bool:
    return text != "MM" and parse(text) is not None
