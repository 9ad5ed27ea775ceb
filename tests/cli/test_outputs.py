"""Still WebP, quality, small PNG, linear EXR, albedo, and ids by part and material."""
import unittest
from pathlib import Path

import numpy
from PIL import Image

from harness import SOURCE, Case, cube, flat, floats, pixels

BACKENDS = ["software", "gl", "trace"]
ROCKET = f"{SOURCE}/assets/models/rocket.glb"


def size_of(path):
    return Path(path).stat().st_size


class Encodings(Case):
    def test_webp_is_a_still_wherever_each_image_has_a_path(self):
        self.write("a.json", flat("#c8703c", background="transparent"))
        self.write("b.json", cube())
        self.run_program("render a.json")
        for flags, path in {
            "-o one.webp": "one.webp",
            "b.json -o {name}.webp": "a.webp",
            "--format webp -o f/": "f/a.webp",
            "--views front,iso -o {view}.webp": "iso.webp",
            "--turntable 2 -o {frame}.webp --shard 1/2": "0001.webp",
            "--turntable 2 --frames 0 -o first.webp": "first.webp",
        }.items():
            self.run_program(f"render a.json {flags}", env={"PATH": ""})
            with Image.open(path) as image:
                self.assertEqual((image.format, image.n_frames), ("WEBP", 1))
        self.assertLess(abs(pixels("one.webp") - pixels("a.png").astype(int))[:, :32].mean(), 1)
        numpy.testing.assert_array_equal(pixels("one.webp")[..., 3], pixels("a.png")[..., 3])
        self.run_program("render b.json --views front,iso -o {name}.webp")
        with Image.open("b.webp") as image:
            self.assertEqual(image.n_frames, 2)
        self.assertIn("16383", self.run_program("render a.json --size 16384x1 -o x.webp", code=2).err)

    def test_quality_trades_size_for_error(self):
        job = "render --size 96x96"
        self.run_program(f"{job} -o exact.png", ROCKET)
        for kind in ["jpg", "webp", "mp4", "webm"]:
            with self.subTest(kind):
                for quality in (10, 95):
                    self.run_program(f"{job} -o {quality}.{kind} --quality {quality}", ROCKET)
                self.assertLess(size_of(f"10.{kind}"), size_of(f"95.{kind}"))
        for kind in ["jpg", "webp"]:
            low, high = (
                abs(pixels(f"{q}.{kind}") - pixels("exact.png").astype(int)).mean() for q in (10, 95)
            )
            self.assertLess(high, low / 2)
        self.run_program(f"{job} -o 100.webp --quality 100", ROCKET)
        numpy.testing.assert_array_equal(pixels("100.webp"), pixels("exact.png"))
        self.assertIn("--compress", self.run_program(f"{job} --quality 50", ROCKET, code=2).err)

    def test_small_png_keeps_every_pixel_in_the_least_form(self):
        shaded = {"lights": [{"direction": [-1, -2, -3]}], "meshes": [{"shape": "torus"}]}
        grey = {"width": 161, "height": 120, "background": "#000"}
        colored = cube(meshes=[{"file": ROCKET}])
        for modes, scene, flags in [
            ("P", flat("#c8703c"), "--size 61x47 --samples 1"),
            ("P", flat("#c8703c"), "--size 61x47 --set output.background=transparent"),
            ("P", cube(), "--size 301x200 --samples 1"),
            ("L", cube(**shaded, output=grey), ""),
            ("LA", cube(**shaded, output=grey), "--set output.background=transparent"),
            ("RGB", colored, "--size 160x120"),
            ("RGBA", colored, "--size 160x120 --set output.background=transparent"),
        ]:
            with self.subTest(modes, flags=flags):
                self.write("a.json", scene)
                for how in ["fast", "small"]:
                    self.run_program(
                        f"render a.json {flags} --compress {how} -o {how}.png --depth {how}-depth.png"
                    )
                numpy.testing.assert_array_equal(pixels("small.png"), pixels("fast.png"))
                with Image.open("small-depth.png") as small, Image.open("fast-depth.png") as fast:
                    self.assertEqual(small.tobytes(), fast.tobytes())
                with Image.open("small.png") as small:
                    self.assertEqual(small.mode, modes)
                    small.save("peer.png", optimize=True)
                self.assertLess(size_of("small.png"), 1.1 * (size_of("peer.png") + 29))  # with sRGB and gAMA

    def test_exr_holds_premultiplied_radiance_before_the_tone_map(self):
        scene = flat([4, 0.5, 0.125], background=[0.5, 0, 1], tone_map="aces", exposure=1)
        scene["meshes"][0]["position"][0] += 0.5 / 48  # the edge halves column 32
        self.write("a.json", scene)
        for flags in [f"--backend {backend} --samples {count}" for backend in BACKENDS for count in (4, 16)]:
            with self.subTest(flags):
                self.run_program(f"render a.json {flags} -o clear.exr --set output.background=transparent")
                numpy.testing.assert_allclose(
                    floats("clear.exr", "RGBA")[20, 31:34],
                    [[8, 1, 0.25, 1], [4, 0.5, 0.125, 0.5], [0, 0, 0, 0]],
                    atol=1e-3,
                )
        self.run_program("render a.json -o a.exr --contact-sheet sheet.png")
        numpy.testing.assert_allclose(
            floats("a.exr", "RGBA")[20, 31:34],
            [[8, 1, 0.25, 1], [4.25, 0.5, 0.625, 1], [0.5, 0, 1, 1]],
            atol=5e-3,
        )
        self.assertGreater(pixels("sheet.png")[20, 20, 0], 240)
        self.run_program("render a.json -o a.exr --set", 'output.background={"top": 1, "bottom": 0}')
        numpy.testing.assert_allclose(floats("a.exr", "RGBA")[:, 40, 1], numpy.linspace(1, 0, 48), atol=1e-6)


class Passes(Case):
    def test_albedo_is_the_base_colour_whatever_lights_it(self):
        Image.new("RGB", (1, 1), (255, 188, 0)).save("t.png")
        scene = flat("#000", exposure=2, tone_map="aces", samples=16)
        scene["meshes"][0]["material"] = {
            "type": "pbr",
            "color": [0.25, 0.5, 1],
            "texture": "t.png",
            "metallic": 1,
            "emissive": 3,
            "opacity": 0.5,
        }
        self.write("a.json", {**scene, "ambient": 0.1})
        for backend in BACKENDS:
            with self.subTest(backend):
                (record,) = self.records(f"render a.json --backend {backend} --albedo base.exr")
                self.assertEqual(record["albedo"], "base.exr")
                numpy.testing.assert_allclose(
                    floats("base.exr", "RGB")[20, 31:33], [[0.25, 0.2514, 0], [0, 0, 0]], atol=1e-3
                )
                self.run_program(f"render a.json --backend {backend} --albedo base.png")
                self.assertEqual(pixels("base.png")[20, 31:33, :3].tolist(), [[137, 137, 0], [0, 0, 0]])

    def test_ids_by_mesh_part_and_material(self):
        def square(x):
            return f"v {x} 0 0\nv {x + 1} 0 0\nv {x + 1} 1 0\nv {x} 1 0\nf -4 -3 -2 -1\n"

        self.write("m.mtl", "newmtl oak\nKd 1 0 0\nnewmtl steel\nKd 0 0 1\n")
        self.write(
            "m.obj",
            f"mtllib m.mtl\no seat\nusemtl oak\n{square(0)}o leg\n{square(1)}usemtl steel\n{square(2)}",
        )
        self.write(
            "a.json",
            {
                "output": {"width": 70, "height": 10},
                "camera": {
                    "position": [3.5, 0.5, 5],
                    "target": [3.5, 0.5, 0],
                    "projection": "orthographic",
                    "height": 1,
                },
                "materials": {"felt": {}},
                "ground": {"material": "felt"},
                "meshes": [
                    {"shape": "cube", "visible": False},
                    {"name": "chair", "file": "m.obj"},
                    {"name": "twin", "file": "m.obj", "position": [3, 0, 0]},
                    {
                        "name": "ball",
                        "shape": "sphere",
                        "scale": 0.4,
                        "position": [6.5, 0.5, 0],
                        "material": "felt",
                    },
                ],
            },
        )
        # The name that each square shows, and which of them share an entry.
        expected = {
            "mesh": ("chair chair chair twin twin twin ball", [0, 0, 0, 3, 3, 3, 6]),
            "part": ("seat leg leg seat leg leg ball", [0, 1, 1, 3, 4, 4, 6]),
            "material": ("oak oak steel oak oak steel felt", [0, 0, 2, 0, 0, 2, 6]),
        }
        for backend in BACKENDS:
            for by, (names, firsts) in expected.items():
                with self.subTest(backend=backend, by=by):
                    (record,) = self.records(f"render a.json --backend {backend} --ids i.png --ids-by {by}")
                    legend = {entry["color"]: entry["name"] for entry in record["legend"]}
                    self.assertEqual(len(legend), {"mesh": 5, "part": 6, "material": 3}[by])
                    colors = ["#" + bytes(color).hex() for color in pixels("i.png")[5, 5::10, :3]]
                    self.assertEqual([legend[color] for color in colors], names.split())
                    self.assertEqual([colors.index(color) for color in colors], firsts)
        self.assertIn("needs --ids", self.run_program("render a.json --ids-by part", code=2).err)


if __name__ == "__main__":
    unittest.main()
