"""Files that GDAL and openpyxl write. A row is: file name | its bytes in Base64.

Each raster has 20 by 18 cells of 10 by 20 metres, from the north-western corner (1000, 5000), in EPSG:32633. The cell in
column i and row j from the north holds 1 + i + 2 j, but the first has no data.
"""
import base64
import pathlib
import tempfile

import numpy as np
import openpyxl
from osgeo import gdal

from common import write

gdal.UseExceptions()
TILES = ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16"]
RASTERS = {
    "float": (gdal.GDT_Float32, 1, ["COMPRESS=DEFLATE", "PREDICTOR=3", "BLOCKYSIZE=4"]),
    "scaled": (gdal.GDT_Int16, 1, ["COMPRESS=LZW", "PREDICTOR=2", *TILES]),
    "points": (gdal.GDT_Byte, 3, []),
    "upwards": (gdal.GDT_Float64, 2, ["ENDIANNESS=BIG", "INTERLEAVE=BAND"]),
    "big": (gdal.GDT_UInt32, 1, ["BIGTIFF=YES"]),
    "masked": (gdal.GDT_Byte, 1, []),
    "turned": (gdal.GDT_Byte, 1, []),
    "zstd": (gdal.GDT_Byte, 1, ["COMPRESS=ZSTD"]),
}


def raster(path, kind, bands, options):
    cells = 1.0 + np.arange(20) + 2 * np.arange(18)[:, None]
    cells = 2 * (cells + 3) if path.stem == "scaled" else cells
    cells[0, 0] = 255
    with gdal.GetDriverByName("GTiff").Create(str(path), 20, 18, bands, kind, options) as file:
        places = {"upwards": (1000, 10, 0, 4640, 0, 20), "turned": (1000, 10, 1, 5000, 1, -20)}
        file.SetGeoTransform(places.get(path.stem, (1000, 10, 0, 5000, 0, -20)))
        file.SetProjection("EPSG:32633")
        file.SetMetadataItem("AREA_OR_POINT", "Point" if path.stem == "points" else "Area")
        band = file.GetRasterBand(1)
        band.WriteArray(cells[::-1] if path.stem == "upwards" else cells)
        if path.stem == "masked":
            file.CreateMaskBand(gdal.GMF_PER_DATASET)
            band.GetMaskBand().WriteArray(255 * (cells < 255))
        else:
            band.SetNoDataValue(255)
        if path.stem == "scaled":
            band.SetScale(0.5)
            band.SetOffset(-3)


def workbook(path):
    """Notes, then two sheets in which depth = x + 2 y and depth = x - y, under a title."""
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    for name, slope in (("Wells", 2), ("Second year", -1)):
        sheet = book.create_sheet(name)
        for row in (["Depths, 2019"], [], [None, "well", "x", "y", "depth"]):
            sheet.append(row)
        for i, (x, y) in enumerate([(1.125, 1.375), (2.125, 1.625), (1.875, 3.125), (3.375, 2.875)]):
            sheet.append([None, f'W{i}, "deep"', x, y, x + slope * y])
    book.save(path)


with tempfile.TemporaryDirectory() as folder:
    for stem, settings in RASTERS.items():
        raster(pathlib.Path(folder, stem + ".tif"), *settings)
    workbook(pathlib.Path(folder, "wells.xlsx"))
    write("maps", ([path.name, base64.b64encode(path.read_bytes()).decode()] for path in sorted(pathlib.Path(folder).iterdir())))
