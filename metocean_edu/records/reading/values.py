"""A column's cells as numbers in our units, with fill values blanked."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import constants

from metocean_edu._errors import DataError
from metocean_edu._inputs import plural
from metocean_edu.records.reading import units
from metocean_edu.records.reading.cells import MISSING, as_text, to_numbers
from metocean_edu.records.reading.headings import main_of
from metocean_edu.records.reading.table import Column, Log, Options, Table, first, quote, too_many
from metocean_edu.records.reading.unit_words import key, size_of

# Our unit, and the largest value that nature could give.
_LIMITS = {
    "hs": ("m", 30),
    **dict.fromkeys(["tp", "tm", "tz"], ("s", 50)),
    "wind_speed": ("m/s", 90),
    "water_level": ("m", 200),  # a lake's datum may be the sea's
    **dict.fromkeys(["direction", "wind_direction"], ("degrees", 360)),
}
_NINES = [9.99, 9.999, 99, 99.9, 99.99, 99.999, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999]
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {point: 22.5 * place for place, point in enumerate(_POINTS.split())}
_IF_NEGATIVE = {
    "hs": "wave height. For a water level or a surge, name it in columns={'water_level': ...}",
    "wind_speed": "speed. For the wind's eastward and northward parts, head them u10 and v10",
}
_TINY = 1e-20  # DHI's programs mark a missing value as 1e-35 or −1e-30


def read_columns(
    ours: dict[str, Column],
    others: dict[str, Column],
    bad: Mapping[str, Mapping[str, pd.Series]],
    table: Table,
    options: Options,
    log: Log,
) -> dict[str, pd.Series]:
    """Convert every column, and blank the rows that flags mark `bad`.

    Nines that blank the main variable are blanked all along its row. A column that is among both
    `ours` and the `others` was not asked for, so an unclear one is left unread.
    """
    known = {key(text) for n, c in (ours | others).items() for text in (n, c.heading)}
    if unknown := [name for name in options.missing if name and key(name) not in known]:
        raise DataError(f"missing= names {unknown[0]!r}, which is none of its columns.")
    data, main = {}, main_of(ours) or ""
    for name, column in ours.items():
        try:
            data[name] = _read_variable(name, column, bad.get(name, {}), table, options, log)
        except DataError as error:
            if name == main or column not in others.values():
                raise
            log.notes.append(f"Left {name} unread. {error}")
    for name, column in others.items():
        data[name] = _read_other(column, table, options, log)
        for marked in (
            m for n, own in ours.items() if own is column for m in bad.get(n, {}).values()
        ):
            data[name] = data[name].mask(marked)
    blanked = to_numbers(ours[main].values[data[main].isna()], table.decimal)[0]
    codes = blanked[blanked.abs().isin(_NINES) & (blanked != 99)]  # 99 is often real elsewhere
    for name in data if len(codes) else ():
        same = to_numbers((ours | others)[name].values[codes.index], table.decimal)[0] == codes
        data[name] = data[name].mask(data[name].index.isin(codes.index[same]))
    for size, angle in (("hs", "direction"), ("wind_speed", "wind_direction")):
        if size in data and angle in data and (calm := data[size] == 0).any():
            zero = to_numbers(ours[angle].values, table.decimal)[0] == 0
            data[angle] = data[angle].mask(calm & zero)  # a calm comes from nowhere
    _doubt_steepness(data, log)
    return data


def _doubt_steepness(data: Mapping[str, pd.Series], log: Log) -> None:
    """Doubt heights that often pass a seventh of the wavelength g T² / 2π, where waves break."""
    for name in [name for name in ("tp", "tm", "tz") if name in data and "hs" in data][:1]:
        some = slice(None, None, 1 + len(data[name]) // 20_000)
        ratio = data["hs"].iloc[some] / (constants.g * data[name].iloc[some] ** 2 / (2 * np.pi))
        if too_many(steep := int((ratio > 1 / 7).sum()), ratio.count()):
            log.doubt(
                f"In {steep / ratio.count():.0%} of the rows, hs is impossible for {name}: such "
                "waves would break. Check the columns in columns=, and hs's unit in units=."
            )


def _read_variable(
    name: str,
    column: Column,
    bad: Mapping[str, pd.Series],
    table: Table,
    options: Options,
    log: Log,
) -> pd.Series:
    """Return one of our variables, in our unit, with NaN for whatever cannot be a measurement."""
    label = f"{name} ({quote(column.heading)})"
    numbers, words = _numbers(name, column, table, options)
    unit, numbers, words = _unit_in_cells(name, numbers, words, table)
    if len(words):
        cause = f"{plural(len(words), 'cell')} with no number in {label}, {first(words)}"
        if too_many(len(words), len(words) + numbers.count()):
            raise DataError(
                f"There are {cause}. If that means missing, add it to missing=. "
                "If the column is the wrong one, give columns=."
            )
        log.doubt(f"Blanked {cause}.")
    factor, unit = units.factor_of(name, column, unit, table, options)
    ours, limit = _LIMITS[name]
    if factor != 1:
        log.notes.append(f"Converted {label} from {quote(unit)} to {ours}.")
    values = numbers if factor == 1 else (numbers * factor).round(10)
    for heading, marked in bad.items():
        lost = values[marked & (values.abs() <= limit) & ~numbers.abs().isin(_NINES[2:])]
        if len(lost):
            log.flagged.append((name, quote(heading), len(lost), float(lost.max())))
        values, numbers = values.mask(marked), numbers.mask(marked)
    if name == "water_level":
        return _water_level(label, numbers, values, unit, log)
    if ours == "degrees" and _is_signed(values):
        log.notes.append(f"{label} ran from −180 to 180, and now runs from 0 to 360.")
        values = values.mask(_west(values), values % 360)
    values = _blank_impossible(name, label, numbers, values, limit * 1.0001, log)
    if ours == "degrees":
        if units.goes_to(name, column, unit, table, options):
            log.notes.append(f"Turned {label} by 180°, from going to, to coming from.")
            values = ((values + 180) % 360).round(10)
        if values.max() >= 360:
            values = values.mask(values >= 360, 0)
    elif name == "hs":
        _doubt_heights(label, values, bool(unit), 100 if column.heading else 10, log)
    return values


def _doubt_heights(label: str, values: pd.Series, has_unit: bool, fewest: int, log: Log) -> None:
    if not has_unit and len(values) > fewest and values.iloc[:100_000].median() > 6:
        log.doubt(
            f"Half of {label} is over 6, and was taken as metres. For feet, give units=. If it is "
            "a period, correct columns=."
        )
    elif values.max() < 0.05:
        log.doubt(f"No value of {label} reaches 5 cm. Check its unit, and decimal=.")


def _water_level(label: str, raw: pd.Series, values: pd.Series, unit: str, log: Log) -> pd.Series:
    """Blank fill values. A level may be negative, and its datum is the file's."""
    suspect = raw.abs().isin([*_NINES, 99.9999, 32767, 32768])
    codes = raw.abs() > 1e6
    counts = values[~suspect & ~codes].value_counts()
    sound = pd.Series(counts.index, dtype=float)
    margin = np.fmax(1, (sound.quantile(0.99) - sound.quantile(0.01)) / 4)
    for level, count in values[suspect].value_counts().items():
        # Nines may be a true level, unless they are far from all others, or far more common.
        gaps = (sound - level).abs().nsmallest(10)
        apart = gaps.min() > margin if len(gaps) else abs(level) > 9
        if apart or count > 5 + 5 * counts.iloc[gaps.index].mean():
            codes |= values == level
    if codes.any():
        log.doubt(f"Blanked {_counted(raw[codes])} in {label}, from line {codes.idxmax():,}.")
    values = values.mask(codes)
    if values.quantile(0.99) - values.quantile(0.01) > 20 or values.abs().median() > 200:
        raise DataError(
            f"{label} runs from {values.min():g} to {values.max():g}, which is no water level in "
            f"{unit or 'metres'}. Give units={{'water_level': ...}}, or any fill value in missing=."
        )
    return values


def _read_other(column: Column, table: Table, options: Options, log: Log) -> pd.Series:
    """Return a column that we do not know: as numbers if it all is, and otherwise as text."""
    numbers, words = _numbers(column.heading, column, table, options)
    if len(words):
        text = as_text(column.values)
        return text.mask(text.isin(MISSING))
    codes = numbers.abs().isin(_NINES) & ((numbers <= -99) | (numbers >= 999))
    codes &= ~(numbers.abs() <= 2 * numbers[~codes].abs().max())  # a pressure of 999 is real
    codes &= (numbers < 0) | (numbers > 999) | numbers[~codes].notna().any()
    if codes.any():
        log.notes.append(f"Blanked {_counted(numbers[codes])} in {quote(column.heading)}.")
    return numbers.mask(codes)


def _numbers(
    name: str, column: Column, table: Table, options: Options
) -> tuple[pd.Series, pd.Series]:
    """Convert a column, and blank the values that the user calls missing."""
    numbers, words = to_numbers(column.values, table.decimal)
    for part in column.made_of:
        numbers = numbers.where(_numbers(name, part, table, options)[0].notna())
    mine = (key(name), key(column.heading))
    codes = [c for n, each in options.missing.items() if n is None or key(n) in mine for c in each]
    if codes:
        numbers = numbers.mask(
            numbers.isin(to_numbers(pd.Series(codes, dtype=object), table.decimal)[0])
        )
        words = words[~as_text(words).isin([str(code) for code in codes])]
    if name.endswith("direction") and name in _LIMITS and len(words):
        points = as_text(words).str.upper().map(_COMPASS).astype(float)
        numbers, words = numbers.fillna(points), words[points.isna()]
    return numbers, words


def _unit_in_cells(
    name: str, numbers: pd.Series, words: pd.Series, table: Table
) -> tuple[str, pd.Series, pd.Series]:
    """Read a column of cells such as "4.9 ft", if all of them are in one unit."""
    if words.empty or numbers.count() > len(words):
        return "", numbers, words
    parts = as_text(words).astype(object).str.extract(r"^([-+]?[\d.,]+)\s*(\D.*)$").dropna()
    found = parts[1].unique()
    if len(found) != 1 or not size_of(found[0], units.KINDS[name]):
        return "", numbers, words
    values, rest = to_numbers(parts[0], table.decimal)
    return found[0], numbers.fillna(values), words.drop(parts.index.difference(rest.index))


def _west(angles: pd.Series) -> pd.Series:
    return angles.between(-180.01, -_TINY) & ~angles.isin([-9.99, -99.9, -99.99])


def _is_signed(angles: pd.Series) -> bool:
    """Tell angles from −180 to 180 from those with a negative fill value."""
    if not angles.min() < 0 or angles.between(180.01, 360).any():
        return False
    return not angles[_west(angles)].isin([-1, -9, -9.9, -99]).all()


def _blank_impossible(
    name: str, label: str, raw: pd.Series, values: pd.Series, limit: float, log: Log
) -> pd.Series:
    """Blank fill values. If the impossible values are many and varied, the unit is wrong."""
    wrong = (values < (0.5 if name in ("tp", "tm", "tz") else _TINY)) | (values > limit)
    if name not in ("tp", "tm", "tz"):
        wrong &= values != 0
    varied = raw[wrong][~raw[wrong].abs().isin(_NINES) & (raw[wrong] > _TINY)]
    sound = values.count() - wrong.sum()
    if varied.nunique() > (2 if sound else 1) and too_many(len(varied), sound + len(varied)):
        raise DataError(
            f"{label} has {plural(len(varied), 'value')} that cannot be in "
            f"{_LIMITS[name][0]}, {first(varied)}. Is it in another unit, or another quantity? "
            f"Give units={{{name!r}: ...}} or columns={{{name!r}: ...}}."
        )
    below = raw[wrong][(raw[wrong] < -_TINY) & ~raw[wrong].abs().isin(_NINES)]
    if name in _IF_NEGATIVE and below.nunique() > 5 and too_many(len(below), raw.count()):
        raise DataError(
            f"{label} has {plural(len(below), 'negative value')}, {first(below)}, so it is no "
            f"{_IF_NEGATIVE[name]}."
        )
    if name in ("hs", "wind_speed"):
        for code in np.array(_NINES)[np.less_equal(_NINES, raw.max())]:
            if _stands_apart(raw.mask(wrong), code):
                wrong |= raw == code
    if wrong.any():
        log.doubt(f"Blanked {_counted(raw[wrong])} in {label}, from line {wrong.idxmax():,}.")
        values = values.mask(wrong)
    return values


def _stands_apart(raw: pd.Series, code: float) -> bool:
    """Recognise nines that could be real, as 9.99 m: too common, and in runs or after a leap."""
    marked = raw == code
    if 5 * marked.sum() <= raw.between(0.95 * code, 1.05 * code).sum() - marked.sum():
        return False
    starts, rest = marked & ~marked.shift(fill_value=False), raw.mask(marked)
    leaps = np.fmax(rest.ffill(), rest.bfill())[starts] < 2 * code / 3
    return bool(leaps.mean() >= 0.5 or (code != 99 and starts.sum() < marked.sum()))


def _counted(codes: pd.Series) -> str:
    distinct = [f"{code:g}" for code in codes.unique()[:4]]
    shown = ", ".join(distinct[:3]) + ", ..." * (len(distinct) > 3)
    return f"{plural(len(codes), 'fill value')} ({shown})"
