"""Estimating the curves of one link, by maximum likelihood or from bins."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError, FitError, about, warn
from metocean_edu._inputs import Array
from metocean_edu.joint.bins import Binning
from metocean_edu.joint.curves import FORMS, Curve, Link
from metocean_edu.joint.rows import distinct
from metocean_edu.univariate import optimise
from metocean_edu.univariate.advice import Advice
from metocean_edu.univariate.estimators.problem import Problem
from metocean_edu.univariate.fitting import check_sample
from metocean_edu.univariate.sample import Sample

_STEEPEST = 25  # a bent curve's exponent may change by this much across the data
_SCOUTING_ROWS = 5000
_BEYOND = 3  # a positive parameter must stay so up to this many times the largest given value


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Maps a curve to coordinates of order one, given the values `x` and its typical `size`.

    The bent forms are searched as p0 + p1 (exp(k t) − 1) / k, where t is x or ln x, standardised.
    Their own coefficients run off to infinity as the bend k nears zero, and these do not.
    """

    curve: Curve
    x: Array
    size: float

    @cached_property
    def form(self) -> str:
        return self.curve.form if isinstance(self.curve.form, str) else ""

    @cached_property
    def bent(self) -> bool:
        return self.form.endswith(("power", "exponential"))

    @cached_property
    def count(self) -> int:
        """The number of coordinates."""
        if not self.form:
            return len(self.curve.params)
        return len(FORMS[self.form][0]) - self.form.startswith("pure")

    @cached_property
    def _scale(self) -> tuple[float, float, float]:
        """The centre and the spread of t, and the largest bend."""
        t = np.log(self.x[self.x > 0]) if self.form.endswith("power") else self.x
        return t.mean(), t.std(), _STEEPEST * t.std() / np.ptp(t)

    def at(self, point: Array) -> Curve:
        """Return the curve at `point`."""
        names, (centre, spread, most) = tuple(self.curve.params), self._scale
        if not self.form:
            start = np.array(list(self.curve.params.values()))
            values = list(start + point * np.where(start == 0, 1, np.abs(start)))
        else:
            names, values = FORMS[self.form][0], list(point * self.size)
        if self.form == "linear":
            values = [values[0] - values[1] * centre / spread, values[1] / spread]
        elif self.bent:
            k = np.copysign(max(abs(most * np.tanh(point[-1])), 1e-4), point[-1])
            factor = values[0] if self.count == 2 else values[1] / k
            values = [values[0] - factor, factor * np.exp(-k * centre / spread), k / spread]
        finite = np.where(np.isfinite(values), values, 1e300).tolist()
        return Curve(
            self.curve.form, given=self.curve.given, **dict(zip(names, finite, strict=True))
        )

    def flat(self, value: float, bend: float) -> Array:
        """Return a curve that is nearly constant, and ready to bend one way."""
        point = np.zeros(self.count)
        if self.form:
            point[0] = value / self.size
        if self.bent:
            point[-1] = bend / self._scale[2] if self.count == 3 else 0
        return point

    def through(self, x: Array, y: Array) -> Array:
        """Return a rough least squares fit: the best over a grid of bends."""
        if not self.form:
            return np.zeros(self.count)
        trials = []
        for bend in np.linspace(-1.5, 1.5, 30)[:, None] if self.bent else [np.empty(0)]:
            basis = np.array(
                [self.at(np.r_[unit, bend])(x) for unit in np.eye(self.count - bend.size)]
            )
            if np.isfinite(basis).all():
                weights = np.linalg.lstsq(basis.T, y, rcond=None)[0]
                trials.append((np.sum((weights @ basis - y) ** 2), np.r_[weights, bend]))
        return min(trials, key=lambda trial: trial[0])[1]

    def least_squares(self, x: Array, y: Array) -> Array:
        """Return the least squares fit."""
        if self.count == 0:
            return np.empty(0)
        limit = np.full(self.count, np.inf)
        return optimise.least_squares(
            lambda point: (self.at(point)(x) - y) / self.size,
            self.through(x, y),
            (-limit, limit),
            1e-12,
        )


class Collapse(FitError):
    """A curve fell to zero within the data."""


def fit_link(
    rows: pd.DataFrame, link: Link, binning: Binning | None, keep_positive: bool
) -> tuple[Link, int]:
    """Fit the last column given the others. Return the link, and the number of estimates."""
    earlier, curves = list(rows)[:-1], link.curves
    mendable = [
        name
        for name in link.family._positive
        if keep_positive and curves[name].form in ("power", "exponential")
    ]

    def mend(name: str, doubt: str) -> None:
        form = f"pure_{curves[name].form}"
        curves[name] = Curve(form, given=curves[name].given)
        warn(
            f"{doubt}, so its {FORMS[form][0][0]} is held at zero instead. "
            f"Choose the curve {form!r} to say so yourself."
        )

    try:
        found, count = _fit(rows, link, binning)
    except Collapse:
        if not mendable:
            raise
        for name in mendable:
            mend(name, f"The best {name} of {rows.columns[-1]} falls to zero within the data")
        return _fit(rows, Link(link.family, **curves), binning)
    for name in link.family._positive:
        curve = found.curves[name]
        given = rows.iloc[:, curve._columns(earlier)]
        x = np.linspace(min(given.min().min(), 0), _BEYOND * given.max().max(), 3001)[1:]
        if given.shape[1] > 1 or (valid := ~(curve(x) <= 0)).all():
            continue
        zero = x[~valid][np.argmin(np.abs(x[~valid] - given.to_numpy().mean()))]
        doubt = f"The best {name} of {rows.columns[-1]} turns negative at {given.columns[0]} = "
        if name in mendable:
            mend(name, f"{doubt}{zero:.3g}")
        else:
            warn(f"{doubt}{zero:.3g}. Beyond that, the model cannot be used.")
    if curves == link.curves:
        return found, count
    return _fit(rows, Link(link.family, **curves), binning)


def _fit(rows: pd.DataFrame, link: Link, binning: Binning | None) -> tuple[Link, int]:
    (*earlier, name), family, data = list(rows), link.family, rows.to_numpy()
    whole = Problem(family, Sample.of(data[:, -1]), family._held)
    with about(f"For {name}"), Advice("Or change the link's family.").given():
        check_sample(whole)
    if not family._regular and binning is None:
        raise DataError(f"The likelihood of {family.__name__} has corners. Use method='binned'.")
    guess, searches = {**whole._guesses[0], **family._held}, {}
    for key, curve in link.curves.items():
        given = rows.iloc[:, curve._columns(earlier)[0]]
        size = abs(guess[key]) if key in family._positive else 1.0
        size = whole.sample.std if key in ("location", "lower", "upper") else size
        search = searches[key] = Coordinates(curve, given.to_numpy(), size)
        if search.form.endswith("power") and given.min() < 0:
            raise DataError(f"A power of {given.name} needs values of zero or more.")
        if search.form and given.nunique() < search.count:
            raise DataError(f"{given.name} has too few different values for a {search.form} curve.")
    ends = np.cumsum([search.count for search in searches.values()])

    def at(point: Array) -> Link:
        parts = zip(searches.items(), np.split(point, ends[:-1]), strict=True)
        return Link(family, **{key: search.at(part) for (key, search), part in parts})

    if binning is not None:
        table = binning.table(rows, link)
        x = table.index.to_numpy()
        point = np.concatenate(
            [s.least_squares(x, table[k].to_numpy()) for k, s in searches.items()]
        )
        return at(point), int(ends[-1])

    def terms(points: Array, point: Array) -> Array:
        values = at(point)._values(points[:, :-1], earlier)
        return family._unchecked(values).logpdf(points[:, -1])

    points, counts = distinct(data)
    cost = optimise.guarded(lambda point: -float((counts * terms(points, point)).sum()))
    starts = [start for start in _starts(whole, searches, data[:, -1]) if cost(start) < np.inf]
    if not starts:
        raise FitError(
            f"No curves were found that make every value of {name} possible. If a curve is your "
            "own, start it from other coefficients."
        )
    if not ends[-1]:
        return at(starts[0]), 0
    # The likelihood can have several hills. Climb each on fewer rows, and the best on all.
    order = np.lexsort(data.T[::-1])[np.linspace(0, len(data) - 1, _SCOUTING_ROWS).astype(int)]
    few, weights = distinct(data[order]) if len(points) > _SCOUTING_ROWS else (points, counts)
    tops = [
        optimise.maximise_sum(partial(terms, few), weights, start, rough=True) for start in starts
    ]

    def collapsed(point: Array) -> bool:
        """A spread that shrinks to nothing on one row makes the likelihood infinite."""
        values = at(point)._values(points[:, :-1], earlier)
        return not all(values[key].min() > 1e-4 * values[key].mean() for key in family._positive)

    best = min(tops, key=lambda top: (collapsed(top), cost(top)))
    if not collapsed(best):
        best = optimise.maximise_sum(partial(terms, points), counts, min(best, *starts, key=cost))
    if collapsed(best):
        raise Collapse(
            f"The likelihood of {name} has no maximum: its spread shrinks to zero on single rows. "
            "Use curves that stay above zero, such as 'pure_exponential', or method='binned'."
        )
    return at(best), best.size


def _starts(whole: Problem, searches: dict[str, Coordinates], y: Array) -> list[Array]:
    """Return curves through quick estimates in a few equal groups, and flat ones bent each way."""
    family, starts = whole.family, []
    guess = {**whole._guesses[0], **family._held}
    for key, search in searches.items():
        groups = np.array_split(np.argsort(search.x, kind="stable"), min(y.size // 10, 12))
        samples = [Sample.of(y[group]) for group in groups]
        local = [(family._guesses(s, family._held)[0] if s.std else guess) for s in samples]
        x = np.array([search.x[group].mean() for group in groups])
        rough = search.through(x, np.array([own.get(key, guess[key]) for own in local]))
        starts.append([rough, search.flat(guess[key], -0.2), search.flat(guess[key], 0.2)])
    return list(np.unique(np.hstack(starts), axis=0))
