"""Exercises of lesson 19. Their answers follow the seed."""

import re
import unicodedata

from course_lib.design_flood import route_peaks
from course_lib.language import translate
from course_lib.runoff.storage import Kimura
from course_lib.runoff.units import to_discharge_m3s
from course_lib.teaching._audit_river import P
from course_lib.teaching.audit import _FAULTS, _case, _report_on
from course_lib.teaching.exercises._checker import Exercise, Verdict
from course_lib.teaching.exercises._function_checker import FunctionExercise

_TOLERANCE_M3S = 15


class _Faults(Exercise):
    """Any number of letters, in any order. A wrong answer is not told which of them is wrong."""

    def judge(self, given: object) -> Verdict:
        named, planted = _letters_in(given), set(str(self.answer))
        if named is None:
            words = translate('Give a list of letters from "a" to "f", or [] if there is no fault.')
            return Verdict("wrong", words)
        if named - planted:
            words = translate(
                "Not yet: you name a fault that this report does not have. Which number shows it?"
            )
            return Verdict("wrong", words)
        if planted - named:
            return Verdict(
                "wrong", translate("Not yet: a fault is still hidden. Make all six checks.")
            )
        return self._right()


def _letters_in(given: object) -> set[str] | None:
    if isinstance(given, list | tuple | set) and all(isinstance(each, str) for each in given):
        given = " ".join(given)
    if not isinstance(given, str):
        return None
    letters = set(re.sub(r"[\s,、()]", "", unicodedata.normalize("NFKC", given).lower()))
    return letters if letters <= set(_FAULTS) else None


def short_exercises(seed: int = 1) -> dict[str, Exercise]:
    study, letters, right = _case(seed)
    hindsight = _report_on(study, {"hindsight"})
    larger = study.whole_basin_km2 / study.area_km2
    model, rain_mm = Kimura(right.k, P, right.lag_h), study.design_rain_mm.to_numpy()
    gross = model.simulate(rain_mm, 1)
    wrong_area = translate("That is with the area at the mouth. Use the area above the gauge.")
    wrong_flood = translate("That is with the test flood's runoff ratio. Use the fit flood's.")
    slips = {
        right.flood_m3s * larger: wrong_area,
        hindsight.flood_m3s: wrong_flood,
        to_discharge_m3s(gross.runoff_mm_h.max(), study.area_km2): translate(
            "No losses were taken. Multiply the design rain by f, once."
        ),
    }
    between_m3s = route_peaks(right.runoff_ratio * rain_mm, 1, model, study.area_km2)[0]
    if between_m3s - right.flood_m3s > _TOLERANCE_M3S:
        slips[between_m3s] = translate(
            "That is the peak between two hours. The office's method takes the largest on the hour."
        )
    if letters:
        slips[study.report.flood_m3s] = translate(
            "That is the report's own figure. Start again from the data."
        )
    return {
        "19.1": Exercise(
            answer=right.runoff_ratio,
            tolerance=0.01,
            comment=translate("You now have one number that owes nothing to the report."),
            slips={
                right.runoff_ratio / larger: wrong_area,
                hindsight.runoff_ratio: wrong_flood,
                100 * right.runoff_ratio: translate("Give a ratio, not a percentage."),
            },
        ),
        "19.2": _Faults(
            answer=letters,
            comment=translate("You have missed no fault, and named none that is not there."),
            slips={},
        ),
        "19.3": Exercise(
            answer=right.flood_m3s,
            tolerance=_TOLERANCE_M3S,
            comment=translate("That is the flood by the office's method. Now try another seed."),
            slips=slips,
        ),
    }


def function_exercises() -> dict[str, FunctionExercise]:
    return {}  # The reader brings those of the earlier lessons.
