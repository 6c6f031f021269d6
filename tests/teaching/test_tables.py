"""Tables and notes show words with units, and no code names."""

import html
import re

import nbformat
import pandas as pd
import pytest

from course_lib import InputError, fill_gaps, frequency, language, quality
from course_lib.teaching import in_words
from tools.editions import NOTEBOOKS

# Code that the reader may type or must look for, and so is shown as it is written.
TO_TYPE = [
    r"\b[A-Z]\w+\((?:[^()]|\([^()]*\))*\)",  # A model, as a call.
    r"^\w+(, \w+)* = .*",  # A line to paste.
    r"\bmy_\w+(\.py)?\b(?!\.)",  # The reader's functions, and their file.
    r"[\w./-]+\.(csv|toml|asc|xlsx|json|geojson|dat|tif)\b",
    r"\[?\w+\]? の \w+ に指定|\[\w+\] で \w+ を",  # An argument or a key to set.
    r"response\.total_gain|frequency\.fit",  # The call that the reader's function is compared with.
    r"代わりに、.*?に渡してください",  # Another call to make.
    r"\w+ が探索範囲.*?fixed=",
]
# Words that a Japanese engineer writes in Latin letters, and names of rivers.
PLAIN = {"NSE", "SLSC", "III", "NaN", "True", "R_sa", "T_l", "log", "min", "rad", "alpha"}
PLAIN |= {"RMSE", "GEV", "Mann", "Kendall", "Sen", "Green", "Colorado", "Provo", "Chalk"}
# Lesson 18's river: the nodes that its code picks by name.
NODES = {"upper", "dam", "gorge", "tributary", "lower", "town"}
TO_TYPE_IN_CELL = {"18-river": NODES, "18-plan": NODES}


def code_names(text):
    for pattern in TO_TYPE:
        text = re.sub(pattern, " ", text, flags=re.M | re.ASCII)
    return set(re.findall(r"[A-Za-z][A-Za-z0-9_]{2,}", text)) - PLAIN


def shown_text(output):
    data = output.get("data", {})
    if "text/html" in data:
        return html.unescape(re.sub(r"(?s)<style.*?</style>|<[^>]+>", "\n", data["text/html"]))
    return "" if "image/png" in data else output.get("text") or data.get("text/plain", "")


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("ja/*.ipynb")), ids=lambda path: path.stem)
def test_a_japanese_notebook_shows_no_code_name(path):
    found = {
        cell.id: names
        for cell in nbformat.read(path, as_version=4).cells
        if "show_source(" not in cell.source
        and (
            names := code_names("\n".join(map(shown_text, cell.get("outputs", []))))
            - TO_TYPE_IN_CELL.get(cell.id, set())
        )
    }
    assert not found, "Show a table through teaching.in_words."


def test_the_scan_tells_a_heading_from_something_to_type():
    text = "rain_mm 合計、gev、Kimura(k=2, lag_h=1)、my_rain.csv、NSE"
    assert code_names(text) == {"rain_mm", "gev"}


def test_a_table_keeps_its_values_and_its_own_names(record):
    language.set_language("ja")
    shown = in_words(record)
    assert list(shown) == ["雨量 (mm)", "流量 (m³/s)", "水位 (m)"]
    assert (shown.index.name, shown.index[0]) == ("時刻", "1992-08-09 01:00")
    assert (shown.to_numpy() == record.to_numpy()).all()
    assert list(record) == ["rain_mm", "discharge_m3s", "stage_m"]


def test_own_words_come_first_and_unknown_names_stay():
    table = pd.DataFrame({"low": [1, 0], "mine": [3, 4], "chosen": [True, False]}, ["gev", 7])
    assert in_words(table, low="Low tide (m)").to_dict("split") == {
        "index": ["Generalised extreme value", 7],
        "columns": ["Low tide (m)", "mine", "Chosen"],
        "data": [[1, 3, "✓"], [0, 4, ""]],
    }
    assert in_words(pd.Series({"stage_m": 2.0})).to_dict() == {"": {"Stage (m)": 2.0}}
    with pytest.raises(InputError, match=r"list.*DataFrame"):
        in_words([1, 2])


def test_results_and_notes_are_in_words(record):
    shown = repr(in_words(frequency.lognormal(a=21.28, mu=4.34, sigma=0.58)))
    assert re.search(r"Lognormal, 3 parameters\na +21.28\nμ +4.34\nσ +0.58", shown)
    language.set_language("ja")
    record.iloc[[10, *range(40, 50)], 1] = None
    summary = quality(fill_gaps(record, longest_h=2))
    assert "流量: 欠測 1 個を補完" in repr(summary) and not code_names(repr(summary))
    assert summary.gaps.quantity.tolist() == ["discharge_m3s"]
