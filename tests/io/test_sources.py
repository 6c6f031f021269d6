"""Bytes become the right text, in a file and in the names of a ZIP's members."""

import zipfile
from io import BytesIO

import pytest

from course_lib import InputError
from course_lib.io._sources import ENCODINGS_OF_NAMES, File, decode, members_of

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]
MISSED = [("short", "utf-16-le"), *(("one word repeated", each) for each in UNICODE[3:])]
ROW = "2020-07-01 01:00,1.5\n"
JAPANESE = {
    "short": "水位,流量\n1,2\n",
    "one character": "time,雨\n" + ROW,
    "late": "time,rain\n" + ROW * 20_000 + "2020-07-01 02:00,欠測\n",
    "one word repeated": "time,A,B,C,D\n" + "2020-07-01 02:00,欠測,欠測,欠測,欠測\n" * 30,
    "only in the dates": "time,rain\n" + "".join(f"2020年7月{day}日,1\n" for day in range(1, 30)),
    "a false declaration": '<?xml version="1.0" encoding="UTF-8"?>\n<type>地表面</type>\n',
}


@pytest.mark.parametrize("encoding", [*UNICODE, "cp932", "euc_jp"])
@pytest.mark.parametrize("case", JAPANESE)
def test_japanese(case, encoding, request):
    if (case, encoding) in MISSED:
        reason = "chardet may miss UTF-16 without a BOM in so little text. It is then refused."
        request.applymarker(pytest.mark.xfail(raises=InputError, reason=reason))
    assert decode(File("a.csv", JAPANESE[case].encode(encoding)), None) == JAPANESE[case]


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252"])
@pytest.mark.parametrize("heading", ["Q", "Q (m³/s)", "Q m³/s,T °C", "Abfluß", "débit", "l/s/km²"])
def test_western(heading, encoding):
    text = f"time,{heading}\n{ROW}"
    assert decode(File("a.csv", text.encode(encoding)), None) == text


@pytest.mark.parametrize("encoding", [*UNICODE, "cp932"])
@pytest.mark.parametrize("name", ["鵡川", "穂別", "甲", "ﾑｶﾜ", "髙梁川", "むかわのかんそくじょ"])
def test_a_name_alone(name, encoding):
    text = f'format = 1\nname = "{name}"\n'
    assert decode(File("river.toml", text.encode(encoding)), None, ENCODINGS_OF_NAMES) == text


def test_ctrl_z_ends_a_text_and_binary_data_is_refused():
    assert decode(File("a.csv", "日時,雨量\x1a".encode("cp932")), None) == "日時,雨量"
    with pytest.raises(InputError, match=r"this is not .*text"):
        decode(File("a.csv", bytes(range(256))), None)


def test_a_name_whose_second_byte_is_a_backslash_is_kept_on_windows(monkeypatch):
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("XXXXXX.csv", "rain")
    content = packed.getvalue().replace(b"XXXXXX", "雨量表".encode("cp932"))
    with monkeypatch.context() as windows:
        windows.setattr(zipfile.os, "sep", "\\")
        members = list(members_of(File("a.zip", content), (".csv",)))
    assert members == [File("a.zip/雨量表.csv", b"rain")]
