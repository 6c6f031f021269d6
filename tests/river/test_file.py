import os
import re
import tomllib
from dataclasses import asdict, fields, is_dataclass
from pathlib import Path

import pandas as pd
import pytest
import tomlkit

from course_lib import InputError
from course_lib.river import River, _file, _settings

LEAST = 'format = 1\nname = "鵡川"  # 全角の１２３\narea_km2 = 949.5\nfiles = ["new/rain.csv"]\n'


@pytest.fixture
def path(tmp_path):
    (tmp_path / "new").mkdir()
    for name in ("new/rain.csv", "a.csv"):
        (tmp_path / name).write_text("time,rain_mm\n2020-01-01 01:00,1\n2020-01-01 02:00,2\n")
    (tmp_path / "river.toml").write_text(LEAST, "utf-8")
    return tmp_path / "river.toml"


def test_format_1_opens_whole(path):
    text = Path(__file__).with_name("format_1.toml").read_text("utf-8")
    path.write_text(text, "utf-8")

    def holds(read, stored):
        if isinstance(stored, dict) and not isinstance(read, tuple):
            return all(holds(read[key], value) for key, value in stored.items())
        if isinstance(read, tuple):
            stored = stored if isinstance(stored, list) else [stored]
            return all(holds(*pair) for pair in zip(read, stored, strict=True))
        if isinstance(read, pd.Timestamp):
            return read == pd.Timestamp(stored.replace("01 24:00", "02 00:00"))
        return stored == (read["path"] if isinstance(read, dict) else read)

    assert holds(asdict(River.open(path).settings), tomllib.loads(text))


def test_every_key_is_in_that_file_and_in_the_manual():
    stored = Path(__file__).with_name("format_1.toml").read_text("utf-8")
    manual = (Path(__file__).parents[2] / "docs/my-river.md").read_text("utf-8")
    for kind in filter(is_dataclass, vars(_settings).values()):
        for key in (rf"\b{each.name}\b" for each in fields(kind)):
            assert re.search(key, stored), key
            assert kind is _settings.Source or re.search(key, manual), key


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("949.5", "９４９．５"),
        ("949.5", '"９４９.５"'),
        ("area_km2 = ", "ａｒｅａ_ｋｍ２　＝　"),
        ('"new/rain.csv"', r'".\new\rain.csv"'),
        ('"new/rain.csv"', r'"new\rain.csv"'),
        ('"new/rain.csv"', r'"new\\rain.csv"'),
        ('"new/rain.csv"', '"new¥*.csv"'),
        ('["new/rain.csv"]', "“new/rain.csv”"),
        ('["new/rain.csv"]', '［"new/rain.csv"、］　＃雨'),
        ('"鵡川"', "「鵡川」"),
        ("format = 1\n", ""),
    ],
)
def test_plain_slips_are_accepted_and_survive_a_save(path, old, new):
    path.write_text(LEAST.replace(old, new), "utf-8")
    river = River.open(path)
    for _ in range(2):
        assert (river.name, river.area_km2, river.record.rain_mm.sum()) == ("鵡川", 949.5, 3)
        river.set("repair.longest_gap_h", 2)
    text = path.read_text("utf-8")
    assert "# 全角の１２３" in text and tomllib.loads(text)["format"] == 1


@pytest.mark.parametrize("encoding", ["cp932", "utf-8-sig", "utf-16"])
def test_as_notepad_saves_it(path, encoding):
    path.write_bytes(LEAST.replace("\n", "\r\n").encode(encoding))
    River.open(path).set("area_km2", 10)
    assert (River.open(path).name, River.open(path).area_km2) == ("鵡川", 10)
    assert path.read_bytes().count(b"\r\n") == 4


@pytest.mark.parametrize(
    "time", ["2020-07-01 24:00", "2020/7/2", '"2020年7月2日 0時"', "2020-07-02T00:00:00"]
)
def test_times(path, time):
    path.write_text(f'{LEAST}[[floods]]\nstart = {time}\nend = "2021-01-01"\nuse = False', "utf-8")
    assert River.open(path).settings.floods[0].start == pd.Timestamp("2020-07-02")


@pytest.mark.parametrize(
    ("more", "line", "words"),
    [
        ("step = 10", 5, "Do you mean step_min"),
        ("colour = 1", 5, "Choose from: name"),
        ("\narea_km2 = 3\n\n\n", 6, "each key once"),
        ("step_min = 10 min", 5, "without units"),
        ("[model]\nstore = hoshi", 6, "quotes"),
        ('[model]\nstore = "tank"', 6, '"kimura", "hoshi"'),
        ("[repair]\n\nmin_peak_m3s = 3", 7, "belongs at the top"),
        ('[[gauges]]\nname = "A"\n[[gauges]]\nname = "B"\nlatitude = 135\n', 9, "-90 to 90"),
        ('[[gauges]]\nname = "A"\n[[gauges]]\nlatitude = 35\n', 7, "name is missing"),
        ('[[floods]]\nstart = "7/1/2020"', 6, "2018-07-06 03:00"),
        ('[[floods]]\nstart = "2020-02-30"', 6, "2018-07-06 03:00"),
        ('[design]\nfiles = [\n"a.csv",\n"b.csv",\n]', 8, "Do you mean a.csv"),
        ('[design]\nmaxima = "new\\"', 6, "Do you mean new/*"),
        ("model = 3", 5, "where a table should"),
        ('model.store = "hoshi"\n[design]\n[model]\n[plan]\nstorms = 3', 7, "each key once"),
        ("[plan]\nstorms = 3\n[design]\n[plan]\nstorms = 4\n\n[model]", 8, "each key once"),
        ("[design]\np = [\n0,\n]\np = [\n0,\n]\nalpha = 1", 9, "each key once"),
        ("floods = [\n{start = 2020-07-01, end = 2020-07-02},\n{end = 3},\n]", 7, "2018-07-06"),
        ("[rating]\na = [\n1,\n-1,\n]", 8, "a is -1"),
        ("[reasons]\nmodel = '''\n[plan]\nstorms = 0'''\n[plan]\nstorms = 0", 10, "storms"),
    ],
)
def test_a_mistake_is_named_with_its_line(path, more, line, words):
    path.write_text(LEAST + more, "utf-8")
    with pytest.raises(InputError, match=f"river.toml, line {line}: .*{re.escape(words)}"):
        River.open(path)


@pytest.mark.skipif(tomlkit.__version__ < "0.15", reason="TOML 1.1 is read from tomlkit 0.15 on")
def test_an_inline_table_over_several_lines(path):
    more = "model = {\n  # Why\n  store = 'hoshi',  # Mine\n}\n"
    path.write_text(LEAST + more, "utf-8")
    River.open(path).set("model.fixed.p1", 0.6)
    assert path.read_text("utf-8") == LEAST + more.replace("}", "  fixed = {p1 = 0.6},\n}")
    for text, line in [(more.replace("store", "stor"), 7), (more + "step = 1", 9)]:
        path.write_text(LEAST + text, "utf-8")
        with pytest.raises(InputError, match=f"line {line}: .*Do you mean st"):
            River.open(path)


@pytest.mark.parametrize(("last", "most_readings"), [("are_km2 = 1", 1), ("name = 'B'", 12)])
def test_a_long_file_is_not_read_again_for_each_line(path, monkeypatch, last, most_readings):
    nodes = "".join(f"[[nodes]]\nname = 'N{n}'\narea_km2 = 1\n" for n in range(300))
    path.write_text(LEAST + nodes + last, "utf-8")
    readings, loads = [], tomllib.loads
    monkeypatch.setattr(tomllib, "loads", lambda text: readings.append(text) or loads(text))
    with pytest.raises(InputError, match="line 905: "):
        _file.parse(path, path.read_bytes())
    assert 1 <= len(readings) <= most_readings


def test_a_folder_that_refuses_writing_is_asked_once(path, monkeypatch):
    """As on Windows, where `os.access` allows it, and `tempfile` therefore tries on and on."""
    river, tries, opens = River.open(path), [], Path.open

    def refuse(*_, **__):
        tries.append(1)
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "open", lambda *_, **__: pytest.fail("This is tempfile's way."))
    monkeypatch.setattr(
        Path, "open", lambda at, mode="r", **kw: refuse() if "w" in mode else opens(at, mode, **kw)
    )
    for call in (lambda: river.report(path.with_name("a.xlsx")), lambda: river.set("name", "x")):
        with pytest.raises(InputError, match="cannot be written: Permission denied"):
            call()
    assert len(tries) == 2


def test_a_later_format_is_refused_untouched(path):
    river = River.open(path)
    later = LEAST.replace("format = 1", "format = 2") + "new syntax!"
    path.write_text(later, "utf-8")
    for call in (lambda: River.open(path), lambda: river.set("name", "x"), lambda: river.name):
        with pytest.raises(InputError, match="Update flood-course"):
            call()
    assert path.read_text("utf-8") == later


def test_a_save_keeps_what_was_typed_meanwhile(path):
    river = River.open(path)
    path.write_text(LEAST + "\n[model]  # Mine\nstore = 'hoshi'  # Why\n", "utf-8")
    river.set("min_peak_m3s", 50)
    river.set("model.store", "linear")
    assert (river.settings.min_peak_m3s, river.settings.model.store) == (50, "linear")
    assert all(each in path.read_text("utf-8") for each in ("# Mine", "# Why"))
    river.set("min_peak_m3s", None)
    assert river.settings.min_peak_m3s is None


def test_a_failed_save_changes_nothing(path, monkeypatch):
    river, before = River.open(path), sorted(path.parent.iterdir())
    for key, value in [("area_km2", -1), ("modle.store", "hoshi"), ("name.first", 1)]:
        with pytest.raises(InputError):
            river.set(key, value)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space"):
        river.set("area_km2", 1)
    assert (path.read_text("utf-8"), sorted(path.parent.iterdir())) == (LEAST, before)


def test_uploads_of_one_name_are_all_kept(tmp_path):
    river = River.create(tmp_path / "川 [1]", "川", 10)
    for day in (1, 2, 2):
        text = f"time,rain_mm\n2020-01-0{day} 01:00,1\n2020-01-0{day} 02:00,2\n"
        river.add_files({"name": "data.csv", "content": text.encode()})
    assert list(river.files.name) == ["river.toml", "data.csv", "data_2.csv"]
    assert river.record.rain_mm.sum() == 6
    with pytest.raises(InputError, match="exists"):
        River.create(river.path, "Other", 1)
