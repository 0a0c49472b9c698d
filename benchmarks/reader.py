"""The record reader beside pandas.read_csv with date parsing, on a simulated clean file."""

import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import metocean_edu as me

SIZES = (100_000, 1_000_000)
EUROPEAN = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}
# Each form, as pandas writes it and is told to read it, and our most time over its at 10⁶ rows.
FORMS: dict[str, tuple[dict[str, str], float]] = {"ISO": ({}, 2), "European": (EUROPEAN, 1.5)}
MOST_GROWTH = 12  # for ten times the rows


def write_file(path: Path, rows: int, form: dict[str, str]) -> None:
    rng = np.random.default_rng(0)
    table = {
        "hs": (2.5 * rng.weibull(1.7, rows)).round(2),
        "tp": rng.uniform(4, 16, rows).round(1),
        "direction": rng.integers(0, 360, rows),
    }
    times = pd.date_range("1960", periods=rows, freq="30min", name="time")
    pd.DataFrame(table, times).to_csv(path, **form)


def seconds(read: Callable[[], object]) -> float:
    return min(timeit.repeat(read, number=1, repeat=5, timer=time.process_time))


def megabytes(read: Callable[[], object]) -> float:
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def one_form(name: str) -> bool:
    (form, most_time), costs = FORMS[name], []
    with tempfile.TemporaryDirectory() as folder:
        for rows in SIZES:
            path = Path(folder, "simulated.csv")
            write_file(path, rows, form)
            ours = partial(me.read_record, path)
            peer = partial(pd.read_csv, path, parse_dates=["time"], index_col="time", **form)
            assert ours().tz_localize(None).astype(float).equals(peer().astype(float))
            our_time, peer_time, memory = seconds(ours), seconds(peer), megabytes(ours)
            costs.append((our_time, memory))
            print(
                f"| {name} | {rows:,} | {our_time:.3f} | {peer_time:.3f} "
                f"| {our_time / peer_time:.2f} | {memory:.0f} | {megabytes(peer):.0f} |"
            )
    growth = np.divide(costs[1], costs[0])
    return our_time <= most_time * peer_time and bool(growth.max() <= MOST_GROWTH)


def report() -> bool:
    """Print the table, and say whether every goal was met."""
    print("| Form | Rows | Ours (s) | pandas (s) | Ours over pandas | Our memory (MB) | pandas' |")
    print("|---|---|---|---|---|---|---|")
    met = {name: one_form(name) for name in FORMS}
    print(*(f"{name}: {'met' if own else 'MISSED'}." for name, own in met.items()))
    return all(met.values())
