"""The library behind flood-course, a Jupyter course in flood hydrology.

From a record to a model, and the peak of 250 mm in a day:

>>> import course_lib as cl
>>> floods = cl.find_floods(cl.datasets.mukawa_1992(), area_km2=949.5)
>>> fitted = cl.fit(cl.Hoshi, floods, fixed={"p1": 0.6, "p2": 0.4648})
>>> round(fitted.runoff_model.losses, 2)
0.53
>>> cl.route_peaks([250 / 24] * 24, 1, fitted.runoff_model).round(-2)
array([1800.])

Each name is imported when it is first used, so `import course_lib` takes no time.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from course_lib._base.errors import CourseWarning, InputError

if TYPE_CHECKING:  # For editors and type checkers. At run time, _HOMES does the same.
    from course_lib import datasets
    from course_lib.design_flood import Study, flood_quantile, peak_discharges, route_peaks
    from course_lib.forecast import replay
    from course_lib.io import change_step, fill_gaps, quality, read_dem, read_record
    from course_lib.language import set_language
    from course_lib.rainfall import frequency
    from course_lib.rainfall.areal import basin_mean
    from course_lib.rainfall.cascade import Cascade
    from course_lib.rainfall.losses import LossLaw
    from course_lib.river import River
    from course_lib.runoff.basin import Basin
    from course_lib.runoff.calibration import fit
    from course_lib.runoff.floods import find_floods
    from course_lib.runoff.kinematic import Slope, Soil
    from course_lib.runoff.model import RunoffModel
    from course_lib.runoff.scores import score
    from course_lib.runoff.separation import separate
    from course_lib.runoff.storage import Hoshi, Kimura, Linear, LinearLoop, PowerLaw, Prasad
    from course_lib.runoff.terrain import delineate
    from course_lib.runoff.validation import leave_one_out, validate

_MODULES = {"datasets": "datasets", "frequency": "rainfall.frequency"}
_HOMES = {
    "io": ["read_record", "read_dem", "quality", "fill_gaps", "change_step"],
    "runoff.floods": ["find_floods"],
    "runoff.separation": ["separate"],
    "runoff.storage": ["Linear", "PowerLaw", "LinearLoop", "Prasad", "Hoshi", "Kimura"],
    "runoff.kinematic": ["Soil", "Slope"],
    "runoff.terrain": ["delineate"],
    "runoff.basin": ["Basin"],
    "runoff.model": ["RunoffModel"],
    "runoff.calibration": ["fit"],
    "runoff.validation": ["validate", "leave_one_out"],
    "runoff.scores": ["score"],
    "river": ["River"],
    "rainfall.areal": ["basin_mean"],
    "rainfall.losses": ["LossLaw"],
    "rainfall.cascade": ["Cascade"],
    "design_flood": ["Study", "route_peaks", "peak_discharges", "flood_quantile"],
    "forecast": ["replay"],
    "language": ["set_language"],
}
__all__ = [
    "Basin",
    "Cascade",
    "CourseWarning",
    "Hoshi",
    "InputError",
    "Kimura",
    "Linear",
    "LinearLoop",
    "LossLaw",
    "PowerLaw",
    "Prasad",
    "River",
    "RunoffModel",
    "Slope",
    "Soil",
    "Study",
    "basin_mean",
    "change_step",
    "datasets",
    "delineate",
    "fill_gaps",
    "find_floods",
    "fit",
    "flood_quantile",
    "frequency",
    "leave_one_out",
    "peak_discharges",
    "quality",
    "read_dem",
    "read_record",
    "replay",
    "route_peaks",
    "score",
    "separate",
    "set_language",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"{__name__}.{_MODULES[name]}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
