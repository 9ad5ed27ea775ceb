"""TIFF images and UDIM tiles, as textures of models and scenes."""
import struct
import unittest
from pathlib import Path

import numpy
from PIL import Image

from model_case import BLUE, GREEN, QUARTERS, RED, WHITE, ModelCase


def tiff(samples, order="<", planar=False, tile=None, **tags):
    """An uncompressed file of rows x columns x channels. Tags are named t274 and so on."""
    height, width, channels = samples.shape
    samples = samples.astype(samples.dtype.newbyteorder(order))
    side = tile or max(height, width)
    blocks = [
        plane[y:y + side, x:x + side].tobytes()
        for plane in (numpy.moveaxis(samples, 2, 0) if planar else [samples])
        for y in range(0, height, side)
        for x in range(0, width, side)
    ]
    offsets, sizes = [8 + i * len(blocks[0]) for i in range(len(blocks))], [len(blocks[0])] * len(blocks)
    fields = {
        256: [width],
        257: [height],
        258: [8 * samples.itemsize],
        262: [2 if channels > 2 else 1],
        277: [channels],
        284: [2 if planar else 1],
        339: [3 if samples.dtype.kind == "f" else 1],
    }
    fields |= {322: [side], 323: [side], 324: offsets, 325: sizes} if tile else {273: offsets, 279: sizes}
    fields |= {int(name[1:]): numpy.ravel(value).tolist() for name, value in tags.items()}
    body, entries = b"".join(blocks), b""
    for tag, values in sorted(fields.items()):
        entries += struct.pack(
            order + "HHII", tag, 4, len(values), 8 + len(body) if values[1:] else values[0]
        )
        body += struct.pack(f"{order}{len(values)}I", *values)
    directory = struct.pack(order + "H", len(fields)) + entries + bytes(4)
    return (
        (b"II" if order == "<" else b"MM") + struct.pack(order + "HI", 42, 8 + len(body)) + body + directory
    )


class Textured(ModelCase):
    def draw(self, mtl, uvs=(0, 0, 1, 1), flags="", **mesh):
        """The middles of the quarters of one unlit square that has these corners in texture space."""
        left, bottom, right, top = uvs
        self.write(
            "a.obj",
            "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\n"
            f"vt {left} {bottom}\nvt {right} {bottom}\nvt {right} {top}\nvt {left} {top}\n"
            "f 1/1 2/2 3/3 4/4\n",
        )
        self.write("a.mtl", f"newmtl m\nKd 1 1 1\n{mtl}\n")
        return self.quarters("a.obj", flags, **mesh)


class Tiff(Textured):
    def decoded(self, content):
        Path("t.tif").write_bytes(content)
        return self.draw("", material={"type": "unlit", "color": 1, "texture": "t.tif"})

    def test_every_usual_kind_gives_the_picture(self):
        for mode, compression in [
            ("RGB", None),
            ("RGBA", "tiff_lzw"),
            ("RGB", "tiff_adobe_deflate"),
            ("P", "packbits"),
            ("CMYK", None),
            ("RGB", "jpeg"),
        ]:
            Image.fromarray(QUARTERS).convert("RGB").convert(mode).save("t.tif", compression=compression)
            numpy.testing.assert_allclose(
                self.draw("map_Kd t.tif"),
                [RED, GREEN, BLUE, WHITE],
                atol=3 if compression == "jpeg" else 0,
                err_msg=mode,
            )
            self.assertEqual(self.messages, "")

    def test_every_layout_gives_the_picture(self):
        rgb = QUARTERS[..., :3]
        for content in [
            tiff(rgb, planar=True),
            tiff(rgb, tile=16),
            tiff(rgb, planar=True, tile=16),
            tiff(rgb * numpy.uint16(256), ">"),
            tiff(rgb / numpy.float32(255)),
            tiff(rgb / numpy.float16(255), ">"),
            tiff(rgb[::-1], t274=4),
            tiff(rgb[:, ::-1], t274=2),
        ]:
            self.assertEqual(self.decoded(content), [RED, GREEN, BLUE, WHITE])

    def test_floats_are_linear_and_alpha_is_straight(self):
        def flat(values, kind):
            return numpy.full((4, 4, len(values)), values, kind)

        self.assertEqual(self.decoded(tiff(flat([0.5], "f4")))[0], (188, 188, 188, 255))
        self.assertEqual(self.decoded(tiff(flat([numpy.nan], "f2")))[0], (0, 0, 0, 255))
        for content in [
            tiff(flat([200, 100, 0, 51], "u1"), t338=2),
            tiff(flat([200, 100, 0, 51], "u1"), t338=0),
            tiff(flat([200, 100, 0, 9, 51], "u1"), planar=True, t338=[0, 2]),
            tiff(flat([40, 20, 0, 51], "u1"), t338=1),
            tiff(flat([0.5776 / 5, 0.1274 / 5, 0, 0.2], "f4"), t338=1),
        ]:
            numpy.testing.assert_allclose(self.decoded(content)[0], (200, 100, 0, 51), atol=1)
        faint = tiff(flat([402, 202, 0, 514], "u2"), t338=1)
        numpy.testing.assert_allclose(self.decoded(faint)[0], (200, 100, 0, 2), atol=1)

    def test_a_damaged_or_huge_one_is_told_of(self):
        whole = tiff(QUARTERS[..., :3])
        for content, cause in [
            (whole[:900], "cut off"),
            (tiff(QUARTERS, t256=20000), "the limit is 16384"),
            (tiff(QUARTERS, t259=34661), "JBIG"),
            (tiff(QUARTERS, t259=5), "damaged"),
            (tiff(QUARTERS, t339=2), "signed"),
        ]:
            Path("t.tif").write_bytes(content)
            self.draw("map_Kd t.tif")
            self.assertRegex(self.messages, f"^t.tif: warning: .*{cause}.*\n$")


class Udim(Textured):
    def setUp(self):
        super().setUp()
        for tile, color, side in (1011, RED, 4), (1012, GREEN, 64), (1001, BLUE, 1), (1002, WHITE, 600):
            Image.new("RGBA", (side, side), color).save(f"s.{tile}.png")

    def test_tiles_of_any_size_lie_on_their_squares(self):
        for flags in "", "--backend gl":
            self.assertEqual(self.draw("map_Kd s.<UDIM>.png", (0, 0, 2, 2), flags), [RED, GREEN, BLUE, WHITE])
            self.assertEqual(self.messages, "")

    def test_a_set_need_not_begin_at_the_first_tile(self):
        Image.fromarray(QUARTERS).save("far_u4_v3.png")
        self.assertEqual(self.draw("map_Kd far_<UVTILE>.png", (3, 2, 4, 3)), [RED, GREEN, BLUE, WHITE])

    def test_a_scene_names_tiles_too(self):
        material = {"type": "unlit", "color": 1, "texture": "s.<udim>.png", "uv_scale": [2, 2]}
        self.assertEqual(self.draw("", material=material), [RED, GREEN, BLUE, WHITE])
        self.assertEqual(self.draw("", edit={"*": material}), [RED, GREEN, BLUE, WHITE])
        self.write("b.json", {"meshes": [{"shape": "cube", "material": material}]})
        self.assertIn("is an input", self.run_program("render b.json -o s.1012.png", code=2).err)

    def test_a_mask_follows_its_own_tiles(self):
        for tile, level in (1001, 255), (1002, 0):
            Image.new("L", (2, 2), level).save(f"mask.{tile}.png")
        drawn = self.draw("map_Kd s.<UDIM>.png\nmap_d mask.<UDIM>.png", (0, 0, 2, 1))
        self.assertEqual([drawn[0], drawn[1][3]], [BLUE, 0])

    def test_a_missing_tile_is_named(self):
        Path("s.1012.png").unlink()
        self.assertEqual(self.draw("map_Kd s.<UDIM>.png", (1, 1, 2, 2))[0], (231, 231, 231, 255))
        self.assertIn('needs tile 1012 of "s.<UDIM>.png"', self.messages)
        self.draw("map_Kd none.<UDIM>.png")
        self.assertIn("was not found", self.messages)


if __name__ == "__main__":
    unittest.main()
