"""How a function that the reader has written is judged."""

import dis
import inspect
import linecache
import traceback
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from io import BytesIO
from types import FunctionType
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.teaching import _style as style
from course_lib.teaching.exercises._checker import Verdict

Case = dict[str, Any]  # The arguments by name. They are passed in this order, by position.

_DOING_NOTHING = {"RESUME", "NOP", "NOT_TAKEN", "POP_TOP", "RETURN_VALUE"}


def is_stub(function: object) -> bool:
    """Whether its body is still only a docstring and `...`. It is not run to find out."""
    return isinstance(function, FunctionType) and all(
        step.opname in _DOING_NOTHING
        or (step.opname in ("LOAD_CONST", "RETURN_CONST") and step.argval in (None, ...))
        for step in dis.get_instructions(function)
    )


@dataclass(frozen=True)
class FunctionExercise:
    """A function to write, and the wrong versions that people write.

    Attributes
    ----------
    reference
        Gives the right result, by another road than the lesson's worked solution.
    cases
        Makes the inputs, from the smallest to the largest. It runs only for an answer.
    results
        The name of each value that is returned: a number or an array.
    slips
        Each wrong version, with its cause in words.
    comment
        Follows a right answer.
    tolerance
        As a share of the largest right value, in each result.
    """

    reference: Callable[..., Any]
    cases: Callable[[], Sequence[Case]]
    results: tuple[str, ...]
    comment: str
    slips: dict[Any, str] = field(default_factory=dict)
    tolerance: float = 1e-6

    def judge(self, function: Any) -> Verdict:
        if not callable(function):
            return Verdict(
                "wrong", translate("Give check the function itself: its name, without brackets.")
            )
        cases = self.cases()
        if problem := _signature_problem(function, cases[0]):
            return Verdict("wrong", problem)
        given, failure = [], None
        for case in cases:
            try:
                given.append(_call(function, case))
            except NotImplementedError:
                return Verdict("waiting", translate("Your function is not finished yet."))
            except Exception as error:  # Whatever the reader's code raises is theirs to see.
                # A wrong result on a smaller input says more than a crash on this one.
                return failure() if failure else _stopped(function, case, error)
            right = _call(self.reference, case)
            if failure is None and not self._agree(given[-1], right):
                # It draws a figure, which a known slip does not need.
                failure = partial(self._failure, function, case, given[-1], right)
        if failure is None:
            return Verdict("right", translate("Right. {comment}", comment=self.comment))
        for slip, cause in self.slips.items():
            pairs = zip(given, cases, strict=True)
            if all(self._agree(result, _call(slip, case)) for result, case in pairs):
                return Verdict("slip", translate("Not yet. {cause}", cause=cause))
        return failure()

    def _parts(self, result: Any) -> list[Array] | None:
        """One array for each of `results`, or None if it is not made of those."""
        try:
            parts = [result] if len(self.results) == 1 else list(result)
            if len(parts) != len(self.results) or any(part is None for part in parts):
                return None
            if any(np.iscomplexobj(part) for part in parts):  # A power of a negative number.
                return [np.where(np.imag(part) == 0, np.real(part), np.nan) for part in parts]
            return [np.asarray(part, dtype=float) for part in parts]
        except (TypeError, ValueError):
            return None

    def _close(self, given: Array, right: Array) -> bool:
        scale = np.abs(right[np.isfinite(right)]).max(initial=0)
        return np.squeeze(given).shape == np.squeeze(right).shape and np.allclose(
            np.squeeze(given), np.squeeze(right), 0, self.tolerance * scale + 1e-12, equal_nan=True
        )

    def _agree(self, given: Any, right: Any) -> bool:
        given_parts, right_parts = self._parts(given), self._parts(right)
        if given_parts is None or right_parts is None:
            return False
        return all(map(self._close, given_parts, right_parts))

    def _failure(self, function: Any, case: Case, given: Any, right: Any) -> Verdict:
        """The input that fails, with both results."""
        names, parts = ", ".join(self.results), self._parts(given)
        if given is None:
            return Verdict(
                "wrong",
                translate(
                    "Your function returns nothing. End it with: return {names}", names=names
                ),
            )
        if parts is None:
            return Verdict(
                "wrong",
                translate(
                    "Your function must return {names}, as numbers. It returned {value}.",
                    names=names,
                    value=show_value(given),
                ),
            )
        name, yours, wanted = next(
            (name, yours, wanted)
            for name, yours, wanted in zip(
                self.results, parts, self._parts(right) or [], strict=True
            )
            if not self._close(yours, wanted)
        )
        lines = [
            translate("Not yet. This is the smallest input on which {name} is wrong.", name=name),
            show_call(function, case),
            translate("Yours:  {value}", value=show_value(yours)),
            translate("Right:  {value}", value=show_value(wanted)),
        ]
        if yours.size != wanted.size:
            lines.append(
                translate(
                    "Yours has {given} value(s), and should have {wanted}.",
                    given=yours.size,
                    wanted=wanted.size,
                )
            )
        return Verdict("wrong", "\n".join(lines), _png=comparison_png(name, yours, wanted))


def _call(function: Callable[..., Any], case: Case) -> Any:
    # A copy, so that a function which changes its input cannot spoil the next call.
    with np.errstate(all="ignore"):
        return function(*deepcopy(list(case.values())))


def _signature_problem(function: Any, case: Case) -> str | None:
    try:
        inspect.signature(function).bind(*case.values())
    except TypeError:
        return translate("Your function must take these arguments: {names}.", names=", ".join(case))
    except ValueError:  # Some built-in functions do not tell.
        pass
    return None


def _stopped(function: Any, case: Case, error: Exception) -> Verdict:
    """Point at the last of the reader's own lines, not into NumPy or into the checker."""
    notebook = getattr(function, "__globals__", None)
    own = [
        (frame, number)
        for frame, number in traceback.walk_tb(error.__traceback__)
        if frame.f_globals is notebook
    ]
    lines = []
    if own:
        frame, number = own[-1]
        code = frame.f_code
        lines += [
            translate(
                "Your code stopped in {name}, at line {number} of its cell:",
                name=code.co_name,
                number=number,
            ),
            "    " + linecache.getline(code.co_filename, number).strip(),
        ]
    lines += [
        f"{type(error).__name__}: {error}",
        translate("It was called as:"),
        show_call(function, case),
    ]
    used = {name: frame.f_globals.get(name) for frame, _ in own for name in frame.f_code.co_names}
    lines += [
        translate("It uses {name}, which is not written yet. Do that exercise first.", name=name)
        for name, value in used.items()
        if is_stub(value)
    ]
    return Verdict("wrong", "\n".join(lines))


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
