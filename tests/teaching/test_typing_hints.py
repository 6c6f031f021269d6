import pytest

from course_lib.teaching._typing_hints import hint_for


def hint_after(cell):
    with pytest.raises(Exception) as raised:
        exec(cell, {"check": print})
    return hint_for(raised.value, cell)


@pytest.mark.parametrize(
    "cell", ['answer = b  # "a", "b" or "c"', "answer=B", "answer = ｂ", 'check("0.3", b)']
)
def test_a_letter_without_quotes(cell):
    assert hint_after(cell).endswith('answer = "b"')


@pytest.mark.parametrize("cell", ["answer = 3.6 * a", "answer = record.sum()", "answer = k"])
def test_any_other_unknown_name_is_not_taken_for_a_letter(cell):
    assert "Run All Cells" in hint_after(cell)


@pytest.mark.parametrize(
    ("cell", "mended"),
    [
        ("answer = １００", "answer = 100"),
        ("answer =\u3000100  # 単位（ｍｍ）", "answer = 100  # 単位（ｍｍ）"),
        ("answer ＝ （１＋２）＊３．６", "answer = (1+2)*3.6"),
        ("answer = ”ｂ”", 'answer = "b"'),
        ("answer = 10 ー 3", "answer = 10 - 3"),
        ('データ = max（"雨、１"、"a"）', 'データ = max("雨、１","a")'),
        ("def f():\n\u3000\u3000return 1", "return 1"),
    ],
)
def test_full_width_typing_gets_a_line_that_works(cell, mended):
    assert hint_after(cell).endswith(f"half-width:\n{mended}")


@pytest.mark.parametrize(
    "cell", ["answer = (1  # 全角（１）", "answer = 3²", "データ = = 1", "1 / 0"]
)
def test_other_errors_get_no_hint(cell):
    assert hint_after(cell) is None


@pytest.mark.parametrize(
    ("cell", "line"),
    [
        ("answer = 100 m3/s", "answer = 100"),
        ("answer = 100m³/s  # m³/s", "answer = 100"),
        ("answer = １００ ｍｍ", "answer = 100"),
        ("answer = 10 * 36 / 3.6 m^3/s", "answer = 10 * 36 / 3.6"),
        ("answer = 26 %", "answer = 26"),
        ("answer = 15分", "answer = 15"),
        ("answer = 88 million m3", "answer = 88"),
        ('check("0.1", 100 mm/h)', 'check("0.1", 100)'),
        ("answer = np.sum([1])", "import numpy as np"),
        ("answer = ln(2)", "import numpy as np"),
    ],
)
def test_a_unit_or_a_missing_import_gets_the_line_to_type(cell, line):
    assert hint_after(cell).endswith(f":\n{line}")


def test_a_power_written_as_in_a_spreadsheet():
    assert "**" in hint_after("answer = 2^0.6")
    assert hint_after("answer = (2 mm") is None
