"""The explorer of lesson 12."""

from typing import Any

from numpy.typing import ArrayLike

from course_lib.language import translate
from course_lib.rainfall.areal import idw, monte_carlo_mean
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider, slider
from course_lib.teaching.plots.areal_rainfall import _levels, _Map

__all__ = ["power_and_points"]


def power_and_points(
    gauge_xy: ArrayLike, rain_mm: ArrayLike, basin: Any, power: float = 3
) -> Explorer:
    """The estimated rain and the Monte Carlo mean, with sliders for s and the number of points."""
    grid, levels = _Map(basin, gauge_xy), _levels(rain_mm)
    figure = style.new_figure(4.5)
    axes = figure.subplots()
    extent = (grid.x.min() / 1000, grid.x.max() / 1000, grid.y.min() / 1000, grid.y.max() / 1000)
    image = axes.imshow(
        grid.x * 0,
        origin="lower",
        extent=extent,
        cmap="Blues",
        vmin=levels[0],
        vmax=levels[-1],
        interpolation="nearest",
    )
    (dots,) = axes.plot([], [], ".", color=style.ORANGE, markeredgewidth=0)
    on_top = grid.frame(axes, gauge_xy)
    axes.set_ylabel(translate("North (km)"))
    figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=translate("Rain (mm)"))

    def update(power: float, points: int) -> str:
        image.set_data(idw(gauge_xy, rain_mm, grid.points, power).reshape(grid.x.shape))
        mean = monte_carlo_mean(gauge_xy, rain_mm, grid.polygon, points, power)
        dots.set_data(*mean.points_xy.T / 1000)
        dots.set_markersize(min(5, 80 / len(mean.points_xy) ** 0.5))  # Many would hide the map.
        return translate(
            "Basin mean {mean:.1f} ± {error:.1f} mm, from the {count} points inside",
            mean=mean.mean_mm,
            error=mean.standard_error_mm,
            count=len(mean.points_xy),
        )

    counts = {str(count): count for count in (30, 100, 300, 1000, 3000, 10_000)}
    controls = {
        "power": slider(translate("Exponent s"), power, 0.5, 12, 0.5),
        "points": choice_slider(translate("Points N"), counts, 300),
    }
    return Explorer(figure, controls, update, [image, dots, *on_top])
