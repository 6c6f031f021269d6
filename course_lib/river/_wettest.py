"""The model on the record's wettest storms, whether or not they made a flood.

The fit sees only storms that made floods, and those fell on wet ground more often than not. The
design flood starts from the wettest storms, so the model must be tested on them too.
"""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from course_lib._base.checks import check_record
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import CourseWarning, warn
from course_lib._base.notes import note
from course_lib.design_storms import pick_storms
from course_lib.language import translate
from course_lib.river._inputs import if_the_data_allow, lacking
from course_lib.runoff.model import RunoffModel

_FEWEST_STORMS = 10  # A longer record gives one for each year, like its annual maxima.
_AFTER_H = 24  # The peak may come after the rain. The next storm begins no sooner.
_LARGE_BIAS = 1.3  # Beyond the model's usual error.


@dataclass(frozen=True, repr=False, eq=False)
class WettestStorms(ShownAsTable):
    """The peaks that the river's model gives for the storms with the most rain in 24 hours.

    Attributes
    ----------
    table
        A row a storm, the wettest first: `rain_mm` in 24 hours, the flow `before_m3s` it, the
        `gauged_m3s` and `computed_m3s` peaks, and `peak_error_percent`.
    bias
        The sum of the computed peaks over that of the gauged.
    """

    table: pd.DataFrame
    bias: float

    def _heading(self) -> tuple[str, ...]:
        return (
            translate("Storm"),
            translate("Rain in {hours:g} h (mm)", hours=24),
            translate("Flow before the storm (m³/s)"),
            translate("Gauged peak (m³/s)"),
            translate("Computed peak (m³/s)"),
            translate("Peak error"),
        )

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                str(row.Index),
                f"{row.rain_mm:.0f}",
                *(f"{each:.1f}" for each in (row.before_m3s, row.gauged_m3s, row.computed_m3s)),
                f"{row.peak_error_percent:+z.0f} %",
            )
            for row in self.table.itertuples()
        ]

    def _remarks(self) -> tuple[str, ...]:
        return (_bias_in_words(self.bias, len(self.table)),)


def _bias_in_words(bias: float, count: int) -> str:
    return translate(
        "On the {count} wettest storms, the model's peaks are {bias:.2f} times the gauged ones.",
        count=count,
        bias=bias,
    )


def wettest_storms(rain_mm: pd.Series, flow_m3s: pd.Series, model: RunoffModel) -> WettestStorms:
    """Each storm finds the model as a design storm does: empty, on its mean baseflow."""
    dt_h = check_record(rain_mm.to_frame())
    rain_mm = rain_mm.where(flow_m3s.notna())
    count = max(_FEWEST_STORMS, round(rain_mm.count() * dt_h / 8766))
    with if_the_data_allow(), warnings.catch_warnings():
        warnings.simplefilter(
            "ignore", CourseWarning
        )  # A storm with a gap is no test. That is all.
        storms = pick_storms(rain_mm, 24, count, margin_h=_AFTER_H)
    rows = {}
    for name, storm_mm in storms.items():
        run, gauged_m3s = model.simulate(storm_mm.to_numpy(), dt_h), flow_m3s[storm_mm.index]
        # Before the first tenth of the rain. An earlier flood may still be falling until then.
        onset = int(np.argmax(storm_mm.cumsum() >= 0.1 * storm_mm.sum()))
        computed_m3s = run.mean_discharge_m3s if dt_h >= 24 else run.discharge_m3s
        rows[name] = {
            "rain_mm": storm_mm.rolling(round(24 / dt_h), min_periods=1).sum().max(),
            "before_m3s": gauged_m3s.iloc[: onset + 1].min(),
            "gauged_m3s": gauged_m3s.iloc[onset:].max(),
            "computed_m3s": computed_m3s[onset:].max(),
        }
    table = pd.DataFrame.from_dict(rows, "index").rename_axis("storm")
    if not table.gauged_m3s.any():
        raise lacking(
            translate("The gauge shows no flow in any of the wettest storms."),
            translate("Get the flow of those storms."),
        )
    gauged_m3s = table.gauged_m3s.where(table.gauged_m3s > 0)
    table["peak_error_percent"] = 100 * (table.computed_m3s / gauged_m3s - 1)
    bias = float(table.computed_m3s.sum() / table.gauged_m3s.sum())
    if not 1 / _LARGE_BIAS < bias < _LARGE_BIAS:
        remedy = translate(
            "The floods from rain are likely to be off in the same direction. If the errors follow "
            "the flow before the storm, the cause is the wetness of the ground, which the model "
            "does not know."
        )
        warn(note(_bias_in_words(bias, len(table)), remedy=remedy))
    return WettestStorms(table, bias)
