"""Count a class's slips. A slip is known by its words, in whichever language they were saved."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from course_lib._app.progress import Progress
from course_lib.language import get_language

_FIELD = re.compile(r"\{(\w+)[^{}]*\}")


def commonest_slips(learners: Iterable[Progress]) -> list[tuple[int, str, str]]:
    """How many learners, the exercise, and the cause in the language in use."""
    counts = Counter(
        (answer.exercise, _said_in("en", answer.message).removeprefix("Not yet. "))
        for progress in learners
        for answer in progress.answers.values()
        if answer.status == "slip"
    )
    slips = sorted(counts, key=lambda slip: (-counts[slip], in_order(slip[0]), slip[1]))
    return [
        (counts[exercise, cause], exercise, _said_in(get_language(), cause))
        for exercise, cause in slips
    ]


def in_order(exercise: str) -> list[int]:
    """The key that puts 3.10 after 3.9, and 10.1 after both."""
    return [int(part) for part in exercise.split(".")]


@cache
def _said_in(language: str, line: str) -> str:
    """A line of the course's, in "en" or "ja". Any other line comes back as it is."""
    for pieces, translation in _messages_into(language):
        # The pieces are a message's words and the names of its fields, in turn.
        if all(words in line for words in pieces[::2]) and (
            found := re.fullmatch("(.+?)".join(map(re.escape, pieces[::2])), line)
        ):
            values = dict(zip(pieces[1::2], found.groups(), strict=True))
            if "cause" in values:  # That is a message itself.
                values["cause"] = _said_in(language, values["cause"])
            parts = _FIELD.split(translation)
            parts[1::2] = [values.get(name, "") for name in parts[1::2]]
            return "".join(parts)
    return line


@cache
def _messages_into(language: str) -> list[tuple[list[str], str]]:
    """The first line of each message, and its translation. The wordiest is to be tried first."""
    messages = []
    for part in files("course_lib").joinpath("locale/ja").iterdir():
        if part.name.endswith(".json") and not part.name.startswith("."):
            for pair in json.loads(part.read_bytes()).items():
                english, japanese = (text.partition("\n")[0] for text in pair)
                source, target = (japanese, english) if language == "en" else (english, japanese)
                # One that is only fields and signs, such as "{a}: {b}", would fit other lines.
                if re.search(r"\w", _FIELD.sub("", source)):
                    messages.append((_FIELD.split(source), target))
    return sorted(messages, key=lambda message: (-len("".join(message[0][::2])), message))
