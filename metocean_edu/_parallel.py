"""Long work: a progress bar, and independent pieces through joblib."""

import sys
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from joblib import Parallel, delayed
from tqdm import tqdm

from metocean_edu._inputs import Seed

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")


def progress(items: Iterable[Piece], label: str, total: int | None = None) -> Iterable[Piece]:
    """Yield `items`, with a progress bar after two seconds, on a terminal or in a notebook."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    # Passing tqdm's own `disable` would overrule the user's TQDM_DISABLE.
    return tqdm(items, desc=label, total=total, delay=2, leave=False) if watched else items


def run_pieces(
    work: Callable[[Piece], Outcome], pieces: Sequence[Piece], *, n_jobs: int | None, label: str
) -> list[Outcome]:
    """Apply `work` to each piece, and return the outcomes in order.

    Random work must carry its own generator in each piece, so that `n_jobs` cannot change it.
    """
    outcomes = Parallel(n_jobs=n_jobs, return_as="generator")(delayed(work)(p) for p in pieces)
    return list(progress(outcomes, label, len(pieces)))


def seeded_pieces(total: int, batch: int, rng: Seed) -> list[tuple[int, int]]:
    """Split `total` random repeats into pieces of up to `batch`, each with its size and seed."""
    sizes = np.diff([*range(0, total, batch), total])
    seeds = np.random.default_rng(rng).integers(2**63, size=sizes.size)
    return list(zip(sizes.tolist(), seeds.tolist(), strict=True))
