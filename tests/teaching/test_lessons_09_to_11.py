"""Lessons 09 to 11 accept other right methods, and name slips as a learner would write them."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from course_lib.teaching import check


def moments_from_pairs_and_triples(values):
    x = sorted(values)
    l2 = np.mean([b - a for a, b in combinations(x, 2)]) / 2
    return sum(x) / len(x), l2, np.mean([a - 2 * b + c for a, b, c in combinations(x, 3)]) / 3 / l2


def moments(order=sorted, start=1):
    def written(values):
        n, b0, b1, b2 = len(values), 0, 0, 0
        for i, x in enumerate(order(values), start):
            b0 += x / n
            b1 += (i - 1) / (n - 1) * x / n
            b2 += (i - 1) * (i - 2) / (n - 1) / (n - 2) * x / n
        return b0, 2 * b1 - b0, (6 * b2 - 6 * b1 + b0) / (2 * b1 - b0)

    return written


def gumbel(span=6.13, order=np.sort, shift=0.4):
    def written(values, years):
        l1, l2, _ = moments()(values)
        d, n = l2 / 0.693, len(values)
        fitted = stats.gumbel_r(l1 - 0.577 * d, d)
        misses = order(values) - fitted.ppf((np.arange(n) + 1 - shift) / (n + 1 - 2 * shift))
        return fitted.isf(1 / years), (misses**2).mean() ** 0.5 / d / span

    return written


def cascade(step_h=lambda hours, steps: hours / steps, stretch=True):
    def written(total_mm, duration_h, p, alphas, uniforms):
        rain = [total_mm]
        for alpha, numbers in zip(alphas, uniforms, strict=True):
            parents, rain = rain, []
            for mm, y in zip(parents, numbers, strict=True):
                u = (y - p) / (1 - 2 * p) if stretch else y
                x = 0 if y <= p else 1 if y >= 1 - p else stats.beta.ppf(u, alpha, alpha)
                rain += [x * mm, mm - x * mm]
        return [mm / step_h(duration_h, len(rain)) for mm in rain]

    return written


def cover(flood):
    def written(annual, storms, years):
        flood_m3s = flood(annual, 1 - 1 / years)
        return flood_m3s, len([peak for peak in storms if peak <= flood_m3s]) / len(storms)

    return written


@pytest.mark.parametrize(
    ("number", "function", "reply"),
    [
        ("9.5", moments_from_pairs_and_triples, "Right"),
        ("9.5", moments(), "Right"),
        ("9.5", moments(order=list), "Sort"),
        ("9.5", moments(start=0), "starts at 1"),
        ("9.6", gumbel(), "Right"),
        ("9.6", gumbel(span=4.653), "normal z"),
        ("9.6", gumbel(order=np.array), "Sort"),
        ("9.6", gumbel(shift=0), "Weibull"),
        ("9.6", gumbel(shift=0.5), "slsc is wrong"),
        ("10.4", cascade(), "Right"),
        ("10.4", cascade(lambda hours, steps: 1), "depths"),
        ("10.4", cascade(lambda hours, steps: 24 / steps), "duration_h"),
        ("10.4", cascade(stretch=False), "stretch y"),
        ("11.4", cover(lambda peaks, f: stats.mstats.mquantiles(peaks, f)[0]), "Right"),
        ("11.4", cover(lambda peaks, f: np.percentile(peaks, 100 * f)), "np.quantile"),
        ("11.4", cover(lambda peaks, f: max(peaks)), "flood_m3s is wrong"),
    ],
)
def test_the_reply(number, function, reply):
    assert reply in check(number, function).message
