"""The source of a function, and of everything that it needs from its notebook."""

import ast
import inspect
import symtable
import sys
import textwrap
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.teaching import exercises
from course_lib.teaching.exercises._loop_guard import is_readers
from course_lib.teaching.exercises._running import own_function

_MOST_VALUES = 200  # More than that is data, and no constant.


def pieces_of(function: Any) -> dict[str, str]:
    """The statement that defines each name, after those that it needs. The function's is last."""
    pieces: dict[str, str] = {}
    values: dict[str, Any] = {}

    def add(name: str, value: Any) -> None:
        value = exercises._readers_own(value)
        if name in values:
            return
        values[name] = value
        if own := own_function(value):
            source = _source_of(name, own)
            known = {**own.__globals__, **inspect.getclosurevars(own).nonlocals}
            if own.__name__ not in (name, "<lambda>"):  # A second name for it.
                source, known = f"{name} = {own.__name__}", {own.__name__: value}
        elif isinstance(value, ModuleType) or callable(value):
            source, known = _import_of(name, value), {}
        else:
            source, known = f"{name} = {_literal(name, value)}", {"np": np}
        for module in _imported_by(source):
            if module.partition(".")[0] == "course_lib":
                raise _of_the_course(name)
        for used in globals_in(symtable.symtable(source, name, "exec")):
            if used in known:  # Otherwise it is built in.
                add(used, known[used])
        pieces[name] = source

    name = getattr(function, "__name__", "")
    if not own_function(function) or not name.isidentifier():
        raise InputError(translate("Only a function that you wrote with def can be kept."))
    add(name, function)
    return pieces


def _source_of(name: str, function: FunctionType) -> str:
    try:
        source = textwrap.dedent(inspect.getsource(function)).rstrip()
        (statement,) = ast.parse(source).body
    except (OSError, SyntaxError, ValueError):
        raise _cannot_be_written(name) from None
    if not isinstance(statement, ast.FunctionDef) and not source.startswith(name):  # A lambda.
        raise _cannot_be_written(name)
    return source


def globals_in(scope: symtable.SymbolTable) -> Iterator[str]:
    for symbol in scope.get_symbols():
        if symbol.is_global() and symbol.is_referenced():
            yield symbol.get_name()
    for inner in scope.get_children():
        yield from globals_in(inner)


def _imported_by(source: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module or ""


def _import_of(name: str, value: Any) -> str:
    if isinstance(value, ModuleType):
        package, _, last = value.__name__.rpartition(".")
        if last != name:
            return f"import {value.__name__} as {name}"
        return f"from {package} import {name}" if package else f"import {name}"
    home = str(getattr(value, "__module__", ""))
    if home.startswith("course_lib"):
        raise _of_the_course(name)
    # Many modules hold it. Take the shortest public one that it comes from, or that lists it.
    for module_name in sorted(sys.modules, key=len):
        names = getattr(sys.modules[module_name], "__dict__", {})
        if "._" in f".{module_name}" or ("__file__" in names and is_readers(names)):
            continue
        for original in (name, getattr(value, "__name__", name)):
            is_offered = f"{home}.".startswith(f"{module_name}.") or original in names.get(
                "__all__", ()
            )
            if names.get(original) is value and is_offered:
                alias = "" if original == name else f" as {name}"
                return f"from {module_name} import {original}{alias}"
    raise _cannot_be_written(name)


def _literal(name: str, value: Any) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return f'float("{value}")'
    if isinstance(value, np.ndarray) and value.size <= _MOST_VALUES:
        return f"np.array({_literal(name, value.tolist())})"
    if type(value) in (list, tuple) and len(value) <= _MOST_VALUES:
        items = ", ".join(_literal(name, each) for each in value)
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    if type(value) is dict and len(value) <= _MOST_VALUES:
        pairs = (f"{_literal(name, key)}: {_literal(name, each)}" for key, each in value.items())
        return f"{{{', '.join(pairs)}}}"
    if value is None or type(value) in (bool, int, float, complex, str, range):
        return repr(value)
    raise _cannot_be_written(name)


def _of_the_course(name: str) -> InputError:
    return InputError(
        translate(
            "Through {name} it depends on the course's library, and your file must run without "
            "the course. Write that part yourself.",
            name=name,
        )
    )


def _cannot_be_written(name: str) -> InputError:
    return InputError(
        translate(
            "It needs {name}, which cannot be written into the file. Use only its arguments, "
            "plain constants, imports, and functions written with def in a cell.",
            name=name,
        )
    )
