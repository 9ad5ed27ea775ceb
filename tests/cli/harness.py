"""Runs the program that DIORAMA names in an empty folder."""
import json
import os
import pty
import struct
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import numpy
from PIL import Image

PROGRAM = os.environ["DIORAMA"]
SOURCE = Path(__file__).resolve().parents[2]
# The address sanitizer reserves terabytes and holds on to freed memory.
IS_SANITIZED = b"__asan_init" in Path(PROGRAM).read_bytes()

TRIANGLE = "v -1 -1 0\nv 1 -1 0\nv 0 1 0.5\nf 1 2 3\n"


def cube(**keys):
    return {"output": {"width": 64, "height": 48}, "meshes": [{"shape": "cube"}], **keys}


def flat(color, **output):
    """A scene whose left half has exactly this colour."""
    return {
        "output": {"width": 64, "height": 48, **output},
        "camera": {"position": [0, 0, 5], "target": [0, 0, 0], "projection": "orthographic", "height": 1},
        "meshes": [{"shape": "cube", "position": [-1, 0, 0], "material": {"type": "unlit", "color": color}}],
    }


def environment_with(changes):
    return {**os.environ, "TERM": "xterm", "NO_COLOR": "", **(changes or {})}


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="diorama-")
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def write(self, name, content):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(content if isinstance(content, str) else json.dumps(content))

    def run_program(self, line, *more, code=0, env=None, **options):
        """`line` is split at spaces. The result has `stdout` as bytes, and `out` and `err` as text."""
        options.setdefault("stdout", subprocess.PIPE)
        result = subprocess.run(
            [PROGRAM, *line.split(), *more],
            stderr=subprocess.PIPE,
            timeout=300,
            env=environment_with(env),
            **options,
        )
        result.out = (result.stdout or b"").decode(errors="replace")
        result.err = result.stderr.decode()
        self.assertEqual(result.returncode, code, f"{line}\n{result.out[:1000]}{result.err}")
        return result

    def records(self, line, *more, **options):
        return [
            json.loads(text) for text in self.run_program(line, "--json", *more, **options).out.splitlines()
        ]

    def start(self, line, **options):
        process = subprocess.Popen([PROGRAM, *line.split()], **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def on_terminal(self, line, env=None):
        """What the program writes to a terminal."""
        ours, theirs = pty.openpty()
        self.start(line, stdout=theirs, stderr=theirs, env=environment_with(env))
        os.close(theirs)
        text = b""
        with open(ours, "rb", buffering=0) as terminal:
            try:
                while piece := terminal.read(4096):
                    text += piece
            except OSError:  # how Linux says that the other end has closed
                pass
        return text.decode()

    def wait_until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            self.assertLess(time.monotonic(), deadline, "it never happened")
            time.sleep(0.005)


def pixels(path):
    with Image.open(path) as image:
        return numpy.asarray(image.convert("RGBA"))


def decoded(path, pixel_format, *flags):
    reading = ["ffmpeg", "-v", "error", *flags, "-i", path]
    writing = ["-f", "rawvideo", "-sws_flags", "accurate_rnd+full_chroma_int", "-pix_fmt", pixel_format, "-"]
    return subprocess.check_output(reading + writing)


def floats(path, channels):
    """An OpenEXR image whose channels are "Y", "RGB" or "RGBA", by row, column and channel."""
    right, bottom = struct.unpack_from("<12x2i", Path(path).read_bytes().partition(b"dataWindow\0box2i\0")[2])
    pixel_format, planes = {"Y": ("gray", "Y"), "RGB": ("gbrp", "GBR"), "RGBA": ("gbrap", "GBRA")}[channels]
    values = numpy.frombuffer(decoded(path, pixel_format + "f32le"), numpy.float32)
    values = values.reshape(-1, bottom + 1, right + 1)
    return numpy.dstack([values[planes.index(channel)] for channel in channels])


def files(folder="."):
    return sorted(str(path.relative_to(folder)) for path in Path(folder).rglob("*") if not path.is_dir())


def contents(folder):
    return {name: (Path(folder) / name).read_bytes() for name in files(folder)}
