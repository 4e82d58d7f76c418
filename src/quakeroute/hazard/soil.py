"""Vs30 under each cell: one value, a raster, or points or polygons with a `vs30` column."""

from pathlib import Path

import numpy as np
import shapely
from pyproj import Transformer
from scipy.spatial import KDTree

from quakeroute.arrays import Floats
from quakeroute.city.model import LONLAT
from quakeroute.city.remarks import Remarks
from quakeroute.city.vectors import read_features
from quakeroute.errors import InputError
from quakeroute.hazard.exposure import Cells

PLAUSIBLE = (50.0, 4_000.0)  # m/s
FARTHEST_SAMPLE_M = 5_000.0


def vs30_of(setting: float | Path, cells: Cells, remarks: Remarks) -> Floats:
    """Vs30 in m/s. Cells that a file leaves out take the value of the nearest that it covers."""
    if not isinstance(setting, Path):
        return np.full(len(cells.xy), float(setting))
    read = _from_raster if setting.suffix.lower() in (".tif", ".tiff") else _from_features
    values = read(setting, cells)
    known = np.isfinite(values)
    if not known.any():
        raise InputError(setting, "has no Vs30 in the city; check its CRS and the area it covers")
    if (odd := values[(values < PLAUSIBLE[0]) | (values > PLAUSIBLE[1])]).size:
        raise InputError(setting, f"has a Vs30 of {odd[0]:g}, which no ground has; give it in m/s")
    filled = f"; the {1 - known.mean():.0%} of the area that it leaves out takes the nearest value"
    remarks.note(f"Vs30 is from {setting.name}{filled * (not known.all())}.")
    return np.asarray(values[known][KDTree(cells.xy[known]).query(cells.xy)[1]])


def _from_raster(path: Path, cells: Cells) -> Floats:
    import rasterio

    try:
        with rasterio.open(path.resolve(), driver="GTiff") as raster:
            if raster.crs is None:
                raise InputError(path, "has no CRS; save it as a GeoTIFF with one")
            to_raster = Transformer.from_crs(LONLAT, raster.crs, always_xy=True)
            places = zip(*to_raster.transform(*cells.lonlat.T.tolist()), strict=True)
            sampled = np.ma.concatenate(list(raster.sample(places, indexes=1, masked=True)))
            values = sampled.astype(float).filled(np.nan) * raster.scales[0] + raster.offsets[0]
    except rasterio.errors.RasterioError as error:
        raise InputError(path, f"is not a GeoTIFF, or is cut short ({error})") from None
    return np.where(values > 0, values, np.nan)


def _from_features(path: Path, cells: Cells) -> Floats:
    lon, lat = cells.lonlat[len(cells.xy) // 2]
    features = read_features(path, near=(lon, lat, lon, lat))
    column = features.table.require("Vs30 in m/s", "vs30", "vs_30", "vs30_m_s", "vs")
    given = np.asarray(features.table.numbers(column, minimum=0, required=True), dtype=float)
    tree = shapely.STRtree(features.geometry.to_crs(cells.crs).to_numpy())
    cell, row = tree.query_nearest(
        shapely.points(cells.xy), max_distance=FARTHEST_SAMPLE_M, all_matches=False
    )
    values = np.full(len(cells.xy), np.nan)
    values[cell] = given[row]
    return values
