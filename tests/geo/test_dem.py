"""Positions on a DEM, and cropping and coarsening that keep them."""

import re
from pathlib import Path

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

from course_lib import InputError
from course_lib.datasets import jacksboro_dem
from course_lib.io import _elevation, read_dem
from course_lib.io._elevation import tiles as joining
from course_lib.runoff.terrain import Dem
from tests.io.test_elevation import ASCII, gml, zipped

CASES = Path(__file__).parents[1] / "cases"
ESRI_ZONE_9 = (
    'PROJCS["JGD_2011_Japan_Zone_9",GEOGCS["GCS_JGD_2011",DATUM["D_JGD_2011",SPHEROID["GRS_1980",'
    '6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],'
    'PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",0.0],PARAMETER["False_Northing",'
    '0.0],PARAMETER["Central_Meridian",139.8333333333333],PARAMETER["Scale_Factor",0.9999],'
    'PARAMETER["Latitude_Of_Origin",36.0],UNIT["Meter",1.0]]'
)
# Longitude in degrees and minutes, and latitude, of zones I to XIX.
ORIGINS = [
    *[(129, 30, 33), (131, 0, 33), (132, 10, 36), (133, 30, 33), (134, 20, 36), (136, 0, 36)],
    *[(137, 10, 36), (138, 30, 36), (139, 50, 36), (140, 50, 40), (140, 15, 44), (142, 15, 44)],
    *[(144, 15, 44), (142, 0, 26), (127, 30, 26), (124, 0, 26), (131, 0, 26), (136, 0, 20)],
    (154, 0, 26),
]


def transverse_mercator(longitude, latitude, origin, scale):
    """Krüger's series on GRS80, to the third order: east and north in m."""
    n = 1 / (2 * 298.257222101 - 1)
    radius_m = 6378137 / (1 + n) * (1 + n**2 / 4 + n**4 / 64)
    terms = [n / 2 - 2 * n**2 / 3 + 5 * n**3 / 16, 13 * n**2 / 48 - 3 * n**3 / 5, 61 * n**3 / 240]
    e = 2 * np.sqrt(n) / (1 + n)

    def place(turn, latitude):
        turn, sine = np.radians(turn), np.sin(np.radians(latitude))
        t = np.sinh(np.arctanh(sine) - e * np.arctanh(e * sine))
        z = np.arctan2(t, np.cos(turn)) + 1j * np.arctanh(np.sin(turn) / np.hypot(1, t))
        return z + sum(term * np.sin(2 * j * z) for j, term in enumerate(terms, 1))

    z = scale * radius_m * (place(longitude - origin[0], latitude) - place(0, origin[1]))
    return np.array([z.imag, z.real])


def around(x, y, projection):
    """Cells of 1 m, with the point in the middle of (7, 12)."""
    return Dem(np.ones((20, 30)), 1, 1, (x - 12.5, y - 12.5, x + 17.5, y + 7.5), projection)


def geotiff(values, transform, crs):
    with rasterio.MemoryFile() as memory:
        size = {"height": len(values), "width": values.shape[1], "count": 1, "dtype": "float32"}
        with memory.open(driver="GTiff", transform=transform, crs=crs, **size) as file:
            file.write(values, 1)
        return memory.read()


@pytest.mark.parametrize("first_code", [2443, 6669], ids=["JGD2000", "JGD2011"])
def test_every_plane_zone_to_the_metre(first_code):
    for code, (degrees, minutes, latitude) in enumerate(ORIGINS, first_code):
        origin = (degrees + minutes / 60, latitude)
        assert around(0, 0, code).locate(*origin) == (7, 12)
        point = (origin[0] - 0.4, latitude + 0.9)
        assert around(*transverse_mercator(*point, origin, 0.9999), code).locate(*point) == (7, 12)


def test_utm_and_web_mercator():
    x, y = transverse_mercator(139.7, 35.6, (141, 0), 0.9996)
    for code in (6691, 32654):
        assert around(x + 500_000, y, code).locate(139.7, 35.6) == (7, 12)
    x, y = 6378137 * np.radians(139.7), 6378137 * np.arcsinh(np.tan(np.radians(35.6)))
    assert around(x, y, "epsg:3857").locate(139.7, 35.6) == (7, 12)


def test_each_kind_of_file_brings_its_projection(tmp_path):
    x, y = transverse_mercator(139.2, 36.5, (139 + 5 / 6, 36), 0.9999)
    text = ASCII.replace("1000", f"{x - 75}").replace("2000", f"{y - 15}")
    (tmp_path / "a.asc").write_text(text)
    (tmp_path / "a.prj").write_text(ESRI_ZONE_9)
    for source in [
        tmp_path / "a.asc",
        tmp_path.glob("*.asc"),
        zipped({"a.asc": text, "a.prj": ESRI_ZONE_9}),
        zipped({"a.asc": text, "a.prj": rasterio.CRS.from_epsg(6677).to_wkt(version="WKT2_2019")}),
        geotiff(np.ones((2, 3)), Affine(30, 0, x - 75, 0, -30, y + 45), "EPSG:2451"),
    ]:
        assert read_dem(source).locate(139.2, 36.5) == (1, 2)
    packed, box = zipped({"a.asc": text, "a.prj": ESRI_ZONE_9}), (139.19999, 36.49999, 139.2, 36.5)
    assert read_dem(packed, crop=box).elevation_m.tolist() == [[22]]
    with pytest.raises(InputError, match=r'read_dem\(file, projection="EPSG:6677"\)'):
        read_dem(text.encode()).locate(139.2, 36.5)
    assert read_dem(text.encode(), projection="EPSG:6677").locate(139.2, 36.5) == (1, 2)
    assert read_dem(gml(35, 135, range(6))).locate(135.0025, 35.0015) == (0, 2)
    assert Dem(np.ones((2, 2)), 91, 111, (135, 35, 135.002, 35.002)).locate(135, 35) == (1, 0)


def test_a_wrong_position_is_explained():
    dem = around(0, 0, 6677)
    for call, message in [
        (lambda: dem.locate(36, 139.83333), r"swapped. Give locate\(139.83333, 36.0\)"),
        (lambda: dem.locate(35, 135), "swapped"),
        (lambda: jacksboro_dem().locate(36.53, -84.09), "swapped"),
        (lambda: dem.locate(139.83333, 36.1), "11.1 km to the north of its edge"),
        (lambda: dem.locate(139.82, 35.99), "to the south-west"),
        (lambda: dem.locate(-40, 0), "outside"),
        (lambda: dem.locate(1395000, 360000), "cell_at"),
        (lambda: Dem(np.ones((2, 2)), 1, 1).locate(135, 35), "no coordinates"),
        (lambda: around(0, 0, "zone 9"), "EPSG code"),
        (lambda: read_dem(ASCII.encode(), projection=6668), "not degrees"),
        (lambda: read_dem(ASCII.encode(), crop=(135, 35, 136, 36)), "which projection"),
        (lambda: dem.crop(35, 139, 37, 140), "swapped"),
        (lambda: dem.crop(140, 35, 139, 37), "west < east"),
        (lambda: dem.crop(135, 35, 136, 36), "covers longitude 139.83"),
        (lambda: read_dem(CASES / "gsi_all_sea.xml"), "gsi_all_sea.xml: every cell is no data"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_a_point_keeps_its_ground_when_cropped_and_coarsened():
    dem = jacksboro_dem()
    part = dem.crop(-84.3, 36.5, -84.1, 36.55)
    coarse = part.coarsen(4)
    assert part.bounds == pytest.approx((-84.3, 36.5, -84.1, 36.55), abs=1 / 1200)
    assert part.dx_m == pytest.approx(89_570 / 1200, rel=2e-4)  # A degree at 36.525° N.
    for point in np.random.default_rng(0).uniform((-84.3, 36.5), (-84.1, 36.55), (50, 2)):
        row, column = part.locate(*point)
        assert part.elevation_m[row, column] == dem.elevation_m[dem.locate(*point)]
        assert coarse.locate(*point) == (row // 4, column // 4)
    assert coarse.elevation_m[2, 3] == part.elevation_m[8:12, 12:16].mean()
    assert around(5000, 5000, None).crop(4990, 4990, 4999, 4995).elevation_m.shape == (6, 10)


@pytest.mark.parametrize("factor", [1, 2, 5])
def test_reading_less_is_cropping_and_coarsening_afterwards(factor, monkeypatch):
    monkeypatch.setattr(joining, "_CELLS_AT_ONCE", 20)
    random = np.random.default_rng(factor)
    tiles = [
        gml(35 + 0.002 * row, 135 + 0.003 * column, random.choice([-9999, *range(9)], 6))
        for row, column in random.permutation(list(np.ndindex(6, 5)))[:27]
    ]
    values = random.uniform(0, 99, (40, 50))
    for source, box in [
        (tiles, (135.0042, 35.0031, 135.0135, 35.0095)),
        (geotiff(values, Affine(30, 0, 0, 0, -30, 1200), 6677), (139.836, 36.001, 139.845, 36.006)),
        (geotiff(values, Affine(30, 0, 0, 0, 30, 0), 6677), (139.836, 36.001, 139.845, 36.006)),
    ]:
        early = read_dem(source, crop=box, coarsen=factor)
        late = read_dem(source).crop(*box).coarsen(factor)
        np.testing.assert_allclose(early.elevation_m, late.elevation_m, rtol=1e-6)
        np.testing.assert_array_equal(early.sea, late.sea)
        assert (*early.bounds, early.dx_m) == pytest.approx((*late.bounds, late.dx_m), rel=1e-9)


def test_the_remedy_at_the_size_limit_works(monkeypatch):
    far_apart = [gml(35, 135, range(6)), gml(41, 144, range(6))]
    with pytest.raises(InputError, match=re.escape("crop=(west, south, east, north)")):
        read_dem(far_apart)
    assert read_dem(far_apart, crop=(135, 35, 135.003, 35.002)).elevation_m.shape == (2, 3)
    monkeypatch.setattr(_elevation, "MOST_GRID_CELLS", 5)
    with pytest.raises(InputError, match="coarsen=3"):
        read_dem(ASCII.encode())
    assert read_dem(ASCII.encode(), coarsen=3).elevation_m == pytest.approx(15.3)


def test_tiles_in_two_zones_are_not_joined():
    tiles = [geotiff(np.ones((2, 2)), Affine(9, 0, 0, 0, -9, 0), c) for c in (6677, 2451, 6676)]
    assert read_dem(tiles[:2]).elevation_m.shape == (2, 2)
    with pytest.raises(InputError, match="different projections"):
        read_dem(tiles)


def test_deep_zips_and_progress(capsys):
    packed = zipped({"a.zip": zipped({"b.zip": zipped({"c.asc": ASCII})})})
    assert read_dem(packed).dx_m == 30 and not capsys.readouterr().err
    read_dem([packed, packed], progress=True)
    assert "Tiles read: 2" in capsys.readouterr().err
