"""The rules of a design basis: which value to design for, and when to doubt it.

The limits are our rules of thumb, and come from no standard. A function that looks for doubts
returns them as sentences, each of which opens with a few words and a colon.
"""

from collections.abc import Mapping, Sequence

import pandas as pd

from metocean_edu._inputs import plural
from metocean_edu.extremes.alike import Season

HIGHEST_METRES = 30  # no sea state has come near it
SHORTEST_SHARE = 1 / 5  # of the return period, for a record not to be short
LONGEST_STEP_HOURS = 3.5
STEEPEST = 0.1  # by Tz, for a twentieth of the rough seas
MOST_BLANKED = 0.02  # of the heights
WIDEST = 1.5  # the upper limit over the estimate
FURTHEST_OPINION = 0.15  # of another method's value, from ours
FURTHEST_CHANGE = 0.10  # of the estimate, when a choice of ours is changed
FURTHEST_FALL = 0.20  # of the estimate, without the highest storm
LOWEST_TOP = 0.95  # of a contour, over the estimate
NEAR_HOURS = 6  # a gap this long, and this near a peak, may hide a higher one
BREAKING = 0.78  # the height over the depth at which a solitary wave breaks


def design_value(predictive: float, highest: float) -> float:
    """Return the predictive value, but never less than a sea that has been observed."""
    return max(predictive, highest)


def doubts_of_reading(warnings: Sequence[str]) -> list[str]:
    """Doubt a file that the reader warned of. Rows that only repeat others do no harm."""
    serious = [text for text in warnings if not text.endswith("that repeated another.")]
    others = f" The last page has {len(serious) - 1} more." if len(serious) > 1 else ""
    return [f"A warning in reading: {serious[0]}{others}"] if serious else []


def doubts_of_timing(
    observed_years: float, years: float, step_hours: float, dated: bool
) -> list[str]:
    """Doubt a record that is short, coarse or undated."""
    doubts = []
    if round(observed_years, 1) < SHORTEST_SHARE * years:
        doubts.append(
            f"A short record: its {observed_years:.1f} years are under a fifth of the {years:g}, "
            "and may have met no great storm. Compare with a long hindcast for the same place."
        )
    if step_hours > LONGEST_STEP_HOURS:
        doubts.append(
            f"A long time step: rows {step_hours:.3g} h apart miss the peaks of storms, so the "
            "values are low. Use a record with a step of 3 h or less."
        )
    if not dated:
        doubts.append(
            f"No dates: the rows are taken as {step_hours:g} h apart, with no gaps. Every return "
            "period rests on that, so confirm it."
        )
    return doubts


def doubts_of_blanking(blanked: pd.Series, highest: float) -> list[str]:
    """Doubt the blanking of a height above all the others, unless no sea could reach it."""
    if not (possible := blanked[(blanked > highest) & (blanked <= HIGHEST_METRES)]).size:
        return []
    return [
        f"A higher value was left out: {possible.max():g} m. Look it up in suspects.csv. If it "
        "was a storm, keep it with blank=['impossible']."
    ]


def doubts_of_losses(n_blanked: int, n_kept: int) -> list[str]:
    """Doubt a record that lost many of its heights to the quality report."""
    if (share := n_blanked / (n_blanked + n_kept)) <= MOST_BLANKED:
        return []
    return [
        f"Many heights were left out: {share:.0%} of them. See in suspects.csv that they are false."
    ]


def doubts_of_unit(steepness: pd.Series) -> list[str]:
    """Doubt heights that are impossible for their periods. `steepness` is of the rough seas."""
    if not (high := steepness.quantile(0.95)) > STEEPEST:
        return []
    return [
        f"Impossibly steep seas: a twentieth of the rough ones pass a steepness of {high:.2f}, "
        "where real ones stay under about 0.08. Check the period's column, and the height's unit. "
        "For a file in feet, give units={'hs': 'ft'}."
    ]


def doubts_of_gaps(peaks: pd.Series, gaps: pd.DataFrame, step_hours: float | None) -> list[str]:
    """Doubt a gap beside any of the five greatest storms. `step_hours` is for undated rows."""
    gaps = gaps[gaps.hours >= NEAR_HOURS]
    reach = pd.Timedelta(hours=NEAR_HOURS) if step_hours is None else NEAR_HOURS / step_hours
    cut = [
        f"{height:.1f} m " + (f"in row {time:,}" if step_hours else f"on {time:%Y-%m-%d}")
        for time, height in peaks.nlargest(5).items()
        if len(gaps) and ((gaps.before - reach <= time) & (time <= gaps.after + reach)).any()
    ]
    text = f"A gap beside a great storm: its peak may have been missed ({', '.join(cut)})."
    return [f"{text} Look at a neighbouring station, or a hindcast."] if cut else []


def doubts_of_interval(estimate: float, upper: float) -> list[str]:
    """Doubt an interval that reaches far above its estimate."""
    if upper <= WIDEST * estimate:
        return []
    return [
        f"A wide interval: its upper limit is {upper / estimate - 1:.0%} above the estimate. Only "
        "more years can narrow it."
    ]


def doubts_of_methods(others: Mapping[str, float], estimate: float, design: float) -> list[str]:
    """Doubt our value if another method's is far below the estimate, or far above the design."""
    low, high = (1 - FURTHEST_OPINION) * estimate, (1 + FURTHEST_OPINION) * design
    far = [f"“{name}” gives {x:.1f} m" for name, x in others.items() if not low <= x <= high]
    text = f"The methods disagree: {', and '.join(far)}. See which follows the greatest storms."
    return [text] if far else []


def doubts_of_choices(changed: pd.Series, estimate: float) -> list[str]:
    """Doubt an estimate that moves far when one of our choices is changed."""
    moves = (changed / estimate - 1).abs()
    if not moves.max() > FURTHEST_CHANGE:
        return []
    return [
        f"The estimate is fragile: “{moves.idxmax()}” makes it {changed[moves.idxmax()]:.1f} m. "
        "The other changes are in sensitivity.csv."
    ]


def doubts_of_one_storm(without: float, estimate: float) -> list[str]:
    """Doubt an estimate that falls far `without` the highest storm. Some fall is natural."""
    if without >= (1 - FURTHEST_FALL) * estimate:
        return []
    return [
        f"One storm sets the estimate: without it, that is {without:.1f} m. Make sure that the "
        "storm was real, and of the same kind as the others."
    ]


def doubts_of_kinds(season: Season, apart: float, estimate: float) -> list[str]:
    """Doubt one tail through all the storms, if a `season` that is fitted `apart` gives more."""
    if apart <= estimate:
        return []
    return [
        f"Perhaps two kinds of storm: {season}. Fitted apart, they give {apart:.1f} m in place of "
        f"{estimate:.1f} m. If they are hurricanes, name their whole season, as in "
        f"hurricane_months={season.months}."
    ]


def doubts_of_trend(change: str, last_year: int, value: float, estimate: float) -> list[str]:
    """Doubt an unchanging climate, where the storms have a clear trend."""
    return [
        f"A trend: the storms change by {change}. The climate of {last_year} gives {value:.1f} m "
        f"in place of {estimate:.1f} m. Look for a change of instrument or of model. If there was "
        "none, allow for the trend over the structure's life, with me.fit_trend."
    ]


def doubts_of_contour(
    top: float, estimate: float, objections: Sequence[str], two_kinds: bool = False
) -> list[str]:
    """Doubt a contour that is below the estimate, or that its check had `objections` to."""
    doubts = [f"The contour fails its check: {' '.join(objections)}"] if objections else []
    if top < LOWEST_TOP * estimate:
        remedy = (
            "It takes all storms as one kind, so check the design sea too."
            if two_kinds
            else "See whether the greatest storms lack their periods."
        )
        doubts.append(f"The contour is low: its top is {top:.1f} m. {remedy}")
    return doubts


def doubts_of_single_waves(height: float, depth_metres: float, warned: Sequence[str]) -> list[str]:
    """Doubt a wave that the depth could not carry, or a sea that the crests' theory `warned` of."""
    if height > BREAKING * depth_metres:
        return [
            f"Shallow water: a wave of {height:.1f} m would break in {depth_metres:g} m. The "
            "single waves, and perhaps the return values, need a method for depth-limited seas."
        ]
    return [f"The crests are unsure: {text}" for text in warned]


def useful_limit(estimate: float, upper: float) -> bool:
    """Say whether an upper limit is near enough for a structure to be checked against it."""
    return upper <= min(2 * estimate, HIGHEST_METRES)


def verdict(design: float | None, doubts: Sequence[str]) -> str | None:
    """Return the one warning that a doubtful design basis gives."""
    causes = "; ".join(text.partition(":")[0].lower() for text in doubts)
    if design is None:
        return " ".join(text for text in doubts if text.startswith("No design value"))
    if doubts:
        return f"The design value is provisional, with {plural(len(doubts), 'doubt')}: {causes}."
    return None
