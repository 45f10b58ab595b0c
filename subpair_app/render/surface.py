"""Rides and reach at street level as one image: the hue is the shading, the strength the rides."""

import base64
import io
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image

from subpair_app.render.layers import SQUARE_KM_A_CELL, Picture
from subpair_app.render.palette import Blend
from subpair_app.render.raster import raster_of
from subpair_core.caching import remember
from subpair_core.city.outlines import outlines_of

_STEPS = 128
# WebP stores opacity without loss, which takes most of the time and the bytes; 16 levels
# pack two to a byte.
_OPACITY_STEP = 17


@dataclass(frozen=True)
class Surface:
    webp: bytes
    bounds: tuple[float, float, float, float]
    """West, south, east and north."""

    @property
    def url(self) -> str:
        """The image itself, as a data URL."""
        return f"data:image/webp;base64,{base64.b64encode(self.webp).decode()}"


def surface_of(picture: Picture) -> Surface | None:
    """None where the rides are not spread."""
    if not picture.dataset.is_street_level:
        return None
    raster, scale = raster_of(picture.dataset.points, outlines_of(picture.dataset)), picture.scale
    faintest, strongest = picture.density_range
    density = raster.amounts(picture.point_demand / SQUARE_KM_A_CELL)
    strength = np.log(np.maximum(density / faintest, 1)) / float(np.log(strongest / faintest))
    hue = raster.levels((picture.shading - scale.low) / (scale.high - scale.low))
    table = _colour_table(scale.blend)
    colours = table.take(_step(hue) * _STEPS + _step(strength), axis=0)
    colours[:, 3] = np.rint(colours[:, 3] * raster.land / _OPACITY_STEP) * _OPACITY_STEP
    # Unseen pixels have a colour too, which seeps into the coast when the image is enlarged.
    water = np.array([*table[0, :3], 0], np.uint8).view(np.uint32)
    image = np.full(raster.shape[0] * raster.shape[1], water[0])
    image[raster.pixels] = colours.view(np.uint32).ravel()
    file = io.BytesIO()
    Image.fromarray(image.view(np.uint8).reshape(*raster.shape, 4)).save(
        file, "WEBP", quality=85, method=0, exact=True
    )
    return Surface(file.getvalue(), raster.bounds)


def _step(shares: Any) -> Any:
    return (np.clip(shares, 0, 1) * (_STEPS - 1) + 0.5).astype(np.intp)


@remember(entries=8)
def _colour_table(blend: Blend) -> Any:
    """A colour for each step of hue and, within that, of strength."""
    corners = np.array(blend, dtype=float)
    by_hue, by_strength = (
        np.maximum(1 - np.abs(np.linspace(0, count - 1, _STEPS)[:, None] - np.arange(count)), 0)
        for count in corners.shape[:2]
    )
    table = np.einsum("ha,sb,abc->hsc", by_hue, by_strength, corners)
    return np.ascontiguousarray(table.reshape(-1, 4).round(), np.uint8)
