"""The released scenes still draw the released pictures."""
import os
import subprocess
import unittest

from frozen_files import FROZEN, HERE, problems


class Pixels(unittest.TestCase):
    def test_every_frozen_reference_is_drawn_exactly(self):
        result = subprocess.run([HERE / "run", os.environ["DIORAMA"]], capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        references = len(list(FROZEN.glob("images/**/*.png")))
        self.assertRegex(result.stdout, rf"(?m)^{references} passed", "a reference was not drawn")

    def test_a_frozen_file_changes_only_with_a_row_in_the_upgrading_page(self):
        if found := list(problems()):
            self.fail("\n".join(found))


if __name__ == "__main__":
    unittest.main()
