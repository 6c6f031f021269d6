"""A save changes only what was meant, however the river file is written."""

import json
import random
import re
import tomllib
from copy import deepcopy
from itertools import count
from pathlib import Path

import pytest

from course_lib import InputError
from course_lib.river import River, _changes, _file, _toml_edit
from course_lib.river._changes import append_to, forget_flood, remove_at, set_value, set_values
from course_lib.river._inputs import patterns_of
from course_lib.river._settings import Settings
from course_lib.river._settings_values import read_value

HEAD = 'format = 1\nname = "Otsuyama"\narea_km2 = 100\n'


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    return tmp_path / "river.toml"


def flood(day):
    return {"start": f"2020-07-{day:02} 01:00", "end": f"2020-07-{day:02} 09:00"}


def discard(day):
    return {"quantity": "rain_mm", "start": f"2020-08-{day:02} 01:00"}


# Each list, with a maker of its members.
LISTS = {
    ("files",): lambda n: f"雨 #{n}, [a].csv" if n % 3 else {"path": f"{n}.csv", "year": 2020},
    ("floods",): flood,
    ("repair", "discard"): discard,
    ("design", "maxima"): lambda n: f"maxima{n}.csv",
    ("design", "peaks"): lambda n: {"path": f"peaks{n}.csv", "units": {"discharge_m3s": "l/s"}},
    ("nodes",): lambda n: {"name": f"N{n}", "channel": {"k": n, "p": 0.6}},
}
VALUES = {
    ("min_peak_m3s",): 50,
    ("model", "fixed", "p"): 0.6,
    ("model", "fixed", "k"): 20,
    ("design", "return_period"): 50,
    ("repair", "longest_gap_h"): 3,
    ("forecast", "levels_m", "氾濫 危険"): 5.5,
}


def holder(data, place):
    for part in place[:-1]:
        data = data[part] if isinstance(part, int) else data.setdefault(part, {})
    return data


class Typist:
    """Makes up a study, and types it in one of the ways that TOML allows."""

    def __init__(self, seed):
        self.random, self.numbers = random.Random(seed), count()
        self.data = {"format": 1, "name": "乙山川の上流", "area_km2": 100}
        self.blocks = []  # The place that each belongs to, and a line with the comments above it.
        for place in self.random.sample([*LISTS, *VALUES], 8):
            value = VALUES.get(place)
            if place in LISTS:
                value = [LISTS[place](n) for n in self.random.sample(range(1, 9), 3)]
                value = value[: self.random.randint(1, 3)]
                value = value[0] if len(value) == 1 and self.maybe() else value
            holder(self.data, place)[place[-1]] = value
        sections = self.pairs(self.data, (), ())
        while sections:  # In any order, but for the members of one list and what they hold.
            family = self.random.choice(sections)[0][0]
            place, table = next(each for each in sections if each[0][0] == family)
            index = sections.index((place, table))
            name = self.key(part for part in place if isinstance(part, str))
            self.line(place, f"[[{name}]]" if isinstance(place[-1], int) else f"[{name}]")
            sections[index : index + 1] = self.pairs(table, place, ())

    def maybe(self):
        return self.random.random() < 0.5

    def comment(self):
        return f'# 注{next(self.numbers)}: "a", [b]'

    def line(self, place, code):
        if self.random.random() < 0.2:
            self.blocks.append((None, f"{self.comment()}\n\n"))
        above = f"{self.comment()}\n" if self.blocks and self.maybe() else ""
        beside = f"  {self.comment()}" if self.maybe() else ""
        self.blocks.append((place, f"{above}{code}{beside}\n"))

    def key(self, names):
        quoted = (each if each.isascii() and self.maybe() else f'"{each}"' for each in names)
        return self.random.choice([".", " . "]).join(quoted)

    def value(self, value):
        if isinstance(value, dict):
            pairs = []
            for key, each in value.items():
                if isinstance(each, dict) and self.maybe():
                    pairs += [f"{self.key([key, k])} = {self.value(v)}" for k, v in each.items()]
                else:
                    pairs.append(f"{self.key([key])}={self.value(each)}")
            return "{ " + ", ".join(pairs) + " }"
        if isinstance(value, list):
            return "[" + ", ".join(map(self.value, value)) + self.random.choice(["]", ",]"])
        return json.dumps(value, ensure_ascii=False) if self.maybe() else repr(value)

    def pairs(self, table, home, prefix):
        """Returns the tables that are yet to be typed under headers."""
        sections = []
        for key, value in table.items():
            names, place = (*prefix, key), (*home, *prefix, key)
            is_list = isinstance(value, list)
            if isinstance(value, dict) and self.maybe():
                sections += self.pairs(value, home, names)
            elif isinstance(value, dict) and self.maybe():
                sections.append((place, value))
            elif is_list and all(isinstance(each, dict) for each in value) and self.maybe():
                sections += [((*place, n), each) for n, each in enumerate(value)]
            elif is_list and self.maybe():
                self.line(place, f"{self.key(names)} = [")
                for n, each in enumerate(value):
                    comma = "," if n < len(value) - 1 or self.maybe() else ""
                    self.line((*place, n), f"  {self.value(each)}{comma}")
                self.blocks.append((place, "]\n"))
            else:
                self.line(place, f"{self.key(names)} = {self.value(value)}")
        return sections


def changes(data, chance):
    """Each as (what it does, the place that it touches, the call, the data that it should give)."""
    for place in VALUES:
        wanted = deepcopy(data)
        holder(wanted, place)[place[-1]] = 7
        yield "set", place, (set_value, ".".join(place), 7), wanted
        wanted = deepcopy(data)
        holder(wanted, place).pop(place[-1], None)
        yield "remove", place, (set_value, ".".join(place), None), wanted
    for place, member in LISTS.items():
        stored = holder(deepcopy(data), place).get(place[-1], [])
        old, key = stored if isinstance(stored, list) else [stored], ".".join(place)

        def with_members(members, place=place):
            wanted = deepcopy(data)
            holder(wanted, place)[place[-1]] = members
            return wanted

        new = [member(11), member(12)]
        touched = (*place, len(old)) if old is stored else place
        yield "append", touched, (append_to, key, new), with_members(old + new)
        if old:
            n = chance.randrange(len(old))
            touched = (*place, n) if old is stored else place
            yield "delete", touched, (remove_at, (*place, n)), with_members(old[:n] + old[n + 1 :])
            if member in (flood, discard):
                why = [each | {"reason": "欠測"} if each is old[n] else each for each in old]
                call = set_value, f"{key}.{n}.reason", "欠測"
                yield "set", (*touched, "reason"), call, with_members(why)


def meaning(data):
    def filled(value):
        if not isinstance(value, dict):
            return value
        return {key: filled(each) for key, each in value.items() if filled(each) != {}}

    return read_value(Settings, filled(data))


@pytest.mark.parametrize("seed", range(40))
def test_only_what_was_meant_changes(path, seed):
    typist = Typist(seed)
    text = "".join(block for _, block in typist.blocks)
    assert tomllib.loads(text) == typist.data
    line_end, last = typist.random.choice(["\n", "\r\n"]), typist.random.choice([None, -1])
    content = text[:last].replace("\n", line_end).encode(typist.random.choice(["utf-8", "cp932"]))
    for kind, touched, (call, *arguments), wanted in changes(typist.data, typist.random):
        path.write_bytes(content)
        call(path, *arguments)
        if path.read_bytes() == content:
            assert meaning(wanted) == meaning(typist.data)
            continue
        saved = path.read_bytes().decode()
        assert meaning(tomllib.loads(saved)) == meaning(wanted)
        assert set(re.findall(r"\r?\n", saved)) == {line_end}
        saved = rest = saved.replace("\r\n", "\n") + "\n\n"
        for place, block in typist.blocks:
            is_within = place is not None and place[: len(touched)] == touched
            is_around = place is not None and touched[: len(place)] == place
            comments = re.findall("# 注.*", block)
            if is_within and kind in ("remove", "delete"):
                # The comments of `files = "a.csv"` are the key's, which stays as an empty list.
                if touched != ("files",):
                    assert not any(each in saved for each in comments)
                continue
            assert all(saved.count(each) == 1 for each in comments)
            if not is_within and not is_around:  # The very lines, in their order, but for a comma.
                pattern = re.sub(r"(\\ \\ \\#|\\\n\Z)", r",?\1", re.escape(block))
                found = re.search(pattern, rest)
                assert found, (block, saved)
                rest = rest[found.end() :]
            elif block[0] == "#" and (is_around or kind == "set"):
                above, code = block.split("\n")[:2]
                start = re.escape(re.match(r"[\s\[{]*(\W?\w+)", code)[1])
                assert re.search(rf"{re.escape(above)}\n[\s\[{{]*{start}", saved), (block, saved)


@pytest.mark.parametrize(
    ("before", "call", "after"),
    [
        (
            'model.store = "kimura"\ndesign.return_period = 50\n',
            (set_value, "model.fixed.p", 0.6),
            'model.store = "kimura"\nmodel.fixed = {p = 0.6}\ndesign.return_period = 50\n',
        ),
        (
            "\n# Agreed with the prefecture\n[design]\nreturn_period = 50\n",
            (set_value, "min_peak_m3s", 50),
            "min_peak_m3s = 50\n\n# Agreed with the prefecture\n[design]\nreturn_period = 50\n",
        ),
        (
            "[[repair.discard]]\nquantity = 'rain_mm'\nstart = '2020-01-01'\n# Below\n\n[plan]",
            (set_values, {"repair.longest_gap_h": 2, "plan.storms": 3}),
            "[[repair.discard]]\nquantity = 'rain_mm'\nstart = '2020-01-01'\n# Below\n\n"
            "[repair]\nlongest_gap_h = 2\n\n[plan]\nstorms = 3",
        ),
        (
            "# step_min = 10\n# Why\nmin_peak_m3s = 5\n",
            (set_value, "min_peak_m3s", None),
            "# step_min = 10\n",
        ),
        ('files = "a"  # A\n', (append_to, "files", [Path("b")]), 'files = ["a", "b"]  # A\n'),
        ("files = []\n", (append_to, "files", ["a", "b"]), 'files = ["a", "b"]\n'),
        ('files = ["a", "b"]\n', (remove_at, ("files", 1)), 'files = ["a"]\n'),
        ('files = "a"\n', (remove_at, ("files", 0)), "files = []\n"),
        ('files = ["a",  # A\n "b"]\n', (remove_at, ("files", 0)), 'files = [\n "b"]\n'),
        ('files = ["a"\n, "b"\n]\n', (remove_at, ("files", 0)), 'files = [\n"b"\n]\n'),
        (
            'files = [\n "a",  # A\n "b",  # B\n "c",  # C\n]\n',
            (set_value, "files", ["b", "a"]),
            'files = [\n "b",  # B\n # A\n "a",\n]\n',
        ),
        ('\n[design]\nmaxima = "a"\n', (remove_at, ("design", "maxima", 0)), ""),
        (
            '# Why\n[design]\nmaxima = "a"\n',
            (remove_at, ("design", "maxima", 0)),
            "# Why\n[design]\n",
        ),
        (
            "[plan]\n# depth_mm = 9\nstorms = 3\n",
            (set_value, "plan.storms", None),
            "[plan]\n# depth_mm = 9\n",
        ),
        ('# Of 2020\n[rating]\ngaugings = "a"\n', (remove_at, ("rating", 0, "gaugings")), ""),
    ],
)
def test_the_text_that_is_saved(path, before, call, after):
    path.write_text(HEAD + before)
    call[0](path, *call[1:])
    assert path.read_text() == HEAD + after


def flood_text(day):
    return '\n# Of day {}\n[[floods]]\nstart = "{start}"\nend = "{end}"\n'.format(day, **flood(day))


MODEL = '\n# Agreed\n[model]\nstore = "hoshi"\n'


@pytest.mark.parametrize(("days", "number"), [([1, 2], 0), ([1, 2], 1), ([1], 0)])
def test_a_forgotten_flood_takes_only_its_own_comment(path, days, number):
    path.write_text(HEAD + "".join(map(flood_text, days)) + MODEL)
    forget_flood(path, number)
    left = days[:number] + days[number + 1 :]
    assert path.read_text() == HEAD + "".join(map(flood_text, left)) + MODEL


def test_a_flood_that_is_chosen_again_keeps_its_comment_and_its_reason(mukawa, monkeypatch, quiet):
    river = mukawa()
    monkeypatch.setattr(_changes, "chosen_floods", lambda *_: None)  # It is the only flood.
    times, first = ("1992-08-09 03:00", "1992-08-10 03:00"), river.path.read_text()
    first = first.replace("[[floods]]", "# The typhoon\n[[floods]]")
    river.path.write_text(first + "\n# Agreed\n[plan]\n")
    for use, reason, lines in [
        (False, "Dam", 'use = false\nreason = "Dam"\n'),
        (True, None, 'use = true\nreason = "Dam"\n'),
        (True, "", "use = true\n"),
    ]:
        _changes.set_flood(river, *times, use, reason)
        assert river.path.read_text() == f"{first}{lines}\n# Agreed\n[plan]\n"


def test_each_file_that_a_study_names_can_be_removed(path):
    text = Path(__file__).with_name("format_1.toml").read_text("utf-8")
    numbers = count()
    text = re.sub(r"a\.csv", lambda _: f"{next(numbers)}.csv", text)
    named = dict(patterns_of(_file.parse(path, text.encode()).settings))
    assert len(named) == next(numbers)
    for pattern, place in named.items():
        path.write_text(text, "utf-8")
        remove_at(path, place)
        assert set(dict(patterns_of(River(path).settings))) == set(named) - {pattern}


@pytest.mark.parametrize(
    "words",
    ["two\nlines", "say \"a\", or 'b' # c", "C:\\new\\", "it's\\n", "「引用」＃１、“ ”", "\t\x07a"],
)
def test_any_text_comes_back_as_typed(tmp_path, words):
    river = River.create(tmp_path, words, "４７２．５")
    set_values(river.path, {"reasons.model": words, "forecast.levels_m": {words: 1}})
    settings = river.settings
    assert settings.name == settings.reasons.model == words.strip()
    assert settings.forecast.levels_m == {words: 1}
    assert tomllib.loads(river.path.read_text("utf-8"))["area_km2"] == 472.5


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ((set_values, {"name": "New", "area_km2": -1}), "Nothing was saved"),
        ((set_value, "model", 3), "where a table should"),
        ((set_value, "floods", ["a"]), "Nothing was saved"),
        ((set_value, "floods.1.reason", "Why"), "no place"),
        ((set_value, "floods.reason", "Why"), "no place"),
        ((set_value, "repair.discard.0.reason", "Why"), "no place"),
        ((append_to, "name", ["b"]), "Nothing was saved"),
        ((remove_at, ("files", 0)), "no place"),
        ((remove_at, ("name",)), "name is missing"),
    ],
)
def test_a_bad_change_is_refused_whole(path, call, words):
    path.write_text(text := HEAD + flood_text(1) + MODEL)
    with pytest.raises(InputError, match=words):
        call[0](path, *call[1:])
    assert path.read_text() == text


@pytest.mark.parametrize("slip", [("hoshi", "kimura"), ("# Agreed", ""), ("[model]", "[model")])
def test_a_slip_of_the_editor_is_never_saved(path, monkeypatch, slip):
    path.write_text(HEAD + MODEL)
    added = _toml_edit._added
    monkeypatch.setattr(_toml_edit, "_added", lambda *given: added(*given).replace(*slip))
    with pytest.raises(InputError, match="something else"):
        set_value(path, "min_peak_m3s", 5)
    assert path.read_text() == HEAD + MODEL
