"""From a file's bytes to its text, whatever the encoding."""

import codecs
import re

from course_lib._base.errors import InputError
from course_lib.io._sources import File
from course_lib.language import translate

# Read in the wrong encoding, Japanese text holds none of these.
_EXPECTED = re.compile("[年月日時]|雨量|降水|流量|水位|観測|欠測|データ")


def decode(file: File, encoding: str | None) -> str:
    encoding = encoding or _guess_encoding(file.content)
    try:
        text = file.content.decode(encoding)
    except LookupError:
        raise InputError(
            translate('encoding is {value!r}. Give one such as "cp932".', value=encoding)
        ) from None
    except UnicodeDecodeError as error:
        raise InputError(
            translate(
                "{name}, line {line}: this is not {encoding} text. If the file is a table, give "
                "encoding=, or save it again as UTF-8.",
                name=file.name,
                line=file.content.count(b"\n", 0, error.start) + 1,
                encoding=encoding,
            )
        ) from None
    if "\0" in text:
        raise InputError(
            translate(
                "{name}, line {line}: this is not text. Save the table as CSV or .xlsx.",
                name=file.name,
                line=text.count("\n", 0, text.index("\0")) + 1,
            )
        )
    return text.removeprefix("\ufeff").rstrip("\x1a")  # Old programs end a file with Ctrl+Z.


def _guess_encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = content[:2000]
    if start.count(0) > len(start) / 5:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        sample = content[: error.start + 20_000]
    else:
        return "utf-8"

    def plausibility(encoding: str) -> tuple[int, int, int]:
        text = sample.decode(encoding, "replace")
        odd = len(re.findall("[\ufffd\uff61-\uff9f\ue000-\uf8ff]", text))
        return len(_EXPECTED.findall(text)), -odd, encoding != "cp1252"

    return max(["cp932", "euc_jis_2004", "utf-8", "cp1252"], key=plausibility)
