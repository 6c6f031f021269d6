import zipfile
from io import BytesIO

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

from course_lib import InputError
from course_lib.io import read_dem

GRID = np.array([[10.5, 11, 12], [np.nan, 21, 22]])
ASCII = "ncols 3\nnrows 2\nxllcorner 1000\nyllcorner 2000\ncellsize 30\nNODATA_value -9999\n"
ASCII += "10.5 11 12\n-9999 21 22\n"


def gml(south, west, values, start="0 0", encoding="UTF-8"):
    points = "\n".join(
        f"{'海水面' if value == -9999 else '地表面'},{value:.2f}" for value in values
    )
    return f"""<?xml version="1.0" encoding="{encoding}"?>
<Dataset xmlns:gml="urn:example:gml" xmlns="urn:example:fgd"><DEM><coverage>
<gml:Envelope><gml:lowerCorner>{south} {west}</gml:lowerCorner>
<gml:upperCorner>{south + 0.002} {west + 0.003}</gml:upperCorner></gml:Envelope>
<gml:low>0 0</gml:low><gml:high>2 1</gml:high>
<gml:tupleList>\n{points}\n</gml:tupleList>
<gml:sequenceRule order="+x-y">Linear</gml:sequenceRule><gml:startPoint>{start}</gml:startPoint>
</coverage></DEM></Dataset>""".encode(encoding)


def zipped(files):
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def geotiff(transform, crs, grid=GRID):
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=3,
            height=2,
            count=1,
            dtype="float32",
            nodata=-32768,
            transform=transform,
            crs=crs,
        ) as file:
            file.write(np.nan_to_num(grid, nan=-32768), 1)
        return memory.read()


@pytest.mark.parametrize(
    "content",
    [
        ASCII.encode(),
        ASCII.upper().replace("\n", "\r\n").replace(" ", "\t").encode("utf-8-sig"),
        ASCII.replace("corner 1000", "center 1015").replace(".", ",").encode("utf-16"),
        zipped({"a/dem.asc": ASCII}),
        geotiff(Affine(30, 0, 1000, 0, -30, 2060), "EPSG:6670"),
        geotiff(Affine(30, 0, 1000, 0, 30, 2000), "EPSG:6670", GRID[::-1]),
    ],
    ids=range(6),
)
def test_one_grid_in_many_files(content):
    dem = read_dem(content)
    np.testing.assert_array_equal(dem.elevation_m, GRID)
    assert (dem.dx_m, dem.dy_m, dem.bounds) == (30, 30, (1000, 2000, 1090, 2060))
    assert dem.cell_at(1089, 2001) == (1, 2)


def test_other_units_become_metres_on_the_ground(tmp_path):
    # At 35° N, 0.001° is 91.29 m eastward and 110.94 m northward.
    degrees = read_dem(geotiff(Affine(0.001, 0, 135, 0, -0.001, 35.001), "EPSG:6668"))
    assert (degrees.dx_m, degrees.dy_m) == pytest.approx((91.29, 110.94), abs=0.01)
    web = read_dem(geotiff(Affine(100, 0, 0, 0, -100, 4_163_981), "EPSG:3857"))
    assert web.dx_m == pytest.approx(100 * np.cos(np.radians(35)), rel=1e-3)
    (tmp_path / "feet.asc").write_text(ASCII)
    (tmp_path / "feet.prj").write_text(rasterio.CRS.from_epsg(2274).to_wkt())
    assert read_dem(tmp_path / "feet.asc").dx_m == pytest.approx(9.144, abs=1e-3)


def test_gsi_tiles_join_into_one_grid():
    north = gml(35.002, 135, [1, 2, 3, 4, -9999, 6])
    south_east = gml(35, 135.003, [7, 8, 9], start="1 0", encoding="Shift_JIS")
    inner = zipped({"north.xml": north, "fmdid.xml": "<MD_Metadata/>"})
    dem = read_dem(zipped({"inner.zip": inner, "b.xml": south_east}))
    expected = np.full((4, 6), np.nan)
    expected[:2, :3], expected[2:, 3:] = (
        [[1, 2, 3], [4, np.nan, 6]],
        [[np.nan, 7, 8], [9, np.nan, np.nan]],
    )
    np.testing.assert_array_equal(dem.elevation_m, expected)
    assert (dem.dx_m, dem.dy_m) == pytest.approx((91.29, 110.94), abs=0.01)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (ASCII.replace("21", "x").encode(), "line 8"),
        (ASCII[:-4].encode(), "5 values"),
        (ASCII.replace("ncols 3", "ncols 90000000").encode(), "25,000,000"),
        (ASCII.replace("cellsize 30\n", "").encode(), "cellsize"),
        (ASCII.replace("NODATA_value -9999", "NODATA_value 0").encode(), "code for no data"),
        (gml(35, 135, range(7)), "do not fit"),
        (gml(35, 135, range(6))[:-30], "not sound XML"),
        (
            gml(35, 135, range(6)).replace(b"<Dataset", b'<!DOCTYPE a [<!ENTITY b "c">]><Dataset'),
            "document type",
        ),
        ([gml(35, 135, range(6)), gml(45, 145, range(6))], "joined grid"),
        ([gml(35, 135, range(6)), ASCII.encode()], "one grid"),
        (geotiff(Affine(30, 5, 0, 5, -30, 0), "EPSG:6670"), "north-up"),
        (b"II*\0 and no more", "not a sound GeoTIFF"),
        (b"time,rain\n1,2", "no elevations"),
    ],
    ids=range(13),
)
def test_the_message_names_the_cause(source, message):
    with pytest.raises(InputError, match=message):
        read_dem(source)
