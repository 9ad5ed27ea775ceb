"""Sequences, batches, interruptions, videos and passes."""
import json
import os
import resource
import signal
import subprocess
import unittest
from pathlib import Path

import numpy
from PIL import Image

from harness import IS_SANITIZED, TRIANGLE, Case, contents, cube, decoded, files, flat, pixels


def file_size_limit(size):
    """Fails writes as a full disk does, and needs no privileges."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


class Sequences(Case):
    def setUp(self):
        super().setUp()
        self.write("a.json", cube(animation={"frames": 7, "turntable": {}}))
        self.write("b.json", cube())

    def test_any_split_gives_the_files_of_one_run(self):
        self.run_program("render a.json b.json -o whole/")
        self.assertEqual(files("whole"), [f"a_{frame:04}.png" for frame in range(7)] + ["b.png"])
        self.assertEqual(len(set(contents("whole").values())), 8)
        shards = [self.records(f"render a.json b.json -o shards/ --shard {index}/3") for index in range(3)]
        self.assertEqual(
            [record["output"] for record in shards[1]],
            ["shards/a_0001.png", "shards/a_0004.png", "shards/b.png"],
        )
        for frames in ["5", "0::2", "1:3:2"]:
            self.run_program(f"render a.json b.json -o ranges/ --frames {frames} --threads 5")
        self.assertEqual(contents("shards"), contents("whole"))
        self.assertEqual(contents("ranges"), contents("whole"))
        stream = self.run_program("render a.json b.json -o - --format raw --threads 7").stdout
        self.assertEqual(stream, b"".join(pixels(f"whole/{name}").tobytes() for name in files("whole")))

    def test_turntable_flag_keeps_the_scenes_mode(self):
        def hashes(line):
            return [
                record["hash"] for record in self.records(f"render {line} --set ambient=0.1", "--set", sun)
            ]

        sun = 'lights=[{"type": "directional", "direction": [-1, -2, -3]}]'
        self.assertEqual(hashes("b.json --turntable 7"), hashes("a.json"))
        self.assertNotEqual(
            hashes("a.json --turntable 7 --set animation.turntable.mode=object"), hashes("a.json")
        )

    def test_a_bad_input_stops_no_other(self):
        self.write("syntax.json", "{")
        self.write("cut.stl", "not a model")
        self.write("c.obj", TRIANGLE)
        text = self.run_program("render syntax.json b.json cut.stl gone.obj c.obj -o out/", code=3).err
        self.assertRegex(
            text, r"(?s)^syntax.json:.*\ncut.stl:.*\ngone.obj:.*2 images.*3 of 5 inputs failed\n$"
        )
        self.assertEqual(files("out"), ["b.png", "c.png"])

    def test_resume_draws_only_what_is_missing(self):
        line = "render a.json -o out/{frame}.png --ids out/id{frame}.png --resume"
        self.run_program(line)
        before = contents("out")
        os.remove("out/0002.png")
        os.remove("out/id0004.png")
        self.write("out/0005.png", "")
        self.assertEqual([record["frame"] for record in self.records(line)], [2, 4, 5])
        self.assertEqual(contents("out"), before)
        self.assertIn("7 already there", self.run_program(line).err)

    def test_signals_leave_whole_files_and_resume_finishes(self):
        line = "render a.json --turntable 300 --size 160x120 -o {}/"
        self.run_program(line.format("whole"))
        whole = contents("whole")
        for number in [signal.SIGINT, signal.SIGTERM, signal.SIGKILL]:
            # It cannot finish first, because it stalls once nobody reads its JSON.
            process = self.start(
                line.format(number.name) + " --json",
                stdout=subprocess.PIPE,
                pipesize=4096,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
            process.stdout.readline()
            process.send_signal(number)
            self.assertEqual(process.wait(), -number)
            left = contents(number.name)
            if number == signal.SIGKILL:  # some file systems need a hidden name for an unfinished file
                left = {name: data for name, data in left.items() if not name.startswith(".")}
            self.assertLess(left.items(), whole.items())
            self.run_program(line.format(number.name), "--resume")
            self.assertLessEqual(whole.items(), contents(number.name).items())

    def test_a_full_disk_leaves_nothing_half_written(self):
        self.write("out/a_0000.png", "old")
        result = self.run_program("render a.json -o out/", code=5, preexec_fn=file_size_limit(100))
        self.assertIn("out/a_0000.png: error: cannot write it", result.err)
        self.assertEqual(contents("out"), {"a_0000.png": b"old"})

    @unittest.skipIf(IS_SANITIZED, "the sanitizer keeps freed memory")
    def test_memory_does_not_grow_with_the_frames(self):
        def peak_kilobytes(backend, frames):
            line = f"render a.json --size 8x8 --threads 2 --turntable 200000 --backend {backend} -o -"
            process = self.start(f"{line} --format raw", stdout=subprocess.PIPE)
            for count in frames:
                self.assertEqual(len(process.stdout.read(count * 256)), count * 256)
                yield int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0])
            process.kill()

        for backend, frames in [("software", 30000), ("gl", 4000)]:
            early, late = peak_kilobytes(backend, [1000, frames])
            self.assertLess(late - early, 512, backend)

    def test_progress_is_a_bar_only_on_a_terminal(self):
        self.assertRegex(self.on_terminal("render a.json"), r"\r\[#+ +\] 1/7 .* frames/s .* left")
        self.assertNotIn("\r", self.run_program("render a.json").err)
        self.assertEqual(self.on_terminal("render a.json --quiet"), "")

    def test_contact_sheet_shows_every_input_in_order_even_when_resumed(self):
        colors = ["#ff0000", "#00ff00", "#0000ff"]
        for index, color in enumerate(colors):
            self.write(f"{index}.json", flat(color))
        self.run_program("render 0.json 1.json 2.json -o out/ --contact-sheet sheet.png")
        sheet = pixels("sheet.png")
        places = [
            numpy.argwhere((sheet[..., :3] == list(bytes.fromhex(color[1:]))).all(2)) for color in colors
        ]
        self.assertEqual([len(place) for place in places], [32 * 48] * 3)
        self.assertEqual(sorted(tuple(place[0]) for place in places), [tuple(place[0]) for place in places])
        self.run_program("render 0.json 1.json 2.json -o out/ --contact-sheet again.png --resume")
        self.assertTrue((pixels("again.png") == sheet).all())

    def test_captions_have_the_extension_if_the_files_do(self):
        self.write("a.obj", TRIANGLE)
        self.run_program("render a.obj --size 64x32 -o {name}.png --contact-sheet plain.png")
        self.run_program("render a.obj --size 64x32 -o {name}.{ext}.png --contact-sheet long.png")
        rows = numpy.nonzero((pixels("plain.png") != pixels("long.png")).any(2))[0]
        self.assertGreater(rows.min(), 6 + 32)

    def test_a_video_of_a_still_says_what_would_move(self):
        self.write("a.obj", TRIANGLE)
        self.assertIn("--turntable", self.run_program("render a.obj --size 8x8 -o a.apng").err)
        self.assertNotIn("--turntable", self.run_program("render a.obj --size 8x8 -o a.png").err)

    def test_contact_sheet_names_a_refused_model_in_its_cell(self):
        self.write("a.json", flat("#0000ff"))
        self.write("cut.obj", "v 0 0 0\nf 1 2 3\n")
        self.run_program("render a.json cut.obj --size 64x32 -o /dev/null --contact-sheet sheet.png", code=3)
        rows, columns = numpy.nonzero((pixels("sheet.png")[..., :3] == [240, 110, 100]).all(2))
        self.assertGreaterEqual(columns.min(), 6 + 64 + 6)
        self.assertLess(rows.min(), 6 + 32)
        self.assertGreater(rows.max(), 6 + 32)


def video_frames(path):
    if path.endswith(".webp"):  # which ffmpeg can write but not read
        with Image.open(path) as image:
            return [image.seek(i) or numpy.asarray(image.convert("RGBA")) for i in range(image.n_frames)]
    stream = probe(path)
    data = decoded(path, "rgba", *(["-c:v", "libvpx-vp9"] if path.endswith(".webm") else []))
    return numpy.frombuffer(data, numpy.uint8).reshape(-1, stream["height"], stream["width"], 4)


def probe(path):
    return json.loads(
        subprocess.check_output(["ffprobe", "-v", "error", "-show_streams", "-of", "json", path])
    )["streams"][0]


class Videos(Case):
    def setUp(self):
        super().setUp()
        fade = {"set": "meshes.0.material.color", "keys": [[0, "#e03020"], [4, "#2080e0"]]}
        self.write(
            "a.json", {**flat("#000", background="#30a040"), "animation": {"fps": 25, "tracks": [fade]}}
        )

    def test_every_kind_keeps_frames_and_colours_at_an_odd_size(self):
        self.run_program("render a.json --size 65x47 -o frames/")
        for kind, levels in {"mp4": 4, "webm": 4, "gif": 1, "webp": 6, "apng": 0}.items():
            with self.subTest(kind):
                self.run_program("render a.json --size 65x47 -o", f"-a: $(b) %d.{kind}")
                os.rename(f"-a: $(b) %d.{kind}", f"a.{kind}")
                frames = video_frames(f"a.{kind}")
                self.assertEqual(len(frames), 5)
                for frame, name in zip(frames, files("frames")):
                    offset = frame[20, [5, 64]].astype(int) - pixels(f"frames/{name}")[20, [5, 64]]
                    self.assertLessEqual(abs(offset).max(), levels)
        stream = probe("a.mp4")
        self.assertEqual(
            [stream[key] for key in ["width", "pix_fmt", "color_space", "color_transfer", "r_frame_rate"]],
            [66, "yuv420p", "bt709", "iec61966-2-1", "25/1"],
        )
        self.assertLess(Path("a.mp4").read_bytes().index(b"moov"), Path("a.mp4").read_bytes().index(b"mdat"))

    def test_transparency_is_kept_or_named(self):
        # WebP would crop a cube's frames to opaque rectangles, in which Pillow sees no alpha.
        self.write("a.json", Path("a.json").read_text().replace("cube", "sphere"))
        for kind in ["webm", "gif", "webp", "apng", "mp4"]:
            with self.subTest(kind):
                text = self.run_program(f"render a.json --set output.background=transparent -o a.{kind}").err
                frames = video_frames(f"a.{kind}")
                self.assertEqual(len(frames), 5)
                self.assertEqual("warning" in text, kind == "mp4")
                self.assertGreater(frames[2][20, 5, 3], 250)
                self.assertLess(255 - frames[2][20, 60].min() if kind == "mp4" else frames[2][20, 60, 3], 5)

    def test_inputs_share_a_video_unless_it_has_their_names(self):
        self.write("b.json", flat("#fff"))
        self.run_program("render a.json b.json -o both.apng")
        self.run_program("render a.json b.json -o {name}.mp4")
        self.assertEqual([len(video_frames(name)) for name in ["both.apng", "a.mp4", "b.mp4"]], [6, 5, 1])
        self.write("c.json", flat("#fff", width=10))
        self.assertIn("one size", self.run_program("render a.json c.json -o x.mp4", code=2).err)

    def test_a_missing_or_failing_ffmpeg_exits_5(self):
        self.assertIn(
            "apt install ffmpeg", self.run_program("render a.json -o o/a.mp4", code=5, env={"PATH": "."}).err
        )
        for script, message in [
            ("echo no such encoder >&2; exit 1", "no such encoder"),
            ("exit 0", "ffmpeg"),
        ]:
            self.write("bin/ffmpeg", f"#!/bin/sh\n{script}\n")
            os.chmod("bin/ffmpeg", 0o755)
            self.assertIn(
                message, self.run_program("render a.json -o o/a.mp4", code=5, env={"PATH": "bin"}).err
            )
        for kind in ["mp4", "webm", "gif", "webp", "apng"]:
            self.run_program(f"render a.json -o o/a.{kind}", code=5, preexec_fn=file_size_limit(300))
        self.assertEqual(files("o"), [])

    def test_an_interrupted_video_leaves_nothing(self):
        process = self.start("render a.json --turntable 1000000 -o o/a.mp4 --json", stdout=subprocess.PIPE)
        for _ in range(50):
            process.stdout.readline()
        process.terminate()
        self.assertEqual(process.wait(), -signal.SIGTERM)
        self.assertEqual(files("o"), [])


class Passes(Case):
    def test_depth_normals_and_ids_on_both_backends_and_projections(self):
        self.write(
            "a.json",
            {
                "output": {"width": 64, "height": 48},
                "camera": {"position": [0, 0, 10], "target": [0, 0, 0]},
                "meshes": [
                    {"name": "near", "shape": "cube", "position": [-1, 0, 2]},
                    {"name": "far", "shape": "cube", "position": [1, 0, -1]},
                ],
            },
        )
        for flags in ["", "--backend gl", "--set camera.projection=orthographic --set camera.height=6"]:
            with self.subTest(flags):
                (record,) = self.records(f"render a.json --depth d.exr --normals n.png --ids i.png {flags}")
                depth = numpy.frombuffer(decoded("d.exr", "grayf32le"), numpy.float32).reshape(48, 64)
                numpy.testing.assert_allclose(depth[24, [0, 28, 36]], [0, 7, 10], atol=1e-3)
                self.assertEqual(pixels("n.png")[24, [0, 28], :3].tolist(), [[0, 0, 0], [128, 128, 255]])
                legend = {
                    entry["name"]: tuple(bytes.fromhex(entry["color"][1:])) for entry in record["legend"]
                }
                ids = pixels("i.png")[..., :3]
                self.assertEqual([tuple(ids[24, 28]), tuple(ids[24, 36])], [legend["near"], legend["far"]])
                self.assertEqual(set(map(tuple, ids.reshape(-1, 3))), {(0, 0, 0), *legend.values()})
                (record,) = self.records(f"render a.json --depth d.png {flags}")
                numpy.testing.assert_allclose(record["depth_range"], [7, 10], atol=1e-3)
                with Image.open("d.png") as image:
                    numpy.testing.assert_allclose(
                        numpy.asarray(image)[24, [0, 28, 36]], [0, 65535, 257], atol=8
                    )


if __name__ == "__main__":
    unittest.main()
