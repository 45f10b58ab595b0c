"""Read a geographic file: GeoJSON, GeoPackage, shapefile, KML or KMZ, in any projection.

The kind is told from the content, and only that kind's reader sees the file. Left to guess, GDAL
would follow a file's references to other paths and hosts.
"""

import json
import re
import shutil
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from subpair_core.errors import SubpairError
from subpair_core.importing.files import decoding, kml
from subpair_core.importing.files.database import gdal_path, scratch_folder
from subpair_core.importing.files.workbooks import names_in_words
from subpair_core.importing.options import Source, require_few_places, require_small_enough
from subpair_core.importing.values import point_text

MAX_FEATURES = 2_000_000

_SQLITE_START, _SHAPEFILE_START = b"SQLite format 3\0", b"\0\0\x27\x0a"
_POINTS, _LINES, _AREAS = "points", "lines", "areas"
_CRS_NAME = re.compile(r"\b(EPSG|ESRI)(?:[:/]+[\d.]*(?=[:/]))?\D*(\d+)", re.IGNORECASE)


def is_geographic(source: Source) -> bool:
    start = source.start(4000)
    if start.startswith(decoding.ZIP_START):
        with decoding.archive_of(source) as archive:
            return bool(decoding.members(archive, ".shp")) or (
                bool(decoding.members(archive, ".kml", ".gpkg", ".geojson"))
                and not decoding.members(archive, ".csv", ".tsv")
            )
    text = start.decode(decoding.marked_encoding(start) or "utf-8", "replace").lstrip()
    is_kml = text.startswith("<") and re.search(r"<(\w+:)?kml\b", text) is not None
    return (
        is_kml
        or _unwrapped(text).startswith("{")
        or start.startswith((_SQLITE_START, _SHAPEFILE_START))
    )


def read_features(source: Source, encoding: str | None = None) -> Any:
    """Zones, as a GeoDataFrame in degrees. `attrs["notes"]` says what was guessed or left out."""
    features, notes = read_layer(source, encoding, _AREAS)
    require_few_places(len(features), "zones or sites")
    if lost := int(features.geometry.isna().sum()):
        notes.append(f"Features of {source.label} left out for lack of valid coordinates: {lost}.")
    features = features[features.geometry.notna()].reset_index(drop=True)
    features.attrs["notes"] = tuple(notes)
    return features


def read_layer(
    source: Source, encoding: str | None, wanted: str = _POINTS
) -> tuple[Any, list[str]]:
    """Features in degrees, with None for a bad shape, and notes. Prefers `wanted` layers."""
    source.start()
    require_small_enough(source.label, source.path.stat().st_size)
    notes: list[str] = []
    try:
        with warnings.catch_warnings(action="ignore"), scratch_folder(source.label) as scratch:
            if source.start().startswith(decoding.ZIP_START):
                source = _unzipped(source, scratch)
            if source.start().startswith(_SHAPEFILE_START):
                features = _shapefile(source, encoding, notes)
            elif source.start().startswith(_SQLITE_START):
                features = _geopackage(source, scratch, wanted, notes)
            else:
                features = _from_text(source, encoding, scratch, wanted, notes)
            return _in_degrees(features, source.label), notes
    except SubpairError:
        raise
    except Exception as error:  # GDAL, GEOS and PROJ each have errors of their own
        cause = re.sub(r"\S*[/\\]\S*", "", str(error).splitlines()[0] if str(error) else "")
        raise SubpairError(
            f"{source.label} is not a readable GeoJSON, GeoPackage, KML or zipped shapefile "
            f"({cause[:150]})."
        ) from None


def _unzipped(source: Source, scratch: Path) -> Source:
    with decoding.archive_of(source) as archive:
        found = decoding.members(archive, ".shp") or decoding.members(
            archive, ".kml", ".gpkg", ".geojson"
        )
        if len(found) > 1 and found == decoding.members(archive, ".kml"):
            # GDAL writes a file for each layer, and one that links to them.
            decoding.unpacked_size(source, found)
            (scratch / "layers.kml").write_bytes(kml.joined([archive.read(each) for each in found]))
            return Source(scratch / "layers.kml", source.label)
        if len(found) != 1:
            raise SubpairError(
                f"{source.label} holds {len(found)} shapefiles or other maps; it must hold one."
            )
        stem, _, ending = found[0].filename.lower().rpartition(".")
        endings = ("shp", "shx", "dbf", "prj", "cpg") if ending == "shp" else (ending,)
        parts = decoding.members(archive, *(f"{stem}.{each}" for each in endings))
        decoding.unpacked_size(source, parts)
        for part in parts:
            target = scratch / f"unzipped.{part.filename.lower().rpartition('.')[2]}"
            with archive.open(part) as packed, target.open("wb") as file:
                shutil.copyfileobj(packed, file)
    return Source(scratch / f"unzipped.{ending}", source.label)


def _from_text(
    source: Source, encoding: str | None, scratch: Path, wanted: str, notes: list[str]
) -> Any:
    content = source.path.read_bytes()
    if encoding and decoding.is_utf8(content):
        encoding = None  # it was meant for another file of the import
    if not decoding.decode(content[:4000], encoding).lstrip().startswith("<"):
        notes += [] if encoding else decoding.doubts_about(content, source.label)
        return _geojson(decoding.decode(content, encoding))
    features = kml.read_placemarks(content, encoding, scratch)
    kinds = np.array([_POINTS, _LINES, _AREAS, ""])[shapely.get_dimensions(features.geometry.array)]
    if wanted in kinds and (others := ~np.isin(kinds, [wanted, ""])).any():
        notes.append(
            f"Of the layers in {source.label}, Subpair read the {wanted} and left out the "
            f"{' and '.join(sorted(set(kinds[others])))} ({others.sum():,})."
        )
        features = features[~others]
    return features.dropna(axis=1, how="all") if features.geometry.notna().any() else features


def _unwrapped(text: str) -> str:
    """JSON without the comment lines above it or the code fence around it."""
    return re.sub(r"\A(?:\s*(?://|```).*)*+", "", text, count=1).strip().removesuffix("```")


def _geojson(text: str) -> Any:
    import geopandas

    content = json.loads(_unwrapped(text), strict=False)
    if content.get("type") not in ("FeatureCollection", "Feature"):
        raise ValueError("it is no FeatureCollection")
    listed = content["features"] if content["type"] == "FeatureCollection" else [content]
    require_few_places(len(listed), "features", MAX_FEATURES)
    facts = []
    shapes: list[Any] = []
    for each in listed:
        feature = each if isinstance(each, dict) else {}
        own_id = {"id": feature["id"]} if "id" in feature else {}
        given = feature.get("properties")
        facts.append(own_id | (given if isinstance(given, dict) else {}))
        facts[-1].pop("geometry", None)
        try:
            shapes.append(shapely.geometry.shape(feature["geometry"]))
        except Exception:  # Shapely fails in as many ways as a geometry can be malformed
            shapes.append(None)
    # Only a code is passed on, since PROJ takes free text for the names of files.
    code = _CRS_NAME.search(json.dumps(content.get("crs")))
    crs = f"{code[1].upper()}:{code[2]}" if code else None
    return geopandas.GeoDataFrame(facts, geometry=shapes, crs=crs)


def _geopackage(source: Source, scratch: Path, wanted: str, notes: list[str]) -> Any:
    import pyogrio

    if source.start(70)[68:] != b"GP":
        raise ValueError("it is a database of another kind")
    copy = shutil.copyfile(source.path, scratch / "layers.gpkg")
    with closing(sqlite3.connect(copy)) as connection:
        virtual = "SELECT sql FROM sqlite_master WHERE type = 'table' AND NOT ifnull(rootpage, 0)"
        for (sql,) in connection.execute(virtual):
            if not re.search(r"(?i)\busing\s+rtree\s*\([\w\s,]*\)\s*$", sql):
                raise ValueError("it has a virtual table, which may link to other files")

    def kind_of(name: str, stated: str) -> str:
        if stated.startswith(("Unknown", "Geometry")):
            first = pyogrio.read_dataframe(gdal_path(copy), name, max_features=1000)
            stated = "".join(first.geom_type.mode()[:1])
        return _AREAS if "Polygon" in stated else _POINTS if "Point" in stated else _LINES

    listed = pyogrio.list_layers(gdal_path(copy))
    kinds = {name: kind_of(name, stated) for name, stated in listed if stated}
    if not kinds:
        raise SubpairError(f"{source.label} holds no shapes.")
    fitting = [name for name in kinds if kinds[name] == wanted]
    if wanted == _AREAS and len(fitting) > 1:
        raise SubpairError(
            f"{source.label} has several layers of areas ({', '.join(fitting)}); save the zones "
            "alone."
        )
    fitting = fitting or [name for name in kinds if kinds[name] == _AREAS][:1] or list(kinds)[:1]
    about = {
        name: pyogrio.read_info(gdal_path(copy), name, force_feature_count=True) for name in fitting
    }
    columns = set(max(about.values(), key=lambda layer: layer["features"])["fields"])
    used = [name for name in fitting if set(about[name]["fields"]) == columns]
    require_few_places(sum(about[name]["features"] for name in used), "features", MAX_FEATURES)
    if len(used) > 1:
        notes.append(
            f"In {source.label} the layers {names_in_words(used)} have the same columns and were "
            "joined."
        )
    if left := [name for name in kinds if name not in used]:
        notes.append(
            f"Of the layers in {source.label}, Subpair read {names_in_words(used)} and left out "
            f"{names_in_words(left)}."
        )
    layers = [_read_with_gdal(copy, layer=name) for name in used]
    return pd.concat([layer.to_crs(4326) if layer.crs else layer for layer in layers])


def _shapefile(source: Source, encoding: str | None, notes: list[str]) -> Any:
    def beside(ending: str) -> Path | None:
        paths = (source.path.with_suffix(each) for each in (ending, ending.upper()))
        return next((path for path in paths if path.exists()), None)

    if (index := beside(".shx")) is None:
        raise SubpairError(
            f"{source.label}: zip the .shp file together with its .shx, .dbf and .prj."
        )
    require_few_places((index.stat().st_size - 100) // 8, "features", MAX_FEATURES)
    # Latin-1 keeps every byte, so that the code page can be told from the text itself.
    features = _read_with_gdal(source.path, encoding="ISO-8859-1")
    cells = (*features.columns, *features.select_dtypes(exclude="number").to_numpy().ravel())
    text = "\n".join(each for each in cells if isinstance(each, str) and not each.isascii())
    content = text.encode("latin-1", "replace")
    if not content:
        return features
    if decoding.is_utf8(content):
        encoding = "utf-8"
    elif encoding is None and not beside(".cpg"):
        table = beside(".dbf")
        # Byte 29 names the code page; 0 and 87 leave it to the computer that reads the file.
        if table and Source(table, source.label).start(30)[29] in (0, 87):
            notes += decoding.doubts_about(content, source.label)
            encoding = decoding.find_encoding(content)
    if encoding is None:
        return _read_with_gdal(source.path)

    def decoded(cell: object) -> object:
        is_text = isinstance(cell, str)
        return decoding.decode(str(cell).encode("latin-1"), encoding) if is_text else cell

    for name in features.select_dtypes(exclude=["number", "geometry"]):
        features[name] = features[name].map(decoded)
    return features.rename(columns=decoded)


def _read_with_gdal(path: Path, **options: str) -> Any:
    import geopandas

    return geopandas.read_file(
        gdal_path(path), on_invalid="fix", datetime_as_string=True, **options
    )


def _in_degrees(features: Any, label: str) -> Any:
    has_shape = (features.geometry.notna() & ~features.is_empty).to_numpy()
    if not has_shape.any():
        raise SubpairError(f"{label} holds no shapes.")
    features = features.to_crs(4326) if features.crs else features.set_crs(4326)
    is_valid = (np.abs(features.bounds.to_numpy()) <= [180, 90, 180, 90]).all(axis=1)
    if 2 * is_valid.sum() < has_shape.sum():
        raise SubpairError(
            f"{label} does not say which projection it uses, and is not in degrees. Add its .prj "
            "file, or save it in longitude and latitude."
        )
    features = features.reset_index(drop=True)
    shapes = point_text.repaired(np.asarray(features.geometry.where(is_valid).force_2d().array))
    return features.set_geometry(shapes, crs=4326)
