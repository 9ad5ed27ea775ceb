"""Meshes made from grids of points, and a writer of binary glTF."""
import json
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from .fields import Array, array, rgb, stack, unit

Json = dict[str, Any]


def quads(rows: int, columns: int) -> Array:
    """Corner indices of a grid's cells, counter-clockwise where columns run right and rows up."""
    index = np.arange(rows * columns).reshape(rows, columns)
    corners: Array = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], -1)
    return corners.reshape(-1, 4)


def triangles(points: Array) -> Array:
    """Corner indices for a grid of points, without the triangles that have no area."""
    indices = quads(points.shape[0], points.shape[1])[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    a, b, c = np.moveaxis(points.reshape(-1, 3)[indices], 1, 0)
    return np.asarray(indices[np.linalg.norm(np.cross(b - a, c - a), axis=-1) > 1e-10])


def around(columns: int) -> Array:
    """Angles of a full turn, with the first repeated at the end."""
    return array(np.linspace(0, 2 * np.pi, columns + 1))


def lathe(profile: Sequence[tuple[float, float]], columns: int) -> tuple[Array, Array]:
    """Points and normals of (radius, height) pairs turned about Y. A repeated pair makes a crease."""
    outline = array(profile)
    steps = unit(np.diff(outline, axis=0))
    tangents = unit(np.pad(steps, ((1, 0), (0, 0))) + np.pad(steps, ((0, 1), (0, 0))))
    sine, cosine = np.sin(around(columns)), np.cos(around(columns))
    return (stack(outline[:, :1] * sine, outline[:, 1:], outline[:, :1] * cosine),
            stack(tangents[:, 1:] * sine, -tangents[:, :1], tangents[:, 1:] * cosine))


def turn(axis: Sequence[float], degrees: float) -> list[float]:
    """A quaternion."""
    half = np.radians(degrees) / 2
    return [round(float(part), 7) for part in (*(unit(axis) * np.sin(half)), np.cos(half))]


class Gltf:
    """Collects meshes and nodes. Each add_ method returns the index of what it added."""

    COMPONENT_TYPES = {"uint8": 5121, "uint16": 5123, "float32": 5126}

    def __init__(self) -> None:
        self.lists: dict[str, list[Any]] = {}
        self.buffer = bytearray()

    def add(self, kind: str, item: Json) -> int:
        self.lists.setdefault(kind, []).append(item)
        return len(self.lists[kind]) - 1

    def add_view(self, data: bytes) -> int:
        view = self.add("bufferViews", {"buffer": 0, "byteOffset": len(self.buffer), "byteLength": len(data)})
        self.buffer += data + bytes(-len(data) % 4)
        return view

    def add_accessor(self, values: Array) -> int:
        width = values.shape[-1]
        values = values.reshape(-1, width)
        return self.add("accessors", {
            "bufferView": self.add_view(values.tobytes()), "count": len(values),
            "componentType": self.COMPONENT_TYPES[values.dtype.name], "normalized": values.dtype == np.uint8,
            "type": f"VEC{width}" if width > 1 else "SCALAR",
            "min": values.min(axis=0).tolist(), "max": values.max(axis=0).tolist()})

    def add_material(self, name: str, color: str, roughness: float, metallic: float = 0, alpha: float = 1,
                     png: bytes = b"", emissive: str = "#000000") -> int:
        surface: Json = {"baseColorFactor": [*rgb(color).round(4).tolist(), alpha],
                         "roughnessFactor": roughness, "metallicFactor": metallic}
        if png:
            image = self.add("images", {"bufferView": self.add_view(png), "mimeType": "image/png"})
            surface["baseColorTexture"] = {"index": self.add("textures", {"source": image})}
        return self.add("materials", {"name": name, "pbrMetallicRoughness": surface,
                                      "emissiveFactor": rgb(emissive).round(4).tolist(),
                                      "alphaMode": "BLEND" if alpha < 1 else "OPAQUE"})

    def add_mesh(self, material: int, indices: Array, **attributes: Array) -> int:
        """Attributes have glTF's names. Without NORMAL, the mesh is drawn with flat faces."""
        return self.add("meshes", {"primitives": [{
            "material": material, "indices": self.add_accessor(indices.astype(np.uint16).reshape(-1, 1)),
            "attributes": {name: self.add_accessor(raw if raw.dtype == np.uint8 else raw.astype(np.float32))
                           for name, raw in attributes.items()}}]})

    def add_lathe(self, material: int, profile: Sequence[tuple[float, float]], columns: int) -> int:
        """Few columns are meant to show, and get flat faces."""
        points, normals = lathe(profile, columns)
        smooth = {"NORMAL": normals} if columns > 12 else {}
        return self.add_mesh(material, triangles(points), POSITION=points, **smooth)

    def add_node(self, mesh: int, translation: Sequence[float] = (0, 0, 0),
                 scale: Sequence[float] = (1, 1, 1), rotation: Sequence[float] = (0, 0, 0, 1)) -> int:
        return self.add("nodes", {"mesh": mesh, "translation": array(translation).round(4).tolist(),
                                  "scale": array(scale).round(4).tolist(), "rotation": list(rotation)})

    def encode(self, **members: Json) -> bytes:
        text = json.dumps({"asset": {"version": "2.0"}, "buffers": [{"byteLength": len(self.buffer)}],
                           "scene": 0, "scenes": [{"nodes": list(range(len(self.lists["nodes"])))}],
                           **self.lists, **members}, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        chunks = (struct.pack("<I4s", len(text), b"JSON") + text
                  + struct.pack("<I4s", len(self.buffer), b"BIN\0") + self.buffer)
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks
