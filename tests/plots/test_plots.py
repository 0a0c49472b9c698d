import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import metocean_edu as me
from metocean_edu.plots.axes import bin_edges

P = (np.arange(200) + 0.5) / 200


@pytest.mark.parametrize("name", ["density", "cdf", "exceedance", "qq", "probability_paper"])
def test_each_plot_draws_on_the_axes_given_with_units_and_a_legend(nora10, name):
    ax = Figure().subplots()
    fits = [me.fit(nora10.hs, me.Weibull), me.fit(nora10.hs, me.Weibull, "cvm")]
    assert getattr(me.plots, name)(nora10.hs, fits, ax=ax) is ax
    assert "Significant wave height (m)" in ax.get_xlabel()
    assert [text.get_text() for text in ax.get_legend().texts][-2:] == ["Weibull", "Weibull (cvm)"]
    with pytest.raises(me.DataError, match="needs fits"):
        getattr(me.plots, name)(nora10.hs, me.Weibull, ax=ax)


@pytest.mark.parametrize(
    "truth",
    [
        me.Weibull(scale=2, shape=1.5),
        me.LogNormal(mu=1, sigma=0.5),
        me.Normal(location=1, scale=2),
        me.Gumbel(location=9, scale=2),
        me.Exponential(scale=2),
    ],
)
def test_a_family_is_straight_on_its_own_paper_and_the_ticks_are_true(truth):
    ax = me.plots.probability_paper(truth.ppf(P), truth, paper=type(truth))
    stretch = np.log if ax.get_xscale() == "log" else np.asarray
    for line in ax.lines:
        assert np.corrcoef(stretch(line.get_xdata()), line.get_ydata())[0, 1] == approx(1)
    x, y = ax.lines[0].get_data()
    line = np.polyfit(stretch(x), y, 1)
    ticks = [float(tick.get_text()) for tick in ax.get_yticklabels()]
    assert np.polyval(line, stretch(truth.ppf(ticks))) == approx(ax.get_yticks(), abs=1e-6)


def test_a_perfect_sample_lies_on_the_diagonal_and_on_the_tail_curve():
    truth = me.Gamma(scale=1, shape=3)
    x, y = me.plots.qq(truth.ppf(P), truth).lines[0].get_data()
    assert x == approx(y)
    for line in me.plots.exceedance(truth.ppf(P), truth).lines:
        assert line.get_ydata() == approx(truth.sf(line.get_xdata()))


def test_every_bin_holds_equally_many_rounded_values(nora10):
    grid = np.arange(2, 135) / 10
    counts = np.histogram(grid, bin_edges(nora10.hs.to_numpy()))[0]
    assert len(set(counts[:-2])) == 1
    assert counts.sum() == grid.size
    heights, edges, _ = me.plots.density(nora10.hs).patches[0].get_data()
    assert heights @ np.diff(edges) == approx(1)


def test_scatter_and_pairs_lose_no_row(nora10):
    assert me.plots.scatter(nora10.hs, nora10.tp).collections[0].get_array().sum() == 64_280
    grid = me.plots.pairs(nora10[["hs", "tm"]][:100])
    assert np.array_equal(grid[1, 0].lines[0].get_xydata(), nora10[["hs", "tm"]][:100])


@pytest.fixture(scope="module")
def storms(nora10):
    return me.fit_extremes(me.storm_peaks(nora10.hs, 7), me.GPD)


def test_the_return_level_plot_puts_the_largest_storm_at_twice_the_record(storms):
    ax = me.plots.return_levels(storms, interval="delta")
    assert ax.lines[0].get_xydata()[-1] == approx([44, 13.4], abs=0.01)
    years, values = ax.lines[1].get_data()
    assert storms.return_period(values) == approx(years)
    top = ax.collections[0].get_paths()[0].vertices[:, 1].max()
    assert top == approx(storms.interval(1000, method="delta").upper.item())


def test_several_models_share_one_return_level_plot(nora10, storms):
    models = {"GPD": storms, "ACER": me.fit_acer(nora10.hs, k=2, tail_marker=4)}
    ax = me.plots.return_levels(models)
    assert [line.get_label() for line in ax.lines] == ["Data", "GPD", "ACER"]
    assert not ax.collections


def test_the_diagnostics_of_a_perfect_sample_are_on_their_diagonals():
    events = me.Events(me.Gumbel(location=9, scale=1).ppf(P))
    panels = me.plots.diagnostics(me.fit_extremes(events, me.Gumbel), interval=False)
    for panel in panels[0]:
        x, y = panel.lines[0].get_data()
        assert x == approx(y, rel=0.005, abs=0.005)


def test_a_trend_is_drawn_with_its_events_and_its_residuals():
    levels = me.datasets.venice().level_cm
    model = me.fit_trend(me.Events(levels), me.GEV)
    ax = me.plots.trend(model, 100, up_to=2000, ax=Figure().subplots())
    assert ax.lines[-1].get_xydata()[-1] == approx([2000, 199.52], rel=1e-3)  # by R's evd
    assert ax.lines[0].get_ydata() == approx(levels.to_numpy()) and "cm" in ax.get_ylabel()
    probability, *_, along = np.ravel(me.plots.diagnostics(model, interval=False))
    assert np.subtract(*probability.lines[0].get_data()) == approx(np.zeros(51), abs=0.1)
    assert np.polyfit(*along.lines[0].get_data(), 1)[0] == approx(0, abs=0.005)


def test_scans_acer_and_intervals_draw_their_tables(nora10):
    table = me.threshold_scan(nora10.hs, [8, 6, 7])
    assert me.plots.scan(table, "shape").lines[0].get_ydata() == approx(table["shape"].sort_index())
    rates = me.acer(nora10.hs, k=2, levels=[5, 7])
    assert me.plots.acer(rates).lines[0].get_ydata() == approx(rates.estimate)
    model = me.fit_acer(nora10.hs, k=2, tail_marker=4)
    assert me.plots.acer(model).lines[1].get_ydata()[-1] >= 0.1 / 292_200
    ax = me.plots.intervals(rates.assign(upper=[np.inf, 0.01]))
    assert [line.get_marker() for line in ax.lines] == ["o", ">"]
    with pytest.raises(me.DataError, match="needs a table"):
        me.plots.scan(rates, "shape")
