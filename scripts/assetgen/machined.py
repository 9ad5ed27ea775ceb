"""A flanged hub with its bolts, as glTF."""
from pathlib import Path

import numpy as np

from .surfaces import Gltf


def creased(corners: list[tuple[float, float]]) -> list[tuple[float, float]]:
    return [corner for corner in corners for _ in range(2)][1:-1]


def hub_glb() -> bytes:
    gltf = Gltf()
    cast = gltf.add_material("casting", "#9fb4c8", 0.5)
    brass = gltf.add_material("bush", "#d9b36a", 0.45)
    steel = gltf.add_material("bolt", "#c4c6ca", 0.4)
    body = [(0.4, 0), (1.2, 0), (1.2, 0.16), (1.16, 0.2), (0.7, 0.2), (0.7, 0.1), (0.62, 0.1), (0.62, 0.5),
            (0.55, 0.5), (0.55, 0.58), (0.62, 0.58), (0.62, 0.74), (0.57, 0.79), (0.4, 0.79), (0.4, 0)]
    gltf.add_node(gltf.add_lathe(cast, creased(body), 64))
    bush = [(0.4, 0.79), (0.48, 0.79), (0.48, 0.86), (0.35, 0.86), (0.31, 0.82), (0.31, 0), (0.4, 0)]
    gltf.add_node(gltf.add_lathe(brass, creased(bush), 48))
    washer = gltf.add_lathe(steel, creased([(0.17, 0), (0.17, 0.03), (0, 0.03)]), 32)
    head = gltf.add_lathe(steel, [(0.135, 0.03), (0.135, 0.13), (0.07, 0.13), (0.07, 0.06), (0, 0.06)], 6)
    for angle in np.radians(np.arange(6) * 60):
        for mesh in (washer, head):
            gltf.add_node(mesh, (0.94 * np.sin(angle), 0.2, 0.94 * np.cos(angle)))
    return gltf.encode()


def write_all(folder: Path) -> None:
    (folder / "hub.glb").write_bytes(hub_glb())
