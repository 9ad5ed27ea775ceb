"""The formats that assimp and Open CASCADE read, and what happens when an importer is missing or fails."""
import math
import os
import shutil
import subprocess
import unittest
from pathlib import Path

import numpy

import fbx_files
import foreign_files as made
from cad_files import Step, iges
from harness import PROGRAM, TRIANGLE, files, pixels
from model_case import BLUE, GREEN, RED, WHITE, ModelCase, png, zipped

PICTURE = [RED, GREEN, BLUE, WHITE]


def needs(name):
    return unittest.skipUnless(Path(PROGRAM).with_name(name).exists(), f"{name} is not built")


@needs("diorama-import-assimp")
class Assimp(ModelCase):
    def test_fbx_has_its_colours_names_and_polygons(self):
        for binary in False, True:
            name = self.save("a.fbx", fbx_files.fbx(binary=binary))
            self.assertEqual(self.quarters(name), [RED] * 4)
            self.assertEqual(self.info(name)["parts"], ["Tile"])
        self.assertEqual(self.picture(name, draw="wireframe")[16, 15, 3], 0)  # no diagonal

    def test_textures_are_embedded_or_beside_the_model(self):
        self.save("maps/t.png", png())
        models = {
            "a.fbx": fbx_files.fbx_textured("C:\\gone\\t.png", png()),
            "b.fbx": fbx_files.fbx_textured("C:\\gone\\t.png", png(), binary=True),
            "c.fbx": fbx_files.fbx_textured("maps\\t.png", binary=True),
            "a.3ds": made.three_ds("maps/t.png"),
            "a.dae": made.collada("maps/t.png").encode("utf-16"),
            "a.zae": zipped(
                {
                    "manifest.xml": "<dae_root>./b%20c.dae#all</dae_root>",
                    "other.dae": "",
                    "b c.dae": made.collada("t.png"),
                    "t.png": png(),
                }
            ),
        }
        for name, content in models.items():
            self.assertEqual(self.quarters(self.save(name, content)), PICTURE, name)
            self.assertEqual(self.messages, "", name)
        for name in "c.fbx", "a.3ds", "a.dae":
            result = self.run_program(f"render {name} -o maps/t.png --set meshes.0.material.color=1", code=2)
            self.assertIn("is an input", result.err)

    def test_up_axes_and_units(self):
        z_up = {"UpAxis": 2, "FrontAxis": 1, "FrontAxisSign": -1}
        for name, content in [
            ("a.fbx", fbx_files.fbx(UnitScaleFactor=50.0, **z_up)),
            ("a.dae", made.collada(up="Z_UP", metres=0.5)),
        ]:
            self.assert_bounds(self.info(self.save(name, content)), [0, 0, -1], [1, 0, 0])
            self.assertEqual([color[3] for color in self.quarters(name)], [0, 0, 255, 0])
        self.assert_bounds(self.info(self.save("a.3ds", made.three_ds("")), None), [0, 0, -2], [2, 0, 0])

    def alpha_at(self, name, time):
        return self.picture(name, "--strict", clip=0, time=time, scale=0.25, position=[1, 1, 0], size=64)[
            ..., 3
        ]

    def assert_covers(self, alpha, low, high):
        """The picture shows from -4 to 4."""
        rows, columns = numpy.nonzero(alpha > 127)
        found = [[columns.min(), 63 - rows.max()], [columns.max() + 1, 64 - rows.min()]]
        numpy.testing.assert_allclose(numpy.array(found) / 8 - 4, [low, high], atol=0.13)

    def test_clips_move_nodes_skins_and_morph_targets(self):
        name = self.save("a.dae", made.collada())
        self.assertEqual(self.info(name)["parts"][-1], "my tile")
        self.assert_covers(self.alpha_at(name, 1), [1.5, 0], [3.5, 2])
        name = self.save("a.fbx", fbx_files.fbx_skinned())
        self.assert_bounds(self.info(name), [0, 0, 0], [2, 2, 0])
        self.assertEqual(
            [(clip["name"], clip["duration"]) for clip in self.info(name)["clips"]], [("Move", 1)]
        )
        self.assert_covers(self.alpha_at(name, 0), [0, 0], [2, 2])
        self.assert_covers(self.alpha_at(name, 0.9999), [0, -2], [2, 0])
        self.assert_covers(self.alpha_at(self.save("a.fbx", fbx_files.fbx_morphed()), 0.5), [0, 0], [2, 3])

    def test_the_other_formats_are_known_by_content(self):
        for name, content in made.OTHERS.items():
            self.assertEqual(
                [color[3] for color in self.quarters(self.save("model", content))], [255] * 4, name
            )
            self.assertEqual(self.messages, "", name)

    def test_collada_parts_have_their_names_however_those_are_written(self):
        text = made.collada().replace('name="my tile"', "name='nuts &amp; bolts \u00e9'")
        text = text.replace('version="1.0"', 'version="1.0" encoding="UTF-16"')
        parts = self.info(self.save("a.dae", text.encode("utf-16")))["parts"]
        self.assertEqual(parts[-1], "nuts & bolts \u00e9")

    def test_root_confines_textures(self):
        self.save("t.png", png())
        name = self.save("in/a.dae", made.collada("../t.png"))
        self.assertIn("outside the --root", self.refusal(name, "--root", "in"))

    def test_damaged_files_are_refused_in_a_batch_that_goes_on(self):
        whole = {"fbx": fbx_files.fbx(binary=True), "dae": made.collada().encode(), "3ds": made.three_ds("t")}
        names = [
            self.save(f"{kind}{part}.{kind}", content[: len(content) * part // 4])
            for kind, content in whole.items()
            for part in (1, 3)
        ]
        result = self.run_program("render -o out/ --size 8x8", *names, self.save("z.obj", TRIANGLE), code=3)
        self.assertEqual(files("out"), ["z.png"])
        for name in names:
            self.assertIn(f"{name}: error: ", result.err)


@needs("diorama-import-occt")
class OpenCascade(ModelCase):
    def ball(self, **options):
        step = Step(**options)
        step.ball("ball", 1)
        return step.text()

    def test_a_ball_is_round_with_true_normals(self):
        name = self.save("a.stp", self.ball())
        alpha = self.picture(name, "--normals n.png", 128, position=[1, 1, 0])[..., 3]
        self.assertAlmostEqual(alpha.sum() / 255 / 64**2, math.pi, delta=0.01)
        x, y = numpy.meshgrid(*[(numpy.arange(128) + 0.5) / 64 - 1] * 2)
        inside = x * x + y * y < 0.9
        drawn = pixels("n.png")[inside][:, :2] / 127.5 - 1
        numpy.testing.assert_allclose(drawn, numpy.column_stack([x[inside], -y[inside]]), atol=0.015)

    def test_an_assembly_has_its_places_names_and_colours(self):
        step = Step()
        red, grey = step.ball("red", 0.4, (1, 0, 0)), step.ball("grey", 0.4, (0.4, 0.4, 0.4))
        step.assembly("all", (red, (0.5, 1.5, 0)), (red, (1.5, 0.5, 0)), (grey, (0.5, 0.5, 0)))
        name = self.save("a.step", step.text())
        self.assertEqual(self.quarters(name), [RED, (0, 0, 0, 0), (102, 102, 102, 255), RED])
        self.assertEqual(self.info(name)["parts"], ["all", "red", "grey"])

    def test_units_become_millimetres_and_z_is_up(self):
        self.assert_bounds(
            self.info(self.save("a.step", self.ball(prefix=".CENTI."))), [-10] * 3, [10] * 3, 0.05
        )
        name = self.save("a.igs", iges())
        self.assert_bounds(self.info(name), [-25.4, 0, -25.4], [25.4, 50.8, 25.4], 0.1)
        self.assertEqual(self.quarters(name, up="z", position=[1, 0, -30])[0], GREEN)

    def test_an_assembly_of_files_reads_them_through_diorama(self):
        def assembly(path):
            step = Step()
            step.assembly("all", (step.elsewhere("ball", path), (5, 0, 0)), (step.ball("own", 1), (0, 0, 0)))
            return step.text()

        outside = os.path.abspath(self.save("ball.step", self.ball()))
        packed = self.save("a.zip", zipped({"a.step": assembly("b.step"), "b.step": self.ball()}))
        for name in self.save("in/a.step", assembly(outside)), packed + "/a.step":
            self.assert_bounds(self.info(name), [-1, -1, -1], [6, 1, 1], 0.01)
        self.assertIn("outside the --root", self.refusal("in/a.step", "--root", "in"))
        self.info(self.save("b.zip", zipped({"a.step": assembly(outside)})), "was not found")

    def test_damage_is_told_of(self):
        self.assertIn("cut off", self.refusal(self.save("a.step", self.ball()[:-200])))
        self.assertIn("cut off", self.refusal(self.save("a.iges", iges()[:-100])))
        self.assertIn(
            "an IFC file", self.refusal(self.save("a", self.ball().replace("AUTOMOTIVE_DESIGN", "IFC4")))
        )


class Process(ModelCase):
    """With shell scripts in the importer's place."""

    def batch_with(self, script, **env):
        if script:
            os.chmod(self.save("mock/diorama-import-assimp", f"#!/bin/bash\n{script}\n"), 0o755)
        names = self.save("a.fbx", fbx_files.fbx()), self.save("b.obj", TRIANGLE)
        result = self.run_program(
            "render -o out/ --size 8x8", *names, code=3, env={"DIORAMA_IMPORTERS": "mock", **env}
        )
        self.assertEqual(files("out"), ["b.png"])
        shutil.rmtree("out")
        return result.err

    def test_a_missing_importer_names_its_command(self):
        self.assertRegex(
            self.batch_with(None), "a.fbx: error: FBX files need .*; run `.*scripts/build-importers"
        )

    def test_a_crash_a_hang_or_nonsense_is_one_refused_input(self):
        self.assertIn(
            "a.fbx: error: the importer crashed on it (segmentation", self.batch_with("kill -SEGV $$")
        )
        self.assertIn("limit of 0.3 seconds", self.batch_with("exec sleep 60", DIORAMA_IMPORT_TIMEOUT="0.3"))
        self.assertIn("is of another release", self.batch_with("exit 64"))
        self.assertIn("makes no sense", self.batch_with("printf nonsense >&3; exec sleep 60"))
        self.assertIn(
            "the importer", self.batch_with("printf '\\1\\377\\377\\377\\377\\377\\377\\377\\377' >&3")
        )

    def test_an_archive_without_its_importers_names_the_second_archive(self):
        for folder in "top/bin", "top/lib/diorama":
            os.makedirs(folder)
        shutil.copy(PROGRAM, "top/bin")
        result = subprocess.run(
            ["top/bin/diorama", "check", self.save("a.fbx", fbx_files.fbx())], capture_output=True, text=True
        )
        self.assertRegex(result.stderr, "tar -xzf diorama-importers-.* -C /.*/top`")

    @needs("diorama-import-assimp")
    def test_an_installed_copy_finds_its_importers_wherever_it_is(self):
        for folder in "moved/bin", "moved/libexec/diorama":
            os.makedirs(folder)
        shutil.copy(PROGRAM, "moved/bin")
        os.symlink(
            Path(PROGRAM).with_name("diorama-import-assimp"), "moved/libexec/diorama/diorama-import-assimp"
        )
        subprocess.run(["moved/bin/diorama", "check", "-q", self.save("a.fbx", fbx_files.fbx())], check=True)


if __name__ == "__main__":
    unittest.main()
