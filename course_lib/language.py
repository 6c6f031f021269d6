"""The language switch. All text that the library shows goes through `translate`."""

import json
from functools import cache
from importlib.resources import files

from course_lib._base.errors import InputError

__all__ = ["LANGUAGES", "get_language", "set_language", "translate"]

LANGUAGES = ("en", "ja")
_language = "en"


def set_language(language: str) -> None:
    """Choose the language of figures, sliders, tables and messages: "en" or "ja"."""
    global _language
    if language not in LANGUAGES:
        raise InputError(
            translate(
                "There is no edition in the language {language!r}. Choose from: {known}.",
                language=language,
                known=", ".join(LANGUAGES),
            )
        )
    _language = language


def get_language() -> str:
    """The language in use."""
    return _language


@cache
def _catalogue(language: str) -> dict[str, str]:
    """From the English text, as it stands in the code, to its translation."""
    if language == "en":
        return {}
    catalogue: dict[str, str] = {}
    for part in files("course_lib").joinpath(f"locale/{language}").iterdir():
        if part.name.endswith(".json") and not part.name.startswith("."):
            catalogue |= json.loads(part.read_bytes())
    return catalogue


def translate(text: str, /, **values: object) -> str:
    """The English `text` in the chosen language, with `values` put into its {fields}.

    Call it when the text is shown, not at import, and with a literal string, so that a change
    of language takes effect and every message can be found in the source.
    """
    return _catalogue(_language).get(text, text).format(**values)
