"""Each rule on either side of its limit."""

import pandas as pd
import pytest

from metocean_edu.basis import rules

TIMES = pd.date_range("2000-01-01", periods=6, freq="30D", tz="UTC")
PEAKS = pd.Series([9.0, 8, 7, 6, 5, 4], TIMES)


def gap(start, after_hours, hours):
    before = start + pd.Timedelta(hours=after_hours)
    ends = {"before": [before], "after": [before + pd.Timedelta(hours=hours + 1)]}
    return pd.DataFrame(ends | {"hours": [hours]})


def test_the_design_value_is_never_under_the_highest_sea():
    assert rules.design_value(10.4, 9) == 10.4 and rules.design_value(10.4, 11) == 11


@pytest.mark.parametrize(
    ("rule", "sound", "doubtful", "heading"),
    [
        (
            rules.doubts_of_reading,
            [["Dropped 2 rows that repeated another."]],
            [["Blanked 9."]],
            "A warning in reading",
        ),
        (rules.doubts_of_timing, [19.99, 100, 3, True], [19.9, 100, 3, True], "A short record"),
        (rules.doubts_of_timing, [30, 100, 3, True], [30, 100, 4, True], "A long time step"),
        (rules.doubts_of_timing, [30, 100, 1, True], [30, 100, 1, False], "No dates"),
        (
            rules.doubts_of_blanking,
            [pd.Series([3, 99]), 9],
            [pd.Series([12]), 9],
            "A higher value was left out",
        ),
        (rules.doubts_of_losses, [2, 98], [3, 97], "Many heights were left out"),
        (rules.doubts_of_unit, [pd.Series([0.08])], [pd.Series([0.11])], "Impossibly steep seas"),
        (rules.doubts_of_interval, [10, 15], [10, 15.1], "A wide interval"),
        (
            rules.doubts_of_methods,
            [{"a": 12.6}, 10, 11],
            [{"a": 12.7}, 10, 11],
            "The methods disagree",
        ),
        (
            rules.doubts_of_methods,
            [{"a": 8.6}, 10, 11],
            [{"a": 8.4}, 10, 11],
            "The methods disagree",
        ),
        (
            rules.doubts_of_choices,
            [pd.Series([9.1]), 10],
            [pd.Series([11.1]), 10],
            "The estimate is fragile",
        ),
        (rules.doubts_of_one_storm, [8.1, 10], [7.9, 10], "One storm sets the estimate"),
        (rules.doubts_of_contour, [9.6, 10, []], [9.4, 10, []], "The contour is low"),
        (rules.doubts_of_contour, [10, 10, []], [10, 10, ["No."]], "The contour fails its check"),
        (rules.doubts_of_single_waves, [15, 20, []], [16, 20, []], "Shallow water"),
        (rules.doubts_of_single_waves, [15, 20, []], [15, 20, ["No."]], "The crests are unsure"),
    ],
)
def test_a_doubt_begins_at_its_limit(rule, sound, doubtful, heading):
    assert rule(*sound) == []
    assert [text.partition(":")[0] for text in rule(*doubtful)] == [heading]


def test_an_upper_limit_is_useful_up_to_twice_the_estimate_and_the_highest_seas():
    assert rules.useful_limit(10, 20) and not rules.useful_limit(10, 21)
    assert not rules.useful_limit(20, 31)


def test_only_a_long_gap_near_a_great_storm_is_doubted():
    assert "9.0 m on 2000-01-01" in rules.doubts_of_gaps(PEAKS, gap(TIMES[0], 2, 12), None)[0]
    for harmless in (gap(TIMES[0], 2, 3), gap(TIMES[0], 7, 12), gap(TIMES[5], 2, 12)):
        assert rules.doubts_of_gaps(PEAKS, harmless, None) == []
    rows = pd.DataFrame({"before": [102], "after": [110], "hours": [21]})
    assert "in row 100" in rules.doubts_of_gaps(pd.Series([9.0], [100]), rows, 3)[0]
    assert rules.doubts_of_gaps(pd.Series([9.0], [99]), rows, 3) == []
