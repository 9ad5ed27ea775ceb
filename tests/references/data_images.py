"""Compares the depth, normal and id images of FOLDER/scenes/data-images.json with FOLDER/data, bit for bit.

`diorama test` cannot: it draws colour only, and reads 8 bits a channel.
"""
import argparse
import shutil
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import numpy
from PIL import Image

RUNS = (("depth.png", "normals.png", "ids.png"), ("depth.exr", "normals.exr"))


def read_exr(data):
    """The channel list, the size and the samples of a file of ZIP-compressed scan lines."""
    attributes, place = {}, 8
    while data[place]:
        name, kind, _ = data[place:].split(b"\0", 2)
        place += len(name) + len(kind) + 6
        size, = struct.unpack_from("<i", data, place - 4)
        attributes[name] = data[place:place + size]
        place += size
    if attributes[b"compression"] != b"\3":
        raise ValueError("only ZIP-compressed EXR files can be compared")
    _, top, _, bottom = struct.unpack("<4i", attributes[b"dataWindow"])
    blocks = []
    for offset in struct.unpack_from(f"<{(bottom - top) // 16 + 1}Q", data, place + 1):
        size, = struct.unpack_from("<i", data, offset + 4)
        steps = numpy.frombuffer(zlib.decompress(data[offset + 8:offset + 8 + size]), numpy.uint8)
        halves = (numpy.cumsum(steps + 128, dtype=numpy.uint8) + 128).reshape(2, -1)
        blocks.append(halves.T.tobytes())
    return attributes[b"channels"], attributes[b"dataWindow"], b"".join(blocks)


def samples(path):
    """What an image holds, whichever library compressed it."""
    if path.suffix == ".exr":
        return read_exr(path.read_bytes())
    with Image.open(path) as image:
        return image.mode, image.size, image.tobytes()


def main():
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags of `diorama test` are ignored.")
    parser.add_argument("diorama")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--update", action="store_true")
    parser.add_argument("--isa")
    parser.add_argument("--threads")
    options, _ = parser.parse_known_args()
    command = [options.diorama, "render", options.folder / "scenes/data-images.json", "--size", "160x90",
               "--strict", "--quiet", "-o", "/dev/null"]
    command += [f"--{flag}={value}" for flag in ("isa", "threads") if (value := getattr(options, flag))]
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for names in RUNS:
            drawn = [Path(folder, name) for name in names]
            if code := subprocess.call([*command, *(f"--{path.stem}={path}" for path in drawn)]):
                return code
            for path in drawn:
                reference = options.folder / "data" / path.name
                if reference.exists() and samples(reference) == samples(path):
                    continue
                if options.update:
                    shutil.copyfile(path, reference)
                else:
                    failures += 1
                print("updated" if options.update else "FAILED", reference)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
