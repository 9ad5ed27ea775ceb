"""Every released subcommand, flag, exit code and JSON key still does its job. Later releases may add more."""
import json
import os
import shutil
import subprocess
import tempfile
import time
import unittest
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image

from frozen_files import FROZEN

PROGRAM = os.path.abspath(os.environ["DIORAMA"])
NUMBER = (int, float)
RED, BLUE = (255, 0, 0, 255), (0, 0, 255, 255)

SCENE = {"output": {"width": 32, "height": 24, "background": "#ff0000"}, "ambient": 1,
         "meshes": [{"name": "box", "shape": "cube"}]}
TO_BLUE = "--set output.background=#0000ff"


def image(path):
    with Image.open(path) as file:
        return file.convert("RGBA")


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="diorama-")
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
        Path("a.json").write_text(json.dumps(SCENE))
        Path("model.obj").write_text("v -1 -1 0\nv 1 -1 0\nv 0 1 0.5\nf 1 2 3\n")
        Path("warns.obj").write_text("mtllib missing.mtl\n" + Path("model.obj").read_text())

    def diorama(self, line, code=0, stdin=b""):
        result = subprocess.run([PROGRAM, *line.split()], input=stdin, capture_output=True, timeout=300)
        self.assertEqual(result.returncode, code, f"{line}\n{result.stdout[:500]}\n{result.stderr}")
        return result

    def text(self, line, code=0):
        return self.diorama(line, code).stdout.decode()

    def record(self, line, code=0):
        return json.loads(self.text(f"{line} --json", code))

    def assert_shape(self, value, shape):
        """A shape is a type, the keys that an object has at least, or a list of one shape for every item."""
        if isinstance(shape, dict):
            for key, part in shape.items():
                with self.subTest(key):
                    self.assert_shape(value[key], part)
        elif isinstance(shape, list):
            self.assertIsInstance(value, list)
            self.assertTrue(value)
            for item in value:
                self.assert_shape(item, shape[0])
        else:
            self.assertIn(type(value), shape if isinstance(shape, tuple) else (shape,))


class Program(Case):
    def test_version(self):
        self.assertRegex(self.text("--version"), r"^diorama \d+\.\d+\.\d+\S* \(scene format \d+\)")

    def test_help(self):
        for command in ("render", "compare", "test", "check", "info", "init", "schema", "devices"):
            for flag in ("-h", "--help"):
                self.assertIn(command, self.text(flag))
                self.assertIn(f"diorama {command}", self.text(f"{command} {flag}"))

    def test_devices_lists_what_isa_and_device_take(self):
        listing = self.text("devices")
        self.assertRegex(listing, r"(?m)^software \(--isa\):.* scalar")
        self.assertRegex(listing, r"(?m)^gl \(--device\):\n +0: ")

    def test_exit_codes(self):
        for line, code in (("", 2), ("paint", 2), ("render", 2), ("render a.json --no-such-flag", 2),
                           ("render a.json --samples 3", 2), ("test a.json", 2), ("render missing.json", 3),
                           ("render a.json --set camra.fov=1", 3), ("compare missing.png missing.png", 3),
                           ("render a.json --backend gl --device 99", 4),
                           ("render a.json -o model.obj/a.png", 5)):
            with self.subTest(line):
                result = self.diorama(line, code)
                self.assertTrue(result.stderr)

    def test_a_bad_input_does_not_stop_the_others(self):
        self.diorama("render missing.json a.json -o out/", 3)
        self.assertEqual(names("out"), ["a.png"])

    def test_flags_of_every_command_that_loads_a_scene(self):
        Path("empty").mkdir()
        for command in ("render", "test --references out --update", "check", "info", "init"):
            with self.subTest(command):
                self.assertIn(b"warning", self.diorama(f"{command} warns.obj").stderr)
                self.diorama(f"{command} warns.obj --strict", 3)
                self.diorama(f"{command} model.obj --strict --root . --threads 3 --set output.width=8")
                self.diorama(f"{command} model.obj --root empty", 3)
                self.diorama(f"{command} model.obj --set output.width=0", 3)
                self.diorama(f"{command} model.obj --threads 0", 2)

    def test_quiet(self):
        self.diorama("render a.json -o references/")
        for line in ("render a.json", "check a.json", "test a.json --references references"):
            for flag in ("", "-q", "--quiet"):
                with self.subTest(line, flag=flag):
                    result = self.diorama(f"{line} {flag}")
                    self.assertEqual(bool(result.stdout + result.stderr), not flag)


class Render(Case):
    def test_output_names(self):
        for flags, path in (("", "a.png"), ("-o b.png", "b.png"), ("--output c/", "c/a.png"),
                            ("-o {name}-{frame}-{frame:2}{{}}.png", "a-0000-00{}.png"),
                            ("--turntable 2", "a_0001.png")):
            self.diorama(f"render a.json {flags}")
            self.assertEqual(image(path).getpixel((0, 0)), RED)
        self.diorama("render -", stdin=Path("a.json").read_bytes())
        self.assertEqual(image("stdin.png"), image("a.png"))

    def test_formats(self):
        self.diorama("render a.json")
        raw = image("a.png").tobytes()
        for name, start in (("png", b"\x89PNG"), ("jpg", b"\xff\xd8"), ("raw", raw)):
            self.assertTrue(self.diorama(f"render a.json --format {name} -o -").stdout.startswith(start))
        for extension, mark in (("jpg", b"\xff\xd8"), ("jpeg", b"\xff\xd8"), ("raw", raw), ("rgba", raw),
                                ("mp4", b"avc1"), ("webm", b"V_VP9"), ("gif", b"GIF89a"), ("webp", b"ANIM"),
                                ("apng", b"acTL")):
            with self.subTest(extension):
                frames = "" if extension in ("jpg", "jpeg", "raw", "rgba") else "--turntable 3"
                self.diorama(f"render a.json {frames} -o out.{extension}")
                self.assertIn(mark, Path(f"out.{extension}").read_bytes())

    def test_size_samples_and_set(self):
        self.diorama(f"render a.json --size 4x4 --size 20x10 {TO_BLUE}")
        self.assertEqual((image("a.png").size, image("a.png").getpixel((0, 0))), ((20, 10), BLUE))
        hashes = {count: self.record(f"render a.json --samples {count}")["hash"] for count in (1, 4, 16, 64)}
        self.assertEqual(len(set(hashes.values())), 4)
        self.assertEqual(self.record("render a.json")["hash"], hashes[4])
        self.diorama("render model.obj")
        self.assertEqual(image("model.png").size, (1280, 720))

    def test_backends(self):
        record = self.record("render a.json --backend software --isa scalar")
        self.assertEqual((record["backend"], record["device"]), ("software", "scalar"))
        self.assertEqual(self.record("render a.json --backend gl --device 0")["backend"], "gl")

    def test_parts_of_a_job(self):
        for flags, frames in (("", range(6)), ("--frames 2", [2]), ("--frames 1:3", [1, 2, 3]),
                              ("--frames 1:5:2", [1, 3, 5]), ("--frames 4:", [4, 5]),
                              ("--frames 0::4", [0, 4]), ("--shard 1/3", [1, 4])):
            for command in ("render a.json -o out/", "test a.json --update --references out"):
                with self.subTest(command, flags=flags):
                    shutil.rmtree("out", ignore_errors=True)
                    self.diorama(f"{command} --turntable 6 {flags}")
                    self.assertEqual(names("out"), [f"a_{frame:04}.png" for frame in frames])

    def test_resume(self):
        self.diorama("render a.json --turntable 2 --frames 0")
        self.diorama(f"render a.json --turntable 2 --resume {TO_BLUE}")
        self.assertEqual([image(f"a_000{frame}.png").getpixel((0, 0)) for frame in (0, 1)], [RED, BLUE])

    def test_contact_sheet(self):
        self.diorama("render a.json --turntable 4 -o /dev/null --contact-sheet sheet.png")
        self.assertGreater(list(image("sheet.png").getdata()).count(RED), 32 * 24)

    def test_watch(self):
        process = subprocess.Popen([PROGRAM, "render", "a.json", "--watch"], stderr=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        deadline = time.monotonic() + 60
        for color in (RED, BLUE):
            while not (Path("a.png").exists() and image("a.png").getpixel((0, 0)) == color):
                self.assertIsNone(process.poll())
                self.assertLess(time.monotonic(), deadline)
                time.sleep(0.01)
            Path("a.json").write_text(json.dumps(SCENE).replace("#ff0000", "#0000ff"))

    def test_json(self):
        record = self.record("render a.json --depth d.exr --normals n.png --ids i.png")
        self.assert_shape(record, {
            "input": str, "output": str, "frame": int, "width": int, "height": int, "triangles": int,
            "backend": str, "device": str, "hash": str, "warnings": list,
            "ms": {"load": NUMBER, "render": NUMBER, "write": NUMBER},
            "depth": str, "normals": str, "ids": str, "depth_range": [NUMBER],
            "legend": [{"id": int, "name": str, "color": str}]})
        for key, value in {"input": "a.json", "output": "a.png", "frame": 0, "width": 32, "height": 24,
                           "triangles": 12, "backend": "software", "depth": "d.exr", "normals": "n.png",
                           "ids": "i.png"}.items():
            self.assertEqual(record[key], value, key)
        self.assertEqual("#" + bytes(image("i.png").getpixel((16, 12))[:3]).hex(),
                         record["legend"][0]["color"])
        self.assert_shape(self.record("render warns.obj --size 8x8"), {"warnings": [str]})

    def test_the_hash_of_given_pixels(self):
        self.assertEqual(self.record("render a.json --set meshes=[]")["hash"], "b4bbc7798098831b")


class Inspect(Case):
    def test_check_draws_nothing(self):
        before = names(".")
        self.diorama("check a.json model.obj")
        self.assertEqual(names("."), before)

    def test_info(self):
        self.assertRegex(self.text("info a.json"), r"triangles +12\n")
        shutil.copy(FROZEN / "assets/models/rocket.glb", ".")
        self.assert_shape(self.record("info rocket.glb"), {
            "input": str, "triangles": int, "lines": int, "points": int, "lights": int, "frames": int,
            "bounds": {"min": [NUMBER], "max": [NUMBER]}, "meshes": [str], "materials": [str],
            "textures": [{"name": str, "width": int, "height": int}], "warnings": list})
        self.assert_shape(self.record("info a.json --set meshes=[]"),
                          {"bounds": type(None), "warnings": [str]})

    def test_init_prints_a_scene_that_draws_the_bare_model(self):
        Path("b.json").write_text(self.text("init model.obj"))
        self.assert_shape(json.loads(Path("b.json").read_text()), {
            "version": int, "output": {"width": int, "height": int}, "meshes": [{"file": str}],
            "camera": {"target": [NUMBER], "azimuth": NUMBER, "elevation": NUMBER, "distance": NUMBER},
            "lights": [{"name": str, "type": str}], "environment": dict})
        self.assertEqual(self.record("render b.json")["hash"], self.record("render model.obj")["hash"])


class Comparisons(Case):
    THRESHOLDS = (("", 1), ("--tolerance 8", 1), ("--tolerance 9", 0), ("--max-pixels 2", 1),
                  ("--max-pixels 3", 0), ("--max-pixels 0.3%", 1), ("--max-pixels 0.5%", 0))

    def setUp(self):
        """old/a.png differs from new/a.png, which a.json draws, by 9 levels in 3 of 768 pixels."""
        super().setUp()
        self.diorama("render a.json -o new/")
        changed = image("new/a.png")
        changed.paste((246, 0, 0, 255), (0, 0, 3, 1))
        Path("old").mkdir()
        changed.save("old/a.png")

    def test_thresholds(self):
        for command in ("compare old/a.png new/a.png", "compare old new", "test a.json --references old"):
            for flags, code in self.THRESHOLDS:
                with self.subTest(command, flags=flags):
                    self.diorama(f"{command} {flags}", code)

    def test_compare_json_and_diff(self):
        record = self.record("compare old/a.png new/a.png --diff diff.png", 1)
        self.assert_shape(record, {"a": str, "b": str, "passed": bool, "width": int, "height": int,
                                   "differing_pixels": int, "max_difference": int, "psnr": NUMBER,
                                   "ssim": NUMBER})
        self.assertEqual([record[key] for key in ("a", "passed", "differing_pixels", "max_difference")],
                         ["old/a.png", False, 3, 9])
        self.assertNotEqual(image("diff.png").getpixel((2, 0)), image("diff.png").getpixel((3, 0)))
        self.assert_shape(self.record("compare new/a.png new/a.png"), {"psnr": type(None)})
        Image.new("RGB", (2, 2)).save("small.png")
        self.assert_shape(self.record("compare new/a.png small.png", 1),
                          {"a": str, "b": str, "passed": bool, "problem": str})

    def test_update(self):
        for folder in ("old", "none"):
            self.diorama(f"test a.json --references {folder}", 1)
            self.diorama(f"test a.json --references {folder} --update")
            self.assertEqual(image(f"{folder}/a.png"), image("new/a.png"))

    def test_report_and_junit(self):
        self.diorama("test a.json --references old --report report --junit junit.xml", 1)
        self.assertIn("a.png", Path("report/index.html").read_text())
        case, = ElementTree.parse("junit.xml").findall("testsuite/testcase")
        self.assertEqual(case.get("name"), "a.png")
        self.assertIsNotNone(case.find("failure"))

    def test_takes_the_flags_of_render(self):
        for flags in ("--size 20x10", "--samples 1", TO_BLUE):
            self.diorama(f"test a.json --references new {flags}", 1)
            self.diorama(f"render a.json -o other/ {flags}")
            self.diorama(f"test a.json --references other --backend software --isa scalar {flags}")
        self.diorama("test a.json --references new --backend gl --device 99", 4)


if __name__ == "__main__":
    unittest.main()
