"""What a column's heading means: which variable, in which unit."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import lru_cache

from metocean_edu.records.reading.providers import PROVIDERS
from metocean_edu.records.reading.unit_words import is_unit, key, unit_key

# For each variable, the keys of its names. An earlier line wins, and two on one line are rivals.
_NAMES = {
    "hs": [
        "hs hm0 hmo swh wvht vhm0 hsig hsign h13 h3 vavh vghs wavehs whth significantwaveheight "
        "sigwaveheight signwaveheight significantheight waveheightsignificant vcar "
        "spectralsignificantwaveheight "
        "totalsignificantwaveheight seasurfacewavesignificantheight "
        "significantheightofcombinedwindwavesandswell",
        "waveheight",
    ],
    "tp": [
        "tp tpeak dpd pp1d vtpk wavetp pwp peakperiod peakwaveperiod wavepeakperiod "
        "spectralpeakperiod dominantwpd seasurfacewavepeakperiod dominantperiod dominantwaveperiod "
        "seasurfacewaveperiodatvariancespectraldensitymaximum"
    ],
    "tm": [
        "tm01 tm1 t01 mp1 vtm01 "
        "seasurfacewavemeanperiodfromvariancespectraldensityfirstfrequencymoment",
        "tm tmean meanperiod meanwaveperiod wavemeanperiod averageperiod averagewaveperiod "
        "seasurfacewavemeanperiod",
        "mwp vtm10",
    ],
    "tz": [
        "tz",
        "tm02 tm2 t02 mp2 vtm02 "
        "seasurfacewavemeanperiodfromvariancespectraldensitysecondfrequencymoment",
        "apd vtza wavetz zeroupcrossingperiod zerocrossingperiod zeroupcrossingwaveperiod "
        "zerocrossingwaveperiod meanzerocrossingperiod meanzeroupcrossingperiod "
        "seasurfacewavezeroupcrossingperiod",
    ],
    "direction": [
        "mwd dirm mdir vmdr thq dm meandir meandirection meanwavedirection meanwavedir "
        "wavemeandirection wavedir wavedirection seasurfacewavefromdirection "
        "seasurfacewavetodirection",
        "dirp pdir dp thp vped pwd wavedp peakdir peakdirection peakwavedirection "
        "dominantwavedirection seasurfacewavefromdirectionatvariancespectraldensitymaximum "
        "seasurfacewavetodirectionatvariancespectraldensitymaximum",
        "direction dir",
    ],
    "wind_speed": [
        "windspeed wspd w10 u10 ws10 si10 windspeed10m 10metrewindspeed meanwindspeed",
        "ws ff wind",
    ],
    "wind_direction": [
        "winddirection winddir wdir d10 wd10 winddirection10m windfromdirection windtodirection",
        "wd",
    ],
    "stamp": [
        "time date datetime dateandtime timestamp validtime obstime observationtime isotime utc "
        "gmt epoch unixtime clock timeofday yyyymmdd yyyymmddhh yyyymmddhhmm yyyymmddhhmmss hhmm "
        "hhmmss epochtime dato tid tidspunkt datum zeit uhrzeit tijd fecha hora heure"
    ],
    "year": ["year yyyy yy yr y jahr år aa"],
    "month": ["month mon mo mm m monat måned"],
    "day": ["day dd dy d tag dag"],
    "day_of_year": ["doy dayofyear yday"],
    "hour": ["hour hours hh hr h stunde"],
    "minute": ["minute minutes min mn mi"],
    "second": ["second seconds sec ss"],
    "half": ["ampm"],
    "zone": ["timezone utcoffset"],
}
_KEYS = {
    key: (name, rank)
    for name, lines in _NAMES.items()
    for rank, line in enumerate(lines)
    for key in line.split()
}
WAVES = ("hs", "tp", "tm", "tz", "direction")
VARIABLES = (*WAVES, "wind_speed", "wind_direction", "water_level")
MAIN = ("hs", "wind_speed", "water_level")  # a record has one of these, and is about the first
PROVIDED = 20  # the rank of a name that only a provider uses
_HARMLESS = re.compile("|total(?:sea)?|combined|spectral|mean|peak|observed|measured|0(?:to)?360")
_LEVEL = re.compile(r"(?i)\b(?:at )?\d+ ?m\b(?!/)")  # the height of an anemometer
_ZONE = r"(?i)\b(?:(?:utc|gmt)(?:\s*[+-]\s*[\d:]+)?|local|lst|lt|z|[a-z]{1,2}[esd]t)\b"
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


@dataclass(frozen=True)
class Meaning:
    """A heading's variable or part of the time, if any, and what else the heading says."""

    name: str = ""
    rank: int = 0
    unit: str = ""


def bare(heading: str) -> str:
    """Return a heading's key, without its unit and whatever follows that."""
    return key(re.sub(r"[(（\[].*", "", heading))


def main_of(names: Container[str]) -> str | None:
    """Return the variable that a record with these names is about."""
    return next((name for name in MAIN if name in names), None)


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning:
    """Interpret a heading such as "Hm0", "Sig. wave height (ft)", "hs_cm" or "Time UTC+1"."""
    if len(heading) > 200:
        return Meaning()
    heading = heading.replace("（", "(").replace("）", ")")
    if re.search("(?i)wind ?(?:speed|dir)|wspd|wdir", heading):
        heading = _LEVEL.sub("", heading)
    heading = re.sub(r'(?i)\[units?="?([^"\]]*)"?\]', r"[\1]", heading)  # as THREDDS writes it
    heading = re.sub(r"(?i)^(?:average|mean) \((zero.(?:up.?)?crossing)\)", r"\1", heading)
    asides = [aside.strip() for aside in _BRACKETS.findall(heading)]
    words = _BRACKETS.sub(" ", heading).replace("_", " ").strip(" #%!'\"")
    asides = [a for a in asides if not _HARMLESS.fullmatch(key(a)) and not _renames(a, words)]
    if found := _KEYS.get(key(words)):
        return _qualified(found, asides)
    for gap in reversed(list(re.finditer(r"(?i)\s+in\s+|[\s,/.-]+", words))):
        start, rest = words[: gap.start()], words[gap.end() :]
        name, rank = _KEYS.get(key(start), ("", 0))
        if not name and (found := _KEYS.get(key(rest))) and re.fullmatch(_ZONE, start):
            name, rank, rest = *found, start  # "local time"
        if name in VARIABLES and (is_unit(rest) or not unit_key(rest) or _renames(rest, start)):
            return _qualified((name, rank), [a for a in (rest, *asides) if not _renames(a, start)])
        if name and name not in VARIABLES and re.fullmatch(_ZONE, rest):
            return Meaning(name, rank, " ".join([rest, *asides]))
    asides += filter(is_unit, re.findall(r"[\s,]([^\s,]+)$", words))
    if re.search(r"(?i)\bwind speed\b", words) and not re.search("(?i)max|gust|std|flag", words):
        return _qualified(("wind_speed", 2), asides)  # "1-hour mean wind speed at 90 m"
    name, _ = next(filter(None, (own.variable_of(key(words)) for own in PROVIDERS)), ("", 0))
    return _qualified((name, PROVIDED), asides) if name in MAIN else Meaning(unit=" ".join(asides))


def meanings(headings: Sequence[str]) -> list[Meaning]:
    """Interpret a header. After the hour "mm" is the minute; beside "ff", "dd" is the wind's."""
    found = [meaning(heading) for heading in headings]
    for place, heading in enumerate(headings):
        before = {m.name for m in found[:place]}
        if key(heading) in ("mm", "m") and {"month", "hour"} <= before:
            found[place] = Meaning("minute")
        elif key(heading) == "s" and "minute" in before:
            found[place] = Meaning("second")
        elif key(heading) == "dd" and "ff" in map(key, headings) and "stamp" in before:
            found[place] = Meaning("wind_direction", 1)
    return found


def _renames(aside: str, words: str) -> bool:
    """Say if an aside is another name for the same variable, as in "Peak period (Tp)"."""
    name = _KEYS.get(key(aside), ("",))[0]
    other = _KEYS.get(key(words), (name,))[0]
    return name in VARIABLES and (name == other or {name, other} == {"tm", "tz"})


def _qualified(found: tuple[str, int], asides: list[str]) -> Meaning:
    """Rank a variable with an unknown aside, such as "Hs (swell)", below those with none."""
    name, rank = found
    unit = " ".join(asides)
    strange = name in VARIABLES and unit_key(unit) and not is_unit(unit)
    return Meaning(name, rank + 10 * bool(strange), unit)
