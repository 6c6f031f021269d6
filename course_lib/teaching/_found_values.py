"""The values that a reader found with sliders, read back from the saved notebook."""

import json
import os
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

FOUND = "flood_course_found"  # In an output's metadata.


@dataclass(frozen=True)
class Found:
    values: dict[str, Any]  # Each control's number, or its choice's label.
    words: str
    input: str  # A fingerprint of what the explorer was made from.
    in_use: bool = True


@cache
def found_so_far() -> dict[tuple[str, int], Found]:
    """By cell, and by place among that cell's explorers. At first, as the saved notebook has them.

    Call it early: Run All clears every output, and an automatic save may follow.
    """
    found = {}
    # A notebook that is not there, or is damaged, has nothing to give back.
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        for cell in json.loads(Path(os.environ["JPY_SESSION_NAME"]).read_bytes())["cells"]:
            marks = [output.get("metadata", {}) for output in cell.get("outputs", [])]
            for place, kept in enumerate(each[FOUND] for each in marks if FOUND in each):
                with suppress(TypeError, KeyError):  # It is None until a slider has been moved.
                    if isinstance(kept["values"], dict):
                        found[cell["id"], place] = Found(**kept)
    return found
