"""Sets our figures beside the expected ones, for published.ipynb and tests/published."""

import tomllib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd
from scipy import stats

AGREES, DIFFERS, NOT_RUN = "agrees", "not reproduced", "not run"
EVIDENCE = ["Published", "R"]  # the kinds of figure that someone else produced

_FILE = Path(__file__).resolve().parents[2] / "tests" / "published" / "expected.toml"
# A Decimal keeps the digits that the source printed.
EXPECTED = tomllib.loads(_FILE.read_text(encoding="utf-8"), parse_float=Decimal)


def judge(ours: Any, value: Any, within: Any) -> tuple[bool, str, str]:
    """Return whether `ours` meets the tolerance, then it and its difference as text."""
    rule = str(within)
    if rule.startswith("p > "):
        (count, trials), (theirs, their_trials) = ours, value
        table = [[count, trials - count], [theirs, their_trials - theirs]]
        p = stats.fisher_exact(table).pvalue
        return bool(p > float(rule.removeprefix("p > "))), _text(ours), f"p = {p:.2f}"
    difference = float(ours) - float(value)
    decimals = -int(Decimal(value).as_tuple().exponent)
    decimals += decimals < 3 and within != 0 and abs(value) < 1000  # enough to show the difference
    if rule.endswith("%"):
        share = 100 * difference / abs(float(value))
        return abs(share) <= float(rule[:-1]), f"{ours:.{decimals}f}", f"{share:+z.2f}%"
    met = difference > 0 if rule == "above" else abs(difference) <= float(rule)
    return met, f"{ours:.{decimals}f}", f"{difference:+z.{decimals}f}"


def compare(computed: Mapping[str, Mapping[str, Any] | None]) -> pd.DataFrame:
    """Return a line for each figure of the tables in `computed`. None stands for one not run.

    A line is a ``surprise`` if it differs and is not known to, or the other way round.
    """
    names = sorted(computed, key=list(EXPECTED).index)
    return pd.DataFrame([line for name in names for line in _lines(name, computed[name])])


def tally(lines: pd.DataFrame, evidence: bool = True) -> pd.DataFrame:
    """Count the verdicts of each source that is `evidence`, or else of each that is not."""
    lines = lines[lines.kind.isin(EVIDENCE) == evidence]
    counts = pd.crosstab(lines.source, lines.verdict)
    order = lines.sort_values("kind", kind="stable").source.unique()
    counts = counts.reindex(index=order, columns=[AGREES, DIFFERS, NOT_RUN], fill_value=0)
    counts.loc["All figures"] = counts.sum()
    return counts.rename(columns=str.capitalize).rename_axis(index=None, columns=None)


def shown(lines: pd.DataFrame, table: str) -> pd.DataFrame:
    """Return one table's lines as the page shows them."""
    columns = ["theirs", "ours", "difference", "within", "verdict"]
    kept = lines[lines.table == table].set_index(["row", "of"])[columns]
    theirs = EXPECTED[table].get("heading", EXPECTED[table]["kind"])
    kept = kept.rename(columns=str.capitalize).rename(columns={"Theirs": theirs})
    return kept.rename_axis([None, None])


def _lines(name: str, computed: Mapping[str, Any] | None) -> Iterator[dict[str, Any]]:
    table = EXPECTED[name]
    for label, own in table["rows"].items():
        row = table | own
        count = len(row["values"])
        tolerances = row["within"] if isinstance(row["within"], list) else [row["within"]] * count
        found = [None] * count if computed is None else list(computed[label])
        for of, value, within, ours in zip(
            row["of"], row["values"], tolerances, found, strict=True
        ):
            met, text, difference = (None, "", "") if ours is None else judge(ours, value, within)
            yield {
                "table": name,
                "kind": row["kind"],
                "source": row["source"],
                "row": label,
                "of": of,
                "theirs": _text(value),
                "ours": text,
                "difference": difference,
                "within": str(within),
                "verdict": NOT_RUN if met is None else AGREES if met else DIFFERS,
                "surprise": met is not None and met != row.get("reproduced", True),
            }


def _text(value: Any) -> str:
    return "{} of {}".format(*value) if isinstance(value, list | tuple) else str(value)
