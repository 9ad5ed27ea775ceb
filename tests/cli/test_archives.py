"""Models in ZIP archives and gzip files."""
import gzip
import struct
import unittest
import zipfile

from harness import SOURCE, TRIANGLE, files, pixels
from model_case import BLUE, GREEN, RED, WHITE, ModelCase, png, zipped

SQUARE = (
    "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\n"
    "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n"
)
PICTURE = [RED, GREEN, BLUE, WHITE]


def textured(texture, folder=""):
    return {f"{folder}a.obj": SQUARE, f"{folder}a.mtl": f"newmtl m\nKd 1 1 1\nmap_Kd {texture}\n"}


def patched(archive, offset, layout, value):
    """With a field of the directory's last record changed."""
    data = bytearray(archive)
    struct.pack_into(layout, data, archive.rindex(b"PK\1\2") + offset, value)
    return bytes(data)


class Zip(ModelCase):
    def test_the_model_is_drawn_with_its_textures_and_nothing_is_unpacked(self):
        members = {
            **textured("../maps/t.png", "chair\\"),
            "maps/t.png": png(),
            "__MACOSX/._a.obj": "",
            "b.csv": "",
        }
        for method in zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED:
            self.assertEqual(self.quarters(self.save("a.zip", zipped(members, method)), "--root ."), PICTURE)
            self.assertEqual(self.messages, "")
        self.assertEqual(files(), ["a.zip", "view.json", "view.png"])

    def test_a_model_site_may_nest_and_convert(self):
        inner = zipped(textured("C:\\work\\Wood.tga"))
        name = self.save("a.zip", zipped({"source/a.zip": inner, "textures/wood.png": png()}))
        self.assertEqual(self.quarters(name), PICTURE)
        self.assertIn('using "a.zip/textures/wood.png"', self.messages)

    def test_tiles_and_masks_come_from_the_archive(self):
        members = {**textured("t.<UDIM>.png\nmap_d m.png"), "t.1001.png": png(), "m.png": png([[255, 0]] * 2)}
        self.assertEqual(
            [color[3] > 128 for color in self.quarters(self.save("a.zip", zipped(members)))],
            [True, False] * 2,
        )

    def test_several_models_are_listed_and_one_is_chosen(self):
        name = self.save("a.zip", zipped({**textured("t.png", "x/"), "x/t.png": png(), "b.obj": TRIANGLE}))
        self.assertRegex(self.refusal(name), '2 models: "b.obj", "x/a.obj"; choose .*"a.zip/b.obj"')
        self.assertEqual(self.info("a.zip/b.obj")["triangles"], 1)
        self.assertEqual(self.quarters("a.zip/x/a.obj"), PICTURE)
        self.assertIn('has no "c.obj". It holds "b.obj"', self.refusal("a.zip/c.obj"))
        self.save("inside/empty", "")
        self.assertIn("outside the --root", self.refusal("a.zip/b.obj", "--root", "inside"))

    def test_no_name_leads_outside(self):
        outside = self.save("secret.png", png())
        for written in "../secret.png", str(SOURCE / "assets/textures/chart.png"), outside:
            self.assertEqual(
                self.info(self.save("a.zip", zipped(textured(written))), "not found")["textures"], []
            )
        self.assertEqual(self.info(self.save("a.zip", zipped({"../../b.obj": TRIANGLE})))["triangles"], 1)

    def test_clips_are_found_inside(self):
        model = (SOURCE / "assets/models/octopus.glb").read_bytes()
        for name in (
            self.save("a.zip", zipped({"o.glb": model})),
            "a.zip/o.glb",
            self.save("o.gz", gzip.compress(model)),
        ):
            self.run_program(f"render {name} --clip Swim --frames 3 --size 8x8 -o {{frame}}.png --strict")

    def test_faults_are_named(self):
        whole = zipped({"a.obj": TRIANGLE})
        for content, message in [
            (whole[:-9], "a.zip: error: the archive is cut off"),
            (patched(whole, 16, "<I", 7), "a.zip/a.obj: error: it is damaged"),
            (patched(whole, 24, "<I", 5), "it is damaged"),
            (patched(whole, 8, "<H", 1), "it is encrypted"),
            (zipped({"a.obj": TRIANGLE}, zipfile.ZIP_BZIP2), "ZIP method 12"),
            (patched(zipped({"a.obj": TRIANGLE * 10_000}), 24, "<I", 1 << 31), "past the limit of 512 MiB"),
            (zipped({"a.obj": "v 1 2 x"}), "a.zip/a.obj:1:7: error"),
            (zipped({"a.blend": "x"}), "a.zip/a.blend: error: it is a Blender file"),
            (zipped({"notes.txt": "x"}), "holds no glTF"),
            (zipped({}), "holds no glTF"),
        ]:
            self.assertIn(message, self.refusal(self.save("a.zip", content)))
        self.assertIn("it is a USDZ file", self.refusal(self.save("a.usdz", zipped({"a.usdc": "x"}))))


class Gzip(ModelCase):
    def test_the_picture_is_that_of_the_plain_file(self):
        for name, content in {**textured("t.png"), "t.png": png()}.items():
            self.save(name, content)
        halves = gzip.compress(SQUARE[:30].encode()) + gzip.compress(SQUARE[30:].encode())
        self.assertEqual(self.quarters(self.save("b.obj.gz", halves)), PICTURE)
        self.assertIn(
            "is an input",
            self.run_program("render b.obj.gz -o t.png --set meshes.0.material.color=1", code=2).err,
        )
        self.assertEqual(tuple(pixels("t.png")[0, 0]), RED)

    def test_the_inner_name_tells_the_format(self):
        self.assertEqual(self.info(self.save("a.xyz.gz", gzip.compress(b"1 2 3\n")))["points"], 1)

    def test_faults_are_named(self):
        whole = gzip.compress(TRIANGLE.encode())
        deep = gzip.compress(gzip.compress(gzip.compress(whole)))
        for content, message in [
            (whole[:-3], "cut off"),
            (whole[:-8] + bytes(4) + whole[-4:], "damaged"),
            (deep, "past the limit of 3"),
            (gzip.compress(b"BLENDER-v280"), "a Blender file"),
            (gzip.compress(bytes(1 << 20)) * 513, "past the limit of 512 MiB"),
        ]:
            self.assertIn(message, self.refusal(self.save("a.gz", content)))


if __name__ == "__main__":
    unittest.main()
