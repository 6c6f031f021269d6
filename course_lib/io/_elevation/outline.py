"""A basin's outline as GeoJSON (RFC 7946), which GIS programs and web maps open."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping, shape
from shapely.geometry.polygon import orient

from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Weight, note
from course_lib._geo.dem import degrees_at
from course_lib._geo.projection import check_projection, unproject
from course_lib.io._elevation.shapefile import is_shapefile, read_shapefile
from course_lib.io._elevation.tiles import broken, text_of
from course_lib.io._sources import File, files_of
from course_lib.language import translate
from course_lib.rainfall._areal_basin import is_catchment, mask_polygon

_DECIMALS = 7  # Of a degree: 1 cm.
_KINDS = (
    "Feature",
    "Point",
    "MultiPoint",
    "LineString",
    "MultiLineString",
    "Polygon",
    "MultiPolygon",
)


def write_outline(catchment: Any, path: str | os.PathLike, *, overwrite: bool = False) -> Path:
    """Write a catchment's outline as GeoJSON, in longitude and latitude.

    Parameters
    ----------
    catchment
        The result of `delineate`, on a DEM that has a projection.
    path
        The file to make, such as "basin.geojson".
    overwrite
        Whether a file of that name may be replaced.

    Returns
    -------
    Path
        The file. Its one feature has `area_km2`, `outlet_longitude` and `outlet_latitude`.
    """
    if not is_catchment(catchment):
        raise InputError(translate("Give the result of delineate(dem, outlet) as the catchment."))
    dem, rows = catchment.dem, len(catchment.mask)
    longitude, latitude = degrees_at(dem, catchment.outlet)[0].round(_DECIMALS)

    def in_degrees(corners: np.ndarray) -> np.ndarray:
        places = np.column_stack([rows - corners[:, 1], corners[:, 0]]) - 0.5
        return degrees_at(dem, places).round(_DECIMALS)

    outline = shapely.transform(mask_polygon(catchment.mask, 1, 1).simplify(0), in_degrees)
    parts = [orient(part) for part in shapely.get_parts(outline)]  # Anticlockwise, by the RFC.
    feature = {
        "type": "Feature",
        "properties": {
            "area_km2": round(catchment.area_km2, 6),
            "outlet_longitude": longitude,
            "outlet_latitude": latitude,
        },
        "geometry": mapping(shapely.MultiPolygon(parts) if parts[1:] else parts[0]),
    }
    text = json.dumps({"type": "FeatureCollection", "features": [feature]})
    path = Path(path).expanduser()
    try:
        with path.open("w" if overwrite else "x", encoding="utf-8") as file:
            file.write(text + "\n")
    except FileExistsError:
        raise InputError(
            translate("{path} exists. Choose another name, or give overwrite=True.", path=path)
        ) from None
    except OSError as error:
        raise InputError(
            translate(
                "{path} cannot be written: {reason}. Choose a folder that exists and is yours.",
                path=path,
                reason=error.strerror,
            )
        ) from None
    return path


def read_outline(source: Any, *, feature: int | str | None = None, projection: Any = None) -> Any:
    """Read a basin's outline from GeoJSON or a shapefile. Points and lines are passed over.

    Parameters
    ----------
    source
        A path, an open file or an upload. A shapefile may be in a ZIP.
    feature
        Which of several polygons: its number from 0, or the text of one of its properties, such
        as its name. Without it they are joined, with a warning.
    projection
        The EPSG code of a file that is not in degrees and has no `crs` member or .prj.

    Returns
    -------
    shapely.Polygon or shapely.MultiPolygon
        In longitude and latitude. `areal.from_degrees` turns it into metres, like the gauges, and
        its `bounds` suit `read_dem`'s `crop`.
    """
    files = files_of(source)
    if is_shapefile(files):
        name, document, own_projection = read_shapefile(source, files)
        projection = own_projection if projection is None else projection
    else:
        name, document = files[0].name, _geojson(files)
    try:
        found = list(_polygons(document, {}))
        projection = _legacy_crs(document) if projection is None else projection
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise broken(name, translate("its geometry is not sound GeoJSON")) from None
    if not found:
        raise InputError(
            translate(
                "{name} holds no polygon. Export the basin as a polygon, not as lines or points.",
                name=name,
            )
        )
    polygons = [
        _mended(name, _to_degrees(name, polygon, projection))
        for polygon in _chosen(name, found, feature)
    ]
    return shapely.union_all(polygons) if polygons[1:] else polygons[0]


def _geojson(files: list[File]) -> Any:
    file, *others = files
    if others:
        raise InputError(translate("Give one GeoJSON file, not {count}.", count=len(others) + 1))
    text = text_of(file)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            translate(
                "{name} is not GeoJSON ({error}). Export the outline as GeoJSON from a GIS "
                "program.",
                name=file.name,
                error=error,
            )
        ) from None


def _polygons(item: Any, properties: dict) -> Iterator[tuple[Any, dict]]:
    kind = item.get("type")
    if kind == "FeatureCollection":
        for each in item["features"]:
            yield from _polygons(each, {})
    elif kind == "Feature" and item.get("geometry"):
        yield from _polygons(item["geometry"], dict(item.get("properties") or {}))
    elif kind == "GeometryCollection":
        for each in item["geometries"]:
            yield from _polygons(each, properties)
    elif kind in ("Polygon", "MultiPolygon") and item["coordinates"]:
        with np.errstate(invalid="ignore"):
            polygon = shapely.force_2d(shape(item))
        if not np.isfinite(shapely.get_coordinates(polygon)).all():
            raise ValueError("coordinates")
        yield polygon, properties
    elif kind not in _KINDS:
        raise ValueError("type")


def _legacy_crs(document: dict) -> str | None:
    """GeoJSON of 2008 may name its projection. East comes first in it, whatever EPSG says."""
    properties = (document.get("crs") or {}).get("properties") or {}
    name = str(properties.get("name") or properties.get("code") or properties.get("href") or "")
    if not name or name.upper().endswith("CRS84"):
        return None
    code = re.search(r"EPSG.*[:/](\d+)$", name, re.IGNORECASE)
    return code[1] if code else name


def _chosen(name: str, found: list[tuple[Any, dict]], feature: int | str | None) -> list:
    names = [
        next((f" ({each})" for each in properties.values() if isinstance(each, str)), "")
        for _, properties in found[:10]
    ]
    choices = ", ".join(f"{number}{each}" for number, each in enumerate(names))
    choices += ", …" if found[10:] else ""
    if feature is None and found[1:]:
        warn(
            note(
                translate(
                    "{name} holds {count} polygons, which were joined into one basin.",
                    name=name,
                    count=len(found),
                ),
                in_script=translate(
                    "To take one, give its number or its name as feature: {choices}.",
                    choices=choices,
                ),
                remedy=translate("If only one of them is the basin, save it in a file of its own."),
            )
        )
    chosen = [
        polygon
        for number, (polygon, properties) in enumerate(found)
        if feature in (None, number, *map(str, properties.values()))
    ]
    if not chosen:
        raise InputError(
            translate(
                "{name} has no feature {feature!r}. Give a number or a name from: {choices}.",
                name=name,
                feature=feature,
                choices=choices,
            )
        )
    return chosen


def _to_degrees(name: str, polygon: Any, projection: Any) -> Any:
    if projection is not None:
        text = check_projection(projection)
        polygon = shapely.transform(polygon, lambda xy: unproject(xy, text))
    east, north = np.abs(shapely.get_coordinates(polygon)).max(axis=0)
    if east <= 90 < north <= 180:
        warn(
            note(
                translate("{name} has the latitude first, so the two were swapped.", name=name),
                Weight.RECORD,
            )
        )
        return shapely.transform(polygon, np.fliplr)
    if not (east <= 360 and north <= 90):
        raise InputError(
            translate(
                "{name} is not in longitude and latitude. Give its projection, as in "
                'read_outline(file, projection="EPSG:6677").',
                name=name,
            )
        )
    return polygon


def _mended(name: str, polygon: Any) -> Any:
    if not polygon.is_valid:
        parts = shapely.get_parts(shapely.make_valid(polygon))
        mended = shapely.union_all([part for part in parts if part.area])
        # An outline traced from a grid touches itself at corners, which changes no area.
        if not abs(mended.area - polygon.area) < 1e-3 * mended.area:
            raise InputError(
                translate(
                    "The outline in {name} crosses itself or has no area. Mend it in a GIS "
                    "program.",
                    name=name,
                )
            )
        return mended
    return polygon
