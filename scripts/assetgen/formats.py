"""Small test inputs for the readers and decoders that the example scenes do not use."""
# mypy: disable-error-code="import"
import io
import struct
import subprocess
import tempfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from .animated import add_target
from .fields import Array, array, encode, grid, mix, rgb, stack, step, to_srgb, unit
from .surfaces import Gltf, around, lathe, quads, triangles, turn

VASE = [(0.3 + 0.22 * np.sin(t * 5.2) + 0.1 * t, 1.4 * t) for t in np.linspace(0, 1, 13)]


def chart() -> Array:
    """Linear colours with no symmetry, so that a flip or a swap of channels shows."""
    x, y = grid(64, 64)
    checks = (np.floor(x * 8) + np.floor(y * 8)) % 2
    colors = mix(stack(x, 0.1 + 0.5 * y, 1 - x), rgb("#f4efe4"), array(checks * 0.6))
    return mix(colors, rgb("#101018"), step(0.16, 0.13, np.hypot(x - 0.25, y - 0.25)))


def add_vase(gltf: Gltf, material: int, **attributes: Array) -> int:
    points, normals = lathe(VASE, 20)
    uvs = stack(around(20) / (2 * np.pi), np.linspace(1, 0, len(VASE))[:, None])
    return gltf.add_mesh(material, triangles(points), POSITION=points, NORMAL=normals, TEXCOORD_0=uvs,
                         **attributes)


def vases_glb() -> bytes:
    """One vase with a texture and one with vertex colours, for the compressors."""
    gltf = Gltf()
    textured = gltf.add_material("chart", "#ffffff", 0.4, png=encode(to_srgb(chart()), "PNG"))
    gltf.add_node(add_vase(gltf, textured), (-0.65, 0, 0))
    colors = stack(np.linspace(0, 1, len(VASE))[:, None], 0.3 + 0.3 * np.sin(around(20) * 3), 0.15, 1)
    painted = add_vase(gltf, gltf.add_material("paint", "#ffffff", 0.3),
                       COLOR_0=np.round(colors * 255).astype(np.uint8))
    gltf.add_node(painted, (0.65, 0.1, 0), (1, 0.8, 1), turn((0, 0, 1), -15))
    return gltf.encode()


def compressed(glb: bytes, extension: str, *command: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.glb").write_bytes(glb)
        subprocess.run([*command, "-i", "in.glb", "-o", "out.glb"], cwd=folder, check=True,
                       stdout=subprocess.DEVNULL)
        result = Path(folder, "out.glb").read_bytes()
    if extension.encode() not in result:
        raise RuntimeError(f"{command[0]} did not use {extension}")
    return result


def webp(values: Array, **options: Any) -> bytes:
    output = io.BytesIO()
    Image.fromarray(np.round(values * 255).astype(np.uint8)).save(output, "WEBP", **options)
    return output.getvalue()


def webp_glb() -> bytes:
    gltf = Gltf()
    material = gltf.add_material("chart", "#ffffff", 0.5)
    view = gltf.add_view(webp(to_srgb(chart()), lossless=True))
    image = gltf.add("images", {"bufferView": view, "mimeType": "image/webp"})
    texture = gltf.add("textures", {"extensions": {"EXT_texture_webp": {"source": image}}})
    gltf.lists["materials"][material]["pbrMetallicRoughness"]["baseColorTexture"] = {"index": texture}
    gltf.lists["extensionsUsed"] = gltf.lists["extensionsRequired"] = ["EXT_texture_webp"]
    gltf.add_node(add_vase(gltf, material))
    return gltf.encode()


def exr(colors: Array, dtype: str) -> bytes:
    """Scan lines of halves ("<f2") or floats ("<f4"), ZIP-compressed in blocks of 16."""
    height, width, _ = colors.shape
    window = struct.pack("<4i", 0, 0, width - 1, height - 1)
    channel = struct.pack("<4i", np.dtype(dtype).itemsize // 2, 0, 1, 1)
    attributes = [(b"channels", b"chlist", b"".join(n + channel for n in (b"B\0", b"G\0", b"R\0")) + b"\0"),
                  (b"compression", b"compression", b"\3"), (b"dataWindow", b"box2i", window),
                  (b"displayWindow", b"box2i", window), (b"lineOrder", b"lineOrder", b"\0"),
                  (b"pixelAspectRatio", b"float", struct.pack("<f", 1)),
                  (b"screenWindowCenter", b"v2f", bytes(8)),
                  (b"screenWindowWidth", b"float", struct.pack("<f", 1))]
    header = b"v/1\1\2\0\0\0" + b"".join(name + b"\0" + kind + b"\0" + struct.pack("<i", len(value)) + value
                                         for name, kind, value in attributes) + b"\0"
    blocks = []
    for top in range(0, height, 16):
        raw = colors[top:top + 16, :, ::-1].transpose(0, 2, 1).astype(dtype).tobytes()
        split = np.frombuffer(raw[0::2] + raw[1::2], np.uint8).astype(int)
        packed = zlib.compress(((np.diff(split, prepend=128) + 128) % 256).astype(np.uint8).tobytes())
        data = packed if len(packed) < len(raw) else raw
        blocks.append(struct.pack("<2i", top, len(data)) + data)
    offsets = len(header) + 8 * len(blocks) + np.cumsum([0, *map(len, blocks[:-1])])
    return header + bytes(offsets.astype("<u8").tobytes()) + b"".join(blocks)


def sky() -> Array:
    """A sun far above 1, over a striped floor."""
    x, y = grid(128, 64)
    floor = mix(rgb("#6b4a2f"), rgb("#2f5a3a"), array(np.floor(x * 16) % 2))
    colors = mix(mix(rgb("#2a5cc8"), rgb("#ffd9b0"), step(0.2, 0.5, y)), floor, step(0.49, 0.52, y))
    return mix(colors, array([40, 32, 20]), step(0.05, 0.03, np.hypot((x - 0.35) * 2, y - 0.25)))


def z_up_facets(profile: list[tuple[float, float]], columns: int) -> Array:
    points, _ = lathe(profile, columns)
    return array(points.reshape(-1, 3)[triangles(points)][..., [2, 0, 1]].round(5))


def binary_stl() -> bytes:
    """With facet colours in the VisCAM convention: five bits each, and the top bit set."""
    corners = z_up_facets(VASE, 20)
    facets = np.zeros(len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("color", "<u2")])
    level = np.round(corners[..., 2].mean(axis=1) / 1.4 * 31).astype(int)
    facets["corners"], facets["color"] = corners, 0x8000 | level << 10 | 18 << 5 | 31 - level
    return b"vase".ljust(80) + struct.pack("<I", len(facets)) + facets.tobytes()


def ascii_stl() -> str:
    """Two solids: a six-sided head, whose edges stay sharp, and a round shank."""
    lines = []
    for name, radius, bottom, top, columns in (("head", 0.55, 0, 0.35, 6), ("shank", 0.25, 0.35, 1.3, 12)):
        lines.append(f"solid {name}")
        for facet in z_up_facets([(0, bottom), (radius, bottom), (radius, top), (0, top)], columns):
            lines += ["facet normal 0 0 0", "outer loop",
                      *("vertex {:g} {:g} {:g}".format(*corner) for corner in facet), "endloop", "endfacet"]
        lines.append(f"endsolid {name}")
    return "\n".join(lines) + "\n"


MATERIALS = {
    "phong": "Kd 0.7 0.15 0.1\nKs 0.6 0.6 0.6\nNs 40",
    "mapped": "Kd 1 1 1\nmap_Kd -s 2 1 1 -o 0.25 0 0 chart.png\nKs 1 1 1\nNs 20\nmap_Ks spots.png",
    "bumped": "Kd 0.2 0.45 0.7\nKs 0.4 0.4 0.4\nNs 30\nbump -bm 3 spots.png",
    "glowing": "Kd 0.05 0.05 0.05\nKe 0.9 0.5 0.1\nmap_Ke spots.png",
    "clear": "Kd 0.2 0.7 0.3\nd 0.5",
    "holed": "Kd 0.8 0.7 0.2\nmap_d spots.png",
    "metal": "Kd 0.9 0.7 0.4\nPm 1\nPr 0.3",
    "rippled": "Kd 0.6 0.3 0.7\nPm 0\nmap_Pr spots.png\nnorm ripples.png",
}


def materials_obj() -> str:
    """A vase for each of MATERIALS, in two rows."""
    points, _ = lathe(VASE[::2], 12)
    uvs = stack(around(12) / (2 * np.pi), np.linspace(0, 1, len(points))[:, None]).reshape(-1, 2)
    lines = ["mtllib materials.mtl", *("vt {:.4f} {:.4f}".format(*uv) for uv in uvs)]
    for index, name in enumerate(MATERIALS):
        placed = points.reshape(-1, 3) + [index % 4 * 1.4, index // 4 * -1.6, 0]
        lines += [f"usemtl {name}", "s 1", *("v {:.4f} {:.4f} {:.4f}".format(*point) for point in placed)]
        lines += ["f " + " ".join(f"{corner - len(uvs)}/{corner + 1}" for corner in quad)
                  for quad in quads(*points.shape[:2])]
    return "\n".join(lines) + "\n"


def skin_glb() -> bytes:
    """A straight tube that a chain of three joints bends and twists."""
    gltf = Gltf()
    heights = np.linspace(0, 3, 19)
    points, normals = lathe([(0.35 - 0.06 * height, height) for height in heights], 16)
    weights = np.maximum(1 - np.abs(np.clip(points[..., 1:2] - 0.5, 0, 2) - np.arange(4)), 0)
    material = gltf.add_material("chart", "#ffffff", 0.4, png=encode(to_srgb(chart()), "PNG"))
    mesh = gltf.add_mesh(material, triangles(points), POSITION=points, NORMAL=normals, WEIGHTS_0=weights,
                         TEXCOORD_0=stack(around(16) / (2 * np.pi), heights[:, None] / 3))
    joints = gltf.add_accessor(np.where(weights > 0, np.arange(4), 0).astype(np.uint16))
    gltf.lists["meshes"][mesh]["primitives"][0]["attributes"]["JOINTS_0"] = joints
    inverse_binds = np.tile(np.eye(4, dtype=np.float32).ravel(), (3, 1))
    inverse_binds[:, 13] = -np.arange(3)
    matrices = gltf.add_accessor(inverse_binds)
    gltf.lists["accessors"][matrices]["type"] = "MAT4"
    tip = gltf.add("nodes", {"translation": [0, 1, 0], "rotation": turn((0, 0.5, -1), 60)})
    middle = gltf.add("nodes", {"translation": [0, 1, 0], "rotation": turn((0, 0, -1), 50),
                                "children": [tip]})
    base = gltf.add("nodes", {"rotation": turn((0, 0, -1), 15), "children": [middle]})
    skin = gltf.add("skins", {"joints": [base, middle, tip], "inverseBindMatrices": matrices})
    gltf.add("scenes", {"nodes": [base, gltf.add("nodes", {"mesh": mesh, "skin": skin})]})
    return gltf.encode()


def morph_glb() -> bytes:
    """One tube with two targets, under the mesh's weights and under those of three nodes."""
    gltf = Gltf()
    heights = np.linspace(0, 1.4, len(VASE))
    points, normals = lathe([(0.3, height) for height in heights], 20)
    mesh = gltf.add_mesh(gltf.add_material("clay", "#c8703c", 0.35), triangles(points), POSITION=points,
                         NORMAL=normals)
    vase_points, vase_normals = lathe(VASE, 20)
    gltf.lists["meshes"][mesh]["weights"] = [0.5, 0.5]
    add_target(gltf, mesh, POSITION=vase_points - points, NORMAL=vase_normals - normals)
    add_target(gltf, mesh, POSITION=stack(0.25 * points[..., 1] ** 2, 0, 0))
    gltf.add_node(mesh, (3.6, 0, 0))
    for index, weights in enumerate(([0, 0], [1, 0], [0, 1])):
        gltf.add("nodes", {"mesh": mesh, "translation": [1.1 * index, 0, 0], "weights": weights})
    return gltf.encode()


def write_all(folder: Path) -> None:
    x, y = grid(64, 64)
    spots = step(0.25, 0.4, np.hypot(x * 6 % 1 - 0.5, y * 4 % 1 - 0.5))
    ripples = unit(stack(0.4 * np.sin(x * 12 * np.pi), 0.6 * np.sin(y * 10 * np.pi), 1))
    disc = np.dstack([to_srgb(chart()), step(0.5, 0.4, np.hypot(x - 0.5, y - 0.5))])
    files = {
        "draco.glb": compressed(vases_glb(), "KHR_draco_mesh_compression", "draco_transcoder"),
        "meshopt.glb": compressed(vases_glb(), "EXT_meshopt_compression", "gltfpack", "-cc"),
        "lossless-webp.glb": webp_glb(),
        "lossy.webp": webp(to_srgb(chart()), quality=80),
        "lossy-alpha.webp": webp(disc, quality=80),
        "sky-half.exr": exr(sky(), "<f2"),
        "chart-float.exr": exr(chart(), "<f4"),
        "binary.stl": binary_stl(),
        "ascii.stl": ascii_stl().encode(),
        "materials.obj": materials_obj().encode(),
        "materials.mtl": "\n".join(f"newmtl {name}\n{text}\n" for name, text in MATERIALS.items()).encode(),
        "chart.png": encode(to_srgb(chart()), "PNG"),
        "spots.png": encode(spots, "PNG"),
        "ripples.png": encode(ripples / 2 + 0.5, "PNG"),
        "skin.glb": skin_glb(),
        "morph.glb": morph_glb(),
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)
