"""Keep the Japanese lessons and pages in step with the English ones.

Each Japanese cell, and each section of a page in docs/ja, records a fingerprint of the English that
it translates. After bringing a translation up to date, record that with:
python run.py translated FILE ...
"""

import ast
import hashlib
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import nbformat

from course_lib.teaching._input_cell import INPUT_COMMENT

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
DOCS = NOTEBOOKS.parent / "docs"

_CODE_BLOCK = re.compile(r"^```.*?^```", re.S | re.M)
_STAMP = re.compile(r"^<!-- english: (\w*) -->\n", re.M)
_NUMBER = re.compile(r"(−?)(\d+(?:,\d{3})*(?:\.\d+)?)([⁰¹²³⁴-⁹]*)(\smillion|万|億)?")
_SCALES = {"": 1, "million": 10**6, "万": 10**4, "億": 10**8}
# What English spells out, Japanese writes in figures. Add a word here when a page needs it.
_SPELLED = {
    2: "two|twice|both|second|pairs?|doubling",
    3: "three",
    4: "four|quarter",
    5: "five",
    6: "six",
    7: "seven",
    8: "eight",
    9: "nine",
    10: "ten",
    11: "november",
    12: "twelve",
    30: "half a minute",
    40: "forty",
}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def fingerprint(cell: Any) -> str:
    return _digest(cell.source)


def _is_text(node: Any) -> bool:
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


def _same_code(english: Any, japanese: Any) -> bool:
    """Equal syntax trees, except that a string may have become Japanese."""
    if _is_text(english) and _is_text(japanese) and not ast.unparse(japanese).isascii():
        # The values that an f-string shows may change places, but not change.
        shown = [
            sorted(
                ast.dump(part)
                for part in getattr(text, "values", [])
                if isinstance(part, ast.FormattedValue)
            )
            for text in (english, japanese)
        ]
        return shown[0] == shown[1]
    if isinstance(english, ast.AST):
        return type(english) is type(japanese) and all(
            _same_code(getattr(english, name, None), getattr(japanese, name, None))
            for name in english._fields
        )
    if isinstance(english, list):
        return len(english) == len(japanese) and all(map(_same_code, english, japanese))
    return english == japanese


def _code_of(cell: Any) -> ast.Module:
    """A code cell, or the worked solution in a text cell."""
    if cell.cell_type == "code":
        return ast.parse(cell.source.replace('language="ja"', 'language="en"'))
    return ast.parse("\n".join(re.findall(r"```python\n(.*?)```", cell.source, re.S)))


def _equations_of(cell: Any) -> list[str]:
    equations = re.findall(r"\$\$(.*?)\$\$", cell.source, re.S)
    return [re.sub(r"\\text\{.*?\}|\s", "", equation) for equation in equations]


def _tags_of(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])


def differences(english: Any, japanese: Any) -> list[str]:
    """How a Japanese notebook has drifted from its English one."""
    if [(c.id, c.cell_type) for c in english.cells] != [
        (c.id, c.cell_type) for c in japanese.cells
    ]:
        return ["the cells differ in number, order or kind"]
    found = []
    for original, translation in zip(english.cells, japanese.cells, strict=True):
        if not _same_code(_code_of(original), _code_of(translation)):
            found.append(f"{original.id}: the code differs")
        if translation.metadata.get("english") != fingerprint(original):
            found.append(f"{original.id}: the English changed after it was translated")
        if _tags_of(original) != _tags_of(translation):
            found.append(f"{original.id}: the tags differ")
        if original.cell_type == "code" and any(
            ("parameters" in _tags_of(original)) != bool(INPUT_COMMENT.match(cell.source))
            for cell in (original, translation)
        ):
            found.append(
                f"{original.id}: the cell tagged parameters, and no other, must begin with "
                "'# Input cell' or '# 入力セル'"
            )
        if original.cell_type == "markdown":
            if _equations_of(original) != _equations_of(translation):
                found.append(f"{original.id}: the equations differ")
            if not re.search("[ぁ-ヿ一-鿿]", translation.source):
                found.append(f"{original.id}: not translated")
    return found


def read_pair(name: str) -> tuple[Any, Any]:
    return nbformat.read(NOTEBOOKS / name, as_version=4), nbformat.read(
        NOTEBOOKS / "ja" / name, as_version=4
    )


def _sections(page: str) -> list[str]:
    """The page, cut before each heading. A comment in a code block is no heading."""
    masked = _CODE_BLOCK.sub(lambda block: "x" * len(block[0]), page)
    cuts = [0, *(heading.start() + 1 for heading in re.finditer(r"\n#+ ", masked))]
    return [page[start:end] for start, end in zip(cuts, [*cuts[1:], None], strict=True)]


def _levels(page: str) -> list[int]:
    return [len(section) - len(section.lstrip("#")) for section in _sections(page)]


def _section_fingerprint(section: str) -> str:
    return _digest(" ".join(section.split()))  # Wrapping the lines anew changes nothing.


def _code_blocks(section: str) -> list[str]:
    return [re.sub(r"\s+#.*", "", block) for block in _CODE_BLOCK.findall(section)]


def _prose_and_rows(section: str) -> tuple[str, list[str]]:
    """Without code blocks, the fingerprint, and the addresses of links."""
    text = re.sub(r"\]\(.*?\)", "]", _STAMP.sub("", _CODE_BLOCK.sub("", section)))
    row = re.compile(r"^\|.*", re.M)
    return row.sub("", text), row.findall(text)


def _cells(row: str) -> list[str]:
    return re.split(r"(?<!\\)\|", row)


def _inline_code(text: str) -> list[str]:
    return sorted(" ".join(code.split()) for code in re.findall(r"`([^`]+)`", text))


def _numbers(text: str) -> Counter[str]:
    return Counter(
        f"{sign}{float(digits.replace(',', '')) * _SCALES[scale.strip()]:.12g}{power}"
        for sign, digits, power, scale in _NUMBER.findall(text)
    )


def _unmatched_numbers(english: str, japanese: str) -> list[str]:
    """In any order. Japanese may add a 1, for "a" or "each", and what English spells out."""
    spelled = (n for n, words in _SPELLED.items() if re.search(rf"\b({words})\b", english, re.I))
    original, translation = _numbers(english), _numbers(japanese)
    added = set(translation - original) - {"1", *map(str, spelled)}
    return sorted({*(original - translation), *added})


def _section_differences(english: str, japanese: str) -> list[str]:
    found = []
    if _STAMP.findall(japanese) != [_section_fingerprint(english)]:
        found.append("the English changed after it was translated")
    if not re.search("[ぁ-ヿ一-鿿]", japanese) or _STAMP.sub("", japanese) == english:
        found.append("not translated")
    if _code_blocks(english) != _code_blocks(japanese):
        found.append("the code blocks differ")
    (prose, rows), (prose_ja, rows_ja) = _prose_and_rows(english), _prose_and_rows(japanese)
    pairs = [(prose, prose_ja)]
    if [len(_cells(row)) for row in rows] != [len(_cells(row)) for row in rows_ja]:
        found.append("the tables differ in shape")
    else:  # Cell by cell, so that a figure in the wrong row or column is found.
        pairs += zip(_cells("".join(rows)), _cells("".join(rows_ja)), strict=True)
    for original, translation in pairs:
        near = " ".join(original.split())[:40]
        if _inline_code(original) != _inline_code(translation):
            found.append(f"the inline code differs, at '{near}'")
        if numbers := _unmatched_numbers(original, translation):
            found.append(f"the numbers differ ({', '.join(numbers)}), at '{near}'")
    return found


def page_differences(english: str, japanese: str) -> list[str]:
    """How a Japanese page has drifted from its English one."""
    if _levels(english) != _levels(japanese):
        return ["the headings differ in number or level"]
    return [
        f"{original.splitlines()[0]}: {difference}"
        for original, translation in zip(_sections(english), _sections(japanese), strict=True)
        for difference in _section_differences(original, translation)
    ]


def stamped(english: str, japanese: str) -> str:
    """The Japanese page, with each English section's fingerprint under its heading."""
    if _levels(english) != _levels(japanese):
        return japanese  # There is no telling which section translates which.
    page = ""
    for original, translation in zip(_sections(english), _sections(japanese), strict=True):
        heading, _, body = _STAMP.sub("", translation).partition("\n")
        page += f"{heading}\n<!-- english: {_section_fingerprint(original)} -->\n{body}"
    return page


def read_pages(name: str) -> tuple[str, str]:
    return (DOCS / name).read_text("utf-8"), (DOCS / "ja" / name).read_text("utf-8")


def record(name: str) -> list[str]:
    """Record that a lesson or a page is translated, and return what still differs."""
    folder = DOCS if name.endswith(".md") else NOTEBOOKS
    if not ((folder / name).is_file() and (folder / "ja" / name).is_file()):
        return [f"it must be in both {folder.name}/ and {folder.name}/ja/"]
    if folder == DOCS:
        (DOCS / "ja" / name).write_text(stamped(*read_pages(name)), "utf-8", newline="\n")
        return page_differences(*read_pages(name))
    english, japanese = read_pair(name)
    originals = {cell.id: fingerprint(cell) for cell in english.cells}
    tags = {cell.id: _tags_of(cell) for cell in english.cells}
    for cell in japanese.cells:
        cell.metadata["english"] = originals.get(cell.id)
        cell.metadata.pop("tags", None)
        if tags.get(cell.id):
            cell.metadata["tags"] = tags[cell.id]
    nbformat.write(japanese, NOTEBOOKS / "ja" / name)
    return differences(english, japanese)


if __name__ == "__main__":
    names = [Path(argument).name for argument in sys.argv[1:]]
    problems = [f"{name}: {difference}" for name in names for difference in record(name)]
    sys.exit("\n".join(problems) or None)
