"""One and ten million Doki storms, on Linux. Targets: ten times as long, and under 450 MB."""

import resource
import time

import numpy as np

from course_lib.design_flood import DOKI, peak_discharges

if __name__ == "__main__":
    for storms_each in (1, 1000, 10_000):  # The first run only tabulates the store.
        totals_mm = np.repeat(DOKI.daily_rain.sample(1000, seed=0), storms_each)
        started = time.perf_counter()
        peak_discharges(totals_mm, DOKI.cascade, DOKI.model, DOKI.area_km2, seed=0, progress=True)
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
        print(f"{len(totals_mm):,} storms: {time.perf_counter() - started:.1f} s, {peak_mb:.0f} MB")
