"""Run every notebook of the browser edition in a fresh Python, and compare its checked outputs.

It is long, so it runs only by name:

    python course.py browser tests/browser/every_notebook.py --durations=5
"""

import pytest

import notebooks
from lite.site import CANNOT_RUN, live_name, notebooks_of
from live import SITE, checked_outputs

SKIPPED = "Skipped: Dask is not here. Nothing else in the course needs it.\n"
WITHOUT_DASK = {"The same as at home: True\n": SKIPPED}


@pytest.mark.parametrize("name", [name for name in notebooks_of(SITE) if name not in CANNOT_RUN])
def test_it_gives_the_stored_outputs(name, published, learner):
    learner.tab.goto(f"{published.address}lite/lab/index.html?path={live_name(name)}")
    learner.wait_for(live_name(name))
    ran = learner.run_all()
    stored = checked_outputs(notebooks.read(notebooks.ROOT / name))
    expected = {cell: [WITHOUT_DASK.get(t, t) for t in texts] for cell, texts in stored.items()}
    assert checked_outputs(ran) == expected
    if name.startswith("exercises/"):
        last = [cell for cell in ran.cells if cell.cell_type == "code"][-1].outputs[-1].text
        solution = notebooks.ROOT / name.replace("exercises", "solutions")
        assert last.splitlines()[-1] == notebooks.untried_score(solution)
