"""Tests and docstring examples run in English, each worker on one core."""

import gc
import os

import pytest

from course_lib import language

pytest_plugins = ["tests.notebook_runs", "tests.scheduling"]

# Our matrices are small, and a second BLAS thread only spins on the other worker's core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# By default, Python spends a tenth of the tests' time in looking for garbage.
gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def in_english(monkeypatch):
    """Whatever the system's language, and whatever an earlier test chose."""
    for name in ("LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", "C.UTF-8")
    monkeypatch.setattr(language, "_language", "en")
    yield
    language.set_language("en")
