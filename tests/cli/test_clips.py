"""Playing a glTF file's clips: lengths, times, framing and errors, as the command line shows them."""
import base64
import shutil
import struct
import unittest

import numpy

from harness import SOURCE, TRIANGLE, Case, contents, files, pixels

SMALL = "--size 96x72 -q"
CLEAR = "--set output.background=transparent"


def slider(**clips):
    """A unit square, and a smaller one named "post" that stays. Each clip is (seconds, where it goes)."""
    data, accessors, animations = b"", [], []

    def add(kind, *numbers):
        nonlocal data
        accessors.append({"bufferView": 0, "byteOffset": len(data), "componentType": 5126, "type": kind,
                          "count": len(numbers) // (3 if kind == "VEC3" else 1)})
        data += struct.pack(f"<{len(numbers)}f", *numbers)
        return len(accessors) - 1

    add("VEC3", 0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0)
    for name, (seconds, end) in clips.items():
        sampler = {"input": add("SCALAR", 0, seconds), "output": add("VEC3", 0, 0, 0, *end)}
        animations.append({"name": name, "samplers": [sampler],
                           "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]})
    return {"asset": {"version": "2.0"}, "accessors": accessors, "animations": animations,
            "nodes": [{"name": "slider", "mesh": 0}, {"name": "post", "mesh": 0, "scale": [0.5, 0.5, 0.5]}],
            "meshes": [{"primitives": [{"mode": 5, "attributes": {"POSITION": 0}, "material": 0}]}],
            "materials": [{"doubleSided": True}], "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
            "buffers": [{"byteLength": len(data), "uri": "data:;base64," + base64.b64encode(data).decode()}]}


def covered(path):
    """The first and the last column, and the first and the last row, that show anything."""
    alpha = pixels(path)[..., 3]
    return [int(numpy.flatnonzero(alpha.any(axis=axis))[end]) for axis in (0, 1) for end in (0, -1)]


class Clips(Case):
    def setUp(self):
        super().setUp()
        self.write("m.gltf", slider(Right=(0.8, (8, 0, 0)), Up=(0.25, (0, 3, 0))))
        shutil.copy(SOURCE / "assets/models/octopus.glb", "octopus.glb")

    def frames(self, line, *more):
        return self.records(f"info {line}", *more)[0]["frames"]

    def front(self, **mesh):
        """Ten pixels to the unit, from x = 0 to 10."""
        self.write("s.json", {"output": {"width": 100, "height": 20, "background": "transparent"},
                              "camera": {"position": [5, 0, 9], "target": [5, 0, 0], "height": 2,
                                         "projection": "orthographic"},
                              "meshes": [{"file": "m.gltf", "hide": ["post"], **mesh}]})

    def test_info_lists_clips_with_their_lengths(self):
        self.assertRegex(self.run_program("info m.gltf").out,
                         r"clips +2\n +0: Right \(0.8 s\)\n +1: Up \(0.25 s\)\n")
        self.assertEqual(self.records("info m.gltf")[0]["clips"],
                         [{"name": "Right", "duration": 0.8}, {"name": "Up", "duration": 0.25}])

    def test_the_longest_clip_gives_the_frames_unless_they_are_stated(self):
        self.assertEqual(self.frames("m.gltf --clip Right"), 24)
        self.assertEqual(self.frames("m.gltf --clip 1"), 8)
        self.assertEqual(self.frames("m.gltf --clip all --set animation.fps=10"), 8)
        self.assertEqual(self.frames("m.gltf --clip Up --set animation.frames=5"), 5)
        self.assertEqual(self.frames("m.gltf --clip Up --set animation.turntable={}"), 8)
        self.assertEqual(self.frames("m.gltf --set meshes.0.clip=Up"), 1)
        track = 'animation.tracks=[{"set": "camera.fov", "keys": [[0, 30], [40, 50]]}]'
        self.assertEqual(self.frames("m.gltf --clip Up", "--set", track), 41)
        self.write("s.json", {"animation": {}, "meshes": [
            {"file": "m.gltf", "clip": "Up"}, {"children": [{"file": "m.gltf", "clip": "Right"}]},
            {"file": "octopus.glb", "clip": "Wave", "visible": False}]})
        self.assertEqual(self.frames("s.json"), 24)

    def test_frame_i_shows_time_plus_i_over_fps_and_loops(self):
        self.front(clip="Right", time=0.3)
        self.run_program("render s.json -q --set animation.fps=10 -o {frame:1}.png")
        self.assertEqual([covered(f"{frame}.png")[0] for frame in range(8)], [30, 40, 50, 60, 70, 0, 10, 20])
        for time, left in ((0.5, 50), (-0.1, 70), (8.1, 10)):
            self.run_program(f"render s.json -q --strict --set meshes.0.time={time}")
            self.assertEqual(covered("s.png")[:2], [left, left + 9])

    def test_a_track_on_time_changes_the_speed(self):
        self.front(clip="Right")
        track = 'animation={"fps": 10, "tracks": [{"set": "meshes.0.time", "keys": [[0, 0], [2, 0.2]]}]}'
        self.run_program("render s.json -q --frames 0:3 -o {frame:1}.png --set", track)
        self.assertEqual([covered(f"{frame}.png")[0] for frame in range(4)], [0, 20, 40, 50])

    def test_a_frame_is_the_same_alone_in_a_shard_and_as_a_still(self):
        line = f"render octopus.glb --clip Swim --set animation.fps=4 --set ground={{}} {SMALL}"
        self.run_program(f"{line} -o all/")
        self.assertEqual(len(set(contents("all").values())), 8)
        for shard in range(3):
            self.run_program(f"{line} -o shards/ --shard {shard}/3 --threads {shard + 1}")
        self.assertEqual(contents("all"), contents("shards"))
        self.run_program(f"render octopus.glb {SMALL} --set ground={{}} --set meshes.0.clip=Swim "
                         "--set meshes.0.time=1.25")
        numpy.testing.assert_array_equal(pixels("octopus.png"), pixels("all/octopus_0005.png"))

    def test_framing_holds_the_whole_clip_and_no_more_from_every_side(self):
        for flags in ("", "--turntable 40", "--turntable 40 --set animation.turntable.mode=object"):
            with self.subTest(flags):
                self.run_program(f"render octopus.glb --clip Swim --size 200x200 -q {CLEAR} {flags} "
                                 "--set animation.fps=20 --set camera.margin=0.1 -o out/")
                edges = numpy.array([covered(f"out/{name}") for name in files("out")])
                self.assertEqual(len(edges), 40)
                self.assertGreaterEqual(min(edges.min(), 199 - edges.max()), 19)
                self.assertLessEqual(min(edges.min(), 199 - edges.max()), 26)

    def test_fit_is_worked_out_once_and_leaves_out_hidden_parts(self):
        self.front(clip="Right", fit=4.5, position=[5, 0, 0])
        self.run_program("render s.json -q --set animation.fps=5 -o {frame:1}.png")
        self.assertEqual([covered(f"{frame}.png")[:2] for frame in range(4)],
                         [[27, 32], [37, 42], [47, 52], [57, 62]])
        self.front(clip="Right", fit=1, position=[5, 0, 0], hide=["slider"])
        self.run_program("render s.json -q")
        self.assertEqual(covered("s.png"), [45, 54, 5, 14])

    def test_a_mesh_with_no_clip_keeps_its_pose_beside_one_that_plays(self):
        still = {"file": "octopus.glb"}
        camera = {"position": [0, 1, 5], "target": [0, 0, 0]}
        self.write("a.json", {"camera": camera, "meshes": [still]})
        behind_camera = {**still, "clip": 1, "position": [0, 0, 9]}
        self.write("b.json", {"camera": camera, "meshes": [still, behind_camera]})
        self.run_program(f"render a.json b.json {SMALL} --set camera.near=1 --strict")
        numpy.testing.assert_array_equal(pixels("a.png"), pixels("b.png"))

    def test_the_flag_passes_over_files_that_lack_the_clip_as_long_as_one_has_it(self):
        self.write("floor.obj", TRIANGLE)
        self.write("s.json", {"meshes": [{"file": "floor.obj"}, {"shape": "cube"}, {"file": "m.gltf"}]})
        self.assertEqual(self.frames("s.json --clip Up --strict"), 8)
        self.assertIn('meshes.2.clip: unknown clip "Rihgt"; did you mean "Right"?',
                      self.run_program("check s.json --clip Rihgt", code=3).err)
        result = self.run_program('check s.json --set meshes.1={"file":"octopus.glb"} --clip Up')
        self.assertIn('meshes.1.clip: drawing the default pose: there is no clip "Up"', result.err)

    def test_a_clip_that_the_file_lacks_is_named_with_those_it_has(self):
        self.write("floor.obj", TRIANGLE)
        for line, message in (("m.gltf --clip 2", 'there is no clip 2: m.gltf has 0 ("Right"), 1 ("Up")'),
                              ("m.gltf --set meshes.0.clip=Dance", 'there is no clip "Dance"'),
                              ("floor.obj --clip Run", "floor.obj has no clips")):
            self.assertIn("error: meshes.0.clip: " + message, self.run_program(f"render {line}", code=3).err)
        self.assertIn("warning: meshes.0.clip: has no effect",
                      self.run_program("check floor.obj --clip all").err)
        self.assertIn("meshes.0.time: has no effect without clip",
                      self.run_program("check m.gltf --set meshes.0.time=1").err)
        self.assertEqual(files(), ["floor.obj", "m.gltf", "octopus.glb"])

    def test_a_damaged_clip_fails_only_when_it_is_played(self):
        self.write("m.gltf", slider(Sound=(1, (1, 0, 0)), Backwards=(-1, (1, 0, 0)), Long=(1e9, (1, 0, 0))))
        self.run_program("check m.gltf --strict")
        self.run_program("check m.gltf --strict --clip Sound")
        self.assertIn("m.gltf: error: animations.1.samplers.0.input: times must rise",
                      self.run_program("render m.gltf --clip Backwards", code=3).err)
        self.assertIn("past the limit of 1000000 frames",
                      self.run_program("check m.gltf --clip Long", code=3).err)
        self.run_program("check m.gltf --strict --clip Long --set animation.frames=3")

    def test_init_prints_a_scene_that_plays_the_same(self):
        self.write("s.json", self.run_program("init m.gltf --clip Up --set output.width=64").out)
        self.run_program("render s.json -q --strict -o a/{frame}.png")
        self.run_program("render m.gltf -q --clip Up --set output.width=64 -o b/{frame}.png")
        self.assertEqual(len(files("a")), 8)
        self.assertEqual(contents("a"), contents("b"))


if __name__ == "__main__":
    unittest.main()
