"""Writes GLB files like the assets that artists export: a few thousand triangles under five large maps."""
# mypy: disable-error-code="import"
import io
import struct
import zlib
from pathlib import Path

import numpy as np
from PIL import Image

from assetgen.fields import Array, array, stack
from assetgen.surfaces import Gltf, lathe, triangles
from benchmark.files import whole_or_not_at_all

SIDE = 2048
MODELS_IN_FOLDER = 4
PANELS = 8  # across an atlas


def clouds(random: np.random.RandomState, cells: int) -> Array:
    """Smooth noise with a deviation near 1, and so many features across."""
    lattice = Image.fromarray(random.standard_normal((cells, cells)).astype(np.float32))
    return np.asarray(lattice.resize((SIDE, SIDE), Image.Resampling.BICUBIC))


def panels(values: Array) -> Array:
    """Spreads each value over one panel of the atlas."""
    return values.astype(np.float32).repeat(SIDE // PANELS, axis=0).repeat(SIDE // PANELS, axis=1)


def paint_maps(random: np.random.RandomState) -> dict[str, Array]:
    """Levels from 0 to 255. As in a baked atlas, some panels are worn and grainy, and the rest are plain."""
    worn = panels(random.permutation(PANELS * PANELS).reshape(PANELS, PANELS) < 0.75 * PANELS * PANELS)
    stains, dents = worn * clouds(random, 24), worn * clouds(random, 300)

    def grain(levels: float) -> Array:
        return np.asarray(levels * worn * random.standard_normal((SIDE, SIDE)).astype(np.float32))

    color = panels(random.uniform(50, 200, (PANELS, PANELS, 3)))
    color += (12 * stains + 2 * dents + grain(1.2))[..., None]
    slope_y, slope_x = np.gradient(dents)
    roughness = panels(random.uniform(70, 180, (PANELS, PANELS))) + 15 * stains + 6 * dents + grain(4)
    metallic = panels(230 * random.randint(0, 2, (PANELS, PANELS))) + 10 + grain(1)
    shade = 235 + 14 * stains + grain(0.4)
    lamps = np.clip(clouds(random, 40) - 1, 0, 1) * panels(random.uniform(size=(PANELS, PANELS)) < 0.1)
    return {"baseColorTexture": color,
            "metallicRoughnessTexture": stack(0, roughness, metallic),
            "normalTexture": stack(128 - 40 * slope_x + grain(1), 128 + 40 * slope_y + grain(1), 254),
            "occlusionTexture": stack(shade, shade, shade),
            "emissiveTexture": lamps[..., None] * array((60, 200, 255))}


def filter_rows(pixels: Array) -> bytes:
    """Gives each row the filter with the least sum of magnitudes, as libpng does. Pillow skips one."""
    padded = np.pad(pixels, ((1, 0), (1, 0), (0, 0))).astype(np.int16)
    left, up, corner = padded[1:, :-1], padded[:-1, 1:], padded[:-1, :-1]
    to_left, to_up, to_corner = np.abs(up - corner), np.abs(left - corner), np.abs(left + up - 2 * corner)
    paeth = np.where(to_left <= np.minimum(to_up, to_corner), left, np.where(to_up <= to_corner, up, corner))
    residues = np.stack([(pixels - guess).astype(np.uint8).reshape(SIDE, -1)
                         for guess in (0, left, up, (left + up) >> 1, paeth)])
    best = np.minimum(residues, -residues).sum(axis=2, dtype=np.uint32).argmin(axis=0)
    return np.column_stack([best.astype(np.uint8), residues[best, np.arange(SIDE)]]).tobytes()


def encode_png(pixels: Array) -> bytes:
    """With libpng's defaults, down to the size of its chunks."""
    deflater = zlib.compressobj(strategy=zlib.Z_FILTERED)
    stream = deflater.compress(filter_rows(pixels)) + deflater.flush()
    chunks = [b"IHDR" + struct.pack(">2I5B", SIDE, SIDE, 8, 2, 0, 0, 0),
              *(b"IDAT" + stream[at:at + 8192] for at in range(0, len(stream), 8192)), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)


def encode_jpeg(pixels: Array) -> bytes:
    """Baseline, with chroma at half size."""
    output = io.BytesIO()
    Image.fromarray(pixels).save(output, "JPEG", quality=90)
    return output.getvalue()


def flask(kind: str, seed: int) -> bytes:
    """The seed decides its outline and its maps."""
    random = np.random.RandomState(seed)
    gltf = Gltf()
    maps = {}
    for name, levels in paint_maps(random).items():
        pixels = np.clip(levels + 0.5, 0, 255).astype(np.uint8)
        view = gltf.add_view({"png": encode_png, "jpeg": encode_jpeg}[kind](pixels))
        image = gltf.add("images", {"bufferView": view, "mimeType": f"image/{kind}"})
        maps[name] = {"index": gltf.add("textures", {"source": image})}
    surface = {name: maps.pop(name) for name in ("baseColorTexture", "metallicRoughnessTexture")}
    material = gltf.add("materials", {"pbrMetallicRoughness": surface, "emissiveFactor": [1, 1, 1], **maps})

    along = np.linspace(0, 1, 49)
    radii = np.sqrt(4 * along * (1 - along)) * (0.5 + 0.1 * np.sin(random.uniform(5, 12) * along))
    points, normals = lathe(list(zip(radii, 2 * along)), 48)
    uvs = stack(along, 1 - along[:, None])
    gltf.add_node(gltf.add_mesh(material, triangles(points), POSITION=points, NORMAL=normals, TEXCOORD_0=uvs))
    return gltf.encode()


def write_flask(folder: Path, kind: str, seed: int) -> Path:
    path = folder / f"textured-{kind}" / f"flask-{seed}.glb"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole_or_not_at_all(path) as partial:
            partial.write_bytes(flask(kind, seed))
    return path


def write_model(folder: Path, kind: str) -> Path:
    """One GLB file, whose maps are of the `kind` "png" or "jpeg"."""
    return write_flask(folder, kind, 0)


def write_folder(folder: Path, kind: str) -> Path:
    """A folder of MODELS_IN_FOLDER such files, which share no map."""
    paths = [write_flask(folder, kind, seed) for seed in range(MODELS_IN_FOLDER)]
    return paths[0].parent
