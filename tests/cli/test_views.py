"""Views, calibrated cameras, and transforms.json in and out."""
import json
import math
import unittest
from pathlib import Path

import numpy

from harness import TRIANGLE, Case, contents, cube, decoded, files, floats, pixels

BACKENDS = ["software", "gl", "trace --set output.denoise=false --set output.bounces=1"]
FLIP = numpy.diag([1, -1, -1, 1])  # between OpenGL's camera axes and OpenCV's
LENS = {"fx": 110, "fy": 85, "cx": 37.25, "cy": 41.5}
FRONT = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 6], [0, 0, 0, 1]]


def pose(eye):
    """Camera-to-world with OpenCV's axes, looking at the origin with a roll."""
    forward = -numpy.array(eye) / numpy.linalg.norm(eye)
    right = numpy.cross(forward, [0.2, 1, 0])
    right /= numpy.linalg.norm(right)
    return numpy.vstack(
        [numpy.column_stack([right, numpy.cross(forward, right), forward, eye]), [0, 0, 0, 1]]
    )


def eye_of(record):
    return numpy.linalg.inv(record["camera"]["world_to_camera"])[:3, 3]


def exported(path):
    """K and world-to-camera, as in OpenCV, of each frame of a transforms.json."""
    data = json.loads(Path(path).read_text())
    for frame in data["frames"]:
        lens = {**frame, **data}  # nerfstudio takes the top level's
        yield (
            numpy.array(
                [[lens["fl_x"], 0, lens["cx"] - 0.5], [0, lens["fl_y"], lens["cy"] - 0.5], [0, 0, 1]]
            ),
            numpy.linalg.inv(numpy.array(frame["transform_matrix"]) @ FLIP),
        )


class Views(Case):
    def setUp(self):
        super().setUp()
        self.write("a.json", cube(meshes=[{"shape": "cube", "scale": [2, 1, 0.5]}]))

    def test_standard_views_look_along_the_axes_from_one_distance(self):
        sides = {
            "front": [0, 0, 1],
            "back": [0, 0, -1],
            "left": [-1, 0, 0],
            "right": [1, 0, 0],
            "top": [0, 1, 0],
            "bottom": [0, -1, 0],
            "iso": numpy.ones(3) / math.sqrt(3),
        }
        records = self.records("render a.json --views " + ",".join(sides))
        self.assertEqual([(r["view"], r["output"]) for r in records], [(n, f"a_{n}.png") for n in sides])
        distance = numpy.linalg.norm(eye_of(records[0]))
        reaches = []
        for record, side in zip(records, sides.values()):
            numpy.testing.assert_allclose(eye_of(record), distance * numpy.array(side), atol=1e-9)
            image = pixels(record["output"])
            rows, columns = numpy.nonzero((image != image[0, 0]).any(axis=2))
            reaches.append(max(abs(rows - 23.5).max() / 24, abs(columns - 31.5).max() / 32))
        self.assertAlmostEqual(max(reaches), 0.9, delta=0.03)

    def test_a_ring_is_a_turntable_and_a_sphere_is_even(self):
        ring = self.records("render a.json --views ring:5 --set camera.elevation=35 -o ring/{view}.png")
        spin = self.records("render a.json --turntable 5 --set camera.elevation=35 -o spin/{frame}.png")
        self.assertEqual(contents("ring"), contents("spin"))
        self.assertEqual((ring[4]["view"], spin[4]["view"]), ("0004", None))
        eyes = numpy.array([eye_of(r) for r in self.records("render a.json --views sphere:60 -o /dev/null")])
        eyes /= numpy.linalg.norm(eyes[0])
        numpy.testing.assert_allclose(numpy.linalg.norm(eyes, axis=1), 1)
        gaps = numpy.sort(numpy.linalg.norm(eyes[:, None] - eyes, axis=2), axis=1)[:, 1]
        self.assertGreater(gaps.min(), 0.8 * math.sqrt(4 * math.pi / 60))

    def test_a_scenes_views_are_laid_over_its_camera_and_its_tracks(self):
        cameras = {
            "wide": ({"fov": 70}, {"position": [3, 2, 6], "fov": 70}),
            "front": ({"azimuth": 10, "distance": 9}, {"azimuth": 10, "distance": 9, "fov": 50}),
            "posed": ({"pose": FRONT, "intrinsics": {"fx": 40}},) * 2,
        }
        tracks = [
            {"set": "camera.roll", "keys": [[0, 0], [1, 20]]},
            {"set": "camera.fov", "keys": [[0, 30], [1, 50]]},
        ]
        self.write(
            "all.json",
            cube(
                camera={"position": [3, 2, 6], "fov": 30},
                animation={"tracks": tracks},
                views={name: view for name, (view, _) in cameras.items()},
            ),
        )
        self.run_program("render all.json -o all/")
        self.assertEqual(
            files("all"), sorted(f"all_{name}_000{frame}.png" for name in cameras for frame in (0, 1))
        )
        for name, (_, camera) in cameras.items():
            self.write("one.json", cube(camera={**camera, "roll": 20}))
            self.run_program("render one.json")
            numpy.testing.assert_array_equal(pixels(f"all/all_{name}_0001.png"), pixels("one.png"), name)
        chosen = self.records("render all.json --views front,top --frames 0 -o {view}.png")
        self.assertAlmostEqual(numpy.linalg.norm(eye_of(chosen[0])), 9)
        self.assertAlmostEqual(eye_of(chosen[1])[0], 0)
        self.assertEqual(self.records("info all.json")[0]["views"], list(cameras))

    def test_shards_and_resume_give_the_same_images_and_the_whole_cameras_file(self):
        self.write("b.obj", TRIANGLE)
        job = (
            "render a.json b.obj --size 32x24 --views front,iso --turntable 2 -o {0}/ --cameras {0}/{1}.json "
        )
        self.run_program(job.format("whole", "all"))
        self.assertEqual(len(list(exported("whole/all.json"))), 8)
        for shard in range(9):  # the last has no image
            self.run_program(job.format("parts", "all") + f"--shard {shard}/9")
            self.assertEqual(Path("parts/all.json").read_text(), Path("whole/all.json").read_text())
            Path("parts/all.json").unlink()
        Path("parts/a_iso_0001.png").unlink()
        self.assertIn("7 already there", self.run_program(job.format("parts", "all") + "--resume").err)
        self.assertEqual(contents("parts"), contents("whole"))
        self.run_program(job.format("parts", "{name}") + "--resume")
        each = [json.loads(Path(f"parts/{name}.json").read_text())["frames"] for name in "ab"]
        self.assertEqual(each[0] + each[1], json.loads(Path("whole/all.json").read_text())["frames"])

    def test_videos_sheets_and_references(self):
        self.run_program(
            "render a.json --views front,top --turntable 3 -o {view}.apng --contact-sheet sheet.png"
        )
        self.run_program("render a.json --views front,top --turntable 3 -o both.apng")
        frames = self.run_program("render a.json --views front,top --turntable 3 --format raw -o -").stdout
        self.assertEqual(decoded("front.apng", "rgba") + decoded("top.apng", "rgba"), frames)
        self.assertEqual(decoded("both.apng", "rgba"), frames)
        self.assertEqual(pixels("sheet.png").shape[:2], (6 + 2 * 68, 6 + 3 * 70))
        self.run_program("test a.json --views front,top --references refs --update")
        self.assertEqual(files("refs"), ["a_front.png", "a_top.png"])
        self.assertNotIn("unused", self.run_program("test a.json --views front,top --references refs").out)
        Path("refs/a_top.png").write_bytes(Path("refs/a_front.png").read_bytes())
        self.assertIn(
            "a_top.png", self.run_program("test a.json --views front,top --references refs", code=1).out
        )

    def test_wrong_views_are_refused_and_empty_ones_reported(self):
        for flags, message in {
            "--views fornt": 'did you mean "front"',
            "--views ring:0": "from 1",
            "--views top,top": "twice",
            "--views top,": "empty",
            "--views top,iso -o x.png": "put {view}",
            "--views top --cameras {view}.json": "no {view}",
            "--views top --cameras a_top.png": "that path too",
            "--cameras a.json": "is an input",
        }.items():
            self.assertIn(message, self.run_program(f"render a.json {flags}", code=2).err)
        self.assertEqual(files(), ["a.json"])
        self.write("b.json", cube(views={"good": {}, "away": {"yaw": 180}}))
        self.assertIn('in the view "away", all geometry', self.run_program("render b.json").err)
        clear = "render a.json --views top,iso --set meshes.0.material.opacity=0"
        self.assertIn("every view shows only the background", self.run_program(clear).err)


class Cameras(Case):
    def test_matrices_project_known_points_to_a_tenth_of_a_pixel(self):
        points = numpy.array([[0.9, 0.5, -0.4], [-0.7, -0.6, 0.8], [-0.5, 0.9, 0.1]])
        eye = pose([2, 1.5, 4])
        lens = {key: 2 * value for key, value in LENS.items()}
        self.write(
            "a.json",
            {
                "output": {
                    "width": 192,
                    "height": 144,
                    "samples": 64,
                    "background": "#000",
                    "color_space": "raw",
                },
                "views": {
                    "opencv": {"pose": eye.tolist(), "axes": "opencv", "intrinsics": lens},
                    "opengl": {"pose": (eye @ FLIP).tolist(), "intrinsics": lens},
                    "fitted": {"intrinsics": lens},
                    "plain": {"roll": 25},
                    "flat": {"projection": "orthographic"},
                },
                "meshes": [
                    {
                        "shape": "sphere",
                        "scale": 0.04,
                        "position": point.tolist(),
                        "material": {"type": "unlit", "color": color.tolist()},
                    }
                    for point, color in zip(points, numpy.eye(3))
                ],
            },
        )
        for backend in BACKENDS:
            records = self.records(f"render a.json --backend {backend} --cameras t.json")
            for record, (k, to_camera) in zip(records, exported("t.json"), strict=True):
                with self.subTest(backend=backend, view=record["view"]):
                    numpy.testing.assert_allclose(record["camera"]["K"], k, atol=1e-9)
                    numpy.testing.assert_allclose(record["camera"]["world_to_camera"], to_camera, atol=1e-9)
                    seen = points @ to_camera[:3, :3].T + to_camera[:3, 3]
                    depths = seen[:, 2:] if record["camera"]["projection"] == "perspective" else 1
                    expected = seen[:, :2] / depths @ k[:2, :2] + k[:2, 2]
                    weights = pixels(record["output"])[..., :3].astype(float)
                    found = numpy.einsum("ayx,yxc->ca", numpy.indices((144, 192))[::-1], weights)
                    numpy.testing.assert_allclose(
                        found / weights.sum(axis=(0, 1))[:, None], expected, atol=0.1
                    )
            for record in records[:2]:
                self.assertEqual(record["camera"]["K"], [[220, 0, 74.5], [0, 170, 83], [0, 0, 1]])
                numpy.testing.assert_allclose(
                    record["camera"]["world_to_camera"], numpy.linalg.inv(eye), atol=1e-12
                )

    def test_depth_is_projected_back_onto_the_surface(self):
        camera = {"pose": pose([3, 2, 4]).tolist(), "axes": "opencv", "intrinsics": LENS}
        self.write("a.json", cube(camera=camera, output={"width": 96, "height": 72}))
        for backend in BACKENDS:
            self.run_program(f"render a.json --backend {backend} --depth d.exr --cameras t.json")
            ((k, to_camera),) = exported("t.json")
            depth = floats("d.exr", "Y")[..., 0]
            rows, columns = numpy.nonzero(depth)
            self.assertGreater(len(rows), 1500)
            seen = numpy.linalg.inv(k) @ [columns, rows, numpy.ones(len(rows))] * depth[rows, columns]
            world = numpy.linalg.inv(to_camera) @ [*seen, numpy.ones(len(rows))]
            off_surface = abs(abs(world[:3]).max(axis=0) - 1)
            self.assertLess((off_surface * LENS["fx"] / seen[2]).max(), 0.01)  # in pixels

    def test_an_exported_file_draws_the_same_pictures(self):
        self.write(
            "a.json",
            cube(
                ground={},
                camera={"roll": 10, "move": [0.1, 0, 0]},
                views={"lens": {"intrinsics": LENS}, "flat": {"projection": "orthographic"}},
            ),
        )
        for index, views in enumerate(["sphere:7", "lens,flat,top,ring:2"]):
            self.run_program(
                f"render a.json --views {views} -o {index}/images/{{view}}.png --cameras {index}/t.json"
            )
            self.run_program(f"render a.json --views {index}/t.json -o {index}/again/{{view}}.png --strict")
            self.assertEqual(contents(f"{index}/again"), contents(f"{index}/images"))
        data = json.loads(Path("0/t.json").read_text())
        self.assertEqual((data["w"], data["h"], data["cx"], data["cy"]), (64, 48, 32, 24))
        self.assertAlmostEqual(data["fl_y"], 24 / math.tan(math.radians(22.5)))
        self.assertAlmostEqual(data["camera_angle_x"], 2 * math.atan(32 / data["fl_x"]))
        self.assertEqual(data["frames"][1]["file_path"], "images/0001.png")

    def test_an_exported_size_counts_for_a_look_too(self):
        self.write("a.json", {"look": "clay", "meshes": [{"shape": "torus"}], "occlusion": {"detail": 0.3}})
        self.run_program("render a.json --size 48x48 -o first.png --cameras t.json")
        self.run_program("render a.json --views t.json -o again.png")
        numpy.testing.assert_array_equal(pixels("again.png"), pixels("first.png"))

    def test_files_of_other_programs(self):
        self.write("a.json", cube())
        single = numpy.float32(pose([3, 2, 4]) @ FLIP).tolist()
        self.write(
            "nerf.json",
            {
                "camera_angle_x": 0.7,
                "frames": [{"file_path": "./train/r_0", "rotation": 0.01, "transform_matrix": single}],
            },
        )
        (record,) = self.records("render a.json --views nerf.json --size 40x30 --set camera.fov=20 --strict")
        focal = 20 / math.tan(0.35)
        self.assertEqual(record["view"], "r_0")
        numpy.testing.assert_allclose(record["camera"]["K"], [[focal, 0, 19.5], [0, focal, 14.5], [0, 0, 1]])
        numpy.testing.assert_allclose(eye_of(record), [3, 2, 4])

        lenses = [
            {"fl_x": 50, "fl_y": 60, "cx": 21, "cy": 14, "w": 40, "h": 30.0},
            {"cx": 9, "cy": 11, "w": 20, "h": 24},
        ]
        studio = {
            "camera_model": "OPENCV",
            "fl_x": 30,
            "k1": 0,
            "frames": [
                {"file_path": f"images/{side}/1.JPG", "transform_matrix": FRONT[:3], **lens}
                for side, lens in zip(["left", "right"], lenses)
            ],
        }
        self.write("studio.json", studio)
        self.assertEqual(
            [
                (r["view"], r["width"], r["height"], r["camera"]["K"][:2])
                for r in self.records("render a.json --views studio.json --strict")
            ],
            [
                ("left_1", 40, 30, [[50, 0, 20.5], [0, 60, 13.5]]),
                ("right_1", 20, 24, [[30, 0, 8.5], [0, 30, 10.5]]),
            ],
        )
        doubled = self.records("render a.json --views studio.json --size 80x60")[0]
        self.assertEqual(doubled["camera"]["K"][:2], [[100, 0, 41.5], [0, 120, 27.5]])
        self.write("studio.json", {**studio, "k1": 0.1})
        self.assertIn(
            "warning: k1: lens distortion", self.run_program("render a.json --views studio.json").err
        )
        self.run_program("render a.json --views studio.json --strict", code=3)

    def test_bad_cameras_are_named(self):
        self.write("a.json", cube())
        for matrix, message in [
            (numpy.transpose(FRONT), "last row"),
            (numpy.diag([1, 1, -1, 1]), "mirrors"),
            (numpy.diag([1, 2, 1, 1]), "rotation"),
            (numpy.diag([0, 0, 0, 1]), "rotation"),
        ]:
            self.write("t.json", {"fl_x": 50, "frames": [{"transform_matrix": matrix.tolist()}]})
            error = self.run_program("render a.json --views t.json", code=3).err
            self.assertRegex(error, f"t.json:1:.*frames.0.transform_matrix: .*{message}")
            error = self.run_program("check a.json --set", f"camera.pose={matrix.tolist()}", code=3).err
            self.assertRegex(error, f"camera.pose: .*{message}")
        frames = [{"transform_matrix": FRONT}]
        for data, message in [
            ({"frames": []}, "at least one"),
            ({"frames": frames}, "no lens"),
            ({"frames": [{}], "fl_x": 5}, "transform_matrix"),
            ({"frames": frames, "fl_x": 0}, "fl_x"),
            ({"frames": frames, "fl_x": 5, "w": 8}, "together"),
            ({"frames": frames, "fl_x": 5, "camera_model": "EQUIRECTANGULAR"}, "pinhole"),
        ]:
            self.write("t.json", data)
            self.assertIn(message, self.run_program("render a.json --views t.json", code=3).err)
        self.assertEqual(files(), ["a.json", "t.json"])

    def test_init_keeps_a_calibrated_camera(self):
        self.write("a.obj", TRIANGLE)
        flags = ["--set", f"camera.pose={FRONT}", "--set", "camera.intrinsics.fx=90"]
        self.write("b.json", self.run_program("init a.obj", *flags).out)
        self.assertEqual(
            self.records("render b.json --size 64x48")[0]["hash"],
            self.records("render a.obj --size 64x48", *flags)[0]["hash"],
        )


if __name__ == "__main__":
    unittest.main()
