"""compare, test, their reports, and the build's libm check."""
import os
import subprocess
import unittest
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

from harness import SOURCE, Case, cube, files, flat, pixels


def save(path, array):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(numpy.asarray(array, numpy.uint8)).save(path)


def ssim(a, b):
    a, b = (sliding_window_view(image.astype(float), (7, 7), (0, 1)).reshape(-1, 49) for image in (a, b))
    mean_a, mean_b = a.mean(1), b.mean(1)
    covariance = ((a - mean_a[:, None]) * (b - mean_b[:, None])).sum(1) / 48
    return (
        (2 * mean_a * mean_b + 2.55**2)
        * (2 * covariance + 7.65**2)
        / ((mean_a**2 + mean_b**2 + 2.55**2) * (a.var(1, ddof=1) + b.var(1, ddof=1) + 7.65**2))
    ).mean()


class Compare(Case):
    def setUp(self):
        super().setUp()
        random = numpy.random.default_rng(1)
        self.a = random.integers(20, 60, (30, 40, 3))
        self.b = self.a.copy()
        self.b[10:20, 5:15] += random.integers(1, 10, (10, 10, 3))
        save("a.png", self.a)
        save("b.png", self.b)

    def test_figures(self):
        (record,) = self.records("compare a.png b.png --diff d.png", code=1)
        self.assertEqual(
            (record["passed"], record["differing_pixels"], record["max_difference"]), (False, 100, 9)
        )
        self.assertAlmostEqual(record["psnr"], 10 * numpy.log10(255**2 / ((self.a - self.b) ** 2).mean()))
        self.assertAlmostEqual(record["ssim"], ssim(self.a, self.b))
        self.assertTrue(((pixels("d.png") == [255, 0, 0, 255]).all(2) == (self.a != self.b).any(2)).all())
        self.assertIsNone(self.records("compare a.png a.png")[0]["psnr"])

    def test_exit_codes(self):
        save("small.png", self.a[1:])
        self.write("text.png", "not an image")
        self.write("a.json", cube())
        self.run_program("render a.json -o c.png --depth d.exr")
        os.mkdir("empty")
        for line, code in {
            "a.png b.png --tolerance 9": 0,
            "a.png b.png --tolerance 8": 1,
            "a.png b.png --max-pixels 100": 0,
            "a.png b.png --max-pixels 99": 1,
            "a.png b.png --max-pixels 8.4%": 0,
            "a.png b.png --max-pixels 8.3%": 1,
            "a.png small.png --tolerance 255 --max-pixels 100%": 1,
            "a.png gone.png": 3,
            "text.png text.png": 3,
            "d.exr d.exr": 3,
            "empty empty": 3,
            "empty gone": 3,
            "a.png empty": 2,
            "a.png": 2,
            "a.png b.png --diff b.png": 2,
            "a.png b.png --tolerance 256": 2,
        }.items():
            with self.subTest(line):
                self.run_program(f"compare {line}", code=code)

    def test_folders(self):
        for name in ["x/same.png", "y/same.png", "x/sub/other.png"]:
            save(name, self.a)
        for line in ["compare x y", "compare y x"]:
            self.assertIn("MISSING sub/other.png: it is not in y", self.run_program(line, code=1).out)
        save("y/sub/other.png", self.b)
        self.assertIn("1 passed, 1 failed", self.run_program("compare x y --diff d", code=1).out)
        self.assertEqual(files("d"), ["sub/other.png"])
        self.run_program("compare x y --tolerance 9")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


class References(Case):
    LINE = "test scenes --references refs"

    def setUp(self):
        super().setUp()
        self.write("scenes/a.json", flat("#808080"))
        self.write("scenes/sub/a.json", cube(animation={"frames": 3, "turntable": {}}))

    def test_update_makes_references_and_rewrites_only_what_changed(self):
        self.assertIn("--update", self.run_program(self.LINE, code=1).out)
        self.assertFalse(Path("refs").exists())
        self.run_program(self.LINE, "--update")
        self.assertEqual(files("refs"), ["a.png", "sub/a_0000.png", "sub/a_0001.png", "sub/a_0002.png"])
        self.assertEqual(self.run_program(self.LINE).out, "4 passed, 0 failed\n")

        save("refs/sub/a_0001.png", pixels("refs/sub/a_0001.png"))  # other bytes, the same pixels
        before = {name: os.stat(f"refs/{name}").st_ino for name in files("refs")}
        self.write("scenes/a.json", flat("#808081"))
        self.assertIn("FAILED a.png: 1536 of 3072 pixels differ", self.run_program(self.LINE, code=1).out)
        self.run_program(self.LINE, "--update")
        self.assertEqual(
            [name for name in before if os.stat(f"refs/{name}").st_ino != before[name]], ["a.png"]
        )
        self.run_program(self.LINE)

    def test_a_scenes_thresholds_hold_unless_flags_replace_them(self):
        self.run_program(self.LINE, "--update")
        for own, flags, code in [
            ({"tolerance": 2}, "", 0),
            ({"tolerance": 1}, "", 1),
            ({"max_pixels": "50%"}, "", 0),
            ({"max_pixels": 1535}, "", 1),
            ({"tolerance": 2}, "--tolerance 0", 1),
        ]:
            self.write("scenes/a.json", {**flat("#808082"), "test": own})
            self.run_program(f"{self.LINE} {flags}", code=code)
        self.run_program(self.LINE, *"--backend gl --tolerance 8 --max-pixels 5%".split())

    def test_unused_references_are_listed(self):
        self.run_program(self.LINE, "--update")
        save("refs/sub/a_0003.png", [[0]])
        self.assertEqual(
            self.run_program(self.LINE, "--frames", "1").out,
            "unused sub/a_0003.png: no scene uses this reference\n1 passed, 0 failed\n",
        )

    def test_nothing_to_test_never_passes(self):
        os.mkdir("empty")
        self.run_program("test empty --references refs", code=3)
        self.run_program("test gone.json --references refs", code=3)
        self.run_program(
            "test scenes/a.json scenes/sub/a.json --references refs --set animation=null", code=2
        )

    def test_reports_put_failures_first_and_keep_names_as_text(self):
        name = "z<img src=x onerror=f()>&\"'#?\x01"
        self.write(f"scenes/{name}.json", flat("#f00"))
        self.run_program(self.LINE, "--update")
        self.write(f"scenes/{name}.json", flat("#0f0"))
        self.write("scenes/broken.json", {"<b>": 1, "x": 2})
        self.write("scenes/new.json", cube())
        self.write("report/pictures/99-actual.png", "from an earlier run")
        self.write("report/pictures/mine.png", "not the report's")
        self.run_program(self.LINE, *"--report report --junit junit.xml".split(), code=3)

        page = Page("report/index.html")
        self.assertEqual(
            [attrs["class"] for tag, attrs in page.tags if tag == "details"], ["failed"] * 3 + ["passed"] * 4
        )
        self.assertIn(name[:-1], page.text)
        sources = {attrs["src"] for _, attrs in page.tags if "src" in attrs}
        self.assertEqual(sources | {"index.html", "pictures/mine.png"}, set(files("report")))
        self.assertNotIn("http", Path("report/index.html").read_text())
        (expected,) = (source for source in sources if "expected" in source)
        self.assertEqual(list(pixels(f"report/{expected}")[0, 0]), [255, 0, 0, 255])
        self.assertEqual(
            list(pixels(f"report/{expected.replace('expected', 'actual')}")[0, 0]), [0, 255, 0, 255]
        )

        suite = ElementTree.parse("junit.xml").find("testsuite")
        self.assertEqual([suite.get(key) for key in ["tests", "failures", "errors"]], ["7", "2", "1"])
        self.assertTrue(suite.findall("testcase[failure]")[1].get("name").startswith(name[:-1]))
        self.assertIn("<b>", suite.find("testcase/error").text)


class LibmCheck(Case):
    def test_it_refuses_transcendentals_only(self):
        for call, is_allowed in {
            "sinf(x)": False,
            "pow(x, x)": False,
            "log2l(x)": False,
            "atan2(x, 2)": False,
            "sqrt(x) + fmod(x, 3) + floor(x)": True,
        }.items():
            self.write("a.c", f"#include <math.h>\ndouble f(double x) {{ return {call}; }}\n")
            subprocess.check_call([os.environ["CC"], "-c", "a.c"])
            result = subprocess.run(
                ["cmake", "-DNM=nm", "-DARCHIVES=a.o", "-P", SOURCE / "cmake/no_libm.cmake"],
                capture_output=True,
                text=True,
            )
            self.assertEqual(result.returncode == 0, is_allowed, call)
            self.assertEqual("a.o: " + call.split("(")[0] in result.stderr, not is_allowed)


if __name__ == "__main__":
    unittest.main()
