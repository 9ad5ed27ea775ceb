"""Writes the benchmark's models and scenes."""
import json
from pathlib import Path
from typing import Any

import numpy as np

from assetgen.fields import Array
from benchmark.files import whole_or_not_at_all

Scene = dict[str, Any]

ASSETS = Path(__file__).resolve().parents[2] / "assets"
KNOTS = {"knot-5k": 5_000, "knot-100k": 100_000, "knot-1m": 1_000_000}
THUMBNAILS = 200
LAYERED: dict[str, Scene] = {"coated": {"clearcoat": 1, "sheen_color": 0.3, "sheen_roughness": 0.5},
                             "glass": {"metallic": 0, "transmission": 1, "thickness": 1}}


def knot_geometry(triangles: int) -> tuple[Array, Array]:
    """A rippled tube around a trefoil: its points by ring and side, and its triangles' indices."""
    sides = max(8, int(np.sqrt(triangles / 20)))
    rings = triangles // (2 * sides)
    t, s = np.meshgrid(np.arange(rings) * 2 * np.pi / rings, np.arange(sides) * 2 * np.pi / sides,
                       indexing="ij")
    flat = (2 + np.cos(3 * t)) * np.exp(2j * t)
    flat_speed = 2j * flat - 3 * np.sin(3 * t) * np.exp(2j * t)
    spine = np.dstack([flat.real, flat.imag, 1.5 * np.sin(3 * t)])
    speed = np.dstack([flat_speed.real, flat_speed.imag, 4.5 * np.cos(3 * t)])
    first = np.cross(speed, spine)
    frame = [axis / np.linalg.norm(axis, axis=2, keepdims=True) for axis in (first, np.cross(speed, first))]
    thickness = 0.7 + 0.04 * np.sin(60 * t) * np.sin(6 * s)
    outward = frame[0] * np.cos(s)[:, :, None] + frame[1] * np.sin(s)[:, :, None]
    points = spine + outward * thickness[:, :, None]

    ring, side = np.divmod(np.arange(rings * sides), sides)
    quads = [(ring + i) % rings * sides + (side + j) % sides for i, j in ((0, 0), (0, 1), (1, 1), (1, 0))]
    return points, np.column_stack([quads[k] for k in (0, 1, 2, 0, 2, 3)]).reshape(-1, 3)


def write_knot(path: Path, triangles: int) -> None:
    """As an OBJ file with positions alone."""
    if path.exists():
        return
    points, faces = knot_geometry(triangles)
    with whole_or_not_at_all(path) as partial:
        with partial.open("w") as file:
            np.savetxt(file, points.reshape(-1, 3), "v %.6f %.6f %.6f")
            np.savetxt(file, faces + 1, "f %d %d %d")


def knot(model: str) -> Scene:
    """What the yardstick draws: the knot with a diagonal of 2, back faces culled, under three lights."""
    clay = {"type": "blinn_phong", "color": [0.8, 0.5, 0.3], "specular": 0.4, "shininess": 48}
    return {
        "output": {"background": [0.02, 0.02, 0.03]},
        "camera": {"position": [0, 0.6, 2.2], "target": [0, 0, 0], "fov": 45},
        "ambient": 0.05,
        "meshes": [{"file": model, "fit": 1.3162, "cull": "back", "material": clay}],
        "lights": [
            {"type": "directional", "direction": [-1, -2, -1], "intensity": 0.7},
            {"type": "point", "position": [-2, 1, 2], "intensity": 3},
            {"type": "spot", "position": [0, 3, -2], "target": [0, 0, 0], "intensity": 6,
             "inner_angle": 25.84, "outer_angle": 36.87},
        ],
    }


def mapped(name: str, repeats: list[float]) -> Scene:
    return {"texture": str(ASSETS / f"textures/{name}.jpg"), "color": 1, "uv_scale": repeats,
            "normal_map": str(ASSETS / f"textures/{name}-normal.{'jpg' if name == 'bricks' else 'png'}")}


def interior() -> Scene:
    """A hall of pillars that fills the screen, several deep."""
    pillars = [{"shape": "cube" if (x + z) % 2 else "cylinder", "material": "pillar", "scale": [0.5, 2, 0.5],
                "position": [2.4 * x, 2, 2.4 * z]}
               for x in range(-5, 6) for z in range(-5, 6) if max(abs(x), abs(z)) > 1]
    return {
        "camera": {"position": [0, 1.7, 1.5], "target": [0, 1.6, 0], "fov": 60},
        "ambient": 0.08,
        "materials": {"pillar": mapped("bricks", [1, 2]), "wall": mapped("bricks", [10, 2]),
                      "floor": mapped("tiles", [8, 8])},
        "meshes": [{"shape": "cube", "material": "wall", "scale": [14, 2.1, 14], "position": [0, 1.9, 0]},
                   {"shape": "plane", "material": "floor", "scale": 14}, *pillars],
        "lights": [{"type": "point", "position": at, "intensity": 9, "color": color}
                   for at, color in (([0, 3, 0], 1), ([6, 2, 6], "#ffc080"), ([-6, 2, -6], "#80c0ff"))],
    }


def instances(rows: int = 100) -> Scene:
    return {
        "camera": {"position": [0, 45, 60], "target": [0, 0, 4]},
        "materials": {"shared": {"color": "#4a9c8c"}},
        "meshes": [{"file": "knot-small.obj", "material": "shared", "scale": 0.13, "cull": "back",
                    "rotation": [7 * x, 11 * z, 0], "position": [x - 49.5, 0, z - (rows - 1) / 2]}
                   for x in range(100) for z in range(rows)],
    }


def pbr() -> Scene:
    return {
        "output": {"tone_map": "neutral"},
        "environment": {"file": str(ASSETS / "skies/sunset.hdr")},
        "meshes": [{"shape": "sphere", "position": [2.2 * x, 2.2 * y, 0],
                    "material": {"type": "pbr", "color": "#d8a060", "metallic": y / 2, "roughness": x / 4}}
                   for x in range(5) for y in range(3)],
    }


def layered(keys: Scene) -> Scene:
    """The pbr scene with more keys in every material."""
    scene = pbr()
    for mesh in scene["meshes"]:
        mesh["material"] |= keys
    return scene


def shadows() -> Scene:
    """The knot spins, so that all three shadow maps are drawn for each frame."""
    return {
        "camera": {"elevation": 35, "distance": 4.5},
        "ambient": 0.03,
        "ground": {},
        "meshes": [{"file": "knot-100k.obj", "fit": 2, "spin": {"axis": [1, 1, 0]}}],
        "lights": [{"type": "spot", "position": at, "target": [0, 0, 0], "intensity": 24, "color": color,
                    "outer_angle": 35, "shadows": True}
                   for at, color in (([3, 4, 1], "#f97"), ([-3, 4, 1], "#7f9"), ([0, 4, -3], "#79f"))],
    }


def blending() -> Scene:
    colors = ("#e05050", "#50c070", "#5080e0")
    return {
        "environment": {"file": str(ASSETS / "skies/lake")},
        "ambient": 0.2,
        "lights": [{"type": "directional", "direction": [-1, -2, -1]}],
        "meshes": [{"shape": "torus" if x else "sphere", "position": [1.5 * x, 0, 1.5 * z],
                    "material": {"color": colors[(x + z) % 3], "opacity": 0.5}}
                   for x in (-1, 0, 1) for z in (-1, 0, 1)],
    }


def write_scenes(folder: Path) -> dict[str, Path]:
    """Writes every 1080p scene and what it needs. The knots come first."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, triangles in {**KNOTS, "knot-small": 400}.items():
        write_knot(folder / f"{name}.obj", triangles)
    scenes = {name: knot(f"{name}.obj") for name in KNOTS}
    scenes |= {"interior": interior(), "instances": instances(), "pbr": pbr(),
               **{name: layered(keys) for name, keys in LAYERED.items()},
               "shadows": shadows(), "blending": blending()}
    for name, scene in scenes.items():
        scene.setdefault("output", {}).update(width=1920, height=1080, samples=4)
        (folder / f"{name}.json").write_text(json.dumps(scene))
    return {name: folder / f"{name}.json" for name in scenes}


def write_thumbnail_models(folder: Path) -> list[Path]:
    """From 2 to 22 thousand triangles."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"model-{index:03}.obj" for index in range(THUMBNAILS)]
    for index, path in enumerate(paths):
        write_knot(path, 2000 + 100 * index)
    return paths
