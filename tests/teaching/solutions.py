"""The lessons' worked solutions, run as a notebook would run them."""

import json
import linecache
import re
from functools import cache
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import beta

NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks"
_CELL_NUMBERS = count()


@cache
def cells_of(lesson, edition=""):
    (path,) = (NOTEBOOKS / edition).glob(f"{int(lesson):02}_*.ipynb")
    return {cell["id"]: "".join(cell["source"]) for cell in json.loads(path.read_bytes())["cells"]}


SOLUTIONS = {
    found[2]: found[1]
    for lesson in range(19)
    for source in cells_of(lesson).values()
    if source.startswith("<details>")
    for found in re.finditer(r"```python\n(def (my_\w+).*?)```", source, re.S)
}


def run_cells(*sources):
    """The names after these cells. Their source can be read, as IPython's can."""
    names = {"__name__": "__main__", "np": np, "pd": pd, "beta": beta}
    for source in sources:
        label = f"<cell {next(_CELL_NUMBERS)}>"
        linecache.cache[label] = (len(source), None, source.splitlines(True), label)
        exec(compile(source, label, "exec"), names)
    return names


def solution(name, result=None):
    """That function. `result` is what it returns instead, in terms of its right result r."""
    cells = [cells_of(3)["03-04"], *SOLUTIONS.values()]
    if result:
        cells.append(SOLUTIONS[name].replace(f"def {name}", "def worked"))
        cells.append(f"def {name}(*given):\n    r = worked(*given)\n    return {result}")
    return run_cells(*cells)[name]
