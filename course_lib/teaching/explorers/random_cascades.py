"""The explorer of lesson 10."""

import numpy as np

from course_lib.language import translate
from course_lib.rainfall.cascade import Cascade
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, log_slider, slider

__all__ = ["level_by_level"]


def level_by_level(total_mm: float = 200) -> Explorer:
    """One synthetic day of rain at each of seven levels, with sliders for p and α."""
    figure = style.new_figure(5)
    panels = figure.subplots(4, 2, sharex=True, sharey=True).T.ravel()
    bars = []
    for level, axes in enumerate(panels):
        bars.append(
            axes.stairs(
                np.zeros(2**level), np.linspace(0, 24, 2**level + 1), fill=True, color=style.BLUE
            )
        )
        axes.set_title(
            translate("Level {level}: {minutes:g} min", level=level, minutes=1440 / 2**level),
            size=9,
            pad=2,
        )
    panels[0].set(xlim=(0, 24), ylim=(total_mm / 2, 0), xticks=range(0, 25, 6))
    figure.supxlabel(translate("Hours"), size=10)
    figure.supylabel(translate("Synthetic rain (mm/h)"), size=10)

    def update(p: float, alpha: float, seed: float) -> str:
        storm_mm = Cascade(p, alpha).disaggregate([total_mm], round(seed))[0]
        for level, bar in enumerate(bars):
            bar.set_data(storm_mm.reshape(2**level, -1).sum(axis=1) / (24 / 2**level))
        peak_mm_h = storm_mm.max() / (24 / 128)
        # The whole day's rain in one step is 5.3 times the total an hour, so the last always holds.
        limits_mm_h = total_mm * np.array([0.5, 1, 2, 6])
        panels[0].set_ylim(limits_mm_h[limits_mm_h.searchsorted(peak_mm_h)], 0)
        return translate(
            "Total {total:.0f} mm     Heaviest step {peak:.0f} mm/h     Dry steps {dry:.0%}",
            total=storm_mm.sum(),
            peak=peak_mm_h,
            dry=np.mean(storm_mm == 0),
        )

    controls = {
        "p": slider("p", 0, 0, 0.5, 0.01),
        "alpha": log_slider("α", 2, 0.2, 50),
        "seed": slider(translate("Storm number"), 0, 0, 30, 1, steps_only=True),
    }
    return Explorer(figure, controls, update, bars)
