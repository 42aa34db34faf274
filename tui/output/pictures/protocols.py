"""A PNG as the escape sequences of the sixel and kitty graphics protocols."""

import base64
import re
from io import BytesIO

import numpy as np
from PIL import Image

ST = "\x1b\\"  # ends a control string
_KITTY_CHUNK = 4096  # the protocol's limit
_RUN = re.compile(rb"(.)\1{3,}")


def png_size(png: bytes) -> tuple[int, int]:
    return Image.open(BytesIO(png)).size


def kitty(png: bytes, number: int) -> list[str]:
    """Return the commands that show a picture at the cursor, leave the cursor there, and ask for no reply."""
    data = base64.standard_b64encode(png).decode()
    commands = []
    for start in range(0, len(data), _KITTY_CHUNK):
        keys = "" if start else f"a=T,f=100,i={number},C=1,"
        more = int(start + _KITTY_CHUNK < len(data))
        commands.append(f"\x1b_G{keys}q=2,m={more};{data[start : start + _KITTY_CHUNK]}{ST}")
    return commands


def kitty_deletion(number: int) -> str:
    return f"\x1b_Ga=d,d=I,i={number},q=2{ST}"


def sixel(png: bytes, most_colours: int) -> str:
    """Encode in bands six pixels high, with a pass over the band for each colour in it."""
    pixels, palette = _indexed(Image.open(BytesIO(png)).convert("RGB"), most_colours)
    height, width = pixels.shape
    parts = [f'\x1bP0;1;0q"1;1;{width};{height}']
    parts += [
        "#{};2;{};{};{}".format(i, *colour) for i, colour in enumerate(np.rint(palette / 2.55).astype(int))
    ]
    bands = []
    for top in range(0, height, 6):
        band, passes = pixels[top : top + 6], []
        weights = 1 << np.arange(len(band))
        for colour in np.unique(band):
            columns = (63 + weights @ (band == colour)).astype(np.uint8).tobytes().rstrip(b"?")
            passes.append(
                f"#{colour}" + _RUN.sub(lambda run: b"!%d%s" % (len(run[0]), run[1]), columns).decode()
            )
        bands.append("$".join(passes))
    return "".join(parts) + "-".join(bands) + ST


def _indexed(image: Image.Image, most_colours: int) -> tuple[np.ndarray, np.ndarray]:
    """Reduce an image to a palette that keeps the paper white, and the thin lines their own colours.

    Each next colour is the one that is worst served so far, weighted by the root of its count. The usual
    methods go by count alone, and with a VT340's 16 colours they turn the curves grey.
    """
    packed = np.asarray(image).astype(np.int32) @ (1 << 16, 1 << 8, 1)
    values, inverse, counts = np.unique(packed, return_inverse=True, return_counts=True)
    colours = (values[:, None] >> (16, 8, 0)) & 255
    chosen: list[int] = []
    nearest, errors = np.zeros(len(values), int), np.full(len(values), 1e9)
    while len(chosen) < most_colours and errors.any():
        chosen.append(int((np.sqrt(errors) * counts**0.5).argmax()))
        distances = ((colours - colours[chosen[-1]]) ** 2).sum(axis=1)
        nearest[distances < errors] = len(chosen) - 1
        errors = np.minimum(errors, distances)
    return nearest[inverse].reshape(packed.shape), colours[chosen]
