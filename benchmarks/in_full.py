"""The tests' simulation studies, at their full size and with their narrowest bounds.

    python benchmarks/in_full.py [OPTION FOR PYTEST ...]

A test that takes the fixture `size` has a quick size and a full one. The test command runs the
first, and this runs the second, with the same seed and assertions. It fails if one of them does.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def report(*options: str) -> bool:
    """Print each study's verdict, and say whether all of them passed."""
    sys.stdout.flush()
    command = [sys.executable, "-X", "utf8", "-m", "pytest", "--in-full", "-v", "--no-header"]
    return subprocess.call([*command, *options], cwd=ROOT) == 0


if __name__ == "__main__":
    raise SystemExit(0 if report(*sys.argv[1:]) else 1)
