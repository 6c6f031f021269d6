"""Show an input on which the reader's function fails, and the two results."""

from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.teaching import _style as style

_MOST_VALUES = 20  # A longer series is shown by its two ends.


def show_value(value: Any) -> str:
    if callable(value):
        return getattr(value, "__name__", type(value).__name__)
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiu":
        number: Any = {"float_kind": "{:.6g}".format, "int_kind": str}
        text = np.array2string(
            value,
            separator=", ",
            threshold=_MOST_VALUES,
            edgeitems=4,
            formatter=number,
        )
        return " ".join(text.split())
    text = f"{value:.6g}" if isinstance(value, float) else repr(value)
    return text if len(text) < 200 else text[:200] + " …"


def show_call(function: Any, case: dict[str, Any]) -> str:
    arguments = ", ".join(f"{name}={show_value(value)}" for name, value in case.items())
    return f"    {show_value(function)}({arguments})"


def comparison_png(name: str, yours: Array, right: Array) -> bytes:
    """Both as lines, if they are series. Otherwise empty."""
    if yours.ndim != 1 or right.ndim != 1 or len(right) < 3:
        return b""
    figure = style.new_figure(2.4)
    figure.set_figwidth(6.5)
    axes = figure.subplots()
    marker = "o" if len(right) <= 30 else ""
    axes.plot(right, color=style.BLACK, marker=marker, label=translate("Right"))
    # A result that has blown up must not flatten the right one, or overflow the axis.
    reach = 5 * np.abs(right[np.isfinite(right)]).max(initial=0) or 1e12
    shown = np.where(np.abs(yours) <= reach, yours, np.nan)
    if np.isfinite(shown).sum() < 2:
        shown = np.where(np.abs(yours) < 1e12, yours, np.nan)
    axes.plot(shown, "--", color=style.RED, marker=marker and "x", label=translate("Yours"))
    axes.set(xlabel=translate("Position, from 0"), ylabel=name)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside right center")
    png = BytesIO()
    figure.savefig(png, format="png")
    return png.getvalue()
