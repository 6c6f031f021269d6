"""What a forecaster has set aside or repaired, in words."""

import pandas as pd

from course_lib._base.display import show_time
from course_lib.language import translate


def note(kind: str, times: list[pd.Timestamp]) -> str:
    words = {
        "missing": translate("The reading was missing, so the model went on without it"),
        "impossible": translate("The reading was negative or impossibly high, and was set aside"),
        "spike": translate("The reading leapt further than the rain explains, and was set aside"),
        "frozen": translate("The gauge seemed frozen, and its reading was set aside"),
        "jump": translate("A second reading bore out a leap, and the forecast followed it"),
        "no rain": translate("The rain was missing, and the last three hours' mean stood in"),
        "lost": translate("The filter could not follow the reading, and was started again from it"),
        "silence": translate(
            "After 12 hours with no data, forecasts stopped until the next reading"
        ),
    }
    return translate(
        "{what}: {count} time(s), first at {first}.",
        what=words[kind],
        count=len(times),
        first=show_time(times[0]),
    )
