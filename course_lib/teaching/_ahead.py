"""For an explorer whose model runs many settings in little more time than one."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

_MOST_KEPT = 1000


def a_slider_at_a_time(
    run_all: Callable[[list[dict[str, Any]]], Sequence[Any]], controls: dict[str, Any]
) -> Callable[..., Any]:
    """A function from the controls' values to `run_all`'s result for them.

    The first move of a slider runs all its places, so that the rest of the drag is instant.
    """
    results: dict[tuple, Any] = {}
    before: dict[str, Any] = {}

    def key(setting: dict[str, Any]) -> tuple:
        return tuple(round(setting[name], 9) for name in controls)

    def result(**setting: Any) -> Any:
        if key(setting) not in results:
            if len(results) > _MOST_KEPT:
                results.clear()
            settings = {key(setting): setting}
            for name in (name for name in before if before[name] != setting[name]):
                for other in (setting | {name: value} for value in _places(controls[name])):
                    settings.setdefault(key(other), other)
            results.update(zip(settings, run_all(list(settings.values())), strict=True))
        before.update(setting)
        return results[key(setting)]

    return result


def _places(control: Any) -> list[Any]:
    if hasattr(control, "options"):
        return [value for _, value in control.options]
    return np.arange(control.min, control.max + control.step / 2, control.step).tolist()
