"""What the notebook my_river may ask of a study, beyond its public steps."""

import pandas as pd

from course_lib._base.errors import InputError
from course_lib.io import read_annual_maxima
from course_lib.river._listed_files import paths_of_kind
from course_lib.river._notes import _PUBLIC_NAMES, STEPS
from course_lib.river._readings import read_design_files
from course_lib.river._record import named_by
from course_lib.river._river import River
from course_lib.river._settings import Discard
from course_lib.runoff.floods import Floods


def proposed_floods(river: River) -> Floods | None:
    """The floods as `find_floods` proposes them, before the river file's choices."""
    return river._found


def kept_flow(river: River) -> pd.DataFrame:
    """Discharge and stage as read, less the readings that the river file discards."""
    return river._kept.flow


def step_that_raised(river: River, error: InputError) -> str:
    """As `river.notes` names it. The steps after it only pass the same error on."""
    failed = [name for name, kept in river._memory._kept.items() if kept.error is error]
    step = next((name for name in STEPS if name in failed), "")
    return _PUBLIC_NAMES.get(step, step)


def series_to_discard(river: River) -> list[str]:
    """The columns that were read, and the design rain by the name of its first file."""
    names = [path.name for kind in ("daily", "maxima") for path in paths_of_kind(river, kind)][:1]
    return list(dict.fromkeys([*river.as_read, *river._readings.daily_mm, *names]))


def readings_named_by(river: River, discard: Discard) -> pd.Series:
    """The values that a discard of one of `series_to_discard` would take."""
    if discard.gauge is None:
        return river.as_read[discard.quantity][
            discard.start : discard.end or discard.start
        ].dropna()
    if discard.gauge in [path.name for path in paths_of_kind(river, "daily")]:
        found = [read_design_files(river.path.parent, river.settings)]
    elif discard.gauge in [path.name for path in paths_of_kind(river, "maxima")]:
        found = [read_annual_maxima(paths_of_kind(river, "maxima"), duration_h=24)]
    else:
        tables = river.as_read, river._readings.daily_mm
        found = [table[discard.gauge] for table in tables if discard.gauge in table]
    return pd.concat([named_by(discard, each, [discard.gauge]) for each in found])
