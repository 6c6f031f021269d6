"""GML tiles of GSI's 基盤地図情報 数値標高モデル."""

import re
from xml.etree.ElementTree import ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from course_lib._base.errors import InputError
from course_lib._geo.grid import Window
from course_lib._geo.projection import JGD2011
from course_lib.io._elevation.tiles import (
    INLAND_WATER,
    MOST_GRID_CELLS,
    SEA,
    Cells,
    Opened,
    Tile,
    broken,
)
from course_lib.language import translate

_WATER = {"内水面": INLAND_WATER, "内水底面": INLAND_WATER, "海水面": SEA, "海水底面": SEA}


def is_gsi_gml(text: str) -> bool:
    return text.lstrip().startswith("<") and "tupleList" in text


def open_gsi_gml(name: str, text: str) -> Opened:
    try:
        # The text is decoded already, so its declared encoding no longer applies.
        root = fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text, count=1), forbid_dtd=True)
    except DefusedXmlException:
        raise broken(
            name, translate("it declares a document type, which no GSI file does")
        ) from None
    except ParseError as error:
        raise broken(name, translate("it is not sound XML ({error})", error=error)) from None

    def numbers(tag: str, default: str = "") -> list[float]:
        return [float(word) for word in (root.findtext(f".//{{*}}{tag}") or default).split()]

    try:
        (south, west), (north, east) = numbers("lowerCorner"), numbers("upperCorner")
        last_column, last_row = map(int, numbers("high"))
        first_column, first_row = map(int, numbers("startPoint", "0 0"))
    except (ValueError, OverflowError):
        raise _unreadable(name) from None
    rows, columns = last_row + 1, last_column + 1
    first = first_row * columns + first_column
    rule = root.find(".//{*}sequenceRule")
    usual_order = rule is None or rule.get("order", "+x-y") == "+x-y"
    fits = min(rows, columns) > 0 and 0 <= first <= rows * columns <= MOST_GRID_CELLS
    if not (usual_order and fits and -90 <= south < north <= 90 and -180 <= west < east <= 180):
        raise _misfit(name)

    def read(window: Window, precision: type) -> Cells:
        points = (root.findtext(".//{*}tupleList") or "").split()
        try:
            values = np.fromiter((float(point.partition(",")[2]) for point in points), float)
        except ValueError:
            raise _unreadable(name) from None
        if first + len(values) > rows * columns:
            raise _misfit(name)
        # The list may begin late and end early, where the tile is over the sea.
        elevation_m, water = np.full((rows, columns), np.nan), np.zeros((rows, columns), np.int8)
        elevation_m.flat[first : first + len(values)] = np.where(values == -9999, np.nan, values)
        gaps = np.flatnonzero(values == -9999)
        water.flat[first + gaps] = [_WATER.get(points[gap].partition(",")[0], 0) for gap in gaps]
        return Cells(
            elevation_m[window].astype(precision), water[window].copy() if water.any() else None
        )

    dx, dy = (east - west) / columns, (north - south) / rows
    return Tile(name, (rows, columns), west, north, dx, dy, JGD2011), read


def _unreadable(name: str) -> InputError:
    return broken(name, translate("its corners, its size or an elevation cannot be read"))


def _misfit(name: str) -> InputError:
    return broken(name, translate("its elevations do not fit its corners and its size"))
