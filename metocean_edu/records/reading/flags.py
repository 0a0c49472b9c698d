"""Quality flags: which columns are flags, what each one judges, and which values it calls bad."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from metocean_edu._errors import DataError
from metocean_edu._inputs import plural
from metocean_edu.records.reading.cells import as_text, to_numbers
from metocean_edu.records.reading.headings import WAVES, bare
from metocean_edu.records.reading.table import Column, Log, Options, Table, listed, quote
from metocean_edu.records.reading.unit_words import key

_WORD = r"(?:qc|q|quality|control|qartod|data|flags?|code|agg|rollup|primary)*"
_MARK = re.compile("qc|flag|quality|qartod")
_BAD = re.compile(r"(?<![a-z])(?:bad|fail|erroneous|invalid|reject|unusable)")
_NOT_SURE = re.compile(r"(?<![a-z])(?:probabl[ey]|possibly|no|not|non)[_ -]+(?:bad|fail)")

Codes = Mapping[str, Sequence[float | str]]  # the bad ones, by our name for what they judge


def bad_values(
    ours: Mapping[str, Column], times: Sequence[Column], table: Table, options: Options, log: Log
) -> dict[str, dict[str, pd.Series]]:
    """Return the rows that are marked bad: by our variable, and then by the flag's heading."""
    known = {key(column.heading) for column in table.columns}
    if absent := [name for name in options.bad_flags if key(name) not in known]:
        raise DataError(f"bad_flags= names {absent[0]!r}, which is none of its columns.")
    cited = (name for own in ours.values() for name in own.checked_by if _MARK.search(bare(name)))
    if not options.keep_flagged and (lacking := [n for n in cited if key(n) not in known]):
        log.doubt(
            f"It refers to the quality flags {quote(lacking[0])} but lacks them, so bad values may "
            "remain. Include them, or give keep_flagged=True."
        )
    found: dict[str, dict[str, pd.Series]] = {}
    unknown: dict[str, Column] = {}
    for flag in () if options.keep_flagged else table.columns:
        if flag in (*ours.values(), *times) or flag.values.isna().all():
            continue
        judged = _judged(flag, ours, times, table, options)
        if not judged:
            continue
        if (codes := _scheme(flag, judged, table, options)) is None:
            unknown |= dict.fromkeys(judged, flag)
        for name in set(codes or ()) & set(ours):
            marked = _marked(flag, (codes or {})[name], table.decimal)
            found.setdefault(name, {})[flag.heading] = marked
    for flag in dict.fromkeys(own for name, own in unknown.items() if name not in found):
        seen = sorted(set(as_text(flag.values.drop_duplicates())) - {""})
        log.doubt(
            f"{quote(flag.heading)} holds quality flags ({listed(seen[:8])}) of an unknown scheme, "
            f"which were not applied. Name the bad ones in bad_flags={{{flag.heading!r}: [...]}}, "
            "or give keep_flagged=True."
        )
    return found


def tell(flagged: Sequence[tuple[str, str, int, float]]) -> str:
    """Describe all that was blanked: each a variable, its flags, a count and the highest value."""
    lost = pd.DataFrame(flagged, columns=["name", "flag", "values", "highest"])
    each = lost.groupby("name", sort=False).agg({"values": "sum", "highest": "max"})
    parts = [
        f"{plural(count, 'value')} of {name}"
        + f" (the highest {top:g})" * ("direction" not in name)
        for name, count, top in each.itertuples()
    ]
    return (
        f"Blanked what the quality flags {', '.join(lost.flag.unique())} call bad: "
        f"{', '.join(parts)}. To keep them, give keep_flagged=True."
    )


def _judged(
    flag: Column,
    ours: Mapping[str, Column],
    times: Sequence[Column],
    table: Table,
    options: Options,
) -> list[str]:
    """Return our variables that a column is the flag of: one, all for a row's flag, or none."""
    name = bare(flag.heading)
    marked = _MARK.search(name) or flag.meanings
    sources = [(ours_, own) for ours_, c in ours.items() for own in (c, *c.made_of)]
    if marked and any(flag.heading in column.checked_by for column in table.columns):
        return [ours_ for ours_, own in sources if flag.heading in own.checked_by]

    def is_about(*subjects: str) -> bool:
        about = "|".join(map(re.escape, subjects))
        return bool(marked and re.fullmatch(f"{_WORD}(?:{about}){_WORD}", name))

    if own := [ours_ for ours_, c in sources if is_about(bare(c.heading) or ours_, ours_)]:
        return own
    if is_about("wave", "waves"):
        return [ours_ for ours_ in ours if ours_ in WAVES]
    named = any(key(given) == key(flag.heading) for given in options.bad_flags)
    return list(ours) if named or is_about("", *(bare(own.heading) for own in times)) else []


def _scheme(flag: Column, judged: Sequence[str], table: Table, options: Options) -> Codes | None:
    """Return the bad codes, by the user's word, the file's or the provider's. None is unknown."""
    for heading, codes in options.bad_flags.items():
        if key(heading) == key(flag.heading):
            return dict.fromkeys(judged, codes)
    meanings = {code: text.lower() for code, text in flag.meanings.items()}
    stated = [c for c, text in meanings.items() if _BAD.search(text) and not _NOT_SURE.search(text)]
    for scheme in (own for provider in table.providers for own in provider.flags):
        if re.fullmatch(scheme["column"], bare(flag.heading)):
            if isinstance(scheme["bad"], Mapping):
                return scheme["bad"]
            return dict.fromkeys(scheme.get("judges", judged), stated or scheme["bad"])
    if stated or any(re.search("good|pass", text) for text in meanings.values()):
        return dict.fromkeys(judged, stated)
    return None


def _marked(flag: Column, codes: Sequence[float | str], decimal: str) -> pd.Series:
    numbers, words = to_numbers(flag.values, decimal)
    wanted = to_numbers(pd.Series(codes, dtype=object), decimal)[0].dropna()
    if flag.bits:
        return (numbers.fillna(0).astype("int64") & int(wanted.sum())) != 0
    spelt = as_text(words).isin([str(code) for code in codes])
    return numbers.isin(wanted) | spelt.reindex(numbers.index, fill_value=False)
