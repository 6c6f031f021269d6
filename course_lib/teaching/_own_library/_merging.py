"""Put new pieces into the text of the reader's file, and leave all that is theirs as it is.

A comment above each piece holds a fingerprint of what `keep` wrote. Only a piece that still has
that fingerprint is ever replaced.
"""

import ast
import re
import symtable
from hashlib import sha256

from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.teaching._own_library._file import lines_of
from course_lib.teaching._own_library._pieces import globals_in

_IMPORTS = (ast.Import, ast.ImportFrom)


def merged(text: str, pieces: dict[str, str], number: str) -> tuple[str, tuple[str, ...]]:
    """The new text, and the names for which the reader's own version stays."""
    *_, function = pieces
    text = text or '"""{}"""\n'.format(
        translate("My own hydrology functions. Edit this file freely: the course keeps my changes.")
    )
    if (earlier := number_in(text, function)) not in (None, number) and _defining(text, function):
        raise _name_is_taken(function, translate("exercise {number}", number=earlier))
    edited = []
    for name, source in pieces.items():
        old = _defining(text, name)
        mark = _mark(name, source, number if name == function else None)
        if old is None and isinstance(ast.parse(source).body[0], _IMPORTS):
            text = _with_import(text, source)
        elif old is None:
            text = _with_piece(text, f"{mark}\n{source}", before=_defining(text, function))
        elif _is_same(text, old, name, source, to_the_letter=name == function):
            continue
        elif _is_as_kept(text, old, name):
            if name != function and (user := _another_user(text, name, pieces)):
                raise _name_is_taken(name, user)
            mark = _mark(name, source, number if name == function else number_in(text, name))
            text = _spliced(text, _first_line(old), old.end_lineno or 0, source)
            text = re.sub(_mark_pattern(name), mark, text, flags=re.M)
        elif isinstance(old, _IMPORTS) or isinstance(ast.parse(source).body[0], _IMPORTS):
            raise _name_is_taken(name, ast.unparse(old).partition("\n")[0])
        else:
            edited.append(name)
    return text, tuple(edited)


def number_in(text: str, name: str) -> str | None:
    """The exercise for which this name was kept."""
    found = re.search(_mark_pattern(name), text, re.M)
    return found and found["number"]


def _mark(name: str, source: str, number: str | None) -> str:
    return f"# keep: {name}{f' ({number})' if number else ''} {_fingerprint(source)}"


def _mark_pattern(name: str) -> str:
    return rf"^# keep: {re.escape(name)}(?: \((?P<number>[\d.]+)\))? (?P<print>[0-9a-f]{{8}})\b"


def _fingerprint(source: str) -> str:
    # An editor may change the ends of the lines, and strip the spaces there.
    return sha256("\n".join(map(str.rstrip, lines_of(source))).encode()).hexdigest()[:8]


def _first_line(statement: ast.stmt) -> int:
    """Counted from 0."""
    return min(each.lineno for each in [statement, *getattr(statement, "decorator_list", [])]) - 1


def _text_of(text: str, statement: ast.stmt) -> str:
    return "".join(lines_of(text)[_first_line(statement) : statement.end_lineno])


def _defining(text: str, name: str) -> ast.stmt | None:
    """The last statement that gives this name its value."""
    for statement in reversed(ast.parse(text).body):
        scope = symtable.symtable(ast.unparse(statement), name, "exec")
        if name in scope.get_identifiers() and scope.lookup(name).is_local():
            return statement
    return None


def _is_as_kept(text: str, old: ast.stmt, name: str) -> bool:
    found = re.search(_mark_pattern(name), text, re.M)
    return found is not None and found["print"] == _fingerprint(_text_of(text, old))


def _is_same(text: str, old: ast.stmt, name: str, source: str, to_the_letter: bool) -> bool:
    """A helper is the same in both editions, whose comments and docstrings differ."""
    if isinstance(old, _IMPORTS):  # It may import several names.
        start = ast.unparse(old).partition("import ")[0]
        return source in [f"{start}import {ast.unparse(each)}" for each in old.names]
    if to_the_letter:
        return _fingerprint(_text_of(text, old)) == _fingerprint(source)
    return _code_of(ast.unparse(old)) == _code_of(source)


def _code_of(source: str) -> str:
    (statement,) = ast.parse(source).body
    if isinstance(statement, ast.FunctionDef) and ast.get_docstring(statement):
        del statement.body[0]
    return ast.dump(statement)


def _another_user(text: str, name: str, pieces: dict[str, str]) -> str | None:
    """What else in the file would silently change with this helper or constant."""
    for statement in ast.parse(text).body:
        label = getattr(statement, "name", ast.unparse(statement).partition("\n")[0])
        scope = symtable.symtable(ast.unparse(statement), name, "exec")
        if label not in pieces and name in globals_in(scope):
            return label
    return None


def _with_import(text: str, source: str) -> str:
    tree = ast.parse(text)
    head = tree.body[: bool(ast.get_docstring(tree))]
    while len(head) < len(tree.body) and isinstance(tree.body[len(head)], _IMPORTS):
        head.append(tree.body[len(head)])
    if head and isinstance(head[-1], _IMPORTS):
        place = head[-1].end_lineno or 0
    elif head:
        place, source = head[-1].end_lineno or 0, f"\n{source}"
    else:  # Below the comments at the top, which may name the encoding.
        place = _first_line(tree.body[0]) if tree.body else len(lines_of(text))
    return _spliced(text, place, place, source)


def _with_piece(text: str, piece: str, before: ast.stmt | None) -> str:
    lines = lines_of(text)
    if before is None:
        return _spliced(text, len(lines), len(lines), f"\n\n{piece}")
    place = _first_line(before)
    while place > 2 and lines[place - 1].startswith("#"):  # Those belong to what follows.
        place -= 1
    return _spliced(text, place, place, f"{piece}\n\n")


def _spliced(text: str, start: int, stop: int, new: str) -> str:
    """With `new` in place of these lines, and with the file's own kind of line end."""
    lines, end = lines_of(text), "\r\n" if "\r\n" in text else "\n"
    above = "".join(lines[:start])
    if above and not above.endswith(("\n", "\r")):
        above += end
    return above + f"{new}\n".replace("\n", end) + "".join(lines[stop:])


def _name_is_taken(name: str, user: str) -> InputError:
    return InputError(
        translate(
            "The file has another {name}, for {user}. Give yours another name in the notebook, or "
            "change the one in the file.",
            name=name,
            user=user,
        )
    )
