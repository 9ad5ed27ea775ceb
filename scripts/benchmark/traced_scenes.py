"""Writes the scenes that the trace backend and Cycles both draw. Both read the same OBJ files."""
import json
from itertools import product
from math import cos, pi, sin
from pathlib import Path

from benchmark.scenes import ASSETS, Scene, write_knot

Triple = tuple[float, float, float]

CHALK = (0.75, 0.75, 0.75)


def write_obj(path: Path, points: list[Triple], faces: list[list[int]]) -> Path:
    path.write_text("".join([f"v {x:.6f} {y:.6f} {z:.6f}\n" for x, y, z in points] +
                            ["f " + " ".join(str(corner + 1) for corner in face) + "\n" for face in faces]))
    return path


def write_box(path: Path) -> Path:
    """From -1 to 1."""
    corners: list[Triple] = [(x, y, z) for x, y, z in product((-1, 1), repeat=3)]
    return write_obj(path, corners,
                     [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])


def write_ball(path: Path, rings: int = 48) -> Path:
    """Of radius 1. A polygon closes each pole."""
    around = 2 * rings
    points = [(sin(tilt) * sin(turn), cos(tilt), sin(tilt) * cos(turn))
              for tilt in (pi * (ring + 0.5) / rings for ring in range(rings))
              for turn in (2 * pi * step / around for step in range(around))]
    faces = [[(ring + down) * around + (step + right) % around
              for down, right in ((0, 0), (1, 0), (1, 1), (0, 1))]
             for ring in range(rings - 1) for step in range(around)]
    poles = [[*range(around)], [len(points) - 1 - step for step in range(around)]]
    return write_obj(path, points, faces + poles)


def mesh(file: Path, position: Triple, scale: Triple, color: Triple, **material: float | Triple) -> Scene:
    plain = {"type": "pbr", "color": color, "metallic": 0, "roughness": 1, "transmission": 0,
             "emissive": (0, 0, 0)}
    return {"file": str(file.resolve()), "position": position, "scale": scale, "material": plain | material,
            "normals": "flat" if file.stem == "box" else "smooth"}


def write_scenes(work: Path) -> dict[str, Path]:
    box, ball, knot = write_box(work / "box.obj"), write_ball(work / "ball.obj"), work / "knot-100k.obj"
    write_knot(knot, 100_000)
    things = [mesh(knot, (-0.7, 0.58, -0.2), (0.16, 0.16, 0.16), (1, 0.77, 0.34), metallic=1, roughness=0.3),
              mesh(box, (0.75, 0.4, -0.4), (0.3, 0.4, 0.3), (0.1, 0.2, 0.6), roughness=0.35)]
    walls = [mesh(box, (0, -0.1, 0), (1.7, 0.1, 1.5), CHALK), mesh(box, (0, 2.3, 0), (1.7, 0.1, 1.5), CHALK),
             mesh(box, (0, 1.1, -1.6), (1.7, 1.3, 0.1), CHALK),
             mesh(box, (-1.6, 1.1, 0), (0.1, 1.1, 1.5), (0.6, 0.1, 0.1)),
             mesh(box, (1.6, 1.1, 0), (0.1, 1.1, 1.5), (0.1, 0.5, 0.15))]
    lamp = mesh(box, (0, 2.2, 0), (0.4, 0.01, 0.4), (0, 0, 0), emissive=(10, 9, 7.5))
    glass = mesh(ball, (0.2, 0.35, 0.7), (0.35, 0.35, 0.35), (1, 1, 1),
                 roughness=0, transmission=1, thickness=1)
    floor = mesh(box, (0, -0.1, 0), (20, 0.1, 20), CHALK)
    scenes: dict[str, Scene] = {
        "room": {"camera": {"position": [0, 1.1, 4.4], "target": [0, 1.1, 0], "fov": 40},
                 "meshes": [*walls, lamp, *things]},
        "sunset": {"camera": {"position": [0, 2, 4.5], "target": [0, 0.45, 0], "fov": 28},
                   "environment": {"file": str(ASSETS / "skies/sunset.hdr")},
                   "meshes": [floor, glass, *things]}}
    shared = {"output": {"width": 320, "height": 240, "background": 0}, "lights": [], "ambient": 0}
    paths = {name: work / f"traced-{name}.json" for name in scenes}
    for name, path in paths.items():
        path.write_text(json.dumps(shared | scenes[name]))
    return paths
