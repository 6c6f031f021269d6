"""What the lines above a table say: its title, its station and its period."""

import re
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from course_lib.io._records.cells import Sheet
from course_lib.io._records.notation import labels, tidy
from course_lib.io._records.notation.calendar import parse_date, parse_year_month, period_in

_TITLE = re.compile(r"[日月年][報表]|一覧|検索結果|任意期間")
_OTHER_DATE = (
    "作成|出力|印刷|更新|発行|取得日|設置|開始年|観測開始|既往|ダウンロード|"
    "print|creat|export|download|generat|updat"
)
_DATE_IN_NAME = re.compile(r"(\d{4})[ _.-](\d\d?)[ _.-](\d\d?)(?!\d)")
_OTHER_LABEL = re.compile("水系名?|河川名|所在地|読み|種別|.*(記号|番号|コード)")


@dataclass(frozen=True)
class Caption:
    title: str = ""  # The words that name the quantity.
    station: str = ""
    period: dict[str, int] = field(default_factory=dict)  # See `period_in`.
    lines: tuple[list[str], ...] = ()

    def then(self, lines: list[list[str]]) -> "Caption":
        """The caption after more lines. What they do not say still holds."""
        lines = [cells for cells in lines if any(cells)]
        if not lines:
            return self
        period = _period(lines)
        if "year" not in period:
            period = self.period | ({"day": 0} if "month" in period else {}) | period
            period = {part: number for part, number in period.items() if number}
        title = _title(lines)
        same_quantity = labels.quantity_of(title or self.title) == labels.quantity_of(self.title)
        return replace(
            self,
            title=title or self.title,
            station=_station(lines) or self.station,
            period=period,
            lines=(*(self.lines[-20:] if same_quantity or not self.title else ()), *lines),
        )

    def unit(self, quantity: str) -> str | None:
        alone = [[cell] for cells in self.lines for cell in cells if cell == self.title]
        return labels.unit_above([*alone, *self.lines], quantity)


def caption_of(sheet: Sheet, row: int) -> Caption:
    """The caption of a table at `row`. The names of the sheet and the file fill in the period."""
    period: dict[str, int] = {}
    for name in map(tidy, [PurePath(sheet.file_name).stem, sheet.tab]):
        closed_up = _DATE_IN_NAME.sub(lambda date: "{}{:0>2}{:0>2}".format(*date.groups()), name)
        compact = re.search(r"(?<!\d)(19|20)\d{4}(\d\d)?(?!\d)", closed_up)
        if month := parse_year_month(compact[0] if compact else name):
            period = {"year": month[0], "month": month[1]}
        elif date := compact and parse_date(compact[0]):
            period = {"year": date.year or 0, "month": date.month, "day": date.day}
        else:
            period |= period_in(name)
    caption = Caption(period=period).then(sheet.head[:row])
    stray_date = "day" in caption.period and "day" not in period
    if sheet.tab and "month" in period and stray_date and not _agree(period, caption.period):
        caption = replace(caption, period=period)
    if "month" not in caption.period and "month" in period and sheet.tab:
        caption = replace(caption, period=period | caption.period)
    if not caption.title and labels.quantity_of(tidy(sheet.tab)):
        caption = replace(caption, title=tidy(sheet.tab))
    return caption


def _period(lines: list[list[str]]) -> dict[str, int]:
    found = []
    for cells in lines:
        # The day of printing and the like stand after their label, in its cell or the next.
        line = re.sub(rf"(?i)({_OTHER_DATE})\D*[^\t]*", "", "\t".join(cells)).replace("\t", " ")
        found.append(period_in(re.sub(r"(?<=[^\0-~]) +| +(?=[^\0-~])", "", line)))
    period: dict[str, int] = {}
    # A month is surest, then a year. A whole date may be that of something else.
    for each in sorted(found, key=lambda each: ("day" in each, "month" not in each)):
        if _agree(period, each):
            period = each | period
    return period


def _agree(one: dict[str, int], other: dict[str, int]) -> bool:
    parts = {"month"} if one.get("fiscal") else {"year", "month"}
    return all(one[part] == other[part] for part in parts & one.keys() & other.keys())


def _title(lines: list[list[str]]) -> str:
    ranked = []
    for cells in lines:
        filled = [cell for cell in cells if cell]
        for before, cell in zip(["", *filled], filled, strict=False):
            words = labels.words_of(cell)
            if not labels.quantity_of(cell) or len(words) > 40 or labels.is_station(cell):
                continue
            if _TITLE.search(words) or labels.is_element(before):
                ranked.append((0, cell))
            elif not labels.is_not_the_record(cell) and not re.search("観測[所局]|曲線|。", words):
                ranked.append((1, cell))
            elif len(filled) == 1 and words.startswith(("年最", "日最", "貯水位", "放流量")):
                ranked.append((2, cell))
    return min(ranked, key=lambda each: each[0])[1] if ranked else ""


def _station(lines: list[list[str]]) -> str:
    for number, cells in enumerate(lines):
        for column, cell in enumerate(cells):
            label, _, name = cell.partition(":")
            if not label or not labels.is_station(label) or labels.is_serial(label):
                continue
            name = name.strip() or next(filter(None, cells[column + 1 :]), "")
            if _OTHER_LABEL.fullmatch(labels.words_of(name)):  # Labels across, and names below.
                name = lines[number + 1][column] if number + 1 < len(lines) else ""
            if name:
                return name
    return ""
