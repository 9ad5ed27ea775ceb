"""No input is replaced, no image is lost between shards, and nothing unfinished passes for finished."""
import json
import os
import struct
import unittest
from pathlib import Path

from PIL import Image

from harness import TRIANGLE, Case, contents, cube, files

MAPPED = "usemtl hide\nvt 0 0\n" + TRIANGLE.replace("1 2 3", "1/1 2/1 3/1")
GLTF = {"asset": {"version": "2.0"}, "images": [{"uri": "my%20skin.png"}]}


def glb(document):
    text = json.dumps(document).encode()
    return struct.pack("<4sIII4s", b"glTF", 2, 20 + len(text), len(text), b"JSON") + text


class Inputs(Case):
    def setUp(self):
        super().setUp()
        self.write("plain.json", cube())
        Image.new("RGB", (2, 2), "red").save("my skin.png")

    def assert_refused(self, line, *more, code=2):
        before = contents(".")
        self.assertIn("is an input", self.run_program(line, *more, code=code).err)
        self.assertEqual({name: Path(name).read_bytes() for name in before}, before)

    def test_a_texture_that_is_not_decoded(self):
        self.write("cow.obj", "mtllib cow.mtl\n" + MAPPED)
        self.write("cow.mtl", "newmtl hide\nmap_Kd cow.png\n")
        os.rename("my skin.png", "cow.png")
        os.symlink("cow.png", "link.png")
        for flags in ["", "--resume", "-o link.png", "-o a.png --ids cow.png",
                      "-o a.png --contact-sheet cow.png"]:
            with self.subTest(flags):
                self.assert_refused(f"render cow.obj --size 8x8 --set meshes.0.material.color=0.5 {flags}")
        self.assert_refused("test cow.obj --references . --update --set meshes.0.visible=false", code=3)
        self.assert_refused("test cow.obj --references . --junit cow.mtl")

    def test_whatever_an_input_of_another_shard_names(self):
        self.write("unused.mtl", "newmtl hide\nKd 1 0 0\nnewmtl spare\nmap_Kd my skin.png\n")
        self.write("options.mtl", "newmtl hide\ndisp -mm 0 0.5 \\\n  C:\\art\\MY SKIN.PNG -bm 2\n")
        self.write("folder.mtl", "newmtl hide\nillum 2\\\nmap_Kd my \\\n skin.png\n")
        self.write("namesake.mtl", "newmtl hide\nmap_Ka my skin.png\n")
        material = {"texture": "my skin.png"}
        others = {
            "unused.obj": "mtllib unused.mtl\n" + MAPPED,
            "options.obj": "MTLLIB gone.mtl options.mtl\n" + MAPPED,
            "folder.obj": "mtllib folder.mtl\n" + MAPPED,
            "namesake.obj": MAPPED,
            "broken.obj": "f 1 2 x\nmtllib unused.mtl\n",
            "early.obj": "mtllib unused.mtl\n" + MAPPED + "v 1 2 3\n" * 300_000,
            "late.obj": MAPPED + "v 1 2 3\n" * 300_000 + "MtlLib unused.mtl\n" + "v 1 2 3\n" * 300_000,
            "scan.ply": "ply\nformat ascii 1.0\ncomment TextureFile my skin.png\nend_header\n",
            "a.gltf": GLTF,
            "hidden.json": cube(meshes=[{"file": "unused.obj", "visible": False}]),
            "spare.json": cube(materials={"spare": material}),
            "sky.json": cube(environment={"faces": ["my skin.png"] * 6}),
            "wide.json": json.dumps(cube(materials={"spare": material})).encode("utf-16"),
            "a.glb": glb(GLTF),
        }
        for name, content in others.items():
            Path(name).write_bytes(content) if isinstance(content, bytes) else self.write(name, content)
        os.rename("plain.json", "my skin.json")  # whose image would be "my skin.png"
        for name in others:
            with self.subTest(name):
                self.assert_refused("render --shard 0/2", "my skin.json", name)
        self.write("cut.json", '// "\n{"meshes": [{"material": {"normal_map": "my skin.png", oops')
        self.assert_refused("render", "my skin.json", "cut.json", code=3)

    def test_a_face_of_a_sky_but_not_its_neighbours(self):
        for face in ["px", "nx", "py", "ny", "pz", "nz"]:
            Image.new("RGB", (2, 2), "blue").save(f"{face}.png")
        self.write("px.json", cube())
        self.assert_refused("render px.json plain.json --shard 0/2 --set environment.file=.")
        self.run_program("render px.json --set environment.file=. -o", "my skin.png")

    def test_a_file_that_is_only_spoken_of_is_replaced(self):
        self.write("a.json", '{"description": "a.png", /* "file": "a.png" */ "meshes": [{"shape": "cube"}]}')
        self.write("a.png", "old")
        self.run_program("render a.json --size 8x8")
        self.assertTrue(Path("a.png").read_bytes().startswith(b"\x89PNG"))


class Outputs(Case):
    def test_an_input_that_one_shard_cannot_read_moves_no_other(self):
        self.write("b.json", cube())
        self.write("c.json", cube(animation={"frames": 3}))
        line = "render a.json b.json c.json -o out/"
        drawn = self.records(line, "--shard=0/2", code=3)
        self.write("a.json", cube())
        drawn += self.records(line, "--shard=1/2")
        self.assertEqual(sorted(record["output"] for record in drawn),
                         ["out/b.png", "out/c_0000.png", "out/c_0001.png", "out/c_0002.png"])

    def test_a_video_that_lacks_an_input_is_not_written(self):
        self.write("a.json", cube())
        self.write("b.json", cube(meshes=[{"file": "b.obj"}]))
        for model in [None, "f 1 2 x"]:  # the first fails while planning, the second while loading
            if model:
                self.write("b.obj", model)
            text = self.run_program("render a.json b.json a.json -o out/all.apng --resume", code=3).err
            self.assertRegex(text, "out/all.apng is not written.*\nWrote 0 images")
            self.assertEqual(files("out"), [])
        self.write("b.obj", TRIANGLE)
        self.run_program("render a.json b.json a.json -o out/all.apng --resume")
        with Image.open("out/all.apng") as video:
            self.assertEqual(video.n_frames, 3)

    def test_a_name_of_dots_stays_in_the_folder(self):
        self.write("...obj", TRIANGLE)
        self.run_program("render ...obj --size 8x8 -o out/{name}/img.png --ids out/{name}/ids.png")
        self.assertEqual(files(), ["...obj", "out/__/ids.png", "out/__/img.png"])

    def test_json_never_shares_standard_output_with_pixels(self):
        self.write("a.json", cube())
        os.symlink("/dev/stdout", "link.png")
        for flags in ["-o /dev/stdout", "-o /dev/fd/1", "-o link.png", "--ids link.png"]:
            result = self.run_program(f"render a.json --json {flags}", code=2)
            self.assertIn("standard output", result.err)
            self.assertEqual(result.stdout, b"")
        with open(os.devnull, "w") as nothing:
            self.run_program("render a.json --json -o /dev/null", stdout=nothing)

    def test_json_gives_back_a_path_that_is_not_utf8(self):
        name = os.fsdecode(b"caf\xe9 \xc3\xa9\"\xf0\x9f")
        self.write(name + ".obj", TRIANGLE)
        (record,) = self.records("render --size 8x8", name + ".obj")
        self.assertEqual((record["input"], record["output"]), (name + ".obj", name + ".png"))
        self.assertTrue(os.path.exists(record["output"]))


if __name__ == "__main__":
    unittest.main()
