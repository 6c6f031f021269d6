"""The explorer of lesson 13."""

import numpy as np
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike

from course_lib._base.checks import check_series
from course_lib.language import translate
from course_lib.rainfall.losses import LossLaw
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, slider

__all__ = ["law_on_a_storm"]


def law_on_a_storm(law: LossLaw, rain_mm: ArrayLike, dt_h: float) -> Explorer:
    """The loss and the runoff coefficient through a storm, with sliders for the law's constants."""
    rain_mm = check_series("rain_mm", rain_mm)
    hours = dt_h * np.arange(1, len(rain_mm) + 1)
    figure, rain_axes, share_axes, total_axes = style.rain_over_flow_beside()
    style.draw_rain(rain_axes, hours, rain_mm, label=translate("Rain"))
    effective = style.draw_rain(
        rain_axes, hours, 0 * rain_mm, style.BLUE, translate("Effective rain")
    )
    (shares,) = share_axes.plot([], [], "o-", color=style.BLUE, markersize=4)
    share_axes.set(
        ylim=(-0.03, 1.03),
        xlabel=translate("Hours"),
        ylabel=translate("Runoff coefficient of the step"),
    )
    total_axes.plot(hours, rain_mm.cumsum(), color=style.SKY)
    band = Polygon([[0, 0]], color=style.RED, alpha=0.2, label=translate("The law's 90% band"))
    total_axes.add_artist(band)
    (lost,) = total_axes.plot([], [], color=style.RED, label=translate("Loss"))
    total_axes.set(xlabel=translate("Hours"), ylabel=translate("Total so far (mm)"))
    total_axes.set_ylim(0, 1.05 * rain_mm.sum())
    style.legend_below(figure)

    def update(**constants: float) -> str:
        trial = LossLaw(**constants)
        losses_mm = trial.step_losses_mm(rain_mm, dt_h)
        effective.set_data((rain_mm - losses_mm) / dt_h)
        shares.set_data(hours - dt_h / 2, trial.runoff_coefficients(rain_mm, dt_h))
        lost.set_data(hours, losses_mm.cumsum())
        low, high = np.percentile(
            trial.random_losses_mm(rain_mm, dt_h, 500, seed=0).cumsum(axis=1), [5, 95], axis=0
        )
        band.set_xy(np.column_stack([np.append(hours, hours[::-1]), np.append(low, high[::-1])]))
        ratio = 1 - losses_mm.sum() / rain_mm.sum()
        if trial.a > 0.96:  # Near 1 the initial loss grows without limit, and beyond there is none.
            return translate(
                "Loss {loss:.0f} mm     f = {ratio:.2f}", loss=losses_mm.sum(), ratio=ratio
            )
        return translate(
            "Loss {loss:.0f} mm     f = {ratio:.2f}     Initial loss at 10 h {initial:.3g} mm",
            loss=losses_mm.sum(),
            ratio=ratio,
            initial=trial.initial_loss_mm(10),
        )

    controls = {
        "c": slider(
            "c", law.c, min(0.5, law.c / 2), max(4, 1.5 * law.c), 0.05 if law.c > 1 else 0.01
        ),
        "a": slider("a", law.a, 0.3, max(0.95, law.a + 0.1), 0.01),
        "b": slider("b", law.b, 0, 0.4, 0.01),
        "sigma0": slider("σ₀", law.sigma0, 0, 0.4, 0.01),
    }
    return Explorer(figure, controls, update, [effective, shares, band, lost])
