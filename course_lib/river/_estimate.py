"""One estimate of the T-year flood, with one range, from whichever roads have their input.

    ln(estimate) = ½ ln(gauged) + ¼ ln(cascade) + ¼ ln(stretched)

The gauged peaks count as much as both roads from rain, because those two share their rain and
their model. A road from rain that lies outside the gauged road's range is first brought to its
edge, so that a model which runs away cannot take the estimate with it.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from course_lib._base.display import ShownAsTable, round_figure
from course_lib._base.errors import message_of, warn
from course_lib._base.notes import Weight, as_note, note, sentences
from course_lib._base.notes import joined as joined_notes
from course_lib.language import translate
from course_lib.river import _design, _range, _roads
from course_lib.river._inputs import MissingInput
from course_lib.river._roads import Road

if TYPE_CHECKING:
    from course_lib.river import River

_ROADS = {"gauged": _roads.gauged, "cascade": _roads.cascade, "stretched": _roads.stretched}
_SHARES = {"gauged": 2, "cascade": 1, "stretched": 1}
_COLUMNS = ["flood_m3s", "low_m3s", "high_m3s"]
# Two roads disagree beyond the first ratio, which is about one road's own error. Beyond the
# second, one of them is plainly wrong.
_DISAGREE, _FAR_APART = 1.5, 2
_LONG_RECORD = 50  # Years. Beyond that, the models' error is the larger part of the range.


def road_name(road: str) -> str:
    return {
        "gauged": translate("Gauged annual peaks"),
        "cascade": translate("Random storms (cascade)"),
        "stretched": translate("Stretched storms"),
    }[road]


@dataclass(frozen=True, repr=False, eq=False)
class FloodEstimate(ShownAsTable):
    """The T-year flood without dams, in today's climate. It is a check on a plan, and no 基本高水.

    Attributes
    ----------
    return_period, flood_m3s, low_m3s, high_m3s
        The period that the river file asks for, its flood, and the 90% range.
    table
        `flood_m3s`, `low_m3s` and `high_m3s` of each of the roads "gauged", "cascade" and
        "stretched" that has its input.
    curves
        The flood by return period, with a column for each of those roads.
    peaks_m3s
        The gauged annual peaks by year. It is empty without that road.
    rule, verdict, advice
        In words: how the roads were joined, whether they agree, and what would narrow the range.
    """

    return_period: float
    flood_m3s: float
    low_m3s: float
    high_m3s: float
    table: pd.DataFrame
    curves: pd.DataFrame
    peaks_m3s: pd.Series
    rule: str
    verdict: str
    advice: str

    def _heading(self) -> tuple[str, ...]:
        flood = translate("{years:g}-year flood (m³/s)", years=self.return_period)
        return translate("Road"), flood, translate("90% range (m³/s)")

    def _rows(self) -> list[tuple[str, ...]]:
        rows = list(self.table.rename(road_name).itertuples(name=None))
        rows.append((translate("Estimate"), self.flood_m3s, self.low_m3s, self.high_m3s))
        return [
            (name, round_figure(flood), f"{round_figure(low)} … {round_figure(high)}")
            for name, flood, low, high in rows
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.verdict, self.rule, self.advice, assumptions()


def assumptions() -> str:
    return translate(
        "Natural, rain-fed flow is assumed: no dam above the gauge, no snowmelt, and today's "
        "climate. This is a check on a plan, and not a 基本高水."
    )


def flood_estimate(river: "River") -> FloodEstimate:
    period = river.settings.design.return_period
    years, roads, lacking = _design.return_periods(period), {}, {}
    for name, take in _ROADS.items():
        try:
            roads[name] = take(river, years)
        except MissingInput as missing:
            lacking[name] = as_note(message_of(missing))
    if not roads:
        _ = river.as_read  # A study with no files at all says just that.
        raise MissingInput(_no_road(lacking["cascade"], lacking["gauged"]))
    asked = years == period
    at_period = {name: Road(flood[asked], each[:, asked]) for name, (flood, each) in roads.items()}
    table = pd.DataFrame(
        [joined({name: road}) for name, road in at_period.items()], list(roads), _COLUMNS
    ).rename_axis("road")
    flood_m3s, low_m3s, high_m3s = joined(at_period)
    curves = pd.DataFrame({name: road.flood_m3s for name, road in roads.items()}, years)
    peaks_m3s = river.annual_peaks if "gauged" in roads else pd.Series(dtype=float)
    highest_m3s = peaks_m3s.max() if len(peaks_m3s) else river.floods.table.peak_m3s.max()
    if highest_m3s > flood_m3s:
        _warn_of_higher_flood(highest_m3s, flood_m3s, high_m3s, period, len(peaks_m3s))
    return FloodEstimate(
        period,
        flood_m3s,
        low_m3s,
        high_m3s,
        table,
        curves.rename_axis("return_period"),
        peaks_m3s,
        _rule(),
        _verdict(table),
        _advice(table, len(peaks_m3s)),
    )


def joined(roads: dict[str, Road]) -> tuple[float, float, float]:
    """The estimate and its range, from roads that are given at one return period."""
    if "gauged" in roads and len(roads) > 1:
        _, low_m3s, high_m3s = joined({"gauged": roads["gauged"]})
        scales = {name: each.clip(low_m3s, high_m3s) / each for name, (each, _) in roads.items()}
        roads = {
            name: Road(*(scales[name] * part for part in road)) for name, road in roads.items()
        }
    shares = [_SHARES[name] for name in roads]
    floods_m3s, members_m3s = zip(*roads.values(), strict=True)
    flood_m3s = np.exp(np.average(np.log(floods_m3s), axis=0, weights=shares))
    low_m3s, high_m3s = _range.range_of(members_m3s, shares, flood_m3s)
    return flood_m3s.item(), low_m3s.item(), high_m3s.item()


def _rule() -> str:
    return translate(
        "The estimate is the geometric mean of the roads, with the gauged peaks counted twice, and "
        "each road from rain held within their range. The range holds 90% of the results when the "
        "years are resampled, three distributions are tried, and 25% is allowed for the model."
    )


def _verdict(table: pd.DataFrame) -> str:
    """In words. Whatever is not plain agreement is a warning too."""
    floods_m3s = table.flood_m3s
    ratio = floods_m3s.max() / floods_m3s.min()
    words = [translate("There is only one road, so nothing checks it.")]
    weight = Weight.CHECK
    if ratio > _DISAGREE:
        words = [
            translate(
                "The roads disagree: “{high}” gives {ratio:.1f} times the flood of “{low}”.",
                high=road_name(floods_m3s.idxmax()),
                low=road_name(floods_m3s.idxmin()),
                ratio=ratio,
            ),
            _likely_cause(floods_m3s),
        ]
        weight = Weight.GRAVE if ratio > _FAR_APART else Weight.CHECK
    elif len(table) > 1:
        words = [translate("The roads agree to within {share:.0%}.", share=ratio - 1)]
        if "gauged" in table.index:
            return words[0]
    if "gauged" not in table.index:
        words.append(
            translate(
                "No gauged frequency checks the rain and the model, which can be off by a factor "
                "of two."
            )
        )
    warn(note(verdict := sentences(*words), weight))
    return verdict


def _likely_cause(floods_m3s: pd.Series) -> str:
    if "gauged" not in floods_m3s:
        return ""
    if floods_m3s.idxmin() == "gauged":
        return translate(
            "The model may overstate storms that fall on dry ground, or the gauged years may lack "
            "a great flood, or the rating curve may hold the peaks down."
        )
    if floods_m3s.idxmax() == "gauged":
        return translate(
            "The floods may come from longer storms, wet ground or snowmelt, or the rain gauges "
            "may catch too little. The roads from rain are then on the unsafe side."
        )
    return translate("The cascade's storms and the recorded ones differ in their bursts.")


def _advice(table: pd.DataFrame, gauged_years: int) -> str:
    if not gauged_years:
        most = translate("the office's table of annual peak flows (年最大流量)")
    elif gauged_years < _LONG_RECORD:
        most = translate("more annual peaks than these {count}", count=gauged_years)
    else:
        most = translate("gaugings at high water, which would check the rating curve")
    words = [translate("What would narrow the range most: {what}.", what=most)]
    if lacking := [road_name(name) for name in ("cascade", "stretched") if name not in table.index]:
        words.append(
            translate(
                "Hourly rain and flow of large floods, and thirty years of daily rain, would add: "
                "{roads}.",
                roads=", ".join(lacking),
            )
        )
    return sentences(*words)


def _warn_of_higher_flood(
    highest_m3s: float, flood_m3s: float, high_m3s: float, period: float, gauged_years: int
) -> None:
    if gauged_years >= period / 2 and highest_m3s <= high_m3s:
        return  # So long a record is expected to hold such a flood.
    finding = translate(
        "A flood of {observed:,.0f} m³/s is in the record, above the {years:g}-year estimate of "
        "{design} m³/s.",
        observed=highest_m3s,
        years=period,
        design=round_figure(flood_m3s),
    )
    remedy = translate(
        "Check that flood's rating curve, and that the design rain is of this basin. A plan must "
        "answer for a flood that has happened."
    )
    warn(note(finding, Weight.GRAVE, remedy=remedy))


def _no_road(of_rain: str, of_peaks: str) -> str:
    finding = translate("No road to a design flood has its input.")
    return joined_notes(note(finding, Weight.GRAVE), of_rain, of_peaks)
