"""What the tests of model formats share: writing files, and asking the program what it finds in them."""
import io
import zipfile
from pathlib import Path

import numpy
from PIL import Image

from harness import Case, pixels

RED, GREEN, BLUE, WHITE = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255), (255, 255, 255, 255)
QUARTERS = numpy.array([[RED, GREEN], [BLUE, WHITE]], numpy.uint8).repeat(16, 0).repeat(16, 1)
UNLIT = {"*": {"type": "unlit"}}


def png(array=QUARTERS):
    data = io.BytesIO()
    Image.fromarray(numpy.asarray(array, numpy.uint8)).save(data, "PNG")
    return data.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


class ModelCase(Case):
    def save(self, name, content):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def info(self, name, warning=None):
        """The model as `info` has it. It must give this warning, or else none."""
        found = self.records("info", name)[0]
        messages = "\n".join(found["warnings"])
        self.assertIn(warning, messages) if warning else self.assertEqual(messages, "")
        return found

    def assert_bounds(self, info, low, high, tolerance=1e-4):
        numpy.testing.assert_allclose(
            [info["bounds"]["min"], info["bounds"]["max"]], [low, high], 0, tolerance
        )

    def refusal(self, name, *flags, **options):
        return self.run_program("check", name, *flags, code=3, **options).err

    def picture(self, name, flags="", size=32, **mesh):
        """Unlit, in the file's own axes: the square from (0, 0) to (2, 2), seen from +Z."""
        self.write(
            "view.json",
            {
                "output": {"width": size, "height": size, "background": "transparent"},
                "camera": {
                    "position": [1, 1, 9],
                    "target": [1, 1, 0],
                    "projection": "orthographic",
                    "height": 2,
                },
                "meshes": [{"file": name, "up": "y", "edit": UNLIT, **mesh}],
            },
        )
        self.messages = self.run_program(f"render view.json -o view.png -q {flags}").err
        return pixels("view.png")

    def quarters(self, name, flags="", **mesh):
        """The colours in the middle of the picture's quarters, in reading order."""
        return [
            tuple(pixel) for pixel in self.picture(name, flags, **mesh)[8::16, 8::16].reshape(4, 4).tolist()
        ]
