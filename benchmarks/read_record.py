"""Reading years of 10-minute rain, against pandas.read_csv. Target: 5 times its time at most."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks._timing import race
from course_lib.io import read_record

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rain.csv")
        for years in (3, 10, 30):
            times = pd.date_range("1990-01-01 00:10", periods=years * 52_596, freq="10min")
            rain_mm = np.maximum(np.random.default_rng(0).integers(-200, 20, len(times)), 0) / 2
            table = pd.DataFrame({"日時": times, "雨量(mm)": rain_mm})
            table.to_csv(path, index=False, encoding="cp932", date_format="%Y/%m/%d %H:%M")
            (ours_s, ours), (peer_s, peer) = race(
                partial(read_record, path),
                partial(pd.read_csv, path, encoding="cp932", index_col=0, parse_dates=True),
                rounds=3,
            )
            assert np.array_equal(ours, peer) and ours.index.equals(peer.index)
            tracemalloc.start()
            read_record(path)
            peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print(
                f"{years} years: ours {ours_s:.2f} s and {peak_mb:.0f} MB, "
                f"read_csv {peer_s:.2f} s, ratio {ours_s / peer_s:.1f}"
            )
