"""How a function that the reader has written is judged."""

import dis
import inspect
import time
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
from course_lib.teaching.exercises import _loop_guard
from course_lib.teaching.exercises._checker import Verdict
from course_lib.teaching.exercises._running import STOPS, printing_little, where_it_stopped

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
        As a share of the largest right value, in each result. The lesson must state it.
    is_passed_on
        Whether code in a lesson calls it directly, so that a list will not do for an array.
    most_turns
        More than one loop of a right answer makes, on the largest of the cases.
    stand_in
        Takes the reader's place in a lesson, if `reference` suits only the cases.
    """

    reference: Callable[..., Any]
    cases: Callable[[], Sequence[Case]]
    results: tuple[str, ...]
    comment: str
    slips: dict[Any, str] = field(default_factory=dict)
    tolerance: float = 1e-6
    is_passed_on: bool = False
    most_turns: int = 10_000
    stand_in: Callable[..., Any] | None = None

    def judge(self, function: Any) -> Verdict:
        if not callable(function):
            return Verdict(
                "wrong", translate("Give check the function itself: its name, without brackets.")
            )
        cases = self.cases()
        if problem := _signature_problem(function, cases[0]):
            return Verdict("wrong", problem)
        with printing_little():
            return self._judge_on(cases, function)

    def _judge_on(self, cases: Sequence[Case], function: Any) -> Verdict:
        given, failure, odd_form, spent_s = [], None, None, 0.0
        for case in cases:
            arguments, started_s = _read_only_copy(case), time.thread_time()
            # One that was slow on the small inputs, and ended, gets longer for the large ones.
            patience_s = _loop_guard.PATIENCE_S + 7 * spent_s
            try:
                given.append(self.run(function, arguments, self.most_turns, patience_s))
            except NotImplementedError:
                return Verdict("waiting", translate("Your function is not finished yet."))
            except STOPS as error:  # Whatever the reader's code raises is theirs to see.
                # A wrong result on a smaller input says more than a crash on this one.
                return failure() if failure else _stopped(function, case, error)
            spent_s += time.thread_time() - started_s
            if any(map(_differs, arguments, case.values())):
                return _slip(_changes_its_input())
            right = _call(self.reference, case)
            if self._agree(given[-1], right):
                odd_form = odd_form or self._odd_form(given[-1], right)
            elif cause := self._cause(arguments):
                return _slip(cause)
            elif failure is None:
                # It draws a figure, which a known slip does not need.
                failure = partial(self._failure, function, case, given[-1], right)
        if failure is None:
            if odd_form and self.is_passed_on:
                return _slip(translate("The values are right.") + f"\n{odd_form}")
            praise = translate("Right. {comment}", comment=self.comment)
            return Verdict("right", f"{praise}\n{odd_form}" if odd_form else praise)
        for slip, cause in self.slips.items():
            pairs = zip(given, cases, strict=True)
            if all(self._agree(result, _call(slip, case)) for result, case in pairs):
                return _slip(cause)
        return failure()

    def run(self, function: Any, arguments: list[Any], most_turns: int, patience_s: float) -> Any:
        """Call the reader's function, under guard. A generator's code runs only when it is read."""

        def work() -> Any:
            result = function(*arguments)
            return list(result) if inspect.isgenerator(result) else result

        with np.errstate(all="ignore"):
            return _loop_guard.guarded(work, most_turns, patience_s)

    def split(self, result: Any) -> list[Any]:
        """What was returned for each of `results`."""
        return [result] if len(self.results) == 1 else list(result)

    def _cause(self, arguments: list[Any]) -> str | None:
        """The cause of a wrong result, for an exercise whose used arguments can tell it."""
        return None

    def _odd_form(self, given: Any, right: Any) -> str | None:
        """Why other code would fail on this result, although its values are right."""
        for name, yours, wanted in zip(
            self.results, self.split(given), map(np.asarray, self.split(right)), strict=True
        ):
            is_index = wanted.dtype.kind == "i"  # Nobody does sums on those, so a list will do.
            if wanted.ndim == 0:
                if np.ndim(yours) or np.asarray(yours).dtype.kind not in "fiu":
                    return translate(
                        "Other code expects {name} to be one plain number. Yours is {value}.",
                        name=name,
                        value=show_value(yours),
                    )
            elif not (isinstance(yours, np.ndarray) or is_index):
                return translate(
                    "Other code expects {name} to be an array, and a {kind} behaves differently. "
                    "Return np.array({name}).",
                    name=name,
                    kind=type(yours).__name__,
                )
            elif np.shape(yours) != wanted.shape:
                return translate(
                    "Other code expects {name} to have the shape {wanted}, not {given}.",
                    name=name,
                    wanted=wanted.shape,
                    given=np.shape(yours),
                )
            elif np.asarray(yours).dtype.kind not in ("i" if is_index else "fiu"):
                return translate(
                    "Other code expects {name} to hold {kind}. Return np.array({name}, {kind}).",
                    name=name,
                    kind="int" if is_index else "float",
                )
        return None

    def _parts(self, result: Any) -> list[Array] | None:
        """One array for each of `results`, or None if it is not made of those."""
        try:
            parts = self.split(result)
            if len(parts) != len(self.results) or any(part is None for part in parts):
                return None
            if any(np.iscomplexobj(part) for part in parts):  # A power of a negative number.
                return [np.where(np.imag(part) == 0, np.real(part), np.nan) for part in parts]
            return [np.asarray(part, dtype=float) for part in parts]
        except (TypeError, ValueError):
            return None

    def _close(self, given: Array, right: Array, tolerance: float) -> bool:
        scale = np.abs(right[np.isfinite(right)]).max(initial=0)
        return np.squeeze(given).shape == np.squeeze(right).shape and np.allclose(
            np.squeeze(given), np.squeeze(right), 0, tolerance * scale + 1e-12, equal_nan=True
        )

    def _agree(self, given: Any, right: Any) -> bool:
        given_parts, right_parts = self._parts(given), self._parts(right)
        if given_parts is None or right_parts is None:
            return False
        return all(map(partial(self._close, tolerance=self.tolerance), given_parts, right_parts))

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
            if not self._close(yours, wanted, self.tolerance)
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
        elif self._close(yours, wanted, max(3 * self.tolerance, 0.02)) and self.tolerance:
            lines.append(
                translate(
                    "It is close, but must be within {percent:g}% of the largest right value. "
                    "Round nothing, and give constants all their digits.",
                    percent=100 * self.tolerance,
                )
            )
        return Verdict("wrong", "\n".join(lines), _png=comparison_png(name, yours, wanted))


def _call(function: Callable[..., Any], case: Case) -> Any:
    # A copy, so that a function which changes its input cannot spoil the next call.
    with np.errstate(all="ignore"):
        return function(*deepcopy(list(case.values())))


def _read_only_copy(case: Case) -> list[Any]:
    """As pandas hands a lesson its columns. A function that writes into one stops at that line."""
    arguments = deepcopy(list(case.values()))
    for argument in arguments:
        for each in argument if isinstance(argument, list) else [argument]:
            if isinstance(each, np.ndarray):
                each.flags.writeable = False
    return arguments


def _differs(used: Any, original: Any) -> bool:
    if isinstance(original, list):
        return len(used) != len(original) or any(map(_differs, used, original))
    return isinstance(original, np.ndarray) and not np.array_equal(used, original, equal_nan=True)


def _slip(cause: str) -> Verdict:
    return Verdict("slip", translate("Not yet. {cause}", cause=cause))


def _changes_its_input() -> str:
    return translate(
        "It writes into its argument, which would spoil the caller's data. A slice, or a second "
        "name, is still the same array. Make your own first, with .copy()."
    )


def _signature_problem(function: Any, case: Case) -> str | None:
    try:
        inspect.signature(function).bind(*case.values())
    except TypeError:
        return translate("Your function must take these arguments: {names}.", names=", ".join(case))
    except ValueError:  # Some built-in functions do not tell.
        pass
    return None


def _stopped(function: Any, case: Case, error: BaseException) -> Verdict:
    lines = [*where_it_stopped(error), translate("It was called as:"), show_call(function, case)]
    if isinstance(error, ValueError) and "read-only" in str(error):
        return _slip("\n".join([_changes_its_input(), *lines]))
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
