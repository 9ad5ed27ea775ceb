"""Writes a skinned knot of 100,000 triangles, with a clip that keeps every joint moving."""
import json
from pathlib import Path

import numpy as np

from assetgen.animated import Clip, add_inverse_binds, add_weights, turns
from assetgen.fields import stack, unit
from assetgen.surfaces import Gltf
from benchmark import scenes

JOINTS = 64
SECONDS = 4


def skinned_knot(has_normals: bool) -> bytes:
    """Joints lie along the tube, and each vertex has four."""
    grid, faces = scenes.knot_geometry(100_000)
    points = grid.reshape(-1, 3)
    along_tube, round_tube = (np.roll(grid, -1, axis) - np.roll(grid, 1, axis) for axis in (0, 1))
    normals = unit(np.cross(round_tube, along_tube))
    gltf = Gltf()
    mesh = gltf.add_mesh(gltf.add_material("clay", "#c8703c", 0.4), faces, POSITION=points,
                         **({"NORMAL": normals} if has_normals else {}))
    along = np.repeat(np.arange(len(grid)) + 0.5, grid.shape[1])[:, None] * JOINTS / len(grid)
    away = np.abs((along - np.arange(JOINTS) + JOINTS / 2) % JOINTS - JOINTS / 2)
    add_weights(gltf, mesh, np.maximum(2 - away, 0))
    places = grid[np.arange(JOINTS) * len(grid) // JOINTS].mean(axis=1)
    clip, phase = Clip(gltf, "Writhe"), np.linspace(0, 2 * np.pi, 30 * SECONDS + 1)
    for joint, place in enumerate(places):
        node = gltf.add("nodes", {"translation": place.tolist()})
        wave = np.sin(phase + joint * 6 * np.pi / JOINTS)
        clip.move(node, "translation", phase * SECONDS / (2 * np.pi), place + stack(0, 0.1 * wave, 0))
        clip.move(node, "rotation", phase * SECONDS / (2 * np.pi), turns((0, 1, 0), 10 * wave))
    binds = add_inverse_binds(gltf, places)
    skin = gltf.add("skins", {"joints": list(range(JOINTS)), "inverseBindMatrices": binds})
    gltf.add("nodes", {"mesh": mesh, "skin": skin})
    return gltf.encode()


def write_scenes(folder: Path) -> dict[str, Path]:
    """As the other knots are drawn, with no clip chosen."""
    paths = {}
    for title, has_normals in (("with normals", True), ("with no normals, so flat", False)):
        model = folder / f"skinned-{'smooth' if has_normals else 'flat'}.glb"
        model.write_bytes(skinned_knot(has_normals))
        scene = scenes.knot(model.name)
        scene["output"].update(width=1920, height=1080, samples=4)
        paths[title] = model.with_suffix(".json")
        paths[title].write_text(json.dumps(scene))
    return paths
