import ast
import string
from pathlib import Path

import pytest

import course_lib
from course_lib import InputError, language
from course_lib.runoff.storage import Linear

CALLS = [
    node
    for path in Path(course_lib.__file__).parent.rglob("*.py")
    for node in ast.walk(ast.parse(path.read_text("utf-8")))
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
]


def test_every_message_is_a_literal_with_all_its_fields():
    messages = [call for call in CALLS if call.func.id == "translate"]
    assert len(messages) > 100
    for call in messages:
        assert isinstance(call.args[0], ast.Constant), ast.unparse(call)
        fields = {field for _, field, _, _ in string.Formatter().parse(call.args[0].value) if field}
        given = {keyword.arg for keyword in call.keywords}
        assert None in given or fields == given, ast.unparse(call)


def test_no_error_or_printed_line_bypasses_the_switch():
    for call in CALLS:
        if call.func.id in ("InputError", "print", "Verdict"):
            assert not isinstance(call.args[-1], ast.Constant | ast.JoinedStr), ast.unparse(call)


def test_switching_changes_the_messages(monkeypatch):
    catalogue = {"{name} is {value:g}. Give a number above 0.": "{name} = {value:g} は使えません"}
    monkeypatch.setitem(language._CATALOGUES, "test", catalogue)
    monkeypatch.setattr(language, "_language", "en")
    language.set_language("test")
    assert language.get_language() == "test"
    with pytest.raises(InputError, match="dt_h = 0 は使えません"):
        Linear(1).simulate([1], 0)


def test_an_unknown_language_lists_the_known_ones():
    with pytest.raises(InputError, match="Choose from: en"):
        language.set_language("xx")
