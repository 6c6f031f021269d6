"""ESRI ASCII grids. They are read here, and not by GDAL, which takes a word for the number 0."""

import math
import re

import numpy as np

from course_lib._geo.grid import Window
from course_lib.io._elevation.tiles import Cells, Opened, Tile, broken
from course_lib.language import translate

_HEADER_LINE = re.compile(
    r"\s*(ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value)[ \t]+(\S+)", re.I
)


def is_esri_ascii(text: str) -> bool:
    return _HEADER_LINE.match(text) is not None


def open_esri_ascii(name: str, text: str) -> Opened:
    header, position = {}, 0
    try:
        while found := _HEADER_LINE.match(text, position):
            header[found[1].lower()], position = float(found[2].replace(",", ".")), found.end()
        rows, columns = int(header["nrows"]), int(header["ncols"])
        dx, dy = (header[key] if key in header else header["cellsize"] for key in ("dx", "dy"))
        west = header["xllcorner"] if "xllcorner" in header else header["xllcenter"] - dx / 2
        south = header["yllcorner"] if "yllcorner" in header else header["yllcenter"] - dy / 2
        if not (dx > 0 and dy > 0 and math.isfinite(west + south + dx + dy)):
            raise ValueError("cellsize")
    except (KeyError, ValueError, OverflowError) as error:
        raise broken(
            name, translate("the header lacks a sound value ({error})", error=error)
        ) from None

    def read(window: Window, precision: type) -> Cells:
        values = _values(name, text, position, rows * columns)
        # Single precision, because the header may round a code such as -3.4028235e38.
        values = values.reshape(rows, columns)[window]
        values[np.isclose(values, header.get("nodata_value", -9999), rtol=1e-6, atol=0)] = np.nan
        return Cells(values.astype(precision))

    return Tile(name, (rows, columns), west, south + rows * dy, dx, dy, None), read


def _values(name: str, text: str, position: int, count: int) -> np.ndarray:
    lines = []
    for number, line in enumerate(text[position:].splitlines(), text.count("\n", 0, position) + 1):
        try:
            # Values are parted by spaces, so a comma can only be a decimal mark.
            lines.append(np.array(line.replace(",", ".").split(), dtype=float))
        except ValueError:
            raise broken(
                name, translate("line {line} holds something that is not a number", line=number)
            ) from None
    values = np.concatenate([[], *lines])
    if values.size != count:
        raise broken(
            name,
            translate(
                "it has {found} values where its header promises {count}",
                found=values.size,
                count=count,
            ),
        )
    return values
