import json

import numpy as np
import pytest
import shapely

from course_lib import CourseWarning, InputError
from course_lib.datasets import JACKSBORO_OUTLET, jacksboro_dem
from course_lib.io._elevation.outline import read_outline, write_outline
from course_lib.rainfall.areal import basin_mean, from_degrees
from course_lib.runoff.terrain import delineate
from tests.geo.test_dem import transverse_mercator

RING = [[139.0, 36.0], [139.1, 36.0], [139.1, 36.2], [139.0, 36.0]]
POLYGON = {"type": "Polygon", "coordinates": [RING]}
IN_ZONE_9 = [transverse_mercator(*point, (139 + 5 / 6, 36), 0.9999).tolist() for point in RING]


def feature(geometry=POLYGON, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, crs=None):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return {"type": "FeatureCollection", "features": features, **named}


def polygon(ring):
    return {"type": "Polygon", "coordinates": [ring]}


def read(document, encoding="utf-8", **options):
    return read_outline(json.dumps(document, ensure_ascii=False).encode(encoding), **options)


def test_an_outline_goes_out_and_comes_back_for_the_basin_mean(tmp_path):
    dem = jacksboro_dem()
    catchment = delineate(dem, JACKSBORO_OUTLET)
    path = write_outline(catchment, tmp_path / "basin.geojson")
    outline = read_outline(path)
    assert all(part.exterior.is_ccw for part in shapely.get_parts(outline))
    west, _, _, north = dem.bounds
    rows, columns = np.indices(catchment.mask.shape) + 0.5
    inside = shapely.contains_xy(outline, west + columns / 1200, north - rows / 1200)
    np.testing.assert_array_equal(inside, catchment.mask)

    gauges, rain_mm = {"A": (-84.25, 36.65), "B": (-84.1, 36.52)}, {"B": 20, "A": 120}
    metres = from_degrees(outline, outline.centroid)
    assert metres.area / 1e6 == pytest.approx(catchment.area_km2, rel=1e-3)
    assert basin_mean(from_degrees(gauges, outline.centroid), rain_mm, metres) == pytest.approx(
        basin_mean(gauges, rain_mm, catchment, coordinates="file"), rel=1e-3
    )

    path.write_text("mine")
    with pytest.raises(InputError, match="overwrite=True"):
        write_outline(catchment, path)
    assert path.read_text() == "mine"
    assert read_outline(write_outline(catchment, path, overwrite=True)).equals(outline)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_one_outline_in_many_forms(encoding):
    for document in [
        POLYGON,
        feature(name="寺内ダム流域", area=np.nan),
        collection(feature({"type": "Point", "coordinates": RING[0]}), feature(None), feature()),
        {"type": "MultiPolygon", "coordinates": [[[[*point, 5] for point in RING]]]},
        collection(feature(), crs="urn:ogc:def:crs:OGC:1.3:CRS84"),
        collection(feature(), crs="urn:ogc:def:crs:EPSG::6668"),
        collection(feature(polygon(IN_ZONE_9)), crs="urn:ogc:def:crs:EPSG::6677"),
    ]:
        np.testing.assert_allclose(shapely.get_coordinates(read(document, encoding)), RING, 1e-9)


def test_doubts_and_their_remedies():
    two = collection(feature(name="a"), feature(polygon(np.add(RING, 1).tolist()), name="b"))
    with pytest.warns(CourseWarning, match=r"0 \(a\), 1 \(b\)"):
        assert read(two).area == pytest.approx(0.02)
    assert read(two, feature="b").bounds[0] == read(two, feature=1).bounds[0] == 140
    with pytest.warns(CourseWarning, match="latitude first"):
        assert read(polygon(np.fliplr(RING).tolist())).bounds[0] == 139
    assert read(polygon(IN_ZONE_9), projection="EPSG:6677").bounds[0] == pytest.approx(139)
    for call, message in [
        (lambda: read(polygon(IN_ZONE_9)), "projection="),
        (lambda: read(two, feature="c"), "no feature 'c'"),
        (lambda: read({"type": "LineString", "coordinates": RING}), "no polygon"),
        (lambda: read(polygon([[1, 1], [2, 2], [2, 1], [1, 2]])), "crosses itself"),
        (lambda: read(polygon([[1, "x"]])), "not sound"),
        (lambda: read(polygon([*RING[:2], [np.nan, 36], *RING[2:]])), "not sound"),
        (lambda: read({"type": "Topology"}), "not sound"),
        (lambda: read([1]), "not sound"),
        (lambda: read_outline(b"x,y"), "not GeoJSON"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
