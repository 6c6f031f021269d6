"""A synthetic hourly record with about nine floods a year, to a report, against lesson 04's time.

    python -m benchmarks.river_report [CHECKOUT]

Targets: ten years in at most five times as long as release 939c41f's lesson 04, under 600 MB, and
a time that is linear in the floods. CHECKOUT is the folder whose lesson and library are the
yardstick; by default it is this one. Each run is a new process. It needs Linux.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import nbformat
import numpy as np
import pandas as pd

from benchmarks.lesson_memory import NOTEBOOKS, measure
from course_lib import Cascade, Hoshi, Linear, RunoffModel, find_floods

AREA_KM2, MIN_PEAK_M3S = 113, 34


def synthetic_record(years: int) -> pd.DataFrame:
    """Like the Dornbirnerach's: a wet basin, and one gauge that no model can follow exactly."""
    random = np.random.default_rng(0)
    times = pd.date_range("1991-01-01 01:00", f"{1991 + years}-01-01", freq="h", name="time")
    rain_mm, effective_mm = np.zeros((2, len(times)))
    for number, first in enumerate(range(100, len(times) - 200, 80)):
        storm_mm = Cascade(0, 4, 5).disaggregate(random.gamma(0.7, 28), number)[0]
        during = slice(first, first + len(storm_mm))
        rain_mm[during] = storm_mm * random.gamma(5, 1 / 5, len(storm_mm))
        effective_mm[during] = storm_mm * random.beta(4, 4)  # Each storm has its own runoff ratio.
    quick = RunoffModel(Hoshi(14, 26, 0.6, 0.4648), AREA_KM2, 1).simulate(effective_mm, 1)
    slow = RunoffModel(Linear(300), AREA_KM2, 0.15, 0.5).simulate(rain_mm, 1)
    flow_m3s = quick.discharge_m3s + slow.discharge_m3s
    return pd.DataFrame({"rain_mm": rain_mm.round(1), "discharge_m3s": flow_m3s.round(2)}, times)


def report(record: pd.DataFrame) -> tuple[float, float]:
    """The seconds and the peak memory in MB."""
    command = [sys.executable, "-m", "course_lib.cli", "report", "river.toml", "--out", "r.xlsx"]
    with tempfile.TemporaryDirectory() as folder:
        record.to_csv(Path(folder, "record.csv"))
        Path(folder, "river.toml").write_text(
            f'format = 1\nname = "Synthetic"\narea_km2 = {AREA_KM2}\nfiles = ["record.csv"]\n'
            f"min_peak_m3s = {MIN_PEAK_M3S}\n"  # So that a longer record has more floods.
        )
        started = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder).pid, 0)
    assert status == 0
    return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6


def lesson_04_s(checkout: Path) -> float:
    lesson = nbformat.read(next(checkout.glob("notebooks/04*.ipynb")), as_version=4)
    with patch.dict(os.environ, PYTHONPATH=str(checkout)):
        return measure(lesson)[0]


if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else NOTEBOOKS.parent
    # The first of each is the better of two, so that neither is charged for compiling.
    lesson_s = min(lesson_04_s(checkout) for _ in range(2))
    print(f"Lesson 04 of {checkout}: {lesson_s:.1f} s")
    for years, rounds in [(10, 2), (20, 1), (30, 1)]:
        record = synthetic_record(years)
        count = len(find_floods(record, AREA_KM2, MIN_PEAK_M3S))
        report_s, report_mb = min(report(record) for _ in range(rounds))
        print(
            f"{years} years, {count} floods: {report_s:.1f} s, {report_s / count:.2f} s a flood, "
            f"{report_s / lesson_s:.1f} times lesson 04, {report_mb:.0f} MB"
        )
