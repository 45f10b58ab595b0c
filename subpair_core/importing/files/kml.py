"""KML's placemarks. GDAL sees a copy with nothing but their shapes, so it has no link to follow."""

import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, fromstring, tostring

from subpair_core.importing.files import decoding
from subpair_core.importing.files.database import gdal_path

_SHAPES = {"Point", "LineString", "LinearRing", "Polygon", "MultiGeometry"}
_PARTS = _SHAPES | {"outerBoundaryIs", "innerBoundaryIs", "coordinates"}


def joined(documents: list[bytes]) -> bytes:
    whole = Element("kml")
    whole.extend(_parsed(each, None) for each in documents)
    return bytes(tostring(whole, "utf-8"))


def _parsed(content: bytes, encoding: str | None) -> Element:
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", content[:200], re.IGNORECASE)
    text = decoding.decode(content, declared[1].decode() if declared else encoding)
    if "<!ENTITY" in text:
        raise ValueError("it defines XML entities")
    root = fromstring(text.lstrip())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def read_placemarks(content: bytes, encoding: str | None, scratch: Path) -> Any:
    """A GeoDataFrame of the placemarks in all folders."""
    import geopandas

    root = _parsed(content, encoding)
    placemarks = list(root.iter("Placemark"))
    if not placemarks:
        is_link = root.find(".//NetworkLink") is not None
        raise ValueError("it only links to another file" if is_link else "it has no placemarks")
    copy = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(copy, "Document")
    for row, placemark in enumerate(placemarks):
        bare = SubElement(document, "Placemark")
        SubElement(bare, "name").text = str(row)
        _copy_shapes(placemark, bare)
    ElementTree(copy).write(scratch / "shapes.kml", "utf-8", xml_declaration=True)
    read = geopandas.read_file(gdal_path(scratch / "shapes.kml"), on_invalid="fix")
    shapes = dict(zip(read["Name"], read.geometry, strict=True))
    return geopandas.GeoDataFrame(
        [_facts(placemark) for placemark in placemarks],
        geometry=[shapes.get(str(row)) for row in range(len(placemarks))],
        crs=4326,
    )


def _copy_shapes(original: Element, parent: Element) -> None:
    for part in original:
        if part.tag == "coordinates":
            text = re.sub(r"\s*,\s*", ",", part.text or "").strip()
            if re.fullmatch(r"[-+0-9.,eE\s]+", text) and "," in text:
                SubElement(parent, part.tag).text = text
        elif part.tag in _PARTS:
            _copy_shapes(part, copy := SubElement(parent, part.tag))
            if not len(copy):
                parent.remove(copy)


def _facts(placemark: Element) -> dict[str, str]:
    facts = {
        "name": placemark.findtext("name"),
        "description": placemark.findtext("description"),
        "timestamp": placemark.findtext("TimeStamp/when"),
    }
    for data in (*placemark.iter("Data"), *placemark.iter("SimpleData")):
        facts[data.get("name", "data")] = data.findtext("value", data.text)
    return {name: text.strip() for name, text in facts.items() if text and name != "geometry"}
