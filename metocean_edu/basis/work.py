"""The design basis in the making: what its steps share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError, FitError, collect_warnings
from metocean_edu.basis.record import Record
from metocean_edu.basis.result import Basis, Note
from metocean_edu.contours.direct import RecordContour
from metocean_edu.extremes.combining import CombinedStorms
from metocean_edu.extremes.storms import (
    StormModel,
)
from metocean_edu.univariate.distribution import Distribution

LIMITS = ["estimate", "lower", "upper"]


@dataclass
class Work:
    """What the steps are given, and what they have found so far."""

    record: Record
    years: float
    depth_metres: float
    prior: Distribution
    months: tuple[int, ...]
    notes: list[Note] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    contours: dict[float, RecordContour] = field(default_factory=dict)
    model: StormModel | CombinedStorms | None = None
    estimate: float = np.nan
    design: float = np.nan
    current: str = ""

    @property
    def periods(self) -> list[float]:
        return [*(period for period in (1.0, 10.0) if period < self.years), self.years]

    @property
    def storms(self) -> StormModel | CombinedStorms:
        if self.model is None:
            raise DataError("There are no return values.")
        return self.model

    @property
    def one_kind(self) -> StormModel:
        """The storms, for a step that takes them all to be alike."""
        if isinstance(model := self.storms, CombinedStorms):
            raise DataError("It is for one kind of storm, and the hurricane months have another.")
        return model

    @property
    def everyday(self) -> StormModel:
        """The model of the storms outside any hurricane months."""
        storms = self.storms
        own = storms if isinstance(storms, StormModel) else storms.models["Other months"]
        assert isinstance(own, StormModel)
        return own

    def add_method(self, name: str, row: Any) -> None:
        """Put another estimate, with its limits, beside the main one."""
        new = pd.DataFrame([np.ravel(row)], pd.Index([name], name="method"), LIMITS)
        self.tables["methods"] = pd.concat([self.tables.get("methods"), new])

    @property
    def hours(self) -> pd.Series:
        """The time that each row stands for."""
        return pd.Series(self.record.line.spans, self.record.line.series.index)

    def say(self, kind: str, *texts: str) -> None:
        self.notes += [Note(self.current, kind, text) for text in texts]

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        """Keep a step's warnings. If the package refuses it, note why and go on."""
        self.current = name
        with collect_warnings() as caught:
            try:
                yield
            except (DataError, FitError) as error:
                self.say("skipped", str(error))
        said = {note.text for note in self.notes if note.kind == "doubt"}
        self.say("warning", *(text for text in dict.fromkeys(caught) if text not in said))

    def result(self) -> Basis:
        return Basis(
            years=self.years,
            design_value=None if self.model is None else self.design,
            storms=self.model,
            contours=self.contours,
            quality=self.record.report,
            _notes=tuple(self.notes),
            _tables=self.tables,
            _period=self.record.period,
        )
