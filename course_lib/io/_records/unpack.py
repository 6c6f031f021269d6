"""The bytes of each table in a file, which may be compressed or an archive of archives."""

import bz2
import gzip
import lzma
import re
from collections.abc import Iterator
from io import BytesIO
from typing import Any

from course_lib._base.errors import InputError
from course_lib.io import _sources
from course_lib.io._sources import ZIP_ERRORS, File, damaged, is_zip, members_of, open_zip
from course_lib.language import translate

DEEPEST = 4  # Archives within archives.
_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".zip", ".gz", ".bz2", ".xz")
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_OTHER_ARCHIVE = re.compile(rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|..-lh.-|.{257}ustar[ \0]", re.S)


def unpack(file: File) -> list[File]:
    """The text files and workbooks in `file`, which may be one itself."""
    members, total = [], 0
    for member, is_table in _walk(file, DEEPEST):
        total += len(member.content) if member is not file else 0
        members += [member] if is_table else []
        if total > _sources.MOST_UNPACKED_BYTES or len(members) > _sources.MOST_ZIP_MEMBERS:
            raise InputError(
                translate(
                    "{name} unpacks to more than {limit:g} MB or {most} files. Unpack it, and "
                    "give the files that you need.",
                    name=file.name,
                    limit=_sources.MOST_UNPACKED_BYTES / 1e6,
                    most=_sources.MOST_ZIP_MEMBERS,
                )
            )
    return members


def _walk(file: File, depth: int) -> Iterator[tuple[File, bool]]:
    """The file and all that it holds, each with whether it is a table and not a wrapping."""
    opener = next((each for mark, each in _OPENERS.items() if file.content.startswith(mark)), None)
    is_archive = is_zip(file) and "xl/workbook.xml" not in open_zip(file).namelist()
    if _OTHER_ARCHIVE.match(file.content):
        raise InputError(
            translate(
                "{name} is a kind of archive that is not read. Unpack it, and give its files.",
                name=file.name,
            )
        )
    yield file, not (opener or is_archive)
    if not (opener or is_archive):
        return
    if depth == 0:
        raise InputError(
            translate(
                "{name} lies inside too many archives. Unpack them, and give the tables.",
                name=file.name,
            )
        )
    for member in members_of(file, _ENDINGS) if is_archive else [_decompress(file, opener)]:
        yield from _walk(member, depth - 1)


def _decompress(file: File, opener: Any) -> File:
    try:
        with opener(BytesIO(file.content)) as stream:
            content = stream.read(_sources.MOST_FILE_BYTES + 1)
    except (*ZIP_ERRORS, lzma.LZMAError):
        raise damaged(file) from None
    _sources.check_size(file.name, len(content))
    return File(file.name, content)
