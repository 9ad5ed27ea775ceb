"""A mountain lake under clouds: by day as a cube map, and at sunset as a Radiance HDR image."""
import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .fields import Array, array, encode, grid, mix, noise, rgb, stack, step, to_srgb, unit


@dataclass
class Weather:
    sun: Array  # the direction towards it
    sun_color: Array
    sun_radiance: float
    zenith: Array
    horizon: Array
    glow: Array
    cloud_light: Array
    cloud_shade: Array
    hills: Array
    water: Array


DAY = Weather(unit([0.55, 0.6, 0.55]), rgb("#fff6e0"), 4, rgb("#2a63c0"), rgb("#c4def2"),
              rgb("#fff3d8") * 0.3, rgb("#ffffff"), rgb("#a3b4cc"), rgb("#24454a"), rgb("#0c3345"))
SUNSET = Weather(unit([-0.8, 0.27, -0.55]), rgb("#ffcf94"), 400, rgb("#3d5c9e"), rgb("#f2b596"),
                 rgb("#ff9e42") * 2.2, rgb("#ffc4a0") * 1.3, rgb("#7d6f94"), rgb("#26233a"), rgb("#2a2630"))


def above_horizon(directions: Array, weather: Weather) -> Array:
    up = directions[..., 1]
    nearness = np.clip(directions @ weather.sun, -1, 1)
    color = mix(weather.zenith, weather.horizon, np.exp(-up * 4.5))
    glow = weather.glow * (np.exp((nearness - 1) * 5) * 0.45 + np.exp((nearness - 1) * 60))[..., None]
    haze = color + glow

    overhead = directions[..., ::2] / (up[..., None] + 0.16) * 1.5
    density = noise(overhead, 21, 6)
    sunward = noise(overhead + weather.sun[::2] * 0.12, 21, 4)
    cloud = mix(weather.cloud_shade, weather.cloud_light, step(-0.16, 0.1, density - sunward)) + glow
    color = mix(haze, cloud, step(0.05, 0.4, density) * step(0.02, 0.2, up))
    color += weather.sun_color * weather.sun_radiance * step(0.9993, 0.9997, nearness)[..., None]

    compass = unit(directions[..., ::2])
    for layer, (height, clarity) in enumerate(((0.15, 0.45), (0.09, 0.75), (0.04, 0.93))):
        ridge = height * (0.75 + 1.3 * noise(compass * (3 + layer), 22 + layer, 6))
        rock = weather.hills * (1 + 0.7 * noise(directions * 30, 25, 3))[..., None]
        hill = mix(haze, rock, clarity * (0.85 + 0.15 * step(0, height, up)))
        color = mix(color, hill, step(-0.002, 0.002, ridge - up))
    return color


def radiance(directions: Array, weather: Weather) -> Array:
    """Below the horizon, rippled water reflects the sky but not the sun's disc."""
    depth = np.maximum(-directions[..., 1], 0)
    surface = directions[..., ::2] / (depth[..., None] + 0.03)
    mirrored = directions.copy()
    mirrored[..., 1] = np.abs(directions[..., 1] + noise(surface * 5, 26, 3) * depth * 0.16)
    color = above_horizon(unit(mirrored), weather)
    water = mix(weather.water, np.minimum(color, 2), 0.12 + 0.7 * (1 - depth) ** 5)
    return mix(color, water, array(depth > 0))


def run_length_encode(values: bytes) -> bytes:
    """One channel of a scanline: a count above 128 repeats a byte, and any other copies that many."""
    output = bytearray()
    runs = (bytes(run) for _, run in itertools.groupby(values))
    for repeats, group in itertools.groupby(runs, key=lambda run: len(run) > 2):
        for run in group if repeats else [b"".join(group)]:
            for start in range(0, len(run), 127):
                part = run[start:start + 127]
                output += bytes([128 + len(part), part[0]]) if repeats else bytes([len(part)]) + part
    return bytes(output)


def encode_hdr(image: Array) -> bytes:
    height, width, _ = image.shape
    exponent = np.frexp(image.max(axis=-1))[1]
    pixels = np.dstack([np.ldexp(image, 8 - exponent[..., None]), exponent + 128]).astype(np.uint8)
    marker = bytes([2, 2, width >> 8, width & 255])
    rows = (marker + b"".join(run_length_encode(part.tobytes()) for part in row.T) for row in pixels)
    return f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n".encode() + b"".join(rows)


def write_all(folder: Path) -> None:
    x, y = grid(640, 640)
    s, t = x * 2 - 1, y * 2 - 1
    faces = {"px": stack(1, -t, -s), "nx": stack(-1, -t, s), "py": stack(s, 1, t),
             "ny": stack(s, -1, -t), "pz": stack(s, -t, 1), "nz": stack(-s, -t, -1)}
    (folder / "lake").mkdir(exist_ok=True)
    for name, directions in faces.items():
        face = to_srgb(radiance(unit(directions), DAY))
        (folder / "lake" / f"{name}.jpg").write_bytes(encode(face, "JPEG"))

    x, y = grid(768, 384)
    longitude, ring = (x - 0.5) * 2 * np.pi, np.sin(np.pi * y)
    directions = stack(ring * np.cos(longitude), np.cos(np.pi * y), ring * np.sin(longitude))
    (folder / "sunset.hdr").write_bytes(encode_hdr(radiance(directions, SUNSET)))
