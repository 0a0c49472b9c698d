"""From the rows of several files to one row for each time, and one warning for each kind."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from metocean_edu._errors import DataError
from metocean_edu._inputs import plural
from metocean_edu.records.reading.headings import VARIABLES, main_of
from metocean_edu.records.reading.table import Log, listed, quote

_PARTICULARS = re.compile(r"'[^']*'|\([^()]*\)|[\d.,]+|s\b")
_VARIABLE = re.compile(rf"\b(?:{'|'.join(VARIABLES)})\b")


def merge(parts: Sequence[tuple[str, pd.DataFrame]], conflicts: str, log: Log) -> pd.DataFrame:
    """Join files of one kind end to end, and those of waves, wind and water level side by side."""
    dated = [isinstance(part.index, pd.DatetimeIndex) for _, part in parts]
    if any(dated) and not all(dated):
        raise DataError(f"{parts[dated.index(False)][0]} has no times, but other files have.")
    if not dated[0] and parts[1:]:
        log.doubt("The files have no times, so they were joined end to end, overlap or not.")
    kinds: dict[str | None, list[pd.DataFrame]] = {}
    for _, part in sorted(parts, key=lambda own: VARIABLES.index(main_of(own[1]) or "hs")):
        kinds.setdefault(main_of(part) if dated[0] else None, []).append(part)
    record, *others = (_end_to_end(own, conflicts, log) for own in kinds.values())
    for other in others:
        log.rows["joined"] += len(record.index.intersection(other.index))
        record, other = record.align(other, axis=0)
        for name, values in other.items():
            if name not in record:
                record[name] = values
            elif not (record[name].notna() & values.notna()).any():  # as in a year with no waves
                record[name] = record[name].fillna(values)
            elif name in VARIABLES:  # a file that is about the wind knows it better
                record[f"{name}_other"], record[name] = record[name], values
            else:
                record[f"{name}_other"] = values
    main = main_of(record)
    if apart := [
        file
        for file, part in parts
        if others
        and main not in part
        and not record[main].loc[part.index.min() : part.index.max()].count()
    ]:
        log.doubt(
            f"No file has {main} for the times of {listed(apart)}. If a column there is {main}, "
            "give it the heading that the other files have."
        )
    ours = [name for name in VARIABLES if name in record]
    return record[[*ours, *record.columns.drop(ours)]]


def _end_to_end(parts: list[pd.DataFrame], conflicts: str, log: Log) -> pd.DataFrame:
    dated = isinstance(parts[0].index, pd.DatetimeIndex)
    record = pd.concat(parts, ignore_index=not dated, sort=False) if parts[1:] else parts[0]
    if not record.index.is_monotonic_increasing:
        record = record.sort_index(kind="stable")
    if record.index.is_unique:
        return record
    ours, shared = [name for name in VARIABLES if name in record], record.index.duplicated(False)
    groups, main = record[shared].groupby(level=0), main_of(record)
    differ = groups[ours].max() - groups[ours].min() > 1e-9
    clash, agreed = differ.any(axis=1), groups.first()
    extra = groups.size() - 1 + (conflicts == "drop") * clash
    merged = [agreed[~clash]]
    if conflicts == "raise" and clash.any():
        _refuse_conflicts(record, differ)
        merged = [agreed.mask(differ.reindex(columns=agreed.columns, fill_value=False))]
        names = " and ".join(differ.columns[differ.any()])
        log.doubt(
            f"Blanked {plural(differ.sum().sum(), 'value')} of {names} "
            f"on which rows for one time differ, first at {clash.idxmax()}. To keep one row's, "
            "give conflicts='first' or 'last'."
        )
    elif conflicts != "drop":  # whole rows, so that no height gets another's period
        rivals = record[record.index.isin(clash.index[clash]) & record[main].notna()]
        merged += [
            rivals[~rivals.index.duplicated("last" if conflicts == "last" else "first")],
            agreed[clash & ~clash.index.isin(rivals.index)],
        ]
    repeated, conflicting = int(extra[~clash].sum()), int(extra[clash].sum())
    log.rows.update(repeated=repeated, conflicting=conflicting)
    for count, cause in (
        (repeated, "repeated"),
        (conflicting * (conflicts != "raise"), "contradicted"),
    ):
        if count:
            log.doubt(f"Dropped {plural(count, 'row')} that {cause} another.")
    return pd.concat(
        [part for part in (record[~shared], *merged) if len(part)] or [record[:0]]
    ).sort_index()


def _refuse_conflicts(record: pd.DataFrame, differ: pd.DataFrame) -> None:
    """Refuse a record whose main variable has two values for a time, or whose others often have."""
    main, clash = main_of(record), differ.any(axis=1)
    if not differ[main].any() and clash.sum() <= max(3, len(record) / 100):
        return
    when = (differ[main] if differ[main].any() else clash).idxmax()
    name = differ.loc[when].idxmax()
    shown = " and ".join(f"{x:g}" for x in record.loc[when, name].dropna().unique()[:3])
    remedy = (
        "Choose with conflicts='first', 'last' or 'drop'. If the times are local, give timezone=, "
        "and if they lack their hour, columns={'time': [...]}."
    )
    for heading, labels in record.items() if clash.sum() > record.index.nunique() / 2 else ():
        series = labels.dropna().unique()
        pairs = pd.MultiIndex.from_arrays([record.index, labels])
        if heading not in VARIABLES and 1 < len(series) <= min(50, clash.sum()) and pairs.is_unique:
            remedy = (
                f"It holds a series for each {quote(heading)}: {listed(series)}. Keep the rows of "
                "one, in the file or in a DataFrame that you pass in place of the path. If it is "
                "part of the time, give columns={'time': [...]}."
            )
            break
    raise DataError(
        f"There are different values for {plural(clash.sum(), 'time')}, first {name} = {shown} "
        f"at {when}. {remedy}"
    )


def one_of_each_kind(doubts: Mapping[str, Sequence[str]]) -> list[str]:
    """Return the doubts of each file, but of those that several files share only the first."""
    if len(doubts) == 1:
        return [f"{file}: {doubt}" for file, own in doubts.items() for doubt in own]
    kinds: dict[str, dict[str, tuple[str, str]]] = {}
    files: dict[str, set[str]] = {}
    for file, own in doubts.items():
        for doubt in own:
            kind = _PARTICULARS.sub("", _VARIABLE.sub("", doubt))
            about = " ".join(_VARIABLE.findall(doubt)[:1])
            kinds.setdefault(kind, {}).setdefault(about, (file, doubt))
            files.setdefault(kind, set()).add(file)
    return [
        " ".join(f"{file}: {doubt}" for file, doubt in firsts.values())
        + f" {len(files[kind])} files have the like, as attrs['reading']['notes'] lists."
        * (len(files[kind]) > 1)
        for kind, firsts in kinds.items()
    ]
