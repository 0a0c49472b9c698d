"""The log of an analysis: what each step assumed, found and doubted, or why it was skipped."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike

import pandas as pd
from matplotlib.figure import Figure

from metocean_edu._errors import DataError, FitError, MetoceanWarning, warn
from metocean_edu.basis import files


@dataclass
class Step:
    """One step's entries. Each sentence is printed as it is entered."""

    name: str
    _notes: list[tuple[str, str]] = field(default_factory=list)
    _tables: dict[str, tuple[pd.DataFrame, str | None]] = field(default_factory=dict)
    _figures: list[tuple[bytes, str]] = field(default_factory=list)

    def need(self, condition: object, reason: str) -> None:
        """Skip the rest of the step, for this `reason`, unless the `condition` holds."""
        if not condition:
            raise DataError(reason)

    def assume(self, text: str) -> None:
        """Enter something that the result rests on."""
        self._enter("assumption", text)

    def find(self, text: str) -> None:
        """Enter a result."""
        self._enter("finding", text)

    def doubt(self, text: str) -> None:
        """Enter a reason not to trust a result. It goes near the top of the page."""
        self._enter("doubt", text)

    def table(self, name: str, table: pd.DataFrame, caption: str | None = None) -> None:
        """Keep a table for ``name.csv``. With a `caption`, it goes on the page as well."""
        if not files.is_table_name(name):
            raise ValueError(f"Name a table with a to z, digits and _, and not {name!r}.")
        self._tables[name] = table.copy(), caption

    def figure(self, figure: Figure, description: str) -> None:
        """Keep a figure for the page, as it looks now."""
        self._figures.append((files.png(figure), description))

    def _enter(self, kind: str, text: str) -> None:
        self._notes.append((kind, text))
        print(f"{kind.capitalize()}: {text}")


class DesignBasis:
    """Gather the steps of an analysis, and write them as one page with its tables.

    It is for an analysis of your own; `design_basis` is a finished one. It does no statistics.
    Inside ``with basis.step(name) as step:``, every warning is kept for the page, and a `DataError`
    or a `FitError` skips the step and becomes the reason. The step has ``need(condition, reason)``,
    ``assume(text)``, ``find(text)``, ``doubt(text)``, ``table(name, table, caption)`` and
    ``figure(figure, description)``. A step that is run again replaces its earlier entries. In a
    notebook, the basis shows as its page.

    Examples
    --------
    >>> basis, record = me.course.DesignBasis("A buoy"), me.datasets.ndbc_buoy()
    >>> with basis.step("Directions") as step:
    ...     step.need("direction" in record, "The record has no wave direction.")
    Skipped: Directions. The record has no wave direction.
    >>> basis.to_frame().kind.tolist()
    ['skipped']
    """

    def __init__(self, title: str = "Design basis") -> None:
        self.title = title
        self._steps: dict[str, Step] = {}

    @contextmanager
    def step(self, name: str, *, required: bool = False) -> Iterator[Step]:
        """Run one step. If it is `required`, its error is raised as well as entered."""
        step = self._steps[name] = Step(name)
        known = set(self.to_frame().query("kind == 'warning'").text)
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", MetoceanWarning)
                warnings.simplefilter("always", RuntimeWarning)
                yield step
        except BaseException as error:
            step = self._steps[name] = Step(name)  # half a step's results are no results
            step._notes.append(("skipped", str(error) or "It was interrupted."))
            if required or not isinstance(error, DataError | FitError):
                raise
            print(f"Skipped: {name}. {error}")
        finally:
            for each in caught:
                text = str(each.message)
                if not issubclass(each.category, MetoceanWarning | RuntimeWarning):
                    warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
                elif ("warning", text) not in step._notes:
                    step._notes.append(("warning", text))
            for kind, text in step._notes:
                if kind == "warning" and text not in known:
                    warn(text)

    def to_frame(self) -> pd.DataFrame:
        """Return every sentence, with its ``step`` and its ``kind``."""
        rows = [(name, *note) for name, step in self._steps.items() for note in step._notes]
        return pd.DataFrame(rows, columns=["step", "kind", "text"])

    def write(self, folder: str | PathLike[str]) -> list[str]:
        """Write ``design_basis.html``, each table and ``notes.csv``, and return the files' names.

        The tables that an earlier page in the folder lists are removed, so that none is left over
        from another record. No other file is touched.
        """
        tables = {name: table for name, (table, _) in self._tables().items()}
        return files.write(folder, self._page(), tables)

    def _tables(self) -> dict[str, tuple[pd.DataFrame, str | None]]:
        tables = {name: t for step in self._steps.values() for name, t in step._tables.items()}
        return tables | {"notes": (self.to_frame(), None)}

    def _page(self) -> str:
        figures = [figure for step in self._steps.values() for figure in step._figures]
        return files.page(self.title, self.to_frame(), self._tables(), figures)

    def __repr__(self) -> str:
        return f"<a design basis of {len(self._steps)} steps>"

    def _repr_html_(self) -> str:
        return files.framed(self._page())
