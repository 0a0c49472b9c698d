"""design_basis on real, awkward and simulated records."""

import pickle
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, signal, stats

import metocean_edu as me
from metocean_edu.basis import files

BUOY = Path(me.__file__).parent / "records" / "data" / "ndbc_buoy.csv.gz"
HS, MEMORY = stats.weibull_min(1.5, scale=2.5), 0.95  # of the simulated sea, every three hours


def run(source, *arguments, **options):
    """Return the basis, which must warn once if it has doubts, and otherwise not at all."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", me.MetoceanWarning)
        basis = me.design_basis(source, *arguments, **options)
    assert sum(w.category is me.MetoceanWarning for w in caught) == basis.provisional
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(basis.findings + basis.doubts))
    return basis


def headings(basis):
    return [text.partition(":")[0] for text in basis.doubts]


def skipped(basis):
    return basis.to_frame().query("kind == 'skipped'").set_index("step").text


@pytest.fixture(scope="module")
def buoy():
    return run(BUOY)


def test_the_buoy_gets_a_provisional_value_from_its_storms(buoy):
    storms = me.fit_storms(me.datasets.ndbc_buoy().hs)
    assert buoy.design_value == pytest.approx(storms.predictive_return_value(100), rel=1e-4)
    assert buoy.return_values.upper[100] > 11.8  # what it measured in later years
    assert headings(buoy) == ["A short record", "A gap beside a great storm"]
    assert buoy.findings[0].startswith("For design, provisionally")
    assert list(buoy.contours) == list(buoy.return_values.index) == [1, 10, 100]
    for years, contour in buoy.contours.items():
        assert contour.points[0, 0] == pytest.approx(buoy.return_values.estimate[years])
    assert list(skipped(buoy).index) == ["Directions"]
    months = buoy.tables["months"]
    assert (months["100-year"] <= months["100-year"]["All"]).all()
    assert (months["for design"] >= months.highest).all()


def test_a_basis_can_come_back_from_another_process(buoy):
    assert pickle.loads(pickle.dumps(buoy)).contours[100].contains([3, 7])


def test_the_page_has_the_summary_first_and_every_table_is_written(buoy, tmp_path):
    names = buoy.write(tmp_path)
    assert sorted(names) == sorted(file.name for file in tmp_path.iterdir())
    first, annex = (tmp_path / names[0]).read_text(encoding="utf-8").split('<div class="annex">')
    assert "9.2\N{NO-BREAK SPACE}m" in first and "A short record" in first
    for heading in ("Height against period", "by month", "Sea states on", "single wave and crest"):
        assert heading in annex and heading not in first
    written = pd.read_csv(tmp_path / "return_values.csv", index_col=0)
    assert written.to_numpy() == pytest.approx(buoy.return_values.to_numpy(), rel=1e-5)


@pytest.mark.parametrize("failing", ["write_csv", "replace"])
def test_a_write_that_fails_halfway_leaves_the_earlier_result_whole(tmp_path, monkeypatch, failing):
    def tables(x):
        return {name: pd.DataFrame({"a": [x]}) for name in ("one", "two", f"only{x}")}

    files.write(tmp_path, '<meta name="tables" content="one two only1">', tables(1))
    before, owner = (
        {f: f.read_bytes() for f in tmp_path.iterdir()},
        Path if failing == "replace" else files,
    )
    real = getattr(owner, failing)

    def fail_late(first, target):
        if target.name == "only2.csv":
            raise PermissionError
        return real(first, target)

    monkeypatch.setattr(owner, failing, fail_late)
    with pytest.raises(PermissionError):
        files.write(tmp_path, "new", tables(2))
    assert {f: f.read_bytes() for f in tmp_path.iterdir()} == before


def simulate(years, rng):
    """A Weibull sea whose normal scores are AR(1), with a lognormal period and any direction."""
    n = round(years * 2922)
    scores = signal.lfilter([np.sqrt(1 - MEMORY**2)], [1, -MEMORY], rng.standard_normal(n))
    hs = HS.isf(stats.norm.sf(scores))
    tz = np.exp(1.2 + 0.4 * hs**0.5 + 0.15 * np.exp(-0.1 * hs) * rng.standard_normal(n))
    times = pd.date_range("1990", periods=n, freq="3h", name="time")
    return pd.DataFrame({"Hs": hs, "Tz": tz, "direction": rng.uniform(0, 360, n)}, times).round(2)


def true_value(years):
    """Return the height that one simulated storm in `years` exceeds.

    A storm ends at a row above it that no other follows within 48 hours, which is 16 rows.
    """
    shocks = np.random.default_rng(0).standard_normal((20_000, 16))
    noise = signal.lfilter([np.sqrt(1 - MEMORY**2)], [1, -MEMORY], shocks)
    shares = (np.arange(len(noise)) + 0.5) / len(noise)

    def storms(z):
        first = stats.norm.isf(shares * stats.norm.sf(z))
        last = ((first[:, None] * MEMORY ** np.arange(1, 17) + noise).max(axis=1) <= z).mean()
        return 2922 * years * stats.norm.sf(z) * last

    return HS.isf(stats.norm.sf(optimize.brentq(lambda z: storms(z) - 1, 3, 6, xtol=1e-3)))


def test_a_simulated_sea_gives_its_known_truth_and_no_doubt():
    basis = run(simulate(40, np.random.default_rng(0)))
    for years, row in basis.return_values.iterrows():
        assert row.lower < true_value(years) < row.upper
    assert basis.return_values.estimate[100] == pytest.approx(true_value(100), rel=0.1)
    hs, tz = basis.contours[100].points[0]
    assert tz == pytest.approx(np.exp(1.2 + 0.4 * hs**0.5), rel=0.1)
    # Each of eight like sectors has the 100-year value that all have in 12.5 years.
    for name, count in (("directions", 8), ("months", 12)):
        parts = basis.tables[name]["100-year"].drop("All")
        assert parts.mean() == pytest.approx(true_value(100 / count), rel=0.1)
    assert not basis.provisional and skipped(basis).empty


def test_three_mild_years_of_heights_do_not_give_a_low_design_value(nora10):
    basis = run(nora10.hs["1961":"1963"])
    assert basis.return_values.estimate[100] < 12 < 13.4 < basis.design_value
    assert "no wave period" in skipped(basis)["Contours"] and not basis.contours
    assert "for want of periods" in " ".join(basis.to_frame().text)


def test_the_design_value_is_never_under_the_highest_sea(nora10):
    basis = run(nora10.hs["1967":"1971"].reset_index(drop=True), 2, step_hours=3)
    assert basis.return_values.predictive[2] < basis.design_value == 13.4
    assert "the highest sea observed" in basis.findings[0] and "No dates" in headings(basis)


def test_a_damaged_record_with_no_winters_and_a_changing_step(nora10):
    hs = nora10.hs["1964":"1971"].copy()
    hs.iloc[1000] = 24
    hs = pd.concat([hs[:"1969"], hs["1970":].resample("1h").interpolate()])
    basis = run(hs[~hs.index.month.isin([12, 1])].round(1), depth_metres=25)
    expected = {"A higher value was left out", "The seasons are unevenly observed", "Shallow water"}
    assert expected < set(headings(basis)) and basis.tables["storm_peaks"].hs.max() == 13.4
    assert basis.tables["months"].loc["Jan", "for design"] == basis.design_value


def test_simulated_hurricanes_are_doubted_and_stay_on_the_scale_of_the_data():
    hs = me.datasets.ndbc_buoy().hs
    for day, peak in (("1999-09-15", 11), ("2002-09-25", 9), ("2004-08-25", 14.5)):
        hours = (hs.index - pd.Timestamp(day, tz="UTC")) / pd.Timedelta(hours=1)
        hs = hs.clip(lower=peak * np.exp(-((hours.to_numpy() / 12) ** 2)))
    basis = run(hs)
    assert "The storms fight the prior" in headings(basis) and 14.5 < basis.design_value < 20
    figure = me.basis.pages.summary_figure(basis.storms, {}, 100, basis.design_value)
    assert figure.axes[0].get_ylim()[1] < 2 * 14.5


def test_two_years_give_a_page_and_no_value_and_names_stay_text(nora10, tmp_path):
    path = tmp_path / "=1+1 &amp; $x_$ {a}.csv"
    nora10["1961":"1962"].to_csv(path)
    basis = run(path)
    assert basis.design_value is None and basis.return_values.empty and not basis.contours
    assert headings(basis) == ["No design value"] and {"scatter", "monthly_statistics"} < set(
        basis.tables
    )
    page = (tmp_path / basis.write(tmp_path)[0]).read_text(encoding="utf-8")
    assert "=1+1 &amp;amp; $x_$ {a}.csv" in page


def test_feet_taken_for_metres_are_doubted_and_a_column_of_times_is_used():
    rows = me.datasets.ndbc_buoy()["1996":"1997"]
    basis = run((rows * [1 / 0.3048, 1]).reset_index())
    assert headings(basis)[0] == "Impossibly steep seas" and basis.quality.start == rows.index[0]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda r: r.rename(columns={"hs": "height"}), {}, "no column hs"),
        (lambda r: r.hs * 100, {}, "no wave height in metres"),
        (lambda r: r.hs * 0 + 2, {}, "constant"),
        (lambda r: r.reset_index(drop=True), {}, "step_hours"),
        (lambda r: r.reset_index().astype({"time": str}), {"step_hours": 3}, "must be its index"),
        (lambda r: r, {"units": {"hs": "ft"}}, "only for files"),
        (lambda r: r, {"years": 0.5}, "1 or more"),
        (lambda r: r, {"depth_metres": -30}, "above zero"),
        (lambda r: r, {"blank": ["storm"]}, "no fault"),
    ],
)
def test_what_cannot_be_used_is_refused(nora10, change, options, message):
    with pytest.raises(me.DataError, match=message):
        me.design_basis(change(nora10[:2000]), **options)
