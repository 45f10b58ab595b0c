"""Read a geographic file: GeoJSON, GeoPackage or a zipped shapefile, in any projection.

The kind is told from the content, and only that kind's reader sees the file. Left to guess, GDAL
would follow a file's references to other paths and hosts.
"""

import json
import re
import shutil
import warnings
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from subpair_core.city.importing import decoding
from subpair_core.city.importing.options import Source, require_few_places, require_small_enough
from subpair_core.errors import SubpairError

_SQLITE_START, _SHAPEFILE_START = b"SQLite format 3\0", b"\0\0\x27\x0a"


def is_geographic(source: Source) -> bool:
    start = source.start(400)
    if start.startswith(decoding.ZIP_START):
        with decoding.reading(source), zipfile.ZipFile(source.path) as archive:
            return bool(decoding.members(archive, ".shp"))
    is_json = decoding.decode(start).lstrip().startswith("{")
    return is_json or start.startswith((_SQLITE_START, _SHAPEFILE_START))


def read_features(source: Source, encoding: str | None = None) -> Any:
    """A GeoDataFrame in longitude and latitude, without the rows that have no geometry."""
    start = source.start()
    require_small_enough(source.label, source.path.stat().st_size)
    try:
        with warnings.catch_warnings(action="ignore"), TemporaryDirectory() as scratch:
            if start.startswith(decoding.ZIP_START):
                features = _zipped_shapefile(source, Path(scratch))
            elif start.startswith(_SHAPEFILE_START):
                features = _loose_shapefile(source)
            elif start.startswith(_SQLITE_START):
                features = _geopackage(source, Path(scratch))
            else:
                features = _geojson(decoding.decode(source.path.read_bytes(), encoding))
            return _in_degrees(
                features[features.geometry.notna() & ~features.is_empty], source.label
            )
    except SubpairError:
        raise
    except Exception as error:  # GDAL, GEOS and PROJ each have errors of their own
        cause = re.sub(r"\S*[/\\]\S*", "", str(error).splitlines()[0] if str(error) else "")
        raise SubpairError(
            f"{source.label} is not a readable GeoJSON file, GeoPackage or zipped shapefile "
            f"({cause[:150]})."
        ) from None


def _geojson(text: str) -> Any:
    import geopandas

    content = json.loads(text)
    if content.get("type") != "FeatureCollection":
        raise ValueError("it is no FeatureCollection")
    require_few_places(len(content["features"]), "zones or sites")
    for feature in content["features"]:
        own_id = {"id": feature["id"]} if "id" in feature else {}
        feature["properties"] = own_id | (feature.get("properties") or {})
    code = re.search(r"EPSG\D*(\d+)", json.dumps(content.get("crs")), re.IGNORECASE)
    return geopandas.GeoDataFrame.from_features(content["features"], crs=code and int(code[1]))


def _geopackage(source: Source, scratch: Path) -> Any:
    import geopandas

    if source.start(70)[68:] != b"GP":
        raise ValueError("it is a database of another kind")
    copy = shutil.copyfile(source.path, scratch / "zones.gpkg")
    layers = geopandas.list_layers(copy).dropna()
    with_areas = layers[layers["geometry_type"].str.contains("Polygon")]
    if len(with_areas) > 1:
        raise SubpairError(
            f"{source.label} has several layers of areas ({', '.join(with_areas['name'])}); save "
            "the zones alone."
        )
    return geopandas.read_file(
        copy, layer=(with_areas if len(with_areas) else layers)["name"].iloc[0]
    )


def _zipped_shapefile(source: Source, scratch: Path) -> Any:
    with decoding.reading(source), zipfile.ZipFile(source.path) as archive:
        if len(shapes := decoding.members(archive, ".shp")) != 1:
            raise SubpairError(f"{source.label} holds {len(shapes)} shapefiles; it must hold one.")
        stem = shapes[0].filename[:-4].lower()
        parts = decoding.members(
            archive, *(f"{stem}.{end}" for end in ("shp", "shx", "dbf", "prj", "cpg"))
        )
        require_small_enough(source.label, sum(part.file_size for part in parts))
        for part in parts:
            (scratch / f"zones{part.filename[-4:].lower()}").write_bytes(archive.read(part))
    return _loose_shapefile(Source(scratch / "zones.shp", source.label))


def _loose_shapefile(source: Source) -> Any:
    import geopandas

    if not source.start().startswith(_SHAPEFILE_START) or not any(
        source.path.with_suffix(end).exists() for end in (".shx", ".SHX")
    ):
        raise SubpairError(
            f"{source.label}: zip the .shp file together with its .shx, .dbf and .prj."
        )
    return geopandas.read_file(source.path)


def _in_degrees(features: Any, label: str) -> Any:
    if features.empty:
        raise SubpairError(f"{label} holds no shapes.")
    require_few_places(len(features), "zones or sites")
    features = features.to_crs(4326) if features.crs else features.set_crs(4326)
    if not (np.abs(features.total_bounds) <= [180, 90, 180, 90]).all():
        raise SubpairError(
            f"{label} does not say which projection it uses, and is not in degrees. Add its .prj "
            "file, or save it in longitude and latitude."
        )
    return features.set_geometry(features.force_2d().make_valid()).reset_index(drop=True)
