"""What model files need of the whole program: texture alpha, names in `info`, and limits on huge files."""
import resource
import struct
import unittest

from PIL import Image

from harness import IS_SANITIZED, Case, pixels

SQUARE = (
    "mtllib a.mtl\nusemtl m\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\n"
    "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n"
)


class TextureAlpha(Case):
    def draw(self, alphas, mtl="map_Kd skin.png", **mesh):
        """The alpha drawn for each quarter of a square whose texture has these, and the messages."""
        row = bytes(value for alpha in alphas for value in (255, 0, 0, alpha) * 16)
        Image.frombytes("RGBA", (64, 1), row).save("skin.png")
        self.write("a.obj", SQUARE)
        self.write("a.mtl", f"newmtl m\nKd 1 1 1\n{mtl}\n")
        self.write("a.json", {
            "output": {"width": 64, "height": 64, "background": "transparent"},
            "camera": {"position": [0, 0, 5], "target": [0, 0, 0], "projection": "orthographic", "height": 2},
            "meshes": [{"file": "a.obj", **mesh}],
        })
        result = self.run_program("render a.json -o a.png -q")
        return pixels("a.png")[32, 8::16, 3].tolist(), result.err

    def test_an_empty_or_mostly_partial_alpha_is_opaque(self):
        for alphas in [0, 0, 0, 0], [0, 60, 120, 180]:
            drawn, messages = self.draw(alphas)
            self.assertEqual(drawn, [255] * 4)
            self.assertRegex(messages, 'a.mtl:3:8: warning: the alpha of "skin.png" .*alpha_mode')

    def test_a_cut_out_stays_one(self):
        for alphas in [0, 0, 0, 255], [0, 128, 255, 255], [254] * 4:
            self.assertEqual(self.draw(alphas), (alphas, ""))

    def test_alpha_that_is_asked_for_is_used(self):
        alphas = [0, 60, 120, 180]
        self.assertEqual(self.draw(alphas, "map_Kd skin.png\nmap_d skin.png"), (alphas, ""))
        self.assertEqual(self.draw(alphas, material={"texture": "skin.png"}), (alphas, ""))

    def test_a_key_decides_either_way(self):
        for keys, alphas, drawn in [
            ({"alpha_mode": "blend"}, [0, 60, 120, 180], [0, 60, 120, 180]),
            ({"alpha_mode": "mask"}, [0, 60, 120, 180], [0, 0, 0, 255]),
            ({"alpha_cutoff": 0.4}, [0, 60, 120, 180], [0, 0, 255, 255]),
            ({"alpha_mode": "opaque"}, [0, 60, 120, 180], [255] * 4),
            ({"alpha_mode": "opaque"}, [0, 0, 0, 255], [255] * 4),
        ]:
            self.assertEqual(self.draw(alphas, edit={"*": keys}), (drawn, ""), keys)


class Files(Case):
    def test_info_names_a_bump_map(self):
        Image.linear_gradient("L").save("dents.png")
        self.write("a.obj", SQUARE)
        self.write("a.mtl", "newmtl m\nbump dents.png\n")
        self.assertIn("dents.png", self.run_program("info a.obj").out)

    def test_another_format_is_named(self):
        self.write("a.wrl", "#VRML V2.0 utf8\n")
        self.write("a.json", {"meshes": [{"file": "a.wrl"}]})
        for name in "a.wrl", "a.json":
            self.assertIn("it is a VRML file", self.run_program(f"check {name}", code=3).err)

    @unittest.skipIf(IS_SANITIZED, "the sanitizer needs more address space than the cap")
    def test_a_file_past_the_limit_is_not_read(self):
        count = 100_000_001
        headers = {
            "a.stl": bytes(80) + struct.pack("<I", count),
            "a.ply": (
                "ply\nformat binary_little_endian 1.0\nelement vertex 0\nproperty float x\n"
                f"element face {count}\nproperty list uchar int vertex_indices\nend_header\n"
            ).encode(),
        }
        for name, header in headers.items():
            with open(name, "wb") as sparse:
                sparse.write(header)
                sparse.truncate(len(header) + 50 * count)
            result = self.run_program(
                f"render {name} --threads 2", code=3,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)),
            )
            self.assertIn("the limit is 100000000", result.err)


if __name__ == "__main__":
    unittest.main()
