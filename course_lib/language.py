"""The language switch. All text that the library shows goes through `translate`."""

from course_lib._errors import InputError

__all__ = ["get_language", "set_language", "translate"]

# Each catalogue maps the English text, as it stands in the code, to its translation.
_CATALOGUES: dict[str, dict[str, str]] = {"en": {}}
_language = "en"


def set_language(language: str) -> None:
    """Choose the language of figures, sliders, tables and messages, such as "en"."""
    global _language
    if language not in _CATALOGUES:
        raise InputError(
            translate(
                "There is no edition in the language {language!r}. Choose from: {known}.",
                language=language,
                known=", ".join(_CATALOGUES),
            )
        )
    _language = language


def get_language() -> str:
    """The language in use."""
    return _language


def translate(text: str, /, **values: object) -> str:
    """The English `text` in the chosen language, with `values` put into its {fields}.

    Call it when the text is shown, not at import, and with a literal string, so that a change
    of language takes effect and every message can be found in the source.
    """
    return _CATALOGUES[_language].get(text, text).format(**values)
