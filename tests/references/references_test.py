"""Draws every example and test scene in every way. Usage: references_test.py DIORAMA [unittest's flags]"""
import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
DIORAMA = Path(sys.argv.pop(1)).resolve()
SCENES = sorted([*HERE.parents[1].glob("scenes/*.json"), *HERE.glob("scenes/**/*.json")])
LEAST_PSNR = 48  # dB between the backends; an error of one level in every channel is 48.1


def run(*command):
    return subprocess.run(command, capture_output=True, text=True)


class Software(unittest.TestCase):
    def test_draws_the_references_on_every_instruction_set_and_thread_count(self):
        instruction_sets = run(DIORAMA, "devices").stdout.splitlines()[0].partition(":")[2].split()
        self.assertIn("scalar", instruction_sets)
        references = len(list(HERE.glob("images/**/*.png")))
        for instruction_set in instruction_sets:
            for threads in ("1", "2", "7"):
                with self.subTest(instruction_set, threads=threads):
                    flags = ("--isa", instruction_set, "--threads", threads, "--strict")
                    result = run(HERE / "run", DIORAMA, *flags)
                    self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
                    self.assertRegex(result.stdout, rf"^{references} passed", "a reference has no scene")


class Backends(unittest.TestCase):
    def test_agree_on_every_scene(self):
        with tempfile.TemporaryDirectory() as folder:
            for backend in ("software", "gl"):
                result = run(DIORAMA, "render", *SCENES, "--backend", backend, "--size", "640x360",
                             "--frames", "0", "-o", f"{folder}/{backend}/{{name}}.png")
                self.assertEqual(result.returncode, 0, result.stderr)
            pairs = run(DIORAMA, "compare", f"{folder}/software", f"{folder}/gl", "--json").stdout
        psnr = {Path(pair["a"]).stem: pair["psnr"] for pair in map(json.loads, pairs.splitlines())}
        self.assertTrue(SCENES)
        for scene in SCENES:
            with self.subTest(scene.name):
                if psnr[scene.stem] is not None:  # identical images have none
                    self.assertGreaterEqual(psnr[scene.stem], LEAST_PSNR)


if __name__ == "__main__":
    unittest.main()
