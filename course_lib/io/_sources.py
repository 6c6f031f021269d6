"""From whatever names a file (a path, an open file, an upload, a list) to its bytes and text."""

import codecs
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from course_lib._base.errors import InputError
from course_lib.language import translate

MOST_FILE_BYTES = 200_000_000  # Thirty years of 10-minute rain take 35 MB.
MOST_UNPACKED_BYTES = 500_000_000
MOST_ZIP_MEMBERS = 2000
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError)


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
        if not member.flag_bits & 0x800:  # Not marked as UTF-8, so made by Japanese Windows.
            name = name.encode("cp437", "replace").decode("cp932", "replace")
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
