"""Exercises of lesson 16."""

from functools import partial

import numpy as np
from scipy.signal import lfilter

from course_lib._base.checks import Array
from course_lib.channel.routing import Muskingum
from course_lib.language import translate
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    c0, c1, c2 = Muskingum(2, 0.1).weights(1)
    above_h = 24 * (1200 - 400) / 1200
    return {
        "16.1": Exercise(
            answer=c0 * 500 + c1 * 300 + c2 * 200,
            tolerance=1,
            comment=translate("The inflow rose by 200 m³/s, but most of that is still on its way."),
            slips={
                c1 * 500 + c0 * 300 + c2 * 200: translate("C₀ goes with the new inflow."),
                c0 * 500 + c1 * 300: translate("The old outflow has a weight too."),
            },
        ),
        "16.2": Exercise(
            answer=800 * above_h / 2 * 3600 / 1e6,
            tolerance=0.1,
            comment=translate("Halve the cut, and a quarter of that volume will do."),
            slips={
                800 * 24 / 2 * 3600 / 1e6: translate(
                    "The inflow is above 400 m³/s for only a part of the 24 hours."
                ),
                1200 * 24 / 2 * 3600 / 1e6: translate("That is the whole flood. Some is released."),
                800 * above_h * 3600 / 1e6: translate("What is stored is a triangle. Halve it."),
            },
        ),
        "16.3": Exercise(
            answer="c",
            comment=translate("Say too that the river rose quickly, for that is what people saw."),
            slips={
                "a": translate("The release never passed the inflow, so the dam added no water."),
                "b": translate("Compare the two peaks, and their times."),
            },
        ),
    }


def _reaches(
    inflow_m3s: Array,
    dt_h: float,
    k_h: float,
    x: float,
    count: int,
    swapped: bool = False,
    dry: bool = False,
) -> Array:
    c0, c1, c2 = Muskingum(k_h / count, x).weights(dt_h)
    flow_m3s = inflow_m3s
    for _ in range(count):
        rise_m3s = lfilter([c1, c0] if swapped else [c0, c1], [1, -c2], flow_m3s - flow_m3s[0])
        flow_m3s = flow_m3s[0] * (1 - dry * c2 ** np.arange(len(flow_m3s))) + rise_m3s
    return flow_m3s


def _reach_cases() -> list[Case]:
    flood = 30 + 600 * np.exp(-(((np.arange(30) - 9) / 3) ** 2))
    rows = [([10, 50, 10], 1, 1, 0.2, 1), ([10, 50, 30, 10], 2, 4, 0.2, 2), (flood, 0.5, 3, 0.3, 5)]
    return [
        {"inflow_m3s": np.array(inflow, float), "dt_h": dt_h, "k_h": k_h, "x": x, "count": count}
        for inflow, dt_h, k_h, x, count in rows
    ]


def _dam(
    inflow_m3s: Array,
    dt_h: float,
    start_m3s: float,
    rate: float,
    most_m3s: float,
    capacity_m3: float,
) -> tuple[Array, Array]:
    held_m3s = np.maximum((1 - rate) * (inflow_m3s - start_m3s), inflow_m3s - most_m3s).clip(0)
    stored_m3 = np.minimum(3600 * dt_h * held_m3s.cumsum(), capacity_m3)
    return inflow_m3s - np.diff(stored_m3, prepend=0) / (3600 * dt_h), stored_m3


def _dam_cases() -> list[Case]:
    flood = 30 + 1500 * np.exp(-(((np.arange(40) - 18) / 6) ** 2))
    rows = [
        ([50, 200], 1, 100, 0.5, 300, 1e7),
        ([50, 200, 900], 2, 100, 0.5, 300, 1e7),
        ([200, 900, 700, 80], 1, 100, 0.5, 300, 2e6),
        (flood, 0.5, 300, 0.3, 600, 9e6),
    ]
    names = "inflow_m3s", "dt_h", "start_m3s", "rate", "most_m3s", "capacity_m3"
    return [dict(zip(names, (np.array(row[0], float), *row[1:]), strict=True)) for row in rows]


def function_exercises() -> dict[str, FunctionExercise]:
    return {
        "16.4": FunctionExercise(
            reference=_reaches,
            cases=_reach_cases,
            results=("outflow_m3s",),
            comment=translate(
                "Each part's outflow is the next one's inflow. A network is no more."
            ),
            slips={
                partial(_reaches, swapped=True): translate("C₀ goes with the new inflow."),
                partial(_reaches, dry=True): translate("Start each reach at its first inflow."),
                lambda flow, dt_h, k_h, x, count: _reaches(flow, dt_h, k_h * count, x, count): (
                    translate("k_h is for the whole river. Each reach has k_h / count.")
                ),
                lambda flow, dt_h, k_h, x, count: _reaches(flow, dt_h, k_h / count, x, 1): (
                    translate("The flood passed only one reach. Give its outflow to the next.")
                ),
            },
        ),
        "16.5": FunctionExercise(
            reference=_dam,
            cases=_dam_cases,
            results=("release_m3s", "stored_m3"),
            comment=translate("See how the release leaps when it is full. Emergency starts early."),
            slips={
                lambda *given: _dam(*given[:5], np.inf): translate(  # type: ignore[call-arg]
                    "A full reservoir can store no more. Release what does not fit."
                ),
                lambda flow, dt_h, start, rate, _, room: _dam(flow, dt_h, start, rate, 1e9, room): (
                    translate("The rule's release stops at most_m3s.")
                ),
                lambda flow, dt_h, *rest: _dam(flow, 1 / 3600 * dt_h, *rest): translate(
                    "A flow is in m³ a second, and an hour has 3,600 of them."
                ),
                lambda flow, _, *rest: _dam(flow, 1, *rest): translate(
                    "The step is dt_h hours, which need not be 1."
                ),
            },
        ),
    }
