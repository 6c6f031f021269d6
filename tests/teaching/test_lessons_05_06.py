"""Lessons 05 and 06: answers as learners write them, and the figures' promises."""

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Soil
from course_lib.runoff.terrain import Dem, delineate, upstream_area_km2
from course_lib.teaching import check
from course_lib.teaching.exercises import _kinematic_wave, _lumping_a_basin
from course_lib.teaching.plots import lumping_a_basin as plots


def upwind(cells=100, sub_step_s=2, rain_in_mm_h=False, clipped=False):
    def slope(rain_mm, dt_h, length_m, alpha, m):
        h, runoff = np.zeros(cells), []
        count = max(round(3600 * dt_h / sub_step_s), 1)
        for rain in rain_mm / (1 if rain_in_mm_h else dt_h):
            for _ in range(count):
                q = np.append(0, alpha * h**m)
                h += 3600 * dt_h / count * (rain / 3.6e6 + (q[:-1] - q[1:]) * cells / length_m)
                h = np.maximum(h, 0) if clipped else h
            runoff.append(3.6e6 * alpha * h[-1] ** m / length_m)
        return runoff

    return slope


def by_characteristics(rain_mm, dt_h, length_m, alpha, m):
    """Of the waves that left the top, find the one that is now at the foot."""
    fallen_m = np.append(0, np.repeat(rain_mm / 1000 / 100, 100).cumsum())
    depths_m = np.maximum(fallen_m - fallen_m[:, None], 0)  # A row for each time of leaving.
    travelled_m = (alpha * m * depths_m ** (m - 1)).cumsum(axis=1) * 36 * dt_h
    h = [
        np.interp(length_m, travelled_m[::-1, now], depths_m[::-1, now])
        for now in range(100, len(fallen_m), 100)
    ]
    return 3.6e6 * alpha * np.array(h) ** m / length_m


@pytest.mark.parametrize("slope", [upwind(), upwind(50, 5), by_characteristics])
def test_any_sound_method_solves_the_slope(slope):
    assert check("5.5", slope).status == "right"


def test_the_slopes_reference_is_the_closed_form_on_the_rise():
    runoff_mm_h = _kinematic_wave._runoff_mm_h(np.full(4, 6.0), 1 / 6, 100, 1.2, 5 / 3)
    rising_mm_h = 1.2 * (0.006 * np.arange(1, 5)) ** (5 / 3) / 100 * 3.6e6
    np.testing.assert_allclose(runoff_mm_h, np.minimum(rising_mm_h, 36), rtol=0.002)


@pytest.mark.parametrize(
    ("slope", "words"),
    [
        (upwind(rain_in_mm_h=True), "depth of one step"),
        (upwind(sub_step_s=60), "less than one cell"),
        (upwind(sub_step_s=1e6, clipped=True), "less than one cell"),
    ],
)
def test_a_slopes_mistake_is_named(slope, words):
    verdict = check("5.5", slope)
    assert verdict.status != "right" and words in verdict.message


def directions(by_distance=True, first=0):
    def steepest(z, dx_m, dy_m):
        rows, columns = z.shape
        result = [[-1] * columns for _ in range(rows)]
        for r, c in np.ndindex(z.shape):
            gradient, cell = max(
                (
                    (z[r, c] - z[i, j])
                    / (np.hypot((i - r) * dy_m, (j - c) * dx_m) if by_distance else 1),
                    i * columns + j,
                )
                for i in (r - 1, r, r + 1)
                for j in (c - 1, c, c + 1)
                if first <= i < rows and first <= j < columns and (i, j) != (r, c)
            )
            result[r][c] = cell if gradient > 0 else -1
        return result

    return steepest


def test_flow_directions_as_learners_write_them():
    assert check("6.4", directions()).status == "right"
    assert "lowest neighbour" in check("6.4", directions(by_distance=False)).message
    assert "far side" in check("6.4", directions(first=-1)).message


def test_flow_accumulation_as_learners_write_it():
    def recursive(downstream, cell_km2):
        def area(cell):
            return cell_km2 + sum(map(area, np.flatnonzero(downstream == cell)))

        return [area(cell) for cell in range(len(downstream))]

    def in_the_order_given(downstream, cell_km2):
        count = [1] * len(downstream)
        for cell, target in enumerate(downstream):
            if target != -1:
                count[target] += count[cell]
        return cell_km2 * np.array(count)

    assert check("6.5", recursive).status == "right"
    assert "before it has received" in check("6.5", in_the_order_given).message


@pytest.fixture(scope="module")
def valley():
    rows, columns = np.indices((30, 9))
    noise = np.random.default_rng(1).random(rows.shape)
    return Dem(300 - 6 * rows + 9 * np.abs(columns - 4) + noise, 40, 60)


def test_the_two_references_give_the_librarys_areas_where_nothing_needs_filling(valley):
    downstream = _lumping_a_basin._directions(valley.elevation_m, 40, 60)
    areas_km2 = _lumping_a_basin._upstream_km2(downstream.ravel(), 40 * 60 / 1e6)
    np.testing.assert_allclose(areas_km2, upstream_area_km2(valley).ravel())


@pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
def test_a_sub_basin_has_one_colour_on_the_map_and_among_the_curves(valley):
    catchment = delineate(valley, (29, 4), channel_km2=0.02, sub_basins=9)
    lumped = Basin(catchment, Soil(0.6, 1.667, 0.015, 0.15, 1)).lump()
    curves = plots.storage_curves(lumped).axes[0].lines
    image = plots.sub_basins(catchment).axes[0].images[-1]
    painted = image.to_rgba(image.get_array())
    for number, cell in catchment.cells.groupby("sub_basin").first().iterrows():
        assert tuple(painted[cell.row, cell.column, :3]) == to_rgb(curves[number - 1].get_color())
