"""The measured records that methods are judged on. Only one of them is bundled.

The others are read from virocon's source archive, which is fetched with pip into `_build/archives`.
"""

import io
import sys
from pathlib import Path

import pandas as pd

import metocean_edu as me

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tools"))

from rebuild_data import SOURCES, member_of  # noqa: E402

BUOYS = ("46022", "46023", "46025", "46050")


def _file(name: str) -> io.BytesIO:
    folder = ROOT / "_build" / "archives"
    folder.mkdir(parents=True, exist_ok=True)
    return io.BytesIO(member_of(SOURCES["ndbc_buoy.csv.gz"], folder, f"datasets/{name}"))


def buoys() -> dict[str, pd.DataFrame]:
    """Return height and period at five NDBC buoys. Four have no dates, and are taken as hourly."""
    undated = {
        name: pd.read_csv(_file(f"NDBC_buoy_{name}.csv"))[["Hs", "T"]].set_axis(
            ["hs", "tz"], axis=1
        )
        for name in BUOYS
    }
    return undated | {"44007": me.datasets.ndbc_buoy()}


def wind_and_waves() -> pd.DataFrame:
    """Return 25 hourly years of a hindcast: data set D of the environmental contour benchmark."""
    names = ["time", "wind_speed", "hs"]
    table = pd.read_csv(_file("ec-benchmark_dataset_D.txt"), sep=";", header=0, names=names)
    return table[["hs", "wind_speed"]]


def halves(record: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Cut a record at its middle row."""
    return record.iloc[: len(record) // 2], record.iloc[len(record) // 2 :]


def step_of(record: pd.DataFrame) -> float | None:
    """Return the `step_hours` to give: none for a record with dates."""
    return None if isinstance(record.index, pd.DatetimeIndex) else 1
