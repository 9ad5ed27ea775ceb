"""Writes the benchmark's point cloud and wireframe."""
import json
from pathlib import Path

import numpy as np

from benchmark import scenes
from benchmark.files import whole_or_not_at_all

POINTS = 3_000_000
ROW = np.dtype([("position", "<f4", 3), ("color", "u1", 3)])


def write_cloud(folder: Path, shuffled: bool) -> Path:
    """Coloured points on the knot, with a scanner's noise, as a binary PLY: ring by ring, or in no order."""
    path = folder / f"cloud-{'shuffled' if shuffled else 'ordered'}.ply"
    if path.exists():
        return path
    random = np.random.default_rng(1)
    surface = scenes.knot_geometry(2 * POINTS + POINTS // 100)[0].reshape(-1, 3)[:POINTS]
    rows = np.empty(POINTS, ROW)
    rows["position"] = surface + random.normal(0, 0.002, surface.shape)
    rows["color"] = 128 + 90 * np.sin(3 * surface + [0, 2, 4]) + random.uniform(-20, 20, surface.shape)
    if shuffled:
        rows = rows[random.permutation(POINTS)]
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {POINTS}",
              *(f"property float {axis}" for axis in "xyz"),
              *(f"property uchar {channel}" for channel in ("red", "green", "blue")), "end_header\n"]
    folder.mkdir(parents=True, exist_ok=True)
    with whole_or_not_at_all(path) as partial:
        partial.write_bytes("\n".join(header).encode() + rows.tobytes())
    return path


def write_wireframe(folder: Path) -> Path:
    """A 1080p scene of the knot with a million triangles, and all of its 1.5 million edges lit."""
    folder.mkdir(parents=True, exist_ok=True)
    scenes.write_knot(folder / "knot-1m.obj", scenes.KNOTS["knot-1m"])
    scene = scenes.knot("knot-1m.obj")
    scene["meshes"][0].update(draw="wireframe", cull="none")
    scene["output"].update(width=1920, height=1080, samples=4)
    path = folder / "wireframe.json"
    path.write_text(json.dumps(scene))
    return path
