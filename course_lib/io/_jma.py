"""Downloads from JMA's 過去の気象データ・ダウンロード."""

from course_lib.io import _headings as headings
from course_lib.io._dates import parse_date
from course_lib.io._header import find_header, find_time_roles
from course_lib.io._options import QUANTITIES, RAIN, NoTableError, Options
from course_lib.io._sheets import Sheet
from course_lib.io._table import Column, Layout
from course_lib.language import translate

_QUALITY, _HOMOGENEITY, _NO_PHENOMENON = _ATTRIBUTES = ("品質情報", "均質番号", "現象なし情報")


def is_jma(sheet: Sheet) -> bool:
    """It has the download's first line, or attribute names under repeated element names."""
    head = sheet.head[:12]
    if any(cell.startswith("ダウンロードした時刻") for cells in head for cell in cells):
        return True
    return any(
        any(cell in _ATTRIBUTES for cell in cells) and not any(map(headings.quantity_of, cells))
        for cells in head
    )


def jma_layout(sheet: Sheet, options: Options) -> Layout:
    header = find_header(sheet, options)
    notes: list[str] = []
    roles = find_time_roles(sheet, header, notes)
    elements = sheet.head[header.row]
    above = [cells for cells in sheet.head[: header.row] if any(cells[1:])]
    stations = above[-1] if above else [""] * len(elements)
    below = sheet.head[header.row + 1 : header.first_data_row]

    columns: list[Column] = []
    current = None  # The column that the attributes to its right belong to.
    last_value = None
    for index, element in enumerate(elements):
        labels = [cells[index] for cells in below if cells[index]]
        given = header.given.get(index)
        if given == "ignore":
            continue
        if labels in ([_QUALITY], [_HOMOGENEITY]) and (stations[index], element) != last_value:
            raise sheet.moved_columns(header.row)
        if labels == [_QUALITY] and current:
            current.flags.append((index, "quality"))
        elif labels == [_HOMOGENEITY] and current:
            current.homogeneity = index
        elif labels != [_NO_PHENOMENON]:
            # Any other label, such as 平年値, marks something that is not the observation.
            is_rain = headings.quantity_of(element) == RAIN and not labels
            current, last_value = None, (stations[index], element)
            if given in QUANTITIES or (is_rain and not headings.is_not_the_record(element)):
                current = Column(
                    index, element, given or RAIN, stations[index], headings.unit_of(element)
                )
                current.named_by_caller = given is not None
                columns.append(current)
    if not columns:
        raise NoTableError(
            translate(
                "{place}: this JMA download has no rain. Download the element 降水量.",
                place=sheet.place(header.row),
            )
        )
    if "集計開始" in stations and "集計終了" in stations:
        _check_single_days(sheet, header.first_data_row, stations)
    return Layout(header.row, header.rows(sheet), roles, columns, notes=notes)


def _check_single_days(sheet: Sheet, row: int, stations: list[str]) -> None:
    """Totals over several days may be listed day by day, which would look like daily rain."""
    cells = sheet.row(row)
    first, last = stations.index("集計開始"), stations.index("集計終了")
    start, end = cells[first:last], cells[last : 2 * last - first]
    if start != end and (len(start) > 1 or parse_date(start[0]) != parse_date(end[0])):
        raise sheet.error(
            row,
            translate(
                "the values are totals over several days, which is not a regular step of a day "
                "or less. Download daily or hourly values."
            ),
        )
