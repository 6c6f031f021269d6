"""Keep the Japanese lessons in step with the English ones.

Each Japanese cell records a fingerprint of the English cell that it translates. After bringing a
translation up to date, record that with: python run.py translated NOTEBOOK ...
"""

import ast
import hashlib
import re
import sys
from pathlib import Path
from typing import Any

import nbformat

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"


def fingerprint(cell: Any) -> str:
    return hashlib.sha256(cell.source.encode()).hexdigest()[:12]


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


if __name__ == "__main__":
    problems = []
    for name in (Path(argument).name for argument in sys.argv[1:]):
        english, japanese = read_pair(name)
        originals = {cell.id: fingerprint(cell) for cell in english.cells}
        for cell in japanese.cells:
            cell.metadata["english"] = originals.get(cell.id)
        nbformat.write(japanese, NOTEBOOKS / "ja" / name)
        problems += [f"{name}: {difference}" for difference in differences(english, japanese)]
    sys.exit("\n".join(problems) or None)
