"""A trefoil knot as OBJ, a sea shell with vertex colours as PLY, and a toy rocket as glTF."""
from pathlib import Path

import numpy as np

from .fields import Array, array, encode, grid, mix, rgb, stack, step, to_srgb, unit
from .surfaces import Gltf, around, lathe, quads, triangles, turn


def knot_obj(rows: int, columns: int) -> str:
    """Quads that share their positions across both seams, with a texture coordinate for each side."""
    def path(t: Array) -> Array:
        return stack(np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t), -np.sin(3 * t) * 1.1)

    t, angle = around(rows)[:-1, None], around(columns)[None, :-1, None]
    forward = unit(path(t + 1e-4) - path(t - 1e-4))
    side = unit(np.cross([0, 0, 1], forward))
    points = (path(t) + 0.62 * (side * np.cos(angle) + np.cross(forward, side) * np.sin(angle))) / 3.4
    lines = ["v {:.4f} {:.4f} {:.4f}".format(*point) for point in points.reshape(-1, 3)]
    lines += [f"vt {row / rows * 8:.4g} {1 - column / columns:.4g}"
              for row in range(rows + 1) for column in range(columns + 1)]
    for quad in quads(rows + 1, columns + 1):
        row, column = np.divmod(quad, columns + 1)
        positions = row % rows * columns + column % columns
        lines.append("f " + " ".join(f"{position + 1}/{uv + 1}" for position, uv in zip(positions, quad)))
    return "\n".join(lines) + "\n"


def shell_ply() -> bytes:
    """A ribbed tube that grows along a conical spiral."""
    turns, angle = np.linspace(-4.5, 0, 260)[:, None], around(24)[None, :-1]
    size = np.exp(turns * 0.62)
    tube = size * 0.5 * (1 + 0.035 * np.sin(turns * 2 * np.pi * 14))
    radius = size * 0.46 + tube * np.cos(angle)
    points = stack(radius * np.sin(turns * 2 * np.pi), -size * 1.75 + 1.15 * tube * np.sin(angle),
                   radius * np.cos(turns * 2 * np.pi))
    bands = step(-0.3, 0.7, np.sin(angle * 3 + turns * 2 * np.pi * 3))
    colors = mix(rgb("#f6e7cf"), mix(rgb("#5e2a6b"), rgb("#d9622b"), size + 0 * angle), bands)
    rows, columns, _ = points.shape
    row, column = np.divmod(quads(rows, columns + 1)[:, ::-1], columns + 1)
    vertices = np.zeros(rows * columns, [("position", "<f4", 3), ("color", "u1", 3)])
    vertices["position"] = points.reshape(-1, 3)
    vertices["color"] = np.round(to_srgb(colors).reshape(-1, 3) * 255)
    faces = np.zeros(len(row), [("count", "u1"), ("corners", "<u2", 4)])
    faces["count"], faces["corners"] = 4, row * columns + column % columns
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(vertices)}",
              *(f"property float {axis}" for axis in "xyz"),
              *(f"property uchar {channel}" for channel in ("red", "green", "blue")),
              f"element face {len(faces)}", "property list uchar ushort vertex_indices", "end_header", ""]
    return "\n".join(header).encode() + vertices.tobytes() + faces.tobytes()


def hull_radius(height: float) -> float:
    """The rocket's hull runs from 0.45 up to its tip at 3."""
    return float(0.5 * max(1 - ((height - 1.4) / 1.6) ** 2, 0) ** 0.9)


def hull_profile(bottom: float, top: float, rows: int, swell: float = 0) -> list[tuple[float, float]]:
    return [(hull_radius(height) + swell, height) for height in np.linspace(bottom, top, rows)]


def add_fin(gltf: Gltf, material: int) -> int:
    """Ellipses stacked along a curve from the hull to the ground, on the +Z side."""
    t, angle = np.linspace(0, 1, 20)[:, None], around(16)[None, :]
    sweep = (1 - t) * np.pi / 2
    chord = 0.012 + 0.3 * t ** 0.8
    points = stack(np.sin(angle) * (0.012 + 0.05 * t), 0.06 + np.cos(sweep) * (0.92 + chord * np.cos(angle)),
                   0.25 + np.sin(sweep) * (0.72 + chord * np.cos(angle)))
    across = np.roll(points[:, :-1], -1, 1) - np.roll(points[:, :-1], 1, 1)
    normals = unit(np.cross(np.concatenate([across, across[:, :1]], 1), np.gradient(points, axis=0)))
    return gltf.add_mesh(material, triangles(points), POSITION=points, NORMAL=normals)


def rocket_glb() -> bytes:
    gltf = Gltf()
    x, y = grid(256, 256)
    checks = (np.floor(x * 16) + np.floor(y * 16)) % 2 * (np.abs(y - 0.625) < 0.0625)
    livery = to_srgb(mix(rgb("#f4efe4"), rgb("#c8281e"), array(checks)))
    paint = gltf.add_material("paint", "#ffffff", 0.25, png=encode(livery, "PNG"))
    red = gltf.add_material("red", "#c8281e", 0.22)
    brass = gltf.add_material("brass", "#f2c879", 0.25, metallic=1)
    steel = gltf.add_material("steel", "#b8bcc4", 0.35, metallic=1)
    glass = gltf.add_material("glass", "#0d3550", 0.06, emissive="#0a3a52")

    points, normals = lathe(hull_profile(0.45, 2.35, 24), 48)
    uvs = stack(around(48) / (2 * np.pi), np.linspace(1, 0, 24)[:, None])
    gltf.add_node(gltf.add_mesh(paint, triangles(points), POSITION=points, NORMAL=normals, TEXCOORD_0=uvs))
    gltf.add_node(gltf.add_lathe(red, hull_profile(2.35, 3, 14), 48))
    nozzle = [(0, 0.3), (0.27, 0.16), (0.27, 0.16), (0.29, 0.17), (0.24, 0.3), (0.17, 0.4), (0.17, 0.4),
              (0.33, 0.44), (0.34, 0.46)]
    gltf.add_node(gltf.add_lathe(steel, nozzle, 32))

    def add_ring(radius: float, thickness: float) -> int:
        profile = [(radius + thickness * np.cos(a), thickness * np.sin(a)) for a in around(10)]
        return gltf.add_lathe(brass, profile, 40)

    def add_ball(material: int) -> int:
        return gltf.add_lathe(material, [(np.sin(a), -np.cos(a)) for a in np.linspace(0, np.pi, 13)], 24)

    for height in (0.46, 2.35):
        gltf.add_node(add_ring(hull_radius(height), 0.022), (0, height, 0))
    gltf.add_node(add_ring(0.18, 0.04), (0, 1.85, 0.45), rotation=turn((1, 0, 0), 81))
    gltf.add_node(add_ball(glass), (0, 1.85, 0.45), (0.18, 0.08, 0.18), turn((1, 0, 0), 81))
    fin, ball = add_fin(gltf, red), add_ball(brass)
    gltf.add_node(ball, (0, 3, 0), (0.045,) * 3)
    for degrees in (60, 180, 300):
        gltf.add_node(fin, rotation=turn((0, 1, 0), degrees))
        foot = (0.97 * np.sin(np.radians(degrees)), 0.06, 0.97 * np.cos(np.radians(degrees)))
        gltf.add_node(ball, foot, (0.06,) * 3)
    return gltf.encode()


def write_all(folder: Path) -> None:
    (folder / "knot.obj").write_text(knot_obj(192, 28))
    (folder / "knot-coarse.obj").write_text(knot_obj(48, 8))
    (folder / "shell.ply").write_bytes(shell_ply())
    (folder / "rocket.glb").write_bytes(rocket_glb())
