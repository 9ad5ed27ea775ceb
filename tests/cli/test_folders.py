"""Folders and lists as inputs."""
import os
import subprocess
import time
import unittest
from pathlib import Path

from PIL import Image

from harness import TRIANGLE, Case, cube, files, pixels

SMALL = "--size 8x8 --samples 1"
PART = 1024  # the inputs that are planned at once


class Folders(Case):
    def models(self, *names):
        for name in names:
            self.write(name, TRIANGLE)

    def inputs(self, line, **options):
        return [record["input"] for record in self.records(f"render {SMALL} -o /dev/null {line}", **options)]

    def test_a_tree_is_drawn_in_order_mirrored_and_counted(self):
        self.models("in/b/model.obj", "in/a/model.obj", "in/a/deep/x.OBJ", "in/c.obj")
        for name in ["in/notes.txt", "in/a/model.mtl", "in/._c.obj", "in/Makefile.in", "in/broken.glb"]:
            self.write(name, "all: nothing\n")
        self.write("in/scene.json", cube())
        os.mkfifo("in/pipe.obj")
        result = self.run_program(f"render in {SMALL} -o out/ --json", code=3)
        self.assertEqual(files("out"), ["a/deep/x.png", "a/model.png", "b/model.png", "c.png"])
        self.assertEqual(len(result.out.splitlines()), 4)
        self.assertIn("4 models drawn, 6 other files passed over, 1 refused", result.err)
        self.assertIn(
            "4 models ok, 6 other files passed over, 1 refused", self.run_program("check in", code=3).err
        )
        records = self.records(f"render in/ {SMALL} -o {{ext}}/{{dir}}/{{name}}.png --json-errors", code=3)
        self.assertEqual(
            [record.get("output") for record in records],
            ["OBJ/a/deep/x.png", "obj/a/model.png", "obj/b/model.png", None, "obj/c.png"],
        )
        self.assertEqual((records[3]["input"], records[3]["exit"]), ("in/broken.glb", 3))
        self.assertIn("broken.glb", records[3]["errors"][0])
        self.assertIn("put {dir}", self.run_program("render in -o flat/{name}.png", code=2).err)
        self.assertFalse(Path("flat").exists())

    def test_the_pattern_that_a_clash_suggests_works(self):
        self.models("in/a/x.obj", "in/a/x.OBJ")
        advice = self.run_program("render in -o out/ --views front,top", code=2).err.split("'")[1]
        self.run_program(f"render in {SMALL} --views front,top -o {advice}")
        self.assertEqual(len(files("out/a")), 4)
        refusal = self.run_program("test in/a/x.obj in/a/x.OBJ --references out", code=2)
        self.assertIn("test each against a folder of its own", refusal.err)

    def test_links_neither_loop_nor_repeat(self):
        self.models("in/a/x.obj", "far/y.obj", "far/deep/z.obj", "beside.obj")
        for link, target in {
            "in/a/up": "..",
            "in/above": "..",
            "in/again": "a",
            "in/b": "../far/deep",
            "in/c": "../far",
            "in/d": "../far",
            "far/back": "../in",
            "far/self": ".",
            "in/knot": "knot",
        }.items():
            os.symlink(target, link)
        self.assertEqual(self.inputs("in"), ["in/a/x.obj", "in/b/z.obj", "in/c/y.obj"])
        self.assertEqual(self.inputs("in --root in", code=3), ["in/a/x.obj"])

    def test_a_folder_with_no_model_is_an_error(self):
        self.write("in/notes.txt", "")
        self.assertRegex(self.run_program("render in", code=3).err, r"model in this folder.* in/\*\.json")

    def test_a_list_names_files_and_folders(self):
        self.models("a.obj", "with space.obj", "in/x/b.obj")
        lines = '"with space.obj"\r\n\nin \n'
        expected = ["a.obj", "with space.obj", "in/x/b.obj"]
        self.assertEqual(self.inputs("a.obj --inputs -", input=lines.encode()), expected)
        for encoding in ["utf-8", "utf-8-sig", "utf-16"]:
            Path("list").write_bytes(lines.encode(encoding))
            self.assertEqual(self.inputs("--inputs list"), expected[1:])
        self.assertIn("empty", self.run_program("render --inputs -", input=b"\n", code=3).err)
        self.assertIn("zero byte", self.run_program("render --inputs -", input=b"a.obj\0", code=3).err)
        self.assertIn("only once", self.run_program("render - --inputs -", code=2).err)
        self.assertIn("INPUT is required", self.run_program("render", code=2).err)

    def test_a_typed_folder_stays_inside_the_output(self):
        self.models("a.obj", "work/x/b.obj")
        self.run_program(
            f"render ../a.obj ./x/b.obj {Path.cwd()}/a.obj {SMALL} -o {{dir}}/{{name}}.png", cwd="work"
        )
        self.assertCountEqual(files("work"), ["__/a.png", "x/b.obj", "x/b.png", f"{Path.cwd()}/a.png"[1:]])

    def test_a_job_of_many_parts_keeps_its_order_its_shards_and_its_inputs(self):
        names = [f"in/{index:04}.obj" for index in range(PART + 6)]
        self.models(*names, "in/z/0000.obj")
        # Only the last input names the path that the first is drawn to.
        self.write("in/z/skin.mtl", "newmtl m\nmap_Kd ../../out/0000.png\n")
        self.write("in/z/skin.obj", "mtllib skin.mtl\n" + TRIANGLE)
        Path("out").mkdir()
        Image.new("RGB", (1, 1)).save("out/0000.png")
        result = self.run_program(
            f"render in {SMALL} --shard 0/103 -o out/{{name}}.png --contact-sheet all.png", code=2
        )
        self.assertIn("out/0000.png: error: this file is an input", result.err)
        self.assertIn("in/z/0000.obj: error: an earlier input has the path", result.err)
        self.assertEqual(pixels("out/0000.png").shape, (1, 1, 4))
        self.assertEqual(files("out"), [f"{index:04}.png" for index in range(0, PART, 103)])
        self.assertEqual(self.inputs("in --shard 1/205"), names[1::205])

    def test_later_folders_are_not_listed_before_the_first_image(self):
        self.models(*(f"in/a/{index}.obj" for index in range(PART + 1)), "in/z/old.obj")
        # The images overfill the pipe, so the program waits in its first part.
        process = self.start(
            "render in --size 256x256 --format raw -o - --shard 1/205",
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )
        first = process.stdout.read(1)
        self.models("in/z/young.obj")  # the input at position 1026, which is this shard's
        self.assertEqual(len(first + process.stdout.readall()), 6 * 256 * 256 * 4)

    def test_watch_sees_a_new_model(self):
        self.models("in/deep/a.obj")
        with open("log", "w") as log:
            self.start(f"render in {SMALL} --views front,iso -o out/ --watch", stderr=log)
        self.wait_until(lambda: "Watching" in Path("log").read_text())

        def is_drawn():
            os.utime("in/deep")  # again and again, in case the watcher has not taken its first look
            time.sleep(0.2)
            return Path("out/deep/b_iso.png").exists()

        self.models("in/deep/b.obj")
        self.wait_until(is_drawn)


if __name__ == "__main__":
    unittest.main()
