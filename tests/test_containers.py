"""xarray and polars give what pandas gives, wherever pandas is taken."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import metocean_edu as me


def to_xarray(data):
    """With a time axis and one cell of a grid, as from a hindcast's file."""
    return data.tz_localize(None).rename_axis("valid_time").to_xarray().expand_dims(latitude=[56.5])


def to_polars(data):
    table = pd.DataFrame(data)
    times = pl.Series("time", table.index.tz_localize(None).to_numpy()).dt.replace_time_zone("UTC")
    columns = [pl.Series(name, column.to_numpy()) for name, column in table.items()]
    return pl.DataFrame([*columns, times.dt.convert_time_zone("Europe/Oslo")])


def to_periods(data):
    return data.tz_localize(None).to_period("h")


CONTAINERS = {
    "xarray": to_xarray,
    "polars": to_polars,
    "lazy polars": lambda data: to_polars(data).lazy(),
    "periods": to_periods,
    "times in a column": lambda data: data.reset_index(),
}


@pytest.fixture(scope="module")
def record(nora10):
    """Seven years with one left out, so that rows joined end to end would show."""
    return nora10[:"1964"].loc[lambda rows: rows.index.year != 1961]


@pytest.fixture(scope="module")
def storms(nora10):
    peaks = me.storm_peaks(nora10.hs, 4, carry=nora10[["tm", "direction"]])
    return peaks.to_frame()


def normal(record):
    return me.fit_multivariate_normal(record.hs, record.tm, log=True)


def contour(record):
    return me.contours.isorm(normal(record), years=1, step_hours=3)


def waves(hs, tm):
    return me.Rayleigh.wave_heights(hs)


def labels(ax):
    plt.close("all")
    return [panel.get_xlabel() for panel in np.ravel(ax)]


# Each takes the container, a record and a table of storms.
CALLS = {
    "all_observations": lambda c, r, s: me.all_observations(c(r.hs)).to_frame(),
    "block_maxima": lambda c, r, s: me.block_maxima(c(r.hs), carry=c(r.tp)).to_frame().tp,
    "storm_peaks": lambda c, r, s: me.storm_peaks(c(r.hs), 5, where=c(r.tp > 9)).per_year,
    "with a step": lambda c, r, s: me.block_maxima(c(r.hs), step_hours=3).notes,
    "Events": lambda c, r, s: me.Events(c(s.hs), per_year=25).to_frame().hs.to_numpy(),
    "fit_storms": lambda c, r, s: me.fit_storms(c(r.hs)).return_value(50),
    "fit_trend": lambda c, r, s: me.fit_trend(me.storm_peaks(r.hs, 5), me.GPD, c(r.tm)).to_frame(),
    "threshold_scan": lambda c, r, s: me.threshold_scan(c(r.hs), [5]),
    "acer": lambda c, r, s: me.acer(c(r.hs), 2),
    "autocorrelation": lambda c, r, s: me.autocorrelation(c(r.hs), max_lag_hours=6),
    "subsample": lambda c, r, s: me.subsample(c(r.hs), every_hours=240).to_numpy(),
    "quality_report": lambda c, r, s: me.quality_report(c(r)).by_year,
    "summary": lambda c, r, s: me.summary(c(r)),
    "correlations": lambda c, r, s: me.correlations(c(s.hs), c(s.tm)),
    "fit": lambda c, r, s: me.fit(c(r.hs), me.LogNormal).n_missing,
    "groups": lambda c, r, s: me.fit_mixture(c(r.hs), me.LogNormal, groups=c(r.tp > 9)).weights,
    "spread_ties": lambda c, r, s: np.asarray(me.spread_ties(c(r.tp), rng=0)),
    "joint columns": lambda c, r, s: me.fit_multivariate_normal(c(r.hs), c(r.tm)).to_frame(),
    "joint table": lambda c, r, s: me.fit_multivariate_normal(c(r[["tm", "hs"]])).to_frame(),
    "points by name": lambda c, r, s: normal(r).logpdf(c(s[["direction", "tm", "hs"]])),
    "contains": lambda c, r, s: contour(r).contains(c(r[["tm", "hs"]])),
    "check": lambda c, r, s: me.contours.check(contour(r), c(r[["tm", "hs"]])).to_frame(),
    "direct_iform": lambda c, r, s: me.contours.direct_iform(
        c(r[["hs", "tm"]]), years=5, n_angles=8
    ).to_frame(),
    "exceedance": lambda c, r, s: me.contours.exceedance(c(r[["hs", "tm"]]), {"tm": 8, "hs": 3}),
    "long_term": lambda c, r, s: me.long_term(
        c(s[["tm", "hs"]]), waves, period_seconds="tm"
    ).return_value(1),
    "chi": lambda c, r, s: me.chi(c(s.hs), c(s.tm), [0.8]),
    "tails": lambda c, r, s: me.fit_conditional_extremes(c(s[["tm", "hs"]]), given="hs").to_frame(),
    "fit_pooled": lambda c, r, s: me.fit_pooled(
        c(s[["hs", "tm"]]), threshold=8.05, record_years=22
    ).sites(),
    "fit_margin": lambda c, r, s: me.covariates.fit_margin(
        c(s.hs), c(s.direction), penalty=10, per_year=25
    ).design_table(),
    "chain": lambda c, r, s: me.covariates.fit_conditional_extremes(
        c(s), given="hs", covariate="season", penalty=10
    ).to_frame(),
    "prepare": lambda c, r, s: me.scales.prepare(c(r)).values,
    "keep_months": lambda c, r, s: me.scales.keep_months(c(r), [1]).hs.to_numpy(),
    "keep_sector": lambda c, r, s: me.scales.keep_sector(c(r), 0).hs.to_numpy(),
    "interval_maxima": lambda c, r, s: me.scales.interval_maxima(c(r.hs), record_years=6).values,
    "scatter": lambda c, r, s: labels(me.plots.scatter(c(s.hs), c(s.tm))),
    "pairs": lambda c, r, s: labels(me.plots.pairs(c(s[["hs", "tm"]]))),
    "design_basis": lambda c, r, s: me.design_basis(c(r.hs[:"1959"])).tables["coverage"],
}


@pytest.mark.filterwarnings("ignore::metocean_edu.MetoceanWarning")
@pytest.mark.parametrize("call", CALLS)
def test_every_container_gives_the_result_of_pandas(record, storms, call):
    expected = CALLS[call](lambda data: data, record, storms)
    for name, container in CONTAINERS.items():
        found = CALLS[call](container, record, storms)
        if isinstance(expected, pd.DataFrame | pd.Series):
            assert list(pd.DataFrame(found)) == list(pd.DataFrame(expected)), name
            assert list(found.index) == list(expected.index), name
        np.testing.assert_array_equal(pd.isna(found), pd.isna(expected), name)
        assert np.all((np.asarray(found) == np.asarray(expected)) | pd.isna(expected)), name


@settings(max_examples=25)
@given(
    st.sampled_from(list(CONTAINERS)),
    st.integers(0, 10**6),
    st.sampled_from(["float32", "float64"]),
)
def test_a_rate_does_not_depend_on_the_container(record, name, seed, dtype):
    rng = np.random.default_rng(seed)
    start, threshold = rng.integers(len(record)), rng.integers(40, 70) / 10
    hs = record.hs.drop(record.index[start : start + 200])
    held = CONTAINERS[name](hs.sample(frac=1, random_state=rng).astype(dtype))
    assert me.storm_peaks(held, threshold).per_year == approx(
        me.storm_peaks(hs, threshold).per_year
    )


def test_polars_columns_pair_by_position_with_a_dated_one(record):
    table, expected = to_polars(record), me.storm_peaks(record.hs, 5, where=record.tp > 9)
    found = me.storm_peaks(table["time", "hs"], 5, where=table["tp"] > 9, carry=table["tp"])
    assert found.per_year == expected.per_year and (found.to_frame().tp > 9).all()
    with pytest.raises(me.DataError, match=r"table\[\['time', 'hs'\]\]"):
        me.storm_peaks(table["hs"], 5)
    with pytest.raises(me.DataError, match="expression"):
        me.storm_peaks(table[["time", "hs"]], 5, where=pl.col("tp") > 9)
    assert me.covariates.season(table["time"]).tolist() == approx(
        me.covariates.season(record.index).tolist()
    )


def test_a_grid_is_refused_with_a_remedy_that_works(record):
    grid = to_xarray(record).isel(latitude=0).expand_dims(x=[1, 2], y=[3, 4])
    for data in (grid, grid.hs):
        with pytest.raises(me.DataError, match=r"isel\(x=0, y=0\)"):
            me.storm_peaks(data, 5)
    assert len(me.storm_peaks(grid.hs.isel(x=0, y=0), 5)) == len(me.storm_peaks(record.hs, 5))


def test_a_climate_models_calendar(record):
    hs = to_xarray(record.hs)
    no_leap = hs.convert_calendar("noleap", dim="valid_time")
    assert me.storm_peaks(no_leap, 5).observed_years == approx(6, rel=2e-3)
    times = xr.date_range("2001", periods=720, calendar="360_day", use_cftime=True)
    days = xr.DataArray(record.hs.to_numpy()[:720], {"time": times})
    with pytest.raises(me.DataError, match="convert_calendar"):
        me.block_maxima(days)
    assert len(me.block_maxima(days.convert_calendar("standard", align_on="year"))) == 2


@pytest.mark.parametrize(
    "monthly",
    [
        lambda hs: hs.groupby(hs.index.to_period("M")).max(),
        lambda hs: hs.groupby([hs.index.month, hs.index.year]).max(),
        lambda hs: hs.groupby(hs.index.strftime("%Y-%m")).max(),
        lambda hs: hs.groupby(hs.index.to_period("M")).max().reset_index(),
        lambda hs: hs.resample("MS").max().rename(lambda time: time.date()),
        lambda hs: hs.resample("MS").max().to_xarray(),
    ],
)
def test_monthly_maxima_do_not_pass_as_annual(nora10, monthly):
    maxima = monthly(nora10.hs.tz_localize(None))
    with pytest.raises((me.DataError, me.MetoceanWarning), match="per_year=12"):
        me.Events(maxima)
    model = me.fit_extremes(me.Events(maxima, per_year=12), me.GEV)
    assert model.return_value(100) == approx(14.03, abs=0.005)


def test_half_yearly_maxima_are_doubted_and_annual_ones_are_not(nora10):
    hs = nora10.hs.tz_localize(None)
    with pytest.warns(me.MetoceanWarning, match="per_year=2"):
        me.Events(hs.resample("6MS").max())
    for rule in ("Y", "Y-JUN"):
        assert me.Events(hs.groupby(hs.index.to_period(rule)).max()).notes == ()
