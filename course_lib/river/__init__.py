"""One river, from its downloads to a report. `docs/my-river.md` describes river.toml."""

from course_lib.river._basin_rain import BasinRain
from course_lib.river._design import DesignFlood
from course_lib.river._design_rain import DesignRain
from course_lib.river._estimate import FloodEstimate
from course_lib.river._forecasts import Forecasts
from course_lib.river._inputs import MissingInput
from course_lib.river._models import StepCheck
from course_lib.river._river import River
from course_lib.river._wettest import WettestStorms

__all__ = [
    "BasinRain",
    "DesignFlood",
    "DesignRain",
    "FloodEstimate",
    "Forecasts",
    "MissingInput",
    "River",
    "StepCheck",
    "WettestStorms",
]
