"""Arrays of numbers and colours: noise, blending, and saving them as images."""
# mypy: disable-error-code="import"
import io
import itertools
from typing import Any

import numpy as np
import numpy.typing as npt
from PIL import Image

Array = npt.NDArray[Any]


def array(value: npt.ArrayLike) -> Array:
    return np.asarray(value, dtype=np.float64)


def stack(*channels: npt.ArrayLike) -> Array:
    return array(np.stack(np.broadcast_arrays(*channels), axis=-1))


def unit(vectors: npt.ArrayLike) -> Array:
    return array(array(vectors) / np.maximum(np.linalg.norm(array(vectors), axis=-1, keepdims=True), 1e-12))


def rgb(code: str) -> Array:
    """The linear colour of "#rrggbb"."""
    encoded = array(list(bytes.fromhex(code[1:]))) / 255
    return array(np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4))


def to_srgb(linear: Array) -> Array:
    linear = np.clip(linear, 0, 1)
    return array(np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055))


def step(low: float, high: float, value: Array) -> Array:
    """Rises smoothly from 0 at `low` to 1 at `high`."""
    t = np.clip((value - low) / (high - low), 0, 1)
    return array(t * t * (3 - 2 * t))


def mix(first: Array, second: Array, share: Array) -> Array:
    """Blends two colours, or images of colours, by an image of shares."""
    return array(first + (second - first) * share[..., None])


def grid(width: int, height: int) -> tuple[Array, Array]:
    """Pixel centres from 0 to 1, with y downwards."""
    x, y = np.meshgrid((np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height)
    return x, y


def noise(points: Array, seed: int, octaves: int = 5, period: int = 32) -> Array:
    """Fractal value noise around 0 and within -1 to 1. It repeats every `period` units."""
    random = np.random.RandomState(seed)
    dimensions = points.shape[-1]
    total = np.zeros(points.shape[:-1])
    for octave in range(octaves):
        side = min(period << octave, 256 if dimensions < 3 else 64)
        lattice = random.uniform(-1, 1, (side,) * dimensions)
        scaled = points * 2 ** octave + random.uniform(0, side, dimensions)
        cell = np.floor(scaled).astype(int)
        blend = step(0, 1, scaled - cell)
        for corner in itertools.product((0, 1), repeat=dimensions):
            weight = np.prod(np.where(corner, blend, 1 - blend), axis=-1)
            total += weight * lattice[tuple(np.moveaxis((cell + corner) % side, -1, 0))] / 2 ** (octave + 1)
    return total


def encode(values: Array, file_format: str) -> bytes:
    """A PNG or JPEG file of values from 0 to 1, stored as they are."""
    image = Image.fromarray(np.round(np.clip(values, 0, 1) * 255).astype(np.uint8))
    output = io.BytesIO()
    image.save(output, file_format, optimize=True, quality=90, subsampling=0)
    return output.getvalue()
