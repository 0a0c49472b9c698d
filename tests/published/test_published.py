"""Every figure in expected.toml, by the code that the book's page runs."""

import re
from decimal import Decimal
from functools import cache, partial, wraps

import numpy as np
import published_checks as checks
import published_verdicts as verdicts
import pytest
from scipy import stats

import metocean_edu as me
import notebooks


@cache
def rows_of(table):
    return table()


def assert_no_surprise(name, rows):
    lines = verdicts.compare({name: rows})
    assert (lines.verdict != verdicts.NOT_RUN).all()
    assert not lines.surprise.any(), "\n" + lines[lines.surprise].to_string()


@pytest.mark.parametrize("table", checks.SELF_CONTAINED, ids=lambda f: f.__name__)
def test_table(table):
    assert_no_surprise(table.__name__, rows_of(table))


@pytest.mark.parametrize("table", checks.ON_THE_SCHOOL_RECORD, ids=lambda f: f.__name__)
def test_table_of_the_lecture(table, summer_school):
    assert_no_surprise(table.__name__, table(summer_school))


def test_the_corrected_pot_row_is_what_scipy_gives(summer_school):
    above = summer_school.hs[summer_school.hs > 8]
    gpd = stats.genpareto(*stats.genpareto.fit(above, floc=8))
    per_year = 2922 * len(above) / len(summer_school)
    row = verdicts.EXPECTED["pot_8"]["rows"]["GPD and rate above 8"]["values"]
    assert gpd.isf(1 / (per_year * np.array([10, 20, 100]))) == pytest.approx(
        np.array(row, float), abs=0.01
    )


def test_the_readme_counts_only_the_figures_of_others():
    """The other tests show that each row agrees, unless it is marked as not reproduced."""
    rows = [table | row for table in verdicts.EXPECTED.values() for row in table["rows"].values()]
    theirs = [row for row in rows if row["kind"] in verdicts.EVIDENCE]
    total = sum(len(row["values"]) for row in theirs)
    agree = sum(len(row["values"]) for row in theirs if row.get("reproduced", True))
    readme = " ".join((notebooks.ROOT / "README.md").read_text(encoding="utf-8").split())
    assert f"beside {total} figures that others produced, and {agree} agree" in readme


@pytest.fixture(scope="module")
def study(size):
    """In full it has as many trials as were published, and section 8.4's partial dependence."""
    correlations, n = size(quick=([0, 1], 40), full=([0, 0.8, 1], 500))
    found = me.coverage_study(correlations, n_trials=n, rng=0, n_jobs=size(quick=1, full=2))
    # The tolerance of the medians holds from the page's 150 trials on. Their error goes as 1/√n.
    table = verdicts.EXPECTED["storm_wise"]
    within = float(table["within"].removesuffix("%")) * max(1, np.sqrt(150 / n))
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(table, "within", f"{within}%")
        yield found


def test_simulations_of_jonathan_and_ewans(study):
    assert_no_surprise("storm_wise", checks.storm_wise(study))


def test_the_book_quotes_the_full_study_as_it_comes_out(study, size):
    page = notebooks.read(notebooks.ROOT / "book/08_bootstrap/4_testing_by_simulation.ipynb")
    found = re.findall(r"\| (\d+), (\d+) \| \d", "".join(cell.source for cell in page.cells))
    quoted = dict(zip([0, 0.8, 1], np.array(found, int), strict=True))
    for correlation, own in study.xs("100 years", level="quantity").iterrows():
        for ours, count in zip([own.left, own.right], quoted[correlation], strict=True):
            if size(quick=False, full=True):
                assert ours == count
            else:  # the four counts are tested at 5% together
                assert verdicts.judge((int(ours), int(own.trials)), (count, 500), "p > 0.0125")[0]


@pytest.mark.filterwarnings("ignore:.*non-interactive")
def test_the_page_shows_every_table_without_the_record(study, monkeypatch, tmp_path, capsys):
    monkeypatch.delenv("METOCEAN_EDU_DATA", raising=False)
    monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path)
    monkeypatch.setattr("pooch.retrieve", lambda *_, **__: pytest.fail("The page downloads."))
    monkeypatch.setattr(me.course, "set_up", lambda: None)
    monkeypatch.setattr(me, "coverage_study", lambda *_, **__: study)
    known = [wraps(table)(partial(rows_of, table)) for table in checks.SELF_CONTAINED]
    monkeypatch.setattr(checks, "SELF_CONTAINED", known)
    seen, names = [], {}
    monkeypatch.setattr(verdicts, "shown", lambda lines, table: seen.append(table))
    page = notebooks.read(notebooks.ROOT / "book" / "appendices" / "published.ipynb")
    exec("\n".join(cell.source for cell in page.cells if cell.cell_type == "code"), names)

    lines = names["lines"]
    assert sorted(seen) == sorted(set(lines.table)) == sorted(verdicts.EXPECTED)
    assert set(lines.table[lines.verdict == "not run"]) == {
        "return_values",
        "pot_8",
        "joint_models",
    }
    printed = capsys.readouterr().out
    assert "METOCEAN_EDU_DATA" in printed and str(tmp_path) not in printed


@pytest.mark.parametrize(
    ("value", "within", "inside", "outside"),
    [
        (Decimal("4.23"), Decimal("0.05"), [4.19, 4.27], [4.17, 4.29, np.nan]),
        (Decimal("-10.0"), "20%", [-11.9, -8.1], [-12.1, -7.9, 10, np.nan]),
        (127, 0, [127], [126, 128]),
        (17, "above", [17.01], [17, 16, np.nan]),
        ([14, 500], "p > 0.0125", [(14, 500), (4, 150)], [(40, 500), (1, 500), (14, 150)]),
    ],
)
def test_each_kind_of_tolerance_can_fail(value, within, inside, outside):
    assert all(verdicts.judge(ours, value, within)[0] for ours in inside)
    assert not any(verdicts.judge(ours, value, within)[0] for ours in outside)


def test_a_known_difference_that_vanishes_is_a_surprise_too():
    lines = verdicts.compare(
        {"kwon": checks.kwon() | {"Skewness": [4.5, 4.6], "Regression": [4, 4]}}
    )
    assert set(lines.row[lines.surprise]) == {"Regression", "Skewness"}
    assert verdicts.tally(lines).loc["All figures"].tolist() == [4, 4, 0]
