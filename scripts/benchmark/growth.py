"""Writes the inputs that show whether a cost grows faster than its input, and those that pass a limit."""
import json
import struct
from pathlib import Path

TRIANGLE_LIMIT = 100_000_000


def triangles(count: int) -> str:
    """OBJ triangles side by side, each with a material of its own."""
    lines = ["vt 0 0"]
    for index in range(count):
        y, x = divmod(index, 100)
        lines += [f"v {x} {y} 0", f"v {x + 0.9} {y} 0", f"v {x} {y + 0.9} 0", f"usemtl m{index}",
                  "f -3/1 -2/1 -1/1"]
    return "\n".join(lines) + "\n"


def write_json(path: Path, scene: object) -> Path:
    path.write_text(json.dumps(scene))
    return path


def keyframes(folder: Path, count: int) -> Path:
    """A cube with a key at every frame, as motion capture gives."""
    track = {"set": "meshes.0.position",
             "keys": [[frame, [frame % 7, frame % 5, 0]] for frame in range(count)]}
    return write_json(folder / f"keyframes-{count}.json",
                      {"meshes": [{"shape": "cube"}], "animation": {"tracks": [track]}})


def named_materials(folder: Path, count: int) -> Path:
    """A cube for each."""
    return write_json(folder / f"materials-{count}.json", {
        "materials": {f"m{index}": {"color": index / count} for index in range(count)},
        "meshes": [{"shape": "cube", "material": f"m{index}",
                    "position": [3 * (index % 200), 0, 3 * (index // 200)]}
                   for index in range(count)]})


def crowded_folder(path: Path, count: int) -> Path:
    """As many other files as there are missing ones, each of which a search for a near name may look at."""
    path.mkdir(exist_ok=True)
    for index in range(count):
        (path / f"other-{index}.png").touch()
    return path


def missing_libraries(folder: Path, count: int) -> Path:
    model = crowded_folder(folder / f"no-mtl-{count}", count) / "model.obj"
    model.write_text("".join(f"mtllib lost-{index}.mtl\n" for index in range(count)) + triangles(1))
    return model


def missing_textures(folder: Path, count: int) -> Path:
    model = crowded_folder(folder / f"no-texture-{count}", count) / "model.obj"
    model.with_suffix(".mtl").write_text("".join(f"newmtl m{i}\nmap_Kd lost-{i}.png\n" for i in range(count)))
    model.write_text("mtllib model.mtl\n" + triangles(count))
    return model


def edited_materials(folder: Path, count: int) -> Path:
    model = folder / f"edits-{count}.obj"
    model.with_suffix(".mtl").write_text("".join(f"newmtl m{index}\nKd 1 1 1\n" for index in range(count)))
    model.write_text(f"mtllib {model.stem}.mtl\n{triangles(count)}")
    edit = {f"m{index}": {"color": index / count} for index in range(count)}
    return write_json(model.with_suffix(".json"), {"meshes": [{"file": model.name, "edit": edit}]})


def write_sparse(path: Path, header: bytes, body_size: int) -> Path:
    """The body is a hole, which reads as zeros and takes no room on the disk."""
    with path.open("wb") as file:
        file.write(header)
        file.truncate(len(header) + body_size)
    return path


def past_the_limit(folder: Path) -> list[Path]:
    """Files of full length whose headers count one triangle too many."""
    count = TRIANGLE_LIMIT + 1
    ply = ("ply\nformat binary_little_endian 1.0\nelement vertex 3\nproperty float x\nproperty float y\n"
           f"property float z\nelement face {count}\nproperty list uchar int vertex_indices\nend_header\n")
    return [write_sparse(folder / "too-many.stl", bytes(80) + struct.pack("<I", count), 50 * count),
            write_sparse(folder / "too-many.ply", ply.encode(), 3 * 12 + 13 * count)]
