"""From whatever names a file (a path, an open file, an upload, a list) to its bytes and text."""

import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from io import BytesIO
from itertools import filterfalse, islice
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import chardet

from course_lib._base.errors import InputError
from course_lib.language import translate

MOST_FILE_BYTES = 200_000_000  # Thirty years of 10-minute rain take 35 MB.
MOST_UNPACKED_BYTES = 500_000_000
MOST_ZIP_MEMBERS = 2000
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError)

# What chardet may choose from. Left to choose among all that it knows, it fails on short tables.
# A name is too short to tell more encodings apart than those that Japanese Windows writes.
ENCODINGS_OF_NAMES = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932")
ENCODINGS_OF_TABLES = (*ENCODINGS_OF_NAMES, "euc_jis_2004", "cp1252")
_MOST_LINES_OF_WORDS = 1000  # Enough for any heading. More would only cost time.


class File(NamedTuple):
    name: str
    content: bytes


def files_of(source: Any) -> list[File]:
    """Every file that `source` names. A ZIP is one file here."""
    files = list(_walk(source))
    if not files:
        raise InputError(translate("No file was given. Upload one, or give its path."))
    return files


def _walk(source: Any) -> Iterator[File]:
    if isinstance(source, str | os.PathLike):
        yield _from_path(Path(source).expanduser())
    elif isinstance(source, bytes | bytearray | memoryview):
        yield _sized(translate("the data"), source)
    elif isinstance(source, Mapping) and "content" in source:  # One file of an upload widget.
        yield _sized(str(source.get("name", translate("the upload"))), source["content"])
    elif hasattr(source, "read"):
        yield _from_open_file(source)
    elif isinstance(source, list | tuple | Iterator):
        for each in source:
            yield from _walk(each)
    elif isinstance(getattr(source, "value", None), tuple):  # The widget itself.
        yield from _walk(source.value)
    else:
        raise InputError(
            translate(
                "The source is a {kind}. Give a path, an open file, an upload, or a list of them.",
                kind=type(source).__name__,
            )
        )


def _from_path(path: Path) -> File:
    try:
        check_size(path.name, path.stat().st_size)
        with path.open("rb") as file:
            return _from_open_file(file)
    except OSError as error:
        raise InputError(
            translate(
                "{path} cannot be opened: {reason}. Check the name; a short one is looked for "
                "in {folder}.",
                path=path,
                reason=error.strerror,
                folder=Path.cwd(),
            )
        ) from None


def _from_open_file(file: Any) -> File:
    name = Path(str(getattr(file, "name", translate("the open file")))).name
    content = BytesIO()
    try:
        while content.tell() <= MOST_FILE_BYTES and (piece := file.read(1_000_000)):
            content.write(piece.encode() if isinstance(piece, str) else piece)
    except (ValueError, OSError) as error:
        raise InputError(
            translate(
                '{name} cannot be read ({reason}). Give its path, or open it with mode "rb".',
                name=name,
                reason=error,
            )
        ) from None
    return _sized(name, content.getvalue())


def _sized(name: str, content: Any) -> File:
    check_size(name, len(content))
    return File(name, bytes(content))


def check_size(name: str, size: int) -> None:
    if size > MOST_FILE_BYTES:
        raise InputError(
            translate(
                "{name} is larger than the limit of {limit:g} MB. Split it, or cut out what you "
                "do not need.",
                name=name,
                limit=MOST_FILE_BYTES / 1e6,
            )
        )


def is_zip(file: File) -> bool:
    return file.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def open_zip(file: File) -> zipfile.ZipFile:
    """The archive, if its directory is within the limits. No more than it lists is unpacked."""
    try:
        archive = zipfile.ZipFile(BytesIO(file.content))
    except (*ZIP_ERRORS, ValueError):
        raise damaged(file) from None
    members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    if unpacked > MOST_UNPACKED_BYTES or len(members) > MOST_ZIP_MEMBERS:
        raise InputError(
            translate(
                "{name} unpacks to {size:.0f} MB in {count} files. The limits are {limit:g} MB "
                "and {most} files. Unpack it, and give the files that you need.",
                name=file.name,
                size=unpacked / 1e6,
                count=len(members),
                limit=MOST_UNPACKED_BYTES / 1e6,
                most=MOST_ZIP_MEMBERS,
            )
        )
    return archive


def members_of(file: File, endings: tuple[str, ...]) -> Iterator[File]:
    """The files in a ZIP whose names have one of `endings`. Nothing is written to disk."""
    archive = open_zip(file)
    found = False
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        # On Windows, `filename` turns the second byte of 表, a backslash, into a slash.
        name = member.orig_filename
        if not member.flag_bits & 0x800:  # Not marked as UTF-8, so zipfile read it as cp437.
            raw = name.encode("cp437", "replace")
            name = raw.decode(_encoding_of(raw, ENCODINGS_OF_NAMES), "replace")
        path = PurePosixPath(name.replace("\\", "/"))
        if path.suffix.lower() in endings and not path.name.startswith((".", "~$")):
            check_size(path.name, member.file_size)
            try:
                content = archive.read(member)
            except ZIP_ERRORS:
                raise damaged(file) from None
            found = True
            yield File(f"{file.name}/{path}", content)
    if not found:
        raise InputError(
            translate(
                "{name} holds no file that ends in {endings}. Unpack it, and give the data file.",
                name=file.name,
                endings=", ".join(endings),
            )
        )


def damaged(file: File) -> InputError:
    return InputError(
        translate(
            "{name} is damaged or has a password. Download or save it again, without a password.",
            name=file.name,
        )
    )


def decode(file: File, encoding: str | None, among: tuple[str, ...] = ENCODINGS_OF_TABLES) -> str:
    """The file's text. Without an `encoding`, chardet chooses one of `among`."""
    encoding = encoding or _encoding_of(file.content, among)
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


def _encoding_of(content: bytes, among: tuple[str, ...]) -> str:
    found = chardet.detect(
        _words_of(content), include_encodings=among, no_match_encoding="cp932", compat_names=False
    )
    return found["encoding"] or "utf-8"  # None means binary data, which `decode` then refuses.


def _words_of(content: bytes) -> bytes:
    """Each word that is not ASCII, once. The rest is the same in every encoding but UTF-16.

    chardet expects prose. It weighs only the start of a file, where a table may hold nothing but
    numbers, and it does not take one word repeated down a column, such as 欠測, for Japanese.
    """
    if b"\0" in content:  # Cutting UTF-16 into words would split its pairs of bytes.
        return content
    lines = islice(filterfalse(bytes.isascii, content.splitlines()), _MOST_LINES_OF_WORDS)
    # No byte of a Japanese character is one of these. The last is Ctrl+Z.
    words = dict.fromkeys(re.split(rb"[\s\d,;\x1a]+", b" ".join(lines)))
    return b"".join(word + b" " for word in words if not word.isascii())
