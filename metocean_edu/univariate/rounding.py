"""A tail that is fitted from a threshold, when rounding has moved the real one."""

import numpy as np

from metocean_edu._inputs import Array
from metocean_edu.records.ties import rounding_of, true_threshold
from metocean_edu.univariate.families.base import Params
from metocean_edu.univariate.families.extreme import GPD
from metocean_edu.univariate.sample import Sample

_RECORDS = 5  # the far value is exceeded once in so many records, as 100 years are to 20
_SHIFTS = (0.07, 0.12)  # of the mean excess: below these it never matters, and above them always
_MOVES = 0.05  # of the far value's height above the threshold


def misplaced_threshold(values: Array, threshold: float, fixed: Params) -> list[str]:
    """Say if a GPD from the true threshold would differ. `fixed` may hold its parameters."""
    sample = Sample.of(values)
    rounded = _coarser_part(sample) if threshold <= values.min() else values[:0]
    step = rounding_of(rounded, share=1) if rounded.size else 0
    if not step or rounded.min() >= threshold + 1.5 * step:
        return []  # then rounding is not the cause of any fault
    edge = true_threshold(rounded, threshold, step)
    shift = abs(edge - threshold) / (sample.mean - threshold)
    if shift < _SHIFTS[0]:
        return []
    holds = [{**fixed, "location": u} for u in (threshold, edge) if u <= values.min()]
    fits = [GPD(**h, **found) for h in holds if (found := GPD._maximum_likelihood(sample, h))]
    far = [float(gpd.isf(1 / (_RECORDS * sample.n))) for gpd in fits]
    effect = "That distorts the tail, and its intervals."
    if len(fits) == 2:
        if shift < _SHIFTS[1] and abs(far[0] - far[1]) < _MOVES * (far[1] - edge):
            return []
        effect = (
            f"That moves the shape from {fits[1].shape:.2f} to {fits[0].shape:.2f}, and the value "
            f"for {_RECORDS} times the record's length from {far[1]:.4g} to {far[0]:.4g}."
        )
    which = "The" if rounded.size == values.size else "Most"
    return [
        f"{which} values are rounded to {step:.3g}, so they were really above {edge:.6g}, and not "
        f"{threshold:g}. {effect} Use {edge:.6g} as the threshold."
    ]


def _coarser_part(sample: Sample) -> Array:
    """Return the values on a coarse grid if that holds most of them, as in an older logbook."""
    step = sample.rounding_step() or 0
    for multiple in (10, 5, 4) if step and sample.n >= 30 else ():
        on_grid = (
            np.round((sample.values - sample.values[sample.counts.argmax()]) / step) % multiple == 0
        )
        if on_grid.sum() > 2 and sample.counts[on_grid].sum() > 0.6 * sample.n:
            return np.repeat(sample.values[on_grid], sample.counts[on_grid].astype(int))
    return sample.ordered()
