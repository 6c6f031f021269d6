"""What the notebook my_river may ask of a study, beyond its public steps."""

import pandas as pd

from course_lib.river._river import River
from course_lib.runoff.floods import Floods


def proposed_floods(river: River) -> Floods | None:
    """The floods as `find_floods` proposes them, before the river file's choices."""
    return river._found


def kept_flow(river: River) -> pd.DataFrame:
    """Discharge and stage as read, less the readings that the river file discards."""
    return river._kept.flow
