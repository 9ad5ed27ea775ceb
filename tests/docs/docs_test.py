"""Holds the manual and the shipped scenes to the program. Usage: docs_test.py DIORAMA [unittest's flags]"""
import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import jsonschema
import numpy
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
DIORAMA = Path(sys.argv.pop(1)).resolve()
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
SCENES = sorted(ROOT.glob("scenes/*.json"))


def diorama(*arguments, text=""):
    return subprocess.run([DIORAMA, *arguments], input=text.encode(), capture_output=True, cwd=ROOT)


SCHEMA = json.loads(diorama("schema").stdout)
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)


def key_tables():
    """The rows of docs/scene.md as {object: {key: (default, meaning)}}, with the schema's names."""
    tables = {}
    for section in re.split(r"^#+ ", (ROOT / "docs/scene.md").read_text(), flags=re.M):
        if "| key | default |" in section:
            name = section.split("\n")[0].lower().replace(" and ", "_")
            rows = re.findall(r"^\| `(\w+)` \|(.*?)\|(.*)\|$", section, flags=re.M)
            tables[name] = {key: (default.strip(), meaning) for key, default, meaning in rows}
    return tables


def choices(schema):
    return sum(map(choices, schema.get("anyOf", [])), schema.get("enum", []))


def example_scenes():
    """Every JSON block that has one of a scene's own keys at its top level, with its page."""
    for page in PAGES:
        for block in re.findall(r"^```json\n(.*?)^```", page.read_text(), flags=re.M | re.S):
            first_value, _ = json.JSONDecoder().raw_decode(block)
            if {"meshes", "camera", "lights"}.intersection(first_value):
                yield page.name, block


class SceneReference(unittest.TestCase):
    def test_has_every_key_default_and_choice_of_the_schema_and_no_other(self):
        objects = {"top level": SCHEMA, **SCHEMA["definitions"]}
        for edit, whole in (("edit", "material"), ("map_edit", "map")):  # one table serves both
            self.assertCountEqual(objects.pop(edit)["properties"], objects[whole]["properties"])
        tables = key_tables()
        self.assertCountEqual(tables, objects)
        for name, rows in tables.items():
            self.assertCountEqual(rows, objects[name]["properties"], name)
            for key, (default, meaning) in rows.items():
                with self.subTest(f"{name}.{key}"):
                    described = objects[name]["properties"][key]
                    if "default" in described:
                        self.assertEqual(default, f"`{json.dumps(described['default'])}`")
                    self.assertEqual(default == "required", key in objects[name].get("required", []))
                    for choice in choices(described):
                        self.assertRegex(default + meaning, f'`"?{choice}"?`')


class Schema(unittest.TestCase):
    def test_is_valid_and_describes_every_key(self):
        jsonschema.Draft7Validator.check_schema(SCHEMA)
        for definition in (SCHEMA, *SCHEMA["definitions"].values()):
            for key, described in definition["properties"].items():
                self.assertTrue(described["description"], key)

    def test_accepts_every_shipped_scene(self):
        self.assertTrue(SCENES)
        for scene in SCENES:
            with self.subTest(scene.name):
                VALIDATOR.validate(json.loads(scene.read_text()))

    def test_refuses_what_the_program_refuses(self):
        for scene in ({"camra": {}}, {"version": 2}, {"output": {"samples": 3}}, {"ambient": "#12345"},
                      {"lights": [{"type": "spott"}]}, {"camera": {"position": [1, 2, 3], "azimuth": 0}},
                      {"meshes": [{"children": [{"shape": "cube", "material": {"opacity": 2}}]}]}):
            with self.subTest(scene):
                self.assertFalse(VALIDATOR.is_valid(scene))
                self.assertEqual(diorama("check", "-", text=json.dumps(scene)).returncode, 3)


class Manual(unittest.TestCase):
    def test_every_example_scene_draws_a_picture_without_a_warning(self):
        examples = list(example_scenes())
        self.assertTrue(examples)
        for page, text in examples:
            with self.subTest(page, scene=text):
                VALIDATOR.validate(json.loads(text))
                result = diorama("render", "-", "--strict", "--size", "96x54", "--frames", "0",
                                 "--format", "raw", "-o", "-", text=text)
                self.assertEqual(result.returncode, 0, result.stderr.decode())
                self.assertGreater(len(set(memoryview(result.stdout).cast("I"))), 3)

    def test_every_link_leads_to_a_file_and_a_heading(self):
        for page in PAGES:
            for link in re.findall(r'(?:\]\(|src=")(?!\w+:)([^)"]+)', page.read_text()):
                with self.subTest(page.name, link=link):
                    file, _, anchor = link.partition("#")
                    target = page.parent / file if file else page
                    self.assertTrue(target.exists())
                    if anchor:
                        headings = re.findall(r"^#+ (.*)", target.read_text().lower(), flags=re.M)
                        anchors = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                        self.assertIn(anchor, anchors)

    def test_the_gallery_shows_every_scene(self):
        shown = re.findall(r"\]\(\.\./scenes/([\w-]+\.json)\)", (ROOT / "docs/gallery.md").read_text())
        self.assertCountEqual(set(shown), [scene.name for scene in SCENES])


def blocks_under(page, title):
    """The language and the text of each code block in a section."""
    section = re.split(r"\n##+ ", re.split(f"\n##+ {title}\n", (ROOT / "docs" / page).read_text())[1])[0]
    return re.findall(r"^```(\w+)\n(.*?)^```", section, flags=re.M | re.S)


class InEmptyFolder(unittest.TestCase):
    def setUp(self):
        temporary = tempfile.TemporaryDirectory(prefix="diorama-")
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name)

    def execute(self, *command, passes=True, **settings):
        settings = {**os.environ, "PATH": f"{DIORAMA.parent}:{os.environ['PATH']}", **settings}
        result = subprocess.run(command, cwd=self.folder, env=settings, capture_output=True, text=True)
        self.assertEqual(result.returncode == 0, passes, result.stdout + result.stderr)
        return result


class CiRecipes(InEmptyFolder):
    def write_scene(self, name, shape, **keys):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        scene = {"output": {"width": 32, "height": 24}, "meshes": [{"shape": shape}], **keys}
        (self.folder / name).write_text(json.dumps(scene))

    def check_runner(self, report, *command):
        """The command passes on fresh references, and fails with a report once a scene has changed."""
        self.write_scene("scenes/a.json", "cube")
        self.write_scene("scenes/deep/a.json", "cone")
        self.execute(DIORAMA, "test", "scenes", "--references", "references", "--update")
        self.execute(*command)
        self.write_scene("scenes/deep/a.json", "torus")
        result = self.execute(*command, passes=False)
        self.assertIn("FAILED", (self.folder / report / "index.html").read_text())
        return result.stdout

    def test_ctest(self):
        (_, recipe), = blocks_under("ci.md", "CTest")
        head = "cmake_minimum_required(VERSION 3.25)\nproject(user NONE)\n"
        (self.folder / "CMakeLists.txt").write_text(head + recipe)
        self.execute("cmake", "-G", "Ninja", "-B", "out")
        self.check_runner("out/image-report", "ctest", "--test-dir", "out", "--no-tests=error")

    def test_pytest(self):
        (_, recipe), = blocks_under("ci.md", "pytest")
        (self.folder / "test_images.py").write_text(recipe)
        summary = self.check_runner("report/deep/a", sys.executable, "-m", "pytest")
        self.assertIn("1 failed, 1 passed", summary)

    def test_gnu_parallel(self):
        (_, recipe), = blocks_under("sequences.md", "GNU parallel")
        self.write_scene("scene.json", "cube", animation={"frames": 11, "turntable": {}})
        self.execute("sh", "-euc", recipe, NODES=":", HOME=str(self.folder))
        self.execute(DIORAMA, "render", "scene.json", "-o", "whole/")
        self.assertIn("11 passed", self.execute(DIORAMA, "compare", "whole", "frames").stdout)


class Recipes(InEmptyFolder):
    def follow(self, title, pictures):
        """Runs a recipe's blocks in the folder, which it returns. `pictures` counts files by pattern."""
        folder = self.folder
        for language, block in blocks_under("recipes.md", title):
            program = {"sh": ["sh", "-eu"], "python": [sys.executable]}[language]
            self.assertNotIn("warning", self.execute(*program, "-c", block, DIORAMA_SOURCE=str(ROOT)).stderr)
        for pattern, count in pictures.items():
            paths = list(folder.glob(pattern))
            self.assertEqual(len({path.read_bytes() for path in paths}), count, pattern)
            for path in paths:
                with Image.open(path) as image:
                    self.assertGreater(len(image.getcolors(1 << 24)), 3, path)
        return folder

    def test_a_catalogue(self):
        self.follow("A shop catalogue with colour variants", {"shots/toys/rocket_*.webp": 6})

    def test_a_library(self):
        folder = self.follow("A 3D-print library", {"prints/**/*.png": 2, "library.png": 1})
        self.assertEqual(len((folder / "library.jsonl").read_text().splitlines()), 2)

    def test_a_dataset(self):
        folder = self.follow("A dataset", {"set/images/*.png": 8, "set/parts/*.png": 8})
        cloud = numpy.loadtxt(folder / "cloud.xyz")
        bounds = json.loads(diorama("info", "assets/models/octopus.glb", "--json").stdout)["bounds"]
        numpy.testing.assert_allclose([cloud.min(axis=0), cloud.max(axis=0)],
                                      [bounds["min"], bounds["max"]], atol=0.03)

    def test_a_scan(self):
        self.follow("A scan", {"round/*.jpg": 4, "large/*.png": 4})


if __name__ == "__main__":
    unittest.main()
