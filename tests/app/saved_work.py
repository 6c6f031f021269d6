"""Notebooks as a learner would have saved them, with the real checker's outputs."""

import json
import os
import re
from functools import cache

from course_lib import language
from course_lib._base.files import shipped_folder
from course_lib.teaching import check
from course_lib.teaching.exercises import Verdict

RIGHT, SLIP, OTHER_SLIP, WRONG = 100, 360, 1296, 7  # Answers to exercise 0.1


def shipped(number, edition="en"):
    folder = shipped_folder("notebooks") / ("" if edition == "en" else edition)
    return next(folder.glob(f"{number}_*.ipynb"))


@cache
def exercises_in(number):
    text = shipped(number).read_text("utf-8")
    return list(dict.fromkeys(re.findall(rf'check\(\\"({int(number)}\.\d+)', text)))


def output_of(verdict):
    data = {"text/html": verdict._repr_html_(), "text/plain": repr(verdict).splitlines(True)}
    return {"output_type": "execute_result", "execution_count": 1, "metadata": {}, "data": data}


def cell_of(notebook, exercise):
    code = (cell for cell in notebook["cells"] if cell["cell_type"] == "code")
    return next(cell for cell in code if f'check("{exercise}"' in "".join(cell["source"]))


def write(path, notebook, day=1):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(notebook, ensure_ascii=False), "utf-8")
    os.utime(path, (1e9 + day * 86400,) * 2)
    return path


def save(place, number, answers, *, edition="en", day=1):
    """Save a lesson in this folder, or as this file. An answer may be given as its Verdict."""
    source = shipped(number, edition)
    notebook = json.loads(source.read_bytes())
    notebook["metadata"]["language_info"]["version"] = "3.11.2"
    language_before = language.get_language()
    language.set_language(edition)
    for exercise, answer in answers.items():
        verdict = answer if isinstance(answer, Verdict) else check(exercise, answer)
        cell_of(notebook, exercise)["outputs"] = [output_of(verdict)]
    language.set_language(language_before)
    return write(place if place.suffix == ".ipynb" else place / source.name, notebook, day)


def all_right(number):
    return {each: Verdict("right", "Right.", _exercise=each) for each in exercises_in(number)}
