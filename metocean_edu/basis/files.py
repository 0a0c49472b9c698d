"""The files of a design basis: a page of HTML, and CSV. In both, text stays text."""

import base64
import io
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import metocean_edu

PAGE = "design_basis.html"
_STYLE = """
@page { size: A4; margin: 11mm 12mm; }
html { background: white; color: #111; }
body { max-width: 186mm; margin: 0 auto; font-family: Arial, "Liberation Sans", sans-serif;
  line-height: 1.25; overflow-wrap: anywhere; }
@media screen { body { padding: 8mm 4mm; } }
h1 { font-size: 1.7em; margin: 0; padding-bottom: 0.15em; border-bottom: 2px solid #0072B2; }
h2, caption { font-size: 1em; font-weight: bold; color: #005A8C; text-align: left; }
h2 { font-size: 1.1em; margin: 0.6em 0 0.15em; break-after: avoid; }
ul { margin: 0; padding-left: 1.2em; }
.doubt { border-left: 3px solid #D55E00; padding-left: 0.7em; }
.doubt h2 { color: #A84400; }
.tables { columns: 22em 2; column-gap: 2em; margin-top: 0.7em; }
table { width: 100%; border-collapse: collapse; margin-bottom: 0.6em; break-inside: avoid;
  overflow-wrap: normal; line-height: 1.15; }
th, td { padding: 0.05em 0.3em; text-align: right; font-weight: normal; }
th:first-child { text-align: left; }
thead th { border-bottom: 1px solid #777; }
tbody tr:nth-child(even) { background: #F2F2F2; }
img { display: block; max-width: 100%; max-height: 21em; margin: 0.5em auto 0; }
.small, footer { font-size: 0.9em; }
footer { margin-top: 0.7em; color: #555; }
"""
_ANNEX_STYLE = """
.annex { break-before: page; font-size: 9pt; }
@media screen { .annex { margin-top: 2em; border-top: 1px solid #999; } }
.annex section { break-inside: avoid; margin-bottom: 1.2em; overflow-x: auto; }
.annex p { margin: 0.2em 0 0.4em; color: #333; }
.annex table { width: auto; min-width: 60%; white-space: nowrap; }
.annex .wide { font-size: 7pt; }
"""
_HEADINGS = {
    "finding": "Findings",
    "doubt": "Read before use",
    "assumption": "Assumptions",
    "skipped": "Steps that were skipped",
    "warning": "Every warning that was raised",
}


def is_table_name(name: str) -> bool:
    return bool(re.fullmatch(r"[a-z0-9_]+", name)) and name != "notes"


def tables_of(page: str) -> list[str]:
    """Return the names of the tables that were written with a page."""
    listed = re.search(r'<meta name="tables" content="([a-z0-9_ ]*)">', page)
    return listed[1].split() if listed else []


def write(folder: str | PathLike[str], page: str, tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """Replace an earlier page and its tables, all or not at all, and return the new names."""
    place, names = Path(folder).expanduser(), [PAGE, *(f"{name}.csv" for name in tables)]
    place.mkdir(parents=True, exist_ok=True)
    earlier = (place / PAGE).read_text("utf-8", "replace") if (place / PAGE).is_file() else ""
    old = dict.fromkeys([*names, *(f"{name}.csv" for name in tables_of(earlier))])
    with tempfile.TemporaryDirectory(prefix=".writing-", dir=place) as scratch:
        new = Path(scratch)
        (new / PAGE).write_text(page, encoding="utf-8", errors="replace")
        for name, table in tables.items():
            write_csv(table, new / f"{name}.csv")
        moves = [(place / name, new / f"old {name}") for name in old if (place / name).is_file()]
        _move_all([*moves, *((new / name, place / name) for name in names)])
    return names


def _move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """Move every file. If one cannot be, as when a spreadsheet has it open, move them all back."""
    done = []
    try:
        for source, target in moves:
            done.append((source.replace(target), source))
    except BaseException:
        for target, source in reversed(done):
            target.replace(source)
        raise


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table so that a spreadsheet shows its text, and never runs it as a formula."""
    numbered = table.index.names == [None] and pd.api.types.is_integer_dtype(table.index)
    table = table.reset_index(drop=numbered, allow_duplicates=True)
    table.map(_inert).rename(columns=_inert).to_csv(
        path, index=False, float_format="%.6g", encoding="utf-8-sig", errors="replace"
    )


def _inert(cell: Any) -> Any:
    """Put an apostrophe wherever a formula could start, also where cells are split at ";"."""
    if not isinstance(cell, str):
        return cell
    return re.sub(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])', r"\1'", cell)


def page(
    title: str,
    notes: pd.DataFrame,
    tables: Mapping[str, tuple[pd.DataFrame, str | None]],
    figures: Sequence[tuple[bytes, str]],
    annex: str = "",
) -> str:
    """Return a page that needs no other file. Its type shrinks, down to 6.5 pt, to fit on A4.

    Only the tables with a caption are shown. The HTML of an `annex` starts on a new sheet.
    """
    shown = [(table, caption) for table, caption in tables.values() if caption]
    items = {kind: _items(notes, kind) for kind in _HEADINGS}
    lists = {kind: _list(kind, items[kind]) for kind in _HEADINGS}
    images = "".join(_image(*figure) for figure in figures)
    size = _type_size(items, [len(table) for table, _ in shown], len(figures))
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="tables" content="{" ".join(tables)}">
<title>{escape(title)}</title>
<style>{_STYLE}body {{ font-size: {size:.2f}pt; }}{_ANNEX_STYLE if annex else ""}</style></head>
<body><h1>{escape(title)}</h1>
{lists["finding"]}{lists["doubt"]}
<div class="tables">{"".join(_table(table, caption) for table, caption in shown)}</div>{images}
<div class="small">{"".join(lists[kind] for kind in list(_HEADINGS)[2:])}</div>
<footer>Made with metocean_edu {metocean_edu.__version__}.
The tables are in {", ".join(f"{name}.csv" for name in tables)}.</footer>
{f'<div class="annex">{annex}</div>' if annex else ""}</body></html>
"""


def section(heading: str, table: pd.DataFrame, text: str) -> str:
    """Return one table of an annex, under its heading and its explanation."""
    wide = ' class="wide"' * (table.shape[1] > 15)
    body = f"<h2>{escape(heading)}</h2><p>{escape(text)}</p><div{wide}>{_table(table, '')}</div>"
    return f"<section>{body}</section>"


def closing(figure: tuple[bytes, str], notes: pd.DataFrame) -> str:
    """Return the end of an annex: the record's figure and details, and every warning."""
    warned = notes.text[notes.kind == "warning"]
    details = notes.text[(notes.kind == "detail") & ~notes.text.isin(warned)]
    listed = "".join(f"<li>{escape(text)}</li>" for text in details)
    record = f"<section><h2>The record</h2>{_image(*figure)}<ul>{listed}</ul></section>"
    return record + _list("warning", _items(notes, "warning"))


def framed(page: str) -> str:
    """In a frame of its own, a page is out of reach of a notebook's styles and MathJax."""
    style = "width: 100%; max-width: 210mm; height: 297mm; border: 1px solid #999"
    return (
        f'<div><iframe title="The design basis" sandbox style="{style}" '
        f'srcdoc="{escape(page)}"></iframe></div>'
    )


def png(figure: Figure) -> bytes:
    """Return a figure as it looks now."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=200)
    return image.getvalue()


def _image(content: bytes, description: str) -> str:
    source = f"data:image/png;base64,{base64.b64encode(content).decode()}"
    return f'<img alt="{escape(description)}" src="{source}">'


def _list(kind: str, items: Sequence[str]) -> str:
    listed = "".join(f"<li>{item}</li>" for item in items)
    return f'<section class="{kind}"><h2>{_HEADINGS[kind]}</h2><ul>{listed}</ul></section>' * bool(
        items
    )


def _items(notes: pd.DataFrame, kind: str) -> list[str]:
    """Return each sentence of one kind once. A warning or a reason comes with its steps."""
    steps = notes[notes.kind == kind].groupby("text", sort=False).step.agg(list)
    if kind in ("finding", "doubt", "assumption"):
        return [_lead(text) if kind != "assumption" else escape(text) for text in steps.index]
    return [
        f"<b>{escape('; '.join(names if kind == 'skipped' else names[:1]))}"
        f"{' and later steps' * (kind == 'warning' and len(names) > 1)}.</b> {escape(text)}"
        for text, names in steps.items()
    ]


def _lead(text: str) -> str:
    """Set the words before an early colon in bold, and keep each number with its unit."""
    lead, colon, rest = re.sub(r"(?<=\d) (?=[msh]\b)", "\N{NO-BREAK SPACE}", text).partition(": ")
    if colon and len(lead) < 60:
        return f"<b>{escape(lead)}:</b> {escape(rest)}"
    return escape(lead + colon + rest)


def _table(table: pd.DataFrame, caption: str) -> str:
    def cells(tag: str, values: Iterable[Any]) -> str:
        return "".join(f"<{tag}>{escape(_as_text(value))}</{tag}>" for value in values)

    head = cells("th", [table.index.name or "", *table.columns])
    rows = "".join(
        f"<tr>{cells('th', row[:1])}{cells('td', row[1:])}</tr>" for row in table.itertuples()
    )
    title = f"<caption>{escape(caption)}</caption>" if caption else ""
    return f"<table>{title}<thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"


def _as_text(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return "–" if np.isnan(value) else "none" if np.isinf(value) else f"{value:,.1f}"


def _type_size(items: Mapping[str, list[str]], table_rows: list[int], n_figures: int) -> float:
    """Return the largest size, in points, at which an estimate of the page's height fits."""
    width, height = 527, 779  # inside the margins, in points. The estimate errs on the long side
    heights = np.cumsum([0, *(1.25 * rows + 4.3 for rows in table_rows)])
    fixed = 7 + np.maximum(heights, heights[-1] - heights).min() + 21 * n_figures  # in ems
    for size in np.arange(9.5, 6.5, -0.1):
        ems = fixed
        for kind, texts in items.items():
            scale = 1 if kind in ("finding", "doubt") else 0.9
            letters = (width / (size * scale) - 2) / 0.48  # on a line
            lines = sum(np.ceil(len(re.sub("</?b>", "", text)) / letters) for text in texts)
            ems += scale * (1.25 * lines + 2.2 * bool(texts))
        if ems * size <= height:
            return float(size)
    return 6.5
