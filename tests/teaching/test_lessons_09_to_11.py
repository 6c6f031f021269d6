"""Lessons 09 to 11 accept other right methods and name slips. 09 and 10 hold on other input."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from course_lib import InputError, datasets
from course_lib.rainfall.cascade import Cascade
from course_lib.rainfall.frequency import fit
from course_lib.teaching import check
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import solution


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


def pasted_into_lesson_11(name, printed):
    (line,) = [each for each in printed.splitlines() if each.startswith(f"{name} = ")]
    names = run_lesson("11", until="11-03")
    exec(line, names)
    return names[name]


@pytest.mark.parametrize(("scale", "years"), [(0.1, 30), (10, 200)])
def test_lesson_09_follows_its_input(scale, years, capsys):
    maxima_mm = (scale * datasets.england_annual_maxima().iloc[:37]).tolist()
    names = run_lesson("09", annual_maxima_mm=maxima_mm, return_period=years, distribution="gumbel")
    right = gumbel()(maxima_mm, years)
    assert (names["rain_mm"], names["slsc"]) == pytest.approx(right, rel=2e-3)
    assert solution("my_gumbel")(np.array(maxima_mm), years) == pytest.approx(right, rel=2e-3)
    daily_rain = pasted_into_lesson_11("daily_rain", capsys.readouterr().out)
    assert daily_rain.quantile(years) == pytest.approx(right[0], rel=1e-3)

    (explorer,) = explorers_in(names)
    assert explorer.controls["length"].value == 37 and f"True {years}-year" in explorer.readout
    # The wildest fits run off the paper on purpose, but their marks must not.
    axes = explorer._figure.axes[0]
    assert out_of_view(explorer, cropped=[axes.get_xlabel()]) == []
    explorer.controls["length"].value = 10
    marks_mm, (low_mm, high_mm) = axes.lines[1].get_xdata(), axes.get_xlim()
    assert low_mm <= min(marks_mm) and max(marks_mm) <= high_mm


def test_lesson_09_on_tadotsu(real_data, capsys):
    names = run_lesson("09", until="09-line", files=[real_data / "jma/tadotsu_daily.csv"])
    found_mm = names["compared"]["quantile"]
    assert found_mm[["ln3", "gev"]].tolist() == pytest.approx([194.8, 208.7], abs=0.1)
    daily_rain = pasted_into_lesson_11("daily_rain", capsys.readouterr().out)
    assert daily_rain.quantile(100) == pytest.approx(found_mm[names["best"]], rel=2e-3)


def test_lesson_09_goes_on_when_no_distribution_passes():
    maxima_mm = [50, 52, 51, 53, 49, 150, 152, 149, 151, 153, 154, 148]
    names = run_lesson("09", annual_maxima_mm=maxima_mm)
    assert not names["compared"].chosen.any() and "ln3" not in names["fits"]
    assert names["best"] == names["compared"].dropna().slsc.idxmin()


def test_the_offices_span_half_the_truth_and_gumbel_stays_too_low():
    truth = fit(datasets.england_annual_maxima(), "gev")
    spans = []
    for seed in range(12):
        records_mm = truth.sample(40 * 48, seed).reshape(40, -1)
        found_mm = [fit(each, "gev").quantile(100) for each in records_mm]
        spans.append(np.ptp(np.percentile(found_mm, [5, 95])) / truth.quantile(100))
        assert fit(truth.sample(500, seed), "gumbel").quantile(100) < truth.quantile(100)
    assert min(spans) > 0.3 and np.median(spans) == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize(("years", "low", "high"), [(20, 0.5, 0.62), (50, 0.17, 0.26)])
def test_a_true_gumbel_often_fails_the_slsc(years, low, high):
    records_mm = np.sort(np.random.default_rng(0).gumbel(100, 30, (4000, years)))
    mean_mm, spread_mm = stats.lmoment(records_mm, [1, 2], axis=1)[:, :, None]
    variates = (records_mm - mean_mm) / (spread_mm / np.log(2)) + np.euler_gamma
    misses = variates - stats.gumbel_r.ppf((np.arange(years) + 0.6) / (years + 0.2))
    assert low < np.mean(np.sqrt(np.mean(misses**2, axis=1)) / 6.127 > 0.04) < high


@pytest.mark.parametrize("total_mm", [32.5, 3250])
def test_lesson_10_follows_the_design_rain(total_mm):
    names = run_lesson("10", until="10-09", total_mm=total_mm)
    given = total_mm, 24, 0.05, [2] * 7, names["uniforms"]
    np.testing.assert_allclose(names["storms_mm_h"][-1], cascade()(*given))
    np.testing.assert_allclose(names["storms_mm_h"][-1], solution("my_cascade")(*given))
    assert names["library_mm_h"].mean() == pytest.approx(total_mm / 24)
    assert out_of_view(*explorers_in(names)) == []


def test_a_p_of_a_tenth_adds_about_80_percent_to_the_heaviest_step():
    for seed in range(10):
        storms_mm = [Cascade(p, 2).disaggregate([325] * 2000, seed) for p in (0, 0.1)]
        before_mm, after_mm = np.median(np.max(storms_mm, axis=2), axis=1)
        assert after_mm / before_mm == pytest.approx(1.8, abs=0.1)


def test_lesson_10_hands_on_takamatsus_cascade(real_data, capsys):
    files = [real_data / "jma/takamatsu_hourly.csv"]
    names = run_lesson("10", until="10-compare", files=files, tip_mm=0.5, min_mm_h=2)
    alpha = names["all_rain"].alpha
    assert alpha.iloc[[0, 4, -1]].tolist() == pytest.approx([2.8, 0.7, 1.2], abs=0.05)
    found = pasted_into_lesson_11("cascade", capsys.readouterr().out)
    assert (min(found.p), max(found.p)) == pytest.approx((0.04, 0.07), abs=0.006)
    assert (found.alpha[0], found.alpha[-1]) == pytest.approx((1.0, 3.5), abs=0.05)


@pytest.mark.parametrize(
    ("lesson", "values", "words"),
    [
        ("09", {"return_period": 1}, "from 2 to 1000"),
        ("09", {"annual_maxima_mm": [80, 90, 120]}, "too few"),
        ("09", {"annual_maxima_mm": np.linspace(0.05, 0.2, 20)}, "in mm"),
        ("09", {"annual_maxima_mm": [80], "files": ["rain.csv"]}, "either"),
        ("10", {"total_mm": 0}, "from 10 to 5000"),
        ("10", {"min_mm_h": 50}, "Lower it"),
        ("10", {"tip_mm": 0.5}, "less than one tip"),
    ],
)
def test_input_beyond_the_range_is_refused_at_once(lesson, values, words):
    with pytest.raises(InputError, match=words):
        run_lesson(lesson, until=f"{lesson}-03", **values)


@pytest.mark.parametrize(("lesson", "name"), [("10", "files"), ("11", "rain_files")])
def test_daily_rain_is_refused_for_what_it_is(lesson, name, tmp_path):
    days = pd.date_range("2001-01-01", periods=400, name="time")
    pd.DataFrame({"rain_mm": np.arange(400) % 7}, days).to_csv(tmp_path / "daily.csv")
    with pytest.raises(InputError, match="Daily totals hold no pattern"):
        run_lesson(lesson, **{name: [tmp_path / "daily.csv"]})
