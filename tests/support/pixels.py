"""What a map really shows: a blank one raises no error."""

import io
import time

import numpy as np
from PIL import Image

from subpair_app.render import palette

MAP = "[data-testid=stDeckGlJsonChart]"


def pixels(element, **options):
    shot = io.BytesIO(element.screenshot(**options))
    return np.asarray(Image.open(shot).convert("RGB")).astype(int)


def coloured(image, hex_colour):
    return np.abs(image - palette.rgba(hex_colour)[:3]).max(axis=2) < 12


def golden(image):
    return (image[..., 0] - image[..., 2] > 50) & (image[..., 1] - image[..., 2] > 35)


def violet(image):
    """Rides out of reach, at street level."""
    return (image[..., 2] - image[..., 1] > 30) & (np.abs(image[..., 0] - image[..., 1]) < 25)


def drawn(page, colour="#0072B2", least=300, position=0):
    """The map's pixels, once its stations are there."""
    deadline = time.monotonic() + 60
    while coloured(image := pixels(page.locator(MAP).nth(position)), colour).sum() < least:
        assert time.monotonic() < deadline, "The map shows no stations."
    return image
