"""The names of a ZIP's members, as Japanese Windows writes them."""

import zipfile
from io import BytesIO

from course_lib.io._sources import File, members_of


def test_a_name_whose_second_byte_is_a_backslash_is_kept_on_windows(monkeypatch):
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("XXXXXX.csv", "rain")
    content = packed.getvalue().replace(b"XXXXXX", "雨量表".encode("cp932"))
    with monkeypatch.context() as windows:
        windows.setattr(zipfile.os, "sep", "\\")
        members = list(members_of(File("a.zip", content), (".csv",)))
    assert members == [File("a.zip/雨量表.csv", b"rain")]
