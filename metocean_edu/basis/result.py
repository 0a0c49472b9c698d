"""What `design_basis` returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from typing import NamedTuple

import pandas as pd

from metocean_edu._results import Result
from metocean_edu.basis import files, pages, rules
from metocean_edu.contours.contour import Contour
from metocean_edu.extremes.combining import CombinedStorms
from metocean_edu.extremes.storms import StormModel
from metocean_edu.records.quality import QualityReport


class Note(NamedTuple):
    step: str
    kind: str
    text: str


@dataclass(frozen=True, eq=False, repr=False)
class Basis(Result):
    """The outcome of `design_basis`. In a notebook it shows as its page.

    Attributes
    ----------
    years, design_value
        The return period, and the significant wave height to design for, in metres. That is None
        if the record cannot say.
    storms
        The result of `fit_storms`, or with hurricane months of `combine_storms`, or None.
    contours
        The contour of height and period for each return period, if the record has periods.
    quality
        The record's quality report, before any value was left out.
    """

    years: float
    design_value: float | None
    storms: StormModel | CombinedStorms | None
    contours: Mapping[float, Contour]
    quality: QualityReport
    _notes: tuple[Note, ...]
    _tables: Mapping[str, pd.DataFrame]
    _period: str | None

    @property
    def return_values(self) -> pd.DataFrame:
        """The ``estimate``, ``lower``, ``upper`` and ``predictive`` height for each period."""
        columns = ["estimate", "lower", "upper", "predictive"]
        none = pd.DataFrame(index=pd.Index([], float, name="years"), columns=columns, dtype=float)
        return self._tables.get("return_values", none).copy()

    @property
    def findings(self) -> tuple[str, ...]:
        """The results as sentences, with the design value first."""
        return tuple(note.text for note in self._all_notes() if note.kind == "finding")

    @property
    def doubts(self) -> tuple[str, ...]:
        """The reasons not to trust the results, each with what to do about it."""
        return tuple(note.text for note in self._notes if note.kind == "doubt")

    @property
    def provisional(self) -> bool:
        """Whether there is any doubt."""
        return bool(self.doubts)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table that `write` saves, by name."""
        tables = {name: table.copy() for name, table in self._tables.items()}
        return tables | {"notes": self.to_frame()}

    def to_frame(self) -> pd.DataFrame:
        """Return every sentence with its ``step`` and ``kind``: assumptions and warnings too."""
        return pd.DataFrame(self._all_notes())

    def write(self, folder: str | PathLike[str]) -> list[str]:
        """Write ``design_basis.html`` and each table as CSV, and return the files' names.

        An earlier result in the folder is replaced whole, or if that fails, left whole. No other
        file is touched.
        """
        return files.write(folder, self._page(), self.tables)

    def _all_notes(self) -> list[Note]:
        if self.design_value is None:
            text = "For design: no value. This record cannot give one."
        else:
            estimate, _, upper, predictive = self.return_values.loc[self.years]
            why = "highest sea observed" if self.design_value > predictive else "predictive value"
            text = f"For design{', provisionally' * self.provisional}: use an Hs of no less than "
            text += f"{self.design_value:.1f} m, the {why}."
            if not rules.useful_limit(estimate, upper):
                text += " The record sets no useful upper limit."
            elif upper > self.design_value + 0.1:
                text += f" Check the structure at the upper limit, {upper:.1f} m."
        return [Note("Design value", "finding", text), *self._notes]

    def _reworded(self, reword: Callable[[str], str]) -> "Basis":
        return replace(self, _notes=tuple(n._replace(text=reword(n.text)) for n in self._notes))

    def _page(self) -> str:
        summary = pages.summary_figure(self.storms, self.contours, self.years, self.design_value)
        return pages.page(
            self._title(), self.tables, self.years, self._period, summary, self.quality
        )

    def _title(self) -> str:
        return f"Design basis: the {self.years:g}-year sea"

    def __repr__(self) -> str:
        doubts = [f"Doubt. {text}" for text in self.doubts]
        return "\n".join([self._title(), *self.findings, *doubts])

    def _repr_html_(self) -> str:
        return files.framed(self._page())
