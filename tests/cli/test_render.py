"""Single images, flags, messages and exit codes."""
import json
import os
import re
import resource
import struct
import subprocess
import unittest
import zlib
from pathlib import Path

from PIL import Image

from harness import IS_SANITIZED, TRIANGLE, Case, cube, files, flat, pixels


class Render(Case):
    def test_png_is_valid_srgb_and_exact(self):
        self.write("a.json", flat("#c8703c", background="#102030"))
        self.assertIn("a.png (1000x700)", self.run_program("render a.json --size 1000x700").err)
        data, chunks = Path("a.png").read_bytes()[8:], {}
        while data:
            (size,) = struct.unpack(">I", data[:4])
            tag, body, crc, data = struct.unpack(f">4x4s{size}sI{len(data) - size - 12}s", data)
            self.assertEqual(zlib.crc32(tag + body), crc)
            chunks[tag] = chunks.get(tag, b"") + body
        self.assertEqual(list(chunks), [b"IHDR", b"sRGB", b"gAMA", b"IDAT", b"IEND"])
        self.assertEqual(len(zlib.decompress(chunks[b"IDAT"])), 3001 * 700)
        self.assertTrue((pixels("a.png")[:, :500] == [0xC8, 0x70, 0x3C, 255]).all())
        self.assertTrue((pixels("a.png")[:, 500:] == [0x10, 0x20, 0x30, 255]).all())

    def test_formats_and_destinations_hold_the_same_picture(self):
        self.write("a.json", cube())
        self.run_program("render a.json -o deep/er/{name}.PNG")
        expected = pixels("deep/er/a.PNG")
        self.assertEqual(self.run_program("render a.json -o - --format raw").stdout, expected.tobytes())
        piped = self.run_program("render - -o -", input=json.dumps(cube()).encode())
        self.assertEqual(piped.stdout, Path("deep/er/a.PNG").read_bytes())
        self.run_program("render a.json --format jpg -o folder/")
        self.assertLess(abs(pixels("folder/a.jpg").astype(int) - expected).mean(), 2)
        self.run_program("render a.json --turntable 3 -o /dev/null")
        self.assertTrue(Path("/dev/null").is_char_device())

    def test_json_record(self):
        self.write("a.json", cube())
        (record,) = self.records("render a.json --isa scalar")
        self.assertRegex(record.pop("hash"), "^[0-9a-f]{16}$")
        self.assertEqual(list(record.pop("ms")), ["load", "render", "write"])
        self.assertEqual(list(record.pop("camera")), ["projection", "K", "world_to_camera"])
        self.assertEqual(
            record,
            {
                "input": "a.json",
                "output": "a.png",
                "view": None,
                "frame": 0,
                "width": 64,
                "height": 48,
                "backend": "software",
                "device": "scalar",
                "triangles": 12,
                "warnings": [],
            },
        )

    def test_hash_follows_the_pixels_alone(self):
        self.write("a.json", cube())
        flags = ["", "-o a.jpg", "--threads 7", "--set camera.fov=9 --set camera.fov=45", "--samples 1"]
        hashes = [self.records(f"render a.json {more}")[0]["hash"] for more in flags]
        self.assertEqual([value == hashes[0] for value in hashes], [True, True, True, True, False])

    def test_wrong_command_lines_exit_2_and_write_nothing(self):
        self.write("a.json", cube())
        wrong = {
            "": "name a command",
            "rendr a.json": 'did you mean "render"',
            "render": "INPUT",
            "a.json": "to draw it, run diorama render a.json",
            "help": "diorama --help",
            "render a.json --sparkle": "see diorama render --help",
            "render a.json --transparent": "use --set output.background=transparent",
            "render a.json --background=white": "use --set output.background=",
            "render a.json --turntable": "--turntable: it needs a value",
            "init a.obj -o b.json": "save that with > FILE",
            "render a.json --szie 1x1": 'did you mean "--size"',
            "info a.json a.json": "a.json",
            "render - -": "only once",
            "render - --watch": "cannot be watched",
            "test a.json": "--references",
        }
        wrong.update(
            {
                f"render a.json {flags}": message
                for flags, message in {
                    "--size 64": "WIDTHxHEIGHT",
                    "--size 0x5": "WIDTHxHEIGHT",
                    "--samples 3": "1, 4, 16, 64",
                    "--threads 0": "from 1",
                    "--threads 2x": "whole number",
                    "--backend vulkan": "software, gl",
                    "--isa mmx": "mmx",
                    "--device 0": "--backend gl",
                    "--set camera": "PATH=VALUE",
                    "--set =1": "path",
                    "--frames 3:1": "A <= B",
                    "--frames 0:4:0": "STEP",
                    "--frames 1": "no frame 1",
                    "--shard 2/2": "I/N",
                    "--turntable 0": "from 1",
                    "--turntable 2 -o x.png": "{frame}",
                    "-o {nmae}.png": "{nmae}",
                    "-o x.tiff": "cannot tell",
                    "-o x.png --format jpg": "contradicts",
                    "-o - --json": "standard output",
                    "--ids x.exr": ".png",
                    "--depth a.png": "both",
                    "--contact-sheet a.png": "that path too",
                    "-o x.mp4 --shard 0/2": "cannot be split",
                    "--root nowhere": "not a folder",
                    "a.json": "both",
                }.items()
            }
        )
        for line, message in wrong.items():
            with self.subTest(line):
                self.assertIn(message, self.run_program(line, code=2).err)
                self.assertEqual(files(), ["a.json"])

    def test_other_failures_have_their_own_exit_codes(self):
        self.write("a.json", cube())
        self.write("bad.json", '{\n "lights": [{"type": "spott"}]}')
        self.assertIn(
            'bad.json:2:22: error: lights.0.type: unknown value "spott"; did you mean "spot"?',
            self.run_program("render bad.json", code=3).err,
        )
        for line, code, message in [
            ("gone.obj", 3, "gone.obj: error: cannot read it: no such file"),
            ("gone.obj picture.png", 3, "give -o picture.png"),
            ("a.json --set meshes.0.color=1", 3, 'did you mean "material.color"'),
            ("a.json --size 20000x10", 3, "16384"),
            ("a.json --turntable 99999999999", 3, "limit"),
            ("a.json --backend gl --device 99", 4, "99"),
            ("a.json -o a.json/x.png", 5, "not a directory"),
            ("a.json -o /dev/full", 5, "no space left"),
        ]:
            with self.subTest(line):
                self.assertIn(message, self.run_program(f"render {line}", code=code).err)
        self.assertEqual(files(), ["a.json", "bad.json"])

    def test_a_closed_pipe_is_an_output_error(self):
        self.write("a.json", cube())
        reading, writing = os.pipe()
        os.close(reading)
        self.assertIn("broken pipe", self.run_program("render a.json -o -", code=5, stdout=writing).err)
        os.close(writing)

    def test_a_closed_standard_output_spoils_no_file(self):
        self.write("a.json", cube())
        self.run_program("render a.json -o a.gif --json", code=5, preexec_fn=lambda: os.close(1))
        self.assertEqual(files(), ["a.json"])

    def test_a_texture_is_never_overwritten(self):
        self.write(
            "cow.obj", "mtllib cow.mtl\nusemtl hide\nvt 0 0\n" + TRIANGLE.replace("1 2 3", "1/1 2/1 3/1")
        )
        self.write("cow.mtl", "newmtl hide\nmap_Kd cow.png\n")
        Image.new("RGB", (2, 2), "red").save("cow.png")
        self.assertIn("is an input", self.run_program("render cow.obj", code=2).err)
        self.assertEqual(pixels("cow.png").shape, (2, 2, 4))

    def test_strict_and_root(self):
        self.write("in/a.obj", "mtllib gone.mtl\n" + TRIANGLE)
        self.assertIn("gone.mtl", self.records("render in/a.obj -o a.png")[0]["warnings"][0])
        self.assertRegex(
            self.run_program("render in/a.obj -o b.png --strict", code=3).err, "error: .*gone.mtl"
        )
        self.write("out.obj", TRIANGLE)
        self.write("in/s.json", {"meshes": [{"file": "../out.obj"}]})
        for name in ["in/s.json", "out.obj"]:
            self.assertIn("--root", self.run_program(f"render {name} -o b.png --root in", code=3).err)
        self.assertFalse(Path("b.png").exists())

    def test_a_blank_image_is_never_silent(self):
        self.write("a.json", cube(meshes=[{"shape": "plane", "cull": "front"}]))
        self.assertIn("only the background", self.records("render a.json")[0]["warnings"][0])
        self.assertIn("only the background", self.run_program("render a.json -o b.png --strict", code=3).err)
        self.assertFalse(Path("b.png").exists())

    def test_colour_needs_a_terminal_and_control_characters_are_escaped(self):
        self.write("a.json", {"meshes": [{"file": "\x1b]0;x\x07\x9b.obj"}]})
        self.assertIn("\x1b[31m error:", self.on_terminal("check a.json"))
        for text in [
            self.on_terminal("check a.json", {"NO_COLOR": "1"}),
            self.run_program("check a.json", code=3).err,
        ]:
            self.assertIn("error:", text)
            self.assertNotRegex(text, "[\x1b\x07\x9b]")
        self.write("\x1b[2J.json", cube())
        result = self.run_program("render --json", "\x1b[2J.json")
        self.assertNotIn("\x1b", result.out + result.err)
        self.assertIn("is a terminal", self.on_terminal("render a.json -o -"))

    def test_threads_gives_that_many(self):
        self.write("a.json", cube(animation={"frames": 1000000}))
        for count in [1, 7]:
            process = self.start(
                f"render a.json --size 640x480 --threads {count} -o /dev/null --json", stdout=subprocess.PIPE
            )
            for _ in range(20):
                process.stdout.readline()
            self.wait_until(
                lambda: process.stdout.readline() and len(os.listdir(f"/proc/{process.pid}/task")) == count
            )
            process.kill()

    @unittest.skipIf(IS_SANITIZED, "the sanitizer cannot start under a memory limit")
    def test_out_of_memory_is_a_message(self):
        self.write("a.json", cube())
        result = self.run_program(
            "render a.json --size 16384x16384 --threads 2",
            code=3,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (600 << 20,) * 2),
        )
        self.assertIn("a.json: error: out of memory", result.err)
        self.assertEqual(files(), ["a.json"])

    def test_watch_follows_saves_and_outlives_a_broken_one(self):
        def is_shown(color):
            return Path("a.png").exists() and list(pixels("a.png")[0, 0, :3]) == color

        self.write("a.json", flat("#ff0000"))
        with open("log", "w") as log:
            self.start("render a.json --watch", stderr=log)
        self.wait_until(lambda: is_shown([255, 0, 0]))
        self.write("a.json", "{broken")
        self.wait_until(lambda: "a.json:1:" in Path("log").read_text())
        self.write("new", json.dumps(flat("#ffffff")).replace('"color"', '"texture": "t.png", "color"'))
        os.rename("new", "a.json")
        self.wait_until(lambda: "t.png" in Path("log").read_text())
        for color in [[0, 0, 255], [0, 255, 0]]:
            Image.new("RGB", (1, 1), tuple(color)).save("t.png")
            self.wait_until(lambda: is_shown(color))


class OtherCommands(Case):
    def test_check_reports_every_input_and_writes_nothing(self):
        self.write("good.obj", TRIANGLE)
        self.write("bad.json", {"camra": {}})
        text = self.run_program("check bad.json gone.stl good.obj", code=3).err
        for part in ["camra", "gone.stl", "good.obj: ok", "2 of 3 inputs failed"]:
            self.assertIn(part, text)
        self.assertEqual(self.run_program("check good.obj --quiet").err, "")
        self.assertEqual(files(), ["bad.json", "good.obj"])

    def test_info(self):
        self.write("a.obj", TRIANGLE)
        (info,) = self.records("info a.obj")
        self.assertEqual((info["triangles"], info["points"]), (1, 0))
        self.assertEqual(info["bounds"], {"min": [-1, -1, 0], "max": [1, 1, 0.5]})
        self.assertRegex(self.run_program("info a.obj").out, r"size +2 2 0\.5\n")

    def test_init_renders_the_same_picture_as_the_model(self):
        self.write("my model.obj", TRIANGLE)
        self.write("scene.json", self.run_program("init", "my model.obj").out)
        first, second = self.records("render scene.json", "my model.obj")
        self.assertEqual(first["hash"], second["hash"])
        self.assertIn("a scene already", self.run_program("init scene.json", code=3).err)

    def test_schema_version_devices_and_help(self):
        self.assertIn("meshes", json.loads(self.run_program("schema").out)["properties"])
        self.assertRegex(self.run_program("--version").out, r"^diorama \d+\.\d+\.\d+ \(scene format 1\)\n$")
        self.assertRegex(self.run_program("devices").out, r"(?s)scalar\n.*  0: \w")
        commands = re.findall(r"^  ([a-z]+)  ", self.run_program("--help").out, re.M)
        self.assertEqual(len(commands), 8)
        for command in ["", *commands]:
            self.assertRegex(
                self.run_program(f"{command} --help").out, rf"Examples:\n(  diorama {command}.*\n)+\Z"
            )


if __name__ == "__main__":
    unittest.main()
