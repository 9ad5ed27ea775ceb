"""--look, and the keys that it stands for."""
import json
import unittest

import numpy

from harness import SOURCE, Case, pixels

LOOKS = ("product", "technical", "clay", "scan")
SMALL = "--size 96x72 --set occlusion.detail=0.25"
ROCKET = SOURCE / "assets/models/rocket.glb"


class Looks(Case):
    def draw(self, line):
        self.run_program(f"render {line} --strict -o out.png")
        return pixels("out.png").astype(int)

    def test_init_prints_plain_keys_that_draw_the_same_picture(self):
        for look in LOOKS:
            with self.subTest(look):
                keys = "--size 96x72 --set occlusion.detail=0.25"
                text = self.run_program(f"init {ROCKET} --look {look} {keys}").out
                self.assertNotIn("look", json.loads(text))
                self.write("scene.json", text)
                numpy.testing.assert_array_equal(self.draw("scene.json"),
                                                 self.draw(f"{ROCKET} --look {look} {SMALL}"))

    def test_product_has_a_white_border_and_a_shadow_under_the_model(self):
        image = self.draw(f"{ROCKET} --look product {SMALL}")
        for border in (image[0], image[-1], image[:, 0], image[:, -1]):
            self.assertTrue((border == 255).all())
        bare = self.draw(f"{ROCKET} --look product {SMALL} --set ground=null")
        self.assertGreater(((bare[..., 0] == 255) & (image[..., 0] < 235)).sum(), 30)

    def test_the_scene_and_then_the_command_line_override_the_look(self):
        self.write("scene.json", {"look": "clay", "output": {"background": "#102030"}, "ground": False,
                                  "meshes": [{"material": {"type": "unlit", "color": "#c81e0a"},
                                              "children": [{"shape": "cube"}]}]})
        image = self.draw(f"scene.json {SMALL} --set output.tone_map=none")
        self.assertEqual(image[0, 0].tolist(), [16, 32, 48, 255])
        self.assertEqual(image[36, 48].tolist(), [200, 30, 10, 255])
        self.assertEqual(self.draw(f"scene.json {SMALL} --set output.background=#000")[0, 0, 2], 0)

    def test_set_reaches_into_a_look_in_either_order(self):
        change = "--set lights.key.intensity=2"
        for flags in (f"--look clay {change}", f"{change} --look clay"):
            lights = json.loads(self.run_program(f"init {ROCKET} {flags}").out)["lights"]
            self.assertEqual([light["intensity"] for light in lights], [2])

    def test_a_placed_camera_keeps_its_lens_and_an_own_sky_its_place(self):
        scene = json.loads(self.run_program(f"init {ROCKET} --look product --set camera.position=[1,2,9]"
                                            " --set environment.color=1").out)
        self.assertNotIn("fov", scene["camera"])
        self.assertEqual(scene["environment"], {"visible": False, "color": 1})

    def test_none_takes_a_look_away_and_an_unknown_one_is_refused(self):
        self.write("plain.json", {"meshes": [{"shape": "cube"}]})
        self.write("look.json", {"look": "technical", "meshes": [{"shape": "cube"}]})
        numpy.testing.assert_array_equal(self.draw("look.json --size 32x32 --look none"),
                                         self.draw("plain.json --size 32x32"))
        self.assertIn("product", self.run_program("render plain.json --look prodct", code=2).err)
        self.assertIn("product", self.run_program("render plain.json --set look=prodct", code=3).err)

    def test_scan_shows_captured_colours_as_they_are_and_clay_drops_them(self):
        self.write("patch.obj", "".join(f"v {x} {y} 0 0.784314 0.196078 0.078431\n"
                                        for x, y in ((-1, -1), (1, -1), (0, 1))) + "f 1 2 3\n")
        self.assertEqual(self.draw(f"patch.obj --look scan {SMALL}")[40, 48].tolist(), [200, 50, 20, 255])
        self.assertGreater(self.draw(f"patch.obj --look clay {SMALL}")[40, 48, 2], 100)

    def test_threads_and_instruction_sets_change_no_pixel(self):
        line = f"{ROCKET} --look product {SMALL} --set feature_lines=true --set output.background=" + \
            '{"top":1,"bottom":0.3}'
        numpy.testing.assert_array_equal(self.draw(f"{line} --threads 3"),
                                         self.draw(f"{line} --threads 1 --isa scalar"))

    def test_a_picture_of_nothing_but_a_gradient_is_reported(self):
        self.write("scene.json", {"output": {"background": {"top": 1, "bottom": 0}},
                                  "meshes": [{"shape": "plane", "cull": "front"}]})
        self.assertIn("only the background", self.run_program("render scene.json --size 32x32").err)


if __name__ == "__main__":
    unittest.main()
