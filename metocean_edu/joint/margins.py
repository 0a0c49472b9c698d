"""The margins of a joint model: fitted here, fitted before, or given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd

from metocean_edu._errors import DataError, about, warn
from metocean_edu.univariate.advice import Advice
from metocean_edu.univariate.distribution import Distribution, one_distribution
from metocean_edu.univariate.families.base import Family, Params
from metocean_edu.univariate.fit_result import LIKELIHOOD_METHODS, Fit
from metocean_edu.univariate.fitting import fit

Choice: TypeAlias = type[Family] | Fit | Distribution

BY_HAND = Advice("{} Do that in me.fit, and pass its result as the margin.")


@dataclass(frozen=True)
class Margin:
    """A way to get one margin from a column: a family to fit, or a distribution to hold."""

    source: type[Family] | Distribution
    method: str = "mle"
    fixed: Params | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, choice: Choice, method: str, column: pd.Series) -> "Margin":
        """Read what the user chose. A `Fit` stands for its family, method and options."""
        if isinstance(choice, type):
            return cls(choice, method)
        if method != "mle":
            raise DataError(
                "margin_method is for a family. A fit or a distribution has its own. Leave it out, "
                "and pass a fit for each margin that needs a method."
            )
        if not isinstance(choice, Fit):
            return cls(one_distribution(choice, "A margin"))
        sample, ours = choice._problem.sample, column.value_counts()
        theirs = pd.Series(sample.counts, sample.values).reindex(ours.index, fill_value=0)
        if (theirs < ours).any():  # it may have more rows, where another column is missing
            raise DataError(
                f"The fit for {column.name} is of other values than these rows. A margin must "
                "describe all sea states, not maxima or peaks. If it does, pass fit.dist."
            )
        return cls(type(choice.dist), choice.method, choice.fixed, choice._options)

    @property
    def by_likelihood(self) -> bool:
        return self.method in LIKELIHOOD_METHODS

    def fit(self, column: pd.Series, advice: Advice = BY_HAND) -> tuple[Distribution, Fit | None]:
        """Return the margin, and its fit unless it is held."""
        if isinstance(self.source, Distribution):
            lower, upper = self.source.support()
            if outside := int(((column < lower) | (column > upper)).sum()):
                warn(f"The margin of {column.name} rules out {outside:,} of its values.")
            return self.source, None
        with about(f"The margin of {column.name}"), advice.given():
            found = fit(column, self.source, self.method, fixed=self.fixed, **self.options)
        return found.dist, found


def held(margins: Sequence[Margin], rows: pd.DataFrame) -> tuple[str, ...]:
    """Return the names of the first columns whose margins are given."""
    pairs = zip(margins, rows, strict=False)
    return tuple(name for margin, name in pairs if isinstance(margin.source, Distribution))
