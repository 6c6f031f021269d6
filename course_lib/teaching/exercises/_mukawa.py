"""The flood that the exercises of lessons 01 to 03 are about."""

from course_lib.datasets import MUKAWA_AREA_KM2, MUKAWA_END, MUKAWA_START, mukawa_1992
from course_lib.runoff.separation import Separation, separate


def mukawa_flood(end: str = MUKAWA_END, area_km2: float = MUKAWA_AREA_KM2) -> Separation:
    return separate(mukawa_1992(), area_km2, MUKAWA_START, end)
