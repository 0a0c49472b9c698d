"""A contour against its data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from metocean_edu._containers import as_pandas, on_its_times
from metocean_edu._errors import DataError, keep_warnings, warn
from metocean_edu._inputs import as_finite, plural
from metocean_edu._results import Result
from metocean_edu.contours.contour import Contour, check_contour
from metocean_edu.contours.direct import RecordContour
from metocean_edu.contours.evidence import RARE, chance_of, count_storms
from metocean_edu.joint.model import check_model
from metocean_edu.joint.rows import as_points, complete_rows
from metocean_edu.records.timing import Timeline

_SEPARATE_SIDES = 10  # about how many of a curve's lines are crossed by different storms
_LOOK = "Plot them, and see whether they lie where the structure is sensitive."


@dataclass(frozen=True, eq=False, repr=False)
class ContourCheck(Result):
    """The outcome of `check`. "Top" is the contour's highest value of the first variable.

    Attributes
    ----------
    n_outside, expected_outside
        The rows outside the contour, and the number that the model expects.
    n_above, expected_above
        The same for the rows above the top. `direct_iform` counts storms, so it expects a number
        of episodes above the top, which is a mean over its posterior, and NaN outside.
    top, marginal_value, largest
        The top, the first variable's return value, and its largest value in the data.
    notes
        Every warning that the check gave.
    """

    n_outside: int
    expected_outside: float
    n_above: int
    expected_above: float
    top: float
    marginal_value: float
    largest: float
    notes: tuple[str, ...]
    _outside: pd.DataFrame
    _episodes: list[int]
    _counted: str
    _heading: str

    @property
    def outside(self) -> pd.DataFrame:
        """The rows that lie outside."""
        return self._outside.copy()

    def to_frame(self) -> pd.DataFrame:
        """Return the counts. Rows within 48 hours of each other are one episode."""
        columns = {
            "rows": [self.n_outside, self.n_above],
            "episodes": self._episodes,
            f"expected_{self._counted}": [self.expected_outside, self.expected_above],
        }
        return pd.DataFrame(columns, index=["outside", "above the top"])

    def _title(self) -> str:
        return self._heading

    def _remarks(self) -> list[str]:
        tops = (
            f"The top {self._outside.columns[0]} is {self.top:.4g}, the marginal return value "
            f"{self.marginal_value:.4g}, and the largest observed {self.largest:.4g}."
        )
        return [tops, *self.notes]


def check(contour: Contour, data: ArrayLike | None = None, *, marginal: Any = None) -> ContourCheck:
    """Count the rows outside a contour, and compare its top with the marginal return value.

    Parameters
    ----------
    contour
        Any contour.
    data
        A table or an array of sea states, in order of time. The default is the fitted rows.
    marginal
        The first variable's return value from another analysis: a number, or a model with
        ``return_value``. The default is that of the joint model's own margin, which tests the
        contour method but not the model.

    Warns
    -----
    MetoceanWarning
        If the episodes outside, or those above the top, are more than the model would give in
        one record of a hundred; if the largest value is above the top, and beyond what one
        record of twenty would reach; or if the top is over 2% below the marginal value. For
        `direct_iform`, the first test is of the storms beyond each of its sides.

    Examples
    --------
    >>> record = me.datasets.nora10()
    >>> joint = me.fit_multivariate_normal(record.hs, record.tm, log=True)
    >>> found = me.contours.check(me.contours.isorm(joint, years=100, step_hours=3))
    >>> print(f"{found.expected_outside:.2f} rows outside are expected in 22 years")
    0.22 rows outside are expected in 22 years
    """
    if check_contour(contour)._rows is None and data is None:
        raise DataError("The model was built from parameters, so give check the data.")
    with keep_warnings() as notes:
        if data is None:
            rows = contour._fitted_rows()
        else:
            values = np.atleast_2d(as_points(data, contour.names, "data"))
            table = on_its_times(as_pandas(data))
            index = table.index if isinstance(table, pd.DataFrame) else None
            rows = complete_rows([pd.DataFrame(values, index)], contour.names, angles=True)
        first, top = rows.iloc[:, 0], float(contour.points[:, 0].max())
        outside, above, largest = rows[~contour.contains(rows)], rows[first > top], first.max()
        episodes = [count_storms(own.index, contour.step_hours) for own in (outside, above)]
        if isinstance(contour, RecordContour):
            claim = _claim_of_record(contour, rows, outside)
        else:
            claim = _claim_of_model(contour, rows, outside, episodes[0])

        other = ""
        if marginal is not None:
            if hasattr(marginal, "return_value"):
                marginal = marginal.return_value(contour.years)
            other = f", and the marginal return value is {as_finite(marginal, 'marginal'):.4g}"
        value = claim.marginal if marginal is None else float(marginal)
        chance = chance_of(1, claim.above(largest))
        if (
            chance_of(episodes[1], claim.above(top)) < RARE
            or (largest > top and chance < 0.05)
            or value - top > 0.02 * abs(value)
        ):
            warn(
                f"The contour's top {contour.names[0]}, {top:.4g}, looks too low: the data reach "
                f"{largest:.4g}, as {chance:.1%} of the model's records would{other}. "
                + claim.remedy
            )
    return ContourCheck(
        n_outside=len(outside),
        expected_outside=claim.outside,
        n_above=len(above),
        expected_above=claim.above(top),
        top=top,
        marginal_value=value,
        largest=float(largest),
        notes=tuple(notes),
        _outside=outside,
        _episodes=episodes,
        _counted=claim.counted,
        _heading=f"{contour._label()}, against {len(rows):,} rows",
    )


class _Claim(NamedTuple):
    """The number of rows or episodes that a contour expects `outside` it, and `above` a level."""

    counted: str
    outside: float
    above: Callable[[float], float]
    marginal: float
    remedy: str


def _claim_of_model(
    contour: Contour, rows: pd.DataFrame, outside: pd.DataFrame, episodes: int
) -> _Claim:
    """Return what a model expects of the `rows`, and warn if too many are `outside`."""
    margin, name = check_model(contour.model)._marginal(0), contour.names[0]
    expected = len(rows) * contour.outside_probability
    if chance_of(episodes, expected) < RARE:
        low = int((outside[name] < margin.ppf(0.5)).sum())
        calms = f" In {low:,} of them, {name} is below its median." if low else ""
        warn(
            f"The contour leaves {plural(len(outside), 'row')} outside, where the model "
            f"expects {expected:.3g}.{calms} {_LOOK}"
        )
    return _Claim(
        "rows",
        expected,
        lambda x: len(rows) * float(margin.sf(x)),
        float(margin.isf(contour.alpha)),
        "Try a margin that is fitted for its tail.",
    )


def _claim_of_record(contour: RecordContour, rows: pd.DataFrame, outside: pd.DataFrame) -> _Claim:
    """Do the same for a contour that claims one storm beyond each line in its return period."""
    dated = isinstance(rows.index, pd.DatetimeIndex)
    step = None if dated else contour.step_hours
    first = rows.iloc[:, 0]
    years = (Timeline.of(first, None) if dated else Timeline.of_present(first, step)).observed_years
    most, expected = contour._most_storms_beyond(outside), years / contour.years
    if chance_of(most, expected) < RARE / _SEPARATE_SIDES ** (len(contour.names) - 1):
        warn(
            f"The contour has {plural(most, 'storm')} beyond one of its sides, where "
            f"{expected:.2g} are expected. {_LOOK}"
        )
    storms = contour._storms_of(lambda x: x[:, 0])
    return _Claim(
        "episodes",
        np.nan,
        lambda x: years * storms.rate(x),
        storms.quantile(contour.years),
        "Draw it again from all the years that you have, and see whether fit_storms warns of them.",
    )
