"""Time the package beside its peers, in one run, and print Markdown tables.

    python benchmarks/run.py [--speed]

It then runs the studies of accuracy, which take over an hour, unless --speed is given. It fails if
a goal is missed.
"""

import argparse
import os
import platform
from importlib.metadata import version

import bootstrap
import covariates
import in_full
import joint
import notebook_costs
import quality
import reader
import scales
import sectors
import short_records
import unlike_storms
import weibull

SPEED = (
    scales.report,  # first: it reads the process's peak memory, which a peer would raise
    weibull.report,
    bootstrap.report_refits,
    bootstrap.report_goodness_of_fit,
    bootstrap.report_pooling,
    joint.report_contour,
    joint.report_copula,
    joint.report_conditional,
    covariates.report,
    reader.report,
    short_records.report_speed,
)
STUDIES = (
    in_full.report,
    short_records.report,
    sectors.report,
    unlike_storms.report,
    notebook_costs.report,
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speed", action="store_true", help="leave out the studies")
    speed_only = parser.parse_args().speed
    names = ("numpy", "scipy", "pyextremes", "virocon", "pyvinecopulib")
    libraries = (f"{name} {version(name)}" for name in names)
    machine = f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    print(machine, *libraries, sep=", ")
    met = []
    for report in SPEED if speed_only else (*SPEED, *STUDIES):
        print()
        met.append(report())
    if not speed_only:
        print()
        quality.report()  # it has no goal
    raise SystemExit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
