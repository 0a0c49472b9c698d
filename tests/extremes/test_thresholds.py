import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import metocean_edu as me

TRUTH = me.GPD(scale=2, shape=-0.1)


def test_each_band_holds_the_known_truth_as_often_as_it_says(size):
    samples, u = TRUTH.sample((size(quick=50, full=200), 20 * 2922), rng=0), 6
    options = {"separation_hours": 0, "step_hours": 3, "level": 0.8}
    table = pd.concat(me.threshold_scan(x, u, **options) for x in samples)
    truths = {
        "quantile": TRUTH.cdf(u),
        "mean_excess": (2 - 0.1 * u) / 1.1,
        "shape": -0.1,
        "modified_scale": 2,
        "return_value": TRUTH.isf(1 / 292_200),
        "dispersion": table.dispersion,
    }
    for name, truth in truths.items():
        hits = (table[f"{name}_lower"] < truth) & (truth < table[f"{name}_upper"])
        assert stats.binomtest(int(hits.sum()), len(samples), 0.8).pvalue > 0.01 / len(truths), name


def test_the_bands_are_those_of_their_formulas(nora10):
    row, peaks = me.threshold_scan(nora10.hs, [7]).iloc[0], me.storm_peaks(nora10.hs, 7)
    limits = stats.ttest_1samp(peaks.values - 7, 0).confidence_interval()
    assert (row.mean_excess_lower, row.mean_excess_upper) == approx(limits)
    shares = (nora10.hs <= 7).groupby(nora10.index.year).mean()
    limits = stats.ttest_1samp(shares, 0).confidence_interval()
    assert (row.quantile_lower, row.quantile_upper) == approx(limits, abs=1e-5)
    counts = peaks.to_frame().groupby(lambda time: time.year).size()
    assert row.dispersion == approx(counts.var() / counts.mean(), rel=0.01)
    assert row.dispersion_upper == approx(stats.chi2.ppf(0.975, 21) / 21)


def test_missing_years_do_not_look_like_clustering(nora10):
    hs = nora10.hs[nora10.index.year % 2 == 0]
    counts = me.storm_peaks(hs, 6).to_frame().groupby(lambda time: time.year).size()
    assert me.threshold_scan(hs, [6]).dispersion.item() == approx(
        counts.var() / counts.mean(), 0.01
    )


def test_clusters_show_in_the_dispersion_index(nora10):
    with pytest.warns(me.MetoceanWarning, match="separation_hours 0"):
        table = me.separation_scan(nora10.hs, 7, [0, 24])
    assert (table.dispersion > table.dispersion_upper).tolist() == [True, False]


def test_default_thresholds_keep_to_the_rounding_and_scale_with_the_unit(nora10):
    metres, cm = me.threshold_scan(nora10.hs), me.threshold_scan(100 * nora10.hs)
    assert metres.index.values * 10 == approx(np.round(metres.index.values * 10))
    assert cm.return_value.values == approx(100 * metres.return_value.values)
    assert 15 <= metres.n_peaks.min() < 25


def test_thresholds_with_no_fit_are_blank_and_named(nora10):
    with pytest.warns(me.MetoceanWarning, match="threshold 11, 14"):
        table = me.threshold_scan(nora10.hs, [7, 11, 14])
    assert table.n_peaks.tolist() == [127, 1, 0]
    assert pd.isna(table.return_value).tolist() == [False, True, True]
    with pytest.raises(me.DataError, match="1 event above the threshold of 11"):
        me.threshold_scan(nora10.hs, [11, 12])
