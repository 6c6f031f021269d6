"""A shapefile, loose or in a ZIP as 国土数値情報 serves it, as the GeoJSON of the same features."""

import os
from io import BytesIO
from pathlib import Path, PurePath
from typing import Any

from course_lib._base.errors import InputError
from course_lib.io._elevation.tiles import broken, text_of
from course_lib.io._sources import File, decode, files_of, is_zip, members_of
from course_lib.language import translate

_PARTS = (".shp", ".dbf", ".prj")
_MARK = b"\0\0\x27\x0a"  # It begins a .shp, and its index, the .shx.


def is_shapefile(files: list[File]) -> bool:
    return any(is_zip(file) or file.content.startswith(_MARK) for file in files)


def read_shapefile(source: Any, files: list[File]) -> tuple[str, dict, str | None]:
    """Its name, its features, and its projection if it has a .prj."""
    import shapefile

    if isinstance(source, str | os.PathLike) and not is_zip(files[0]):
        path = Path(source).expanduser()
        beside = [each for each in path.parent.iterdir() if each.stem == path.stem]
        files = files_of([each for each in beside if each.suffix.lower() in _PARTS] or path)
    files = [
        part for file in files for part in (members_of(file, _PARTS) if is_zip(file) else [file])
    ]
    shapes = [f for f in files if f.content.startswith(_MARK) and f.name[-4:].lower() != ".shx"]
    if len(shapes) != 1:
        raise InputError(
            translate(
                "There are {count} shapefiles: {names}. Give only the basin's .shp, with its .dbf "
                "and .prj.",
                count=len(shapes),
                names=", ".join(file.name for file in shapes or files),
            )
        )
    name = shapes[0].name
    stem = PurePath(name).with_suffix("")
    own = {
        PurePath(f.name).suffix.lower(): f
        for f in files
        if PurePath(f.name).with_suffix("") == stem
    }
    table = {"dbf": BytesIO(own[".dbf"].content)} if ".dbf" in own else {}
    try:
        # Latin-1 keeps the names' bytes as they are, to be decoded together.
        reader = shapefile.Reader(shp=BytesIO(shapes[0].content), encoding="latin-1", **table)
        geometries = [each.__geo_interface__ if each.points else None for each in reader.shapes()]
        rows = [list(each) for each in reader.records()] if table else [[]] * len(geometries)
        texts = "\n".join("\t".join(each for each in row if isinstance(each, str)) for row in rows)
        lines = decode(File(name, texts.encode("latin-1")), None).split("\n")
        features = [
            {
                "type": "Feature",
                "geometry": geometry,
                "properties": dict(enumerate(line.split("\t"))),
            }
            for geometry, line in zip(geometries, lines, strict=True)
        ]
    except Exception:  # pyshp raises many kinds for a damaged file.
        raise broken(name, translate("it is damaged, or is not in a known format")) from None
    projection = text_of(own[".prj"]) if ".prj" in own else None
    return name, {"type": "FeatureCollection", "features": features}, projection
