"""The return values of several models, side by side."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from metocean_edu._errors import DataError
from metocean_edu._inputs import Seed, as_positive
from metocean_edu.extremes.acer_tail import AcerModel
from metocean_edu.extremes.combining import CombinedStorms
from metocean_edu.extremes.model import ExtremeModel
from metocean_edu.extremes.storms import StormModel

ReturnModel = ExtremeModel | AcerModel | StormModel | CombinedStorms


def compare_return_values(
    models: Mapping[str, ReturnModel],
    years: float = 100,
    *,
    level: float = 0.95,
    n_resamples: int = 1000,
    rng: Seed = None,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Return one return value of each named model, with the interval that suits it.

    The columns are ``estimate``, ``lower``, ``upper`` and the kind of ``interval``. An interval
    shows the luck of the sample under its own model. The spread between the rows is extra.

    Examples
    --------
    >>> maxima = me.block_maxima(me.datasets.nora10().hs)
    >>> models = {"Gumbel": me.fit_extremes(maxima, me.Gumbel)}
    >>> me.compare_return_values(models, 100).round(1)
            estimate  lower  upper interval
    Gumbel      13.0   11.9   14.8  profile
    """
    if not isinstance(models, Mapping) or not all(
        isinstance(model, ReturnModel) for model in models.values() or [None]
    ):
        raise DataError(
            "models must map names to results of fit_extremes, fit_storms, fit_acer or "
            "combine_storms. For a trend, use its own interval(years, at=)."
        )
    years, generator = as_positive(years, "years"), np.random.default_rng(rng)
    rows = [
        model.interval(years, level=level)
        if isinstance(model, StormModel)
        else model.interval(
            years, level=level, n_resamples=n_resamples, rng=generator, n_jobs=n_jobs
        )
        for model in models.values()
    ]
    kinds = [model._default_interval() for model in models.values()]
    return pd.concat(rows).set_axis(list(models)).assign(interval=kinds)
