"""The design flood as a river office sets it, by stretching observed storms (引き伸ばし).

1. `pick_storms` cuts the largest storms from a record. Or bring a few of your own.
2. `stretch` multiplies each one's wettest spell, so that it holds the design depth.
3. A storm is rejected if its ratio is too large, or if it passes a `Limit`.
4. A `Plan` does steps 2 and 3, applies the climate factor, and routes the storms. The largest peak
   that is kept is the 基本高水 without dams, and the 計画高水 with them.

Steps 1 and 2 are in `_storms.py`, step 3 in `_limits.py`, and step 4 in `_plan.py`.

Wherever a model goes, give a `RunoffModel` or a `Network`. Rain is one series for the whole basin,
or a DataFrame with a column for each of a network's sub-basins.

Examples
--------
With one observed storm, and a depth from the office's table:

>>> import pandas as pd
>>> from course_lib.runoff.model import RunoffModel
>>> from course_lib.runoff.storage import Linear
>>> rain_mm = pd.Series(10.0, pd.date_range("2020-07-04 01:00", periods=12, freq="h"))
>>> model = RunoffModel(Linear(k=6), area_km2=36, losses=0.8)
>>> plan = Plan({"July 2020": rain_mm}, model, depth_mm=180, duration_h=12)
>>> round(plan.basic_peak_m3s)
104
"""

from course_lib.design_storms._comparisons import Comparison, cross_check, sensitivity
from course_lib.design_storms._limits import Limit, limits_from_record
from course_lib.design_storms._plan import Plan
from course_lib.design_storms._storms import basin_rain, pick_storms, stretch

__all__ = [
    "Comparison",
    "Limit",
    "Plan",
    "basin_rain",
    "cross_check",
    "limits_from_record",
    "pick_storms",
    "sensitivity",
    "stretch",
]
