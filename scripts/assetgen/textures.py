"""Colour maps, normal maps and cut-outs. All but the planet, the chart and the leaf tile."""
from pathlib import Path

import numpy as np

from .fields import Array, array, encode, grid, mix, noise, rgb, stack, step, to_srgb, unit


def tiling_noise(x: Array, y: Array, cells: int, seed: int, octaves: int = 5) -> Array:
    return noise(stack(x, y) * cells, seed, octaves, period=cells)


def normal_map(height: Array) -> Array:
    """From heights in units of the image's width. Green is up, which is against the rows."""
    slope_x = (np.roll(height, -1, 1) - np.roll(height, 1, 1)) * height.shape[1] / 2
    slope_up = (np.roll(height, 1, 0) - np.roll(height, -1, 0)) * height.shape[1] / 2
    return array(unit(stack(-slope_x, -slope_up, 1)) / 2 + 0.5)


def to_edge(coordinate: Array) -> Array:
    """The distance to the nearest whole number."""
    return array(np.abs(coordinate - np.round(coordinate)))


def bricks() -> dict[str, Array]:
    x, y = grid(512, 512)
    row = np.floor(y * 8).astype(int)
    along = x * 4 + row % 2 / 2
    shade = np.random.RandomState(1).uniform(0, 1, (8, 4))[row, np.floor(along).astype(int) % 4]
    grit = tiling_noise(x, y, 16, 2, 4)
    inside = np.minimum(to_edge(along) / 4, to_edge(y * 8) / 8) + grit * 0.003
    clay = mix(rgb("#8e3d2b"), rgb("#cf8050"), shade + tiling_noise(x, y, 8, 3) * 0.6)
    color = mix(rgb("#b9b0a2"), clay, step(0.005, 0.009, inside)) * (1 + grit * 0.35)[..., None]
    height = step(0.003, 0.016, inside) * 0.009 + grit * 0.004
    return {"bricks.jpg": to_srgb(color), "bricks-normal.jpg": normal_map(height)}


def tiles() -> dict[str, Array]:
    """Two by two slabs of light and dark marble."""
    x, y = grid(512, 512)
    dark = array((np.floor(x * 2) + np.floor(y * 2)) % 2)
    swirl = np.where(dark, tiling_noise(x, y, 4, 4, 6), tiling_noise(x, y, 4, 5, 6))
    veins = (1 - np.abs(np.sin(np.pi * (x * 3 + y * (2 - 4 * dark) + swirl * 2.2)))) ** 5
    slabs = mix(mix(rgb("#e6e1d7"), rgb("#a7a39e"), veins * 0.7 + swirl * 0.25),
                mix(rgb("#39424c"), rgb("#78838c"), veins * 0.5 + swirl * 0.1), dark)
    inside = np.minimum(to_edge(x * 2), to_edge(y * 2)) / 2
    return {"tiles.jpg": to_srgb(mix(rgb("#2a2826"), slabs, step(0.001, 0.004, inside))),
            "tiles-normal.png": normal_map(step(0, 0.008, inside) * 0.003)}


def wood() -> dict[str, Array]:
    x, y = grid(512, 512)
    plank = np.floor(y * 4)
    warp = tiling_noise(x + plank * 0.37, y * 2, 2, 6, 3)
    rings = np.sin(2 * np.pi * (y * 26 + warp * 5)) ** 2
    fibres = tiling_noise(x, y * 24, 4, 7, 3)
    color = mix(rgb("#cf9f68"), rgb("#8d5a32"), 0.2 + rings * 0.25 + fibres * 0.45 + plank * 1.3 % 1 * 0.35)
    return {"wood.jpg": to_srgb(mix(rgb("#3a2412"), color, step(0.003, 0.016, to_edge(y * 4))))}


def crate() -> dict[str, Array]:
    """Grey boards in a riveted frame, to be tinted. Only the frame shines."""
    x, y = grid(256, 256)
    border = np.minimum(to_edge(x), to_edge(y))
    frame = 1 - step(0.085, 0.095, border)
    boards = (0.62 + tiling_noise(x * 16, y, 4, 8, 2) * 0.3) * (0.3 + 0.7 * step(0, 0.07, to_edge(x * 5)))
    boards *= 0.45 + 0.55 * step(0.08, 0.16, border)
    to_rivet = np.hypot(to_edge((x - 0.045) / 0.2275), to_edge((y - 0.045) / 0.2275)) * 0.2275
    rivets = step(0.024, 0.016, to_rivet)
    steel = 0.3 + tiling_noise(x, y, 8, 9) * 0.12 + rivets * 0.6
    return {"crate.png": to_srgb(boards + (steel - boards) * frame),
            "crate-specular.png": frame * 0.85 + 0.15}


def dimples() -> dict[str, Array]:
    """Round dents in staggered rows, as on a golf ball."""
    x, y = grid(256, 256)
    distance = np.minimum(np.hypot(to_edge(x * 4) / 4, to_edge(y * 2) / 2),
                          np.hypot(to_edge(x * 4 + 0.5) / 4, to_edge(y * 2 + 0.5) / 2))
    return {"dimples-normal.png": normal_map(np.minimum((distance / 0.115) ** 2, 1) * 0.03)}


def planet() -> dict[str, Array]:
    """Latitude-longitude maps of a world whose seas shine."""
    x, y = grid(768, 384)
    ring = np.sin(np.pi * y)
    points = stack(ring * np.cos(2 * np.pi * x), np.cos(np.pi * y), ring * np.sin(2 * np.pi * x))
    height = noise(points * 2.1, 12, 7) - 0.03
    land = step(0, 0.008, height)
    ground = mix(rgb("#3f7d3a"), rgb("#d2b377"), step(-0.1, 0.3, noise(points * 3, 13) + height * 0.5))
    color = mix(mix(rgb("#123a78"), rgb("#2f8fb5"), step(-0.14, 0.02, height)), ground, land)
    ice = step(0.88, 0.9, np.abs(points[..., 1]) + height * 0.25)
    return {"planet.jpg": to_srgb(mix(color, rgb("#f2f6fa"), ice)),
            "planet-specular.png": 1 - np.maximum(land, ice)}


def chart() -> dict[str, Array]:
    """A checkerboard with an arrow that points up, which shows how a map lies."""
    x, y = grid(128, 128)
    color = mix(mix(rgb("#2a9d8f"), rgb("#e9c46a"), x), mix(rgb("#3d5a98"), rgb("#e76f51"), x), y)
    color *= (0.6 + 0.4 * ((np.floor(x * 8) + np.floor(y * 8)) % 2))[..., None]
    off_center = np.abs(x - 0.5)
    arrow = ((off_center < y - 0.1875) & (y < 0.47)) | ((off_center < 0.09) & (y > 0.4) & (y < 0.8125))
    return {"chart.png": to_srgb(mix(color, rgb("#ffffff"), array(arrow)))}


def cut_outs() -> dict[str, Array]:
    x, y = grid(256, 256)
    rings = np.minimum(np.abs(np.hypot(to_edge(x), to_edge(y)) - 0.46),
                       np.abs(np.hypot(x - 0.5, y - 0.5) - 0.46))
    lattice = stack(1, 1, 1, step(0.05, 0.035, rings))

    off_stem = np.abs(x - 0.5)
    rib = to_edge((y + off_stem * 0.7) * 13)
    outline = 0.46 * np.sin(np.pi * np.clip(y / 0.9, 0, 1) ** 1.25) ** 0.8
    alpha = np.maximum(step(0, 0.012, outline * (1 - (rib * 2) ** 3 * 0.9) - off_stem),
                       step(0.016, 0.008, off_stem) * (y > 0.05))
    green = mix(rgb("#2c6e31"), rgb("#86b83f"), off_stem * 1.6 + (1 - y) * 0.25)
    color = mix(green, rgb("#b5d178"), np.maximum(step(0.014, 0.004, off_stem), step(0.07, 0, rib) * 0.4))
    return {"lattice.png": lattice, "fern.png": np.dstack([to_srgb(color), alpha])}


def write_all(folder: Path) -> None:
    for make in (bricks, tiles, wood, crate, dimples, planet, chart, cut_outs):
        for name, values in make().items():
            (folder / name).write_bytes(encode(values, "JPEG" if name.endswith(".jpg") else "PNG"))
