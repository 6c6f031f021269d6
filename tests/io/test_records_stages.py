"""The stages of the record reader import one way."""

import re
from pathlib import Path

from course_lib.io import _records

STAGES = ["notation", "options", "unpack", "cells", "layouts", "series", "join"]


def test_no_stage_imports_a_later_one():
    folder = Path(_records.__file__).parent
    for number, stage in enumerate(STAGES):
        paths = [*folder.glob(f"{stage}.py"), *folder.glob(f"{stage}/*.py")]
        text = "".join(path.read_text("utf-8") for path in paths)
        assert paths and set(re.findall(r"io\._records\.?(\w*)", text)) <= {*STAGES[: number + 1]}
