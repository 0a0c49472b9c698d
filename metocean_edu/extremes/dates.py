"""When the events came, when they could have been seen, and the covariates at those times."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from metocean_edu._containers import as_pandas, as_times, on_its_times
from metocean_edu._errors import DataError
from metocean_edu._inputs import Array, as_numbers, plural
from metocean_edu.extremes.events import Events

_YEAR = pd.Timedelta(days=365.25)
_MONTH = 1 / 12


def dates_of(index: pd.Index) -> Array | None:
    """Return times, or labels that can only be years, as years: 1 July 1950 is about 1950.5."""
    if isinstance(times := as_times(index), pd.DatetimeIndex):
        times = times.tz_convert(None) if times.tz else times
        begun = (times - times.to_period("Y").to_timestamp()) / _YEAR
        return None if times.hasnans else (times.year + np.minimum(begun, 0.9999)).to_numpy()
    years = index.dtype.kind in "iuf" and ((index > 1700) & (index < 2300)).all()
    return index.to_numpy(float) if years else None


def months_of(index: pd.Index) -> NDArray[np.intp] | None:
    """Return each time's month, counted from January of the year 0."""
    if not isinstance(times := as_times(index), pd.DatetimeIndex) or times.hasnans:
        return None
    return (12 * times.year + times.month - 1).to_numpy(np.intp)


def exposure(events: Events) -> pd.Series | None:
    """Return the observed years in each month of a record of peaks, if that can be known.

    The months are numbered as by `months_of`. Each counts by how stormy its time of year is, so
    that a lost winter weighs more than a lost summer. The total is the observed time.
    """
    if (months := months_of(events._table.index)) is None:
        return None
    if events._units is None or (seen := events._units.months) is None:
        length = max(round(12 * events.observed_years), np.ptp(months) + 1)
        if abs(np.ptp(months) / 12 - events.observed_years) > 0.1 * events.observed_years + 1:
            return None  # the user's own peaks, from a record with gaps
        seen = pd.Series(_MONTH, (months.min() + months.max() - length + 1) // 2 + np.r_[:length])
    seen = seen[seen > 0]
    storms = np.bincount(months % 12, minlength=12)[seen.index % 12]
    weighted = seen * storms / seen.groupby(seen.index % 12).transform("sum")
    return weighted[weighted > 0] / weighted.sum() * events.observed_years


def winters(dates: Array, of: Array) -> NDArray[np.intp]:
    """Number the years of the dates `of`, cutting them where the events' `dates` are fewest."""
    stormiest = np.angle(np.exp(2j * np.pi * dates).sum()) / (2 * np.pi)
    return np.floor(of - np.round(12 * stormiest - 6) / 12).astype(np.intp)


@dataclass(frozen=True, eq=False)
class Covariates:
    """The covariates of the events, with a column each.

    `spells` are the observed years of each month, and `during` the covariates then, if both are
    known. `is_date` says that the only covariate is the time in years.
    """

    table: pd.DataFrame
    is_date: bool
    spells: pd.Series | None = None
    during: Array | None = None

    @classmethod
    def of(cls, events: Events, covariate: Any) -> "Covariates":
        """Take the date, columns that were carried, a value for each event, or a dated series."""
        index, spells = events._table.index, None if events.threshold is None else exposure(events)
        dates, given = dates_of(index), _as_table(events, covariate)
        if given is None:
            if dates is None:
                raise DataError(
                    "These events have no dates. Give covariate=, with a number for each event, "
                    "such as its year."
                )
            given = pd.DataFrame({"year": dates}, index)
        if not given.index.equals(index) and (by_month := _by_month(given)) is not None:
            if dates is not None:
                months = months_of(index)
                own = _during(by_month, 12 * dates.astype(int) + 6 if months is None else months)
                during = None if spells is None else _during(by_month, spells.index.to_numpy())
                return cls(pd.DataFrame(own, index, given.columns), False, spells, during)
            if len(given) != len(index):
                raise DataError("The covariate has dates, and the events have none to look up.")
        table = _one_for_each(given, index)
        z = table.iloc[:, 0].to_numpy()
        if table.shape[1] > 1 or dates is None or np.ptp(z - dates) > 1.01:
            return cls(table, table.shape[1] == 1 and dates_of(pd.Index(z)) is not None)
        if spells is None:  # the date, or the date less a constant
            return cls(table, bool(abs(np.mean(z - dates)) < 1))
        during = (spells.index.to_numpy() + 0.5) * _MONTH + np.mean(z - dates)
        return cls(table, bool(abs(np.mean(z - dates)) < 1), spells, during[:, None])

    @cached_property
    def origin(self) -> Array:
        """Where the parameters are reported: at zero if that is near the values, or the mean."""
        mean = self.table.mean().round(0 if self.is_date else 15)
        return np.where(mean.abs() < 3 * self.table.std(), 0, mean)

    def rows(self, at: Any) -> Array:
        """Return the covariates that a user asks about, as rows."""
        names = list(self.table)
        if isinstance(at, Mapping | pd.DataFrame) and set(at) == set(names):
            at = np.transpose(np.broadcast_arrays(*(np.ravel(at[name]) for name in names)))
        elif len(names) > 1 or isinstance(at, Mapping | pd.DataFrame):
            example = ", ".join(f"{name!r}: ..." for name in names)
            raise DataError(f"at must give every covariate by name: at={{{example}}}.")
        elif self.is_date and np.asarray(at).dtype.kind in "OMU":
            try:
                at = dates_of(pd.to_datetime(np.ravel(at), utc=True))
            except (TypeError, ValueError):
                raise DataError(f"at must be a year or a date, not {at!r}.") from None
        if not (z := as_numbers(at, "at")).size or not np.isfinite(z).all():
            raise DataError("at must hold finite numbers.")
        return z.reshape(-1, len(names))


def _as_table(events: Events, covariate: Any) -> pd.DataFrame | None:
    if covariate is None:
        return None
    names = [covariate] if isinstance(covariate, str) else covariate
    if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
        if not names or not set(names) <= set(events._table.columns[1:]):
            raise DataError(
                f"The events have no column {covariate!r}. Bring it along with carry= when you "
                "pick them, or pass its values."
            )
        return events._table[list(names)]
    given = on_its_times(as_pandas(covariate))
    if isinstance(given, pd.Index):
        given = pd.Series(given)
    try:
        table = pd.DataFrame(given)
    except (TypeError, ValueError):
        raise DataError("covariate must be a number for each event, or a table of them.") from None
    if table.shape[1] == 1 and table.dtypes.iloc[0].kind == "M":
        return pd.DataFrame({"year": dates_of(pd.Index(table.iloc[:, 0]))}, table.index)
    if isinstance(table.columns, pd.RangeIndex) or list(table) == [0]:
        table.columns = ["unit"] if table.shape[1] == 1 else [f"z{k + 1}" for k in table]
    return pd.DataFrame(as_numbers(table, "covariate"), table.index, table.columns.astype(str))


def _one_for_each(given: pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    if len(given) != len(index):
        raise DataError(
            f"There are {plural(len(index), 'event')}, and the covariate has {len(given):,} "
            "values. Give one for each row of events.to_frame(), or a series on its own dates."
        )
    if missing := int((~np.isfinite(given.to_numpy(float))).any(axis=1).sum()):
        raise DataError(f"The covariate is missing for {plural(missing, 'event')}. Fill it in.")
    return given.set_axis(index).astype(float)


def _by_month(given: pd.DataFrame) -> pd.DataFrame | None:
    """Return a dated covariate's mean in each month. A yearly value holds for twelve."""
    if (dates := dates_of(given.index)) is None:
        return None
    if (months := months_of(given.index)) is None:
        months = np.floor(12 * dates + 1e-6).astype(np.intp)
    table = given.groupby(months).mean()
    step = int(np.median(np.diff(table.index))) if len(table) > 1 else 1
    if isinstance(given.index, pd.DatetimeIndex) and given.index.is_month_end.all():
        table.index -= step - 1  # pandas labels a year or a quarter by its last day
    every = np.arange(table.index[0], table.index[-1] + step)
    return table.reindex(every, method="ffill", tolerance=step - 1)


def _during(by_month: pd.DataFrame, months: NDArray[np.intp]) -> Array:
    values = by_month.reindex(months).to_numpy()
    if (missing := months[~np.isfinite(values).all(axis=1)]).size:
        raise DataError(
            f"The covariate is missing in {plural(np.unique(missing).size, 'month')} of the "
            f"record, first in {missing.min() // 12}-{missing.min() % 12 + 1:02}. Fill it in, or "
            "cut the record to the time that it covers."
        )
    return values
