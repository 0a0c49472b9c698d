"""Numbers in text: the words for "missing", decimal commas and thousands."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

_WORDS = ["NaN", "NA", "N/A", "n.a.", "null", "None", "MM", "missing", "#N/A", "#NA", "<NA>", "NaT"]
MISSING = {"", "-", "--", "---", "–", "—", ".", "?", "*", "-nan"} | {
    form for word in _WORDS for form in (word, word.lower(), word.upper(), word.title())
} - {"mm"}
NUMBER = re.compile(r"[+−–-]?(?:\d[\d.,'\s]*|[.,]\d+)(?:[eE][+-]?\d+)?")
DATE = re.compile(r"\d[-/.]\d\d?[-/.]\d|\d:\d\d|\d[ -][A-Za-z]{3,9}[ -]\d\d|[a-z]\.? \d\d?, \d{4}")
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:MARK\d{3})+"


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the mark that most cells prove to be the decimal one. "1,234" proves nothing."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if (found := re.fullmatch(r"[+-]?(?:\d{1,3}(?:[.,]\d{3})+|\d*)([.,])\d+", cell)) and not (
            re.fullmatch(_GROUPED.replace("MARK", f"[{found[1]}]"), cell)
        ):
            votes[found[1]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def as_text(values: pd.Series) -> pd.Series:
    """Return cells as trimmed text, with "" for a missing one."""
    if pd.api.types.is_float_dtype(values) and (values.dropna() % 1 == 0).all():
        values = values.map("{:.0f}".format, na_action="ignore")
    elif isinstance(next(iter(values), None), bytes):
        values = values.map(
            lambda cell: cell.decode(errors="replace") if isinstance(cell, bytes) else cell
        )
    return values.astype(object).where(values.notna(), "").astype(str).str.strip()


def widened(values: np.ndarray) -> np.ndarray:
    """Widen single precision by way of its digits, so that 7.1 still equals 7.1."""
    if values.dtype != np.float32:
        return values
    distinct, places = np.unique(values, return_inverse=True)
    return distinct.astype(str).astype(float)[places]


def mostly(values: pd.Series, pattern: str) -> bool:
    """Say if most of a column's first cells match a regular expression."""
    cells = as_text(values.iloc[:200].dropna())
    return 2 * sum(bool(re.fullmatch(pattern, cell[:99])) for cell in cells) > len(cells)


def to_numbers(values: pd.Series, decimal: str) -> tuple[pd.Series, pd.Series]:
    """Return the cells as floats, and those cells that are neither numbers nor missing.

    A cell such as "1,234" is read as the rest of its column suggests, or else by `decimal`.
    """
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        return values.astype(float), values.iloc[:0]
    codes, distinct = pd.factorize(values.astype(object), use_na_sentinel=False)
    text = as_text(pd.Series(distinct, dtype=object))
    plain = text.str.normalize("NFKC").str.replace("[−–]", "-", regex=True).str.removeprefix("'")
    plain = plain.str.replace("(?<=\\d)[ '’](?=\\d{3}\\b)", "", regex=True)
    decimal = decimal_mark(plain[:1000]) or decimal
    group = "," if decimal == "." else "."
    grouped = plain.str.fullmatch(_GROUPED.replace("MARK", f"[{group}]") + rf"(?:[{decimal}]\d*)?")
    grouped &= decimal_mark(plain[plain.str.contains(group, regex=False)][:1000]) != group
    plain = plain.mask(grouped, plain.str.replace(group, "")).str.replace(",", ".")
    numbers = pd.to_numeric(plain, errors="coerce").to_numpy(float, na_value=np.nan)
    unread = np.isnan(numbers) & ~text.isin(MISSING).to_numpy()
    return pd.Series(numbers[codes], values.index), values[unread[codes]]
