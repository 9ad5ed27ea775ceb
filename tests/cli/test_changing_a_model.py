"""`edit`, `variant`, `hide`, `file_lights` and --up, and what `info`, `init` and `check` make of them."""
import base64
import json
import struct
import unittest
from pathlib import Path
from typing import Any

from harness import TRIANGLE, Case, pixels
from PIL import Image

Json = dict[str, Any]
Rgb = tuple[int, ...]

RED, GREEN, BLUE, YELLOW, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 0), (0, 0, 0)
QUARTER = 137  # 0.25 in sRGB
FADED = [(QUARTER, 0, 0), (0, QUARTER, 0), (QUARTER, QUARTER, 0)]
VIEW = {"output": {"width": 48, "height": 16, "background": 0},
        "camera": {"position": [0, 0, 5], "target": [0, 0, 0], "projection": "orthographic", "height": 2}}


def unlit(name: str, **pbr: object) -> Json:
    return {"name": name, "pbrMetallicRoughness": pbr, "extensions": {"KHR_materials_unlit": {}}}


def chair() -> Json:
    """Three squares in a row: red, green, and yellow by its texture. The third is a child of the second."""
    corners = [(-1, -1), (1, -1), (1, 1), (-1, -1), (1, 1), (-1, 1)]
    data = b"".join(struct.pack("<5f", x, y, 0, (x + 1) / 2, (1 - y) / 2) for x, y in corners)
    square = {"attributes": {"POSITION": 0, "TEXCOORD_0": 1}}
    mappings = {"KHR_materials_variants": {"mappings": [{"material": 3, "variants": [1]}]}}
    return {
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_materials_unlit", "KHR_materials_variants", "KHR_lights_punctual"],
        "extensions": {"KHR_materials_variants": {"variants": [{"name": "1"}, {"name": "Navy"}]},
                       "KHR_lights_punctual": {"lights": [{"type": "directional"}]}},
        "buffers": [{"byteLength": len(data),
                     "uri": "data:application/octet-stream;base64," + base64.b64encode(data).decode()}],
        "bufferViews": [{"buffer": 0, "byteLength": len(data), "byteStride": 20}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 6, "type": "VEC3",
                       "min": [-1, -1, 0], "max": [1, 1, 0]},
                      {"bufferView": 0, "byteOffset": 12, "componentType": 5126, "count": 6, "type": "VEC2"}],
        "images": [{"uri": "yellow.png"}],
        "textures": [{"source": 0}],
        "materials": [unlit("Seat", baseColorFactor=[1, 0, 0, 1]),
                      unlit("Material.001", baseColorFactor=[0, 1, 0, 1]),
                      unlit("_Label", baseColorTexture={"index": 0}),
                      unlit("Navy seat", baseColorFactor=[0, 0, 1, 1])],
        "meshes": [{"primitives": [{**square, "material": 0, "extensions": mappings}]},
                   {"primitives": [{**square, "material": 1}]}, {"primitives": [{**square, "material": 2}]}],
        "cameras": [{"name": "Front", "type": "perspective", "perspective": {"yfov": 0.6, "znear": 0.1}}],
        "nodes": [{"name": "Left", "mesh": 0, "translation": [-2, 0, 0]},
                  {"name": "Middle", "mesh": 1, "children": [2]},
                  {"name": "Right", "mesh": 2, "translation": [2, 0, 0]},
                  {"name": "Lamp", "extensions": {"KHR_lights_punctual": {"light": 0}}},
                  {"camera": 0, "translation": [0, 0, 9]}],
        "scenes": [{"nodes": [0, 1, 3, 4]}],
    }


class Chair(Case):
    def setUp(self) -> None:
        super().setUp()
        Image.new("RGB", (2, 2), YELLOW).save("yellow.png")
        self.write("chair.gltf", chair())

    def scene(self, tracks: dict[str, object] | None = None, **keys: object) -> None:
        scene: Json = {**VIEW, "meshes": [{"file": "chair.gltf", **keys}]}
        if tracks:
            scene["animation"] = {"tracks": [{"set": path, "keys": keys} for path, keys in tracks.items()]}
        self.write("s.json", scene)

    def squares(self, *flags: str) -> list[Rgb]:
        """The colours of the three squares, which both backends must agree on."""
        found = []
        for backend in ("software", "gl"):
            self.run_program(f"render s.json --strict -o out.png --backend {backend}", *flags)
            found.append(pixels("out.png")[8, 8::16, :3].astype(int))
        self.assertLessEqual(abs(found[0] - found[1]).max(), 1)
        return [tuple(color) for color in found[0].tolist()]

    def refusal(self, *flags: str) -> str:
        return str(self.run_program("check s.json --strict", *flags, code=3).err)


class Edit(Chair):
    def test_the_star_comes_first_and_maps_stay(self) -> None:
        self.scene(edit={"Seat": {"color": "#00f"}, "*": {"color": "#0f0"}})
        self.assertEqual(self.squares(), [BLUE, GREEN, GREEN])

    def test_a_lit_model_is_drawn_unlit_with_its_texture(self) -> None:
        model = chair()
        for material in model["materials"]:
            del material["extensions"]
        self.write("chair.gltf", model)
        self.scene(edit={"*": {"type": "unlit"}})
        self.assertEqual(self.squares(), [RED, GREEN, YELLOW])

    def test_a_map_is_replaced_changed_or_removed(self) -> None:
        halves = Image.new("RGB", (2, 1), BLUE)
        halves.putpixel((1, 0), RED)
        halves.save("halves.png")
        self.scene(edit={"_Label": {"texture": False}})
        self.assertEqual(self.squares()[2], (255, 255, 255))
        self.scene(edit={"*": {"texture": {"filter": "nearest"}}, "_Label": {"texture": "halves.png"}})
        self.assertEqual(self.squares(), [RED, GREEN, RED])

    def test_opacity_blends_an_opaque_material_and_still_ignores_its_textures_alpha(self) -> None:
        Image.new("RGBA", (2, 2), (*YELLOW, 10)).save("yellow.png")
        self.scene(edit={"*": {"opacity": 0.25}})
        self.assertEqual(self.squares(), FADED)

    def test_it_lies_over_the_meshs_material_and_leaves_other_uses_of_the_file_alone(self) -> None:
        self.scene(material={"type": "unlit", "color": "#00f"}, edit={"Seat": {"color": "#f00"}})
        self.assertEqual(self.squares(), [RED, BLUE, BLUE])
        self.scene(edit={"*": {"color": 0}}, hide="Middle")
        twin = json.dumps({"file": "chair.gltf", "position": [2, 0, 0], "hide": "Middle"})
        self.assertEqual(self.squares("--set", f"meshes.1={twin}")[:2], [BLACK, RED])

    def test_materials_with_no_name_are_told_apart_as_info_lists_them(self) -> None:
        model = chair()
        for material in model["materials"]:
            del material["name"]
        self.write("chair.gltf", model)
        name = self.records("info chair.gltf")[0]["edit_names"][1]
        self.assertIn(f"(no name) {name}\n", self.run_program("info chair.gltf").out)
        self.scene(edit={name: {"color": "#00f"}})
        self.assertEqual(self.squares(), [RED, BLUE, YELLOW])

    def test_set_reaches_names_with_dots(self) -> None:
        self.scene()
        self.assertEqual(self.squares("--set", 'meshes.0.edit."Material.001".color=#00f')[1], BLUE)
        self.assertIn('edit."Material.001".color',
                      self.refusal("--set", "meshes.0.edit.Material.001.color=1"))
        self.assertIn('unknown material "a=b"', self.refusal("--set", 'meshes.0.edit."a=b".color=1'))

    def test_tracks_reach_edits_that_the_scene_does_not_give(self) -> None:
        self.scene({"meshes.0.edit.Seat.color.b": [[0, 0], [4, 1]],
                    'meshes.0.edit."Material.001".opacity': [[0, 1], [1, 0.25]]})
        self.assertEqual(self.squares("--frames", "1"), [(255, 0, QUARTER), (0, QUARTER, 0), YELLOW])

    def test_a_track_on_material_keeps_the_files_own(self) -> None:
        self.scene({"meshes.0.material.opacity": [[0, 1], [1, 0.25]]})
        self.assertEqual(self.squares("--frames", "0"), [RED, GREEN, YELLOW])
        self.assertEqual(self.squares("--frames", "1"), FADED)
        group = 'meshes.0={"children": [{"file": "chair.gltf"}]}'
        self.assertEqual(self.squares("--frames", "1", "--set", group)[0], (QUARTER, 0, 0))

    def test_what_the_file_lacks_or_cannot_use_is_named(self) -> None:
        self.scene(edit={"Saet": {}}, variant="Nvy", hide=["Left", "Midle"], visible=False)
        errors = self.refusal()
        for message in ('edit.Saet: unknown material "Saet"; did you mean "Seat"?',
                        'variant: unknown variant "Nvy"; did you mean "Navy"?',
                        'hide: unknown part "Midle"; did you mean "Middle"?'):
            self.assertIn(message, errors)
        self.scene({"meshes.0.edit.Saet.opacity": [[0, 1]]})
        self.assertIn('did you mean "Seat"?', self.refusal())
        self.scene(edit={"Seat": {"roughness": 1}})
        self.assertIn('edit.Seat.roughness: has no effect unless type is "pbr"', self.refusal())
        self.run_program("check s.json --strict --set meshes.0.edit.*.type=pbr")

    def test_setting_a_files_material_under_materials_points_to_edit(self) -> None:
        self.scene()
        self.assertIn("set meshes.0.edit.Seat instead", self.refusal("--set", "materials.Seat.color=1"))
        self.assertIn('meshes.0.edit."Material.001"',
                      self.refusal("--set", 'materials."Material.001".color=1'))
        self.run_program("check s.json --strict --set materials.Seat.color=1 --set meshes.0.material=Seat")
        self.scene({"materials.Seat.color": [[0, 1]]})
        self.assertIn("edit.Seat.color", self.refusal())


class Choices(Chair):
    def test_a_variant_by_name_or_index_and_an_edit_of_its_material(self) -> None:
        for variant, color in (("Navy", BLUE), (1, BLUE), ("1", RED), (0, RED)):
            self.scene(variant=variant)
            self.assertEqual(self.squares(), [color, GREEN, YELLOW], variant)
        self.scene(variant="Navy", edit={"Navy seat": {"color": "#0f0"}})
        self.assertEqual(self.squares()[0], GREEN)
        self.assertIn('unknown variant "2"', self.refusal("--set", "meshes.0.variant=2"))

    def test_hiding_takes_the_subtree_and_fit_forgets_it(self) -> None:
        self.scene(hide=["Middle"])
        self.assertEqual(self.squares(), [RED, BLACK, BLACK])
        self.scene(hide=["Left", "Right"])
        self.assertEqual(self.squares(), [BLACK, GREEN, BLACK])
        self.scene(hide="Middle", fit=2)
        self.assertEqual(self.squares(), [BLACK, RED, BLACK])

    def test_obj_objects_and_groups_are_hidden(self) -> None:
        self.write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\no Car\ng Wheel\nf 1 2 3\ng Door\nf 1 2 3\nf 1 2 3\n"
                            "o Road\nf 1 2 3\nf 1 2 3\nf 1 2 3\nf 1 2 3\n")
        for name, left in (("Wheel", 6), ("Road", 3)):
            self.assertEqual(self.records(f"info a.obj --set meshes.0.hide={name}")[0]["triangles"], left)
            drawn = self.records(f"render a.obj --size 8x8 --set meshes.0.hide={name}")[0]
            self.assertEqual(drawn["triangles"], left)
        self.assertEqual(self.records("info a.obj")[0]["parts"][:4], ["Car", "Wheel", "Door", "Road"])

    def test_without_the_files_lights_the_studio_is_on(self) -> None:
        self.assertNotIn("lights", json.loads(self.run_program("init chair.gltf").out))
        for change in ("file_lights=false", "hide=Lamp"):
            self.assertEqual(self.records(f"info chair.gltf --set meshes.0.{change}")[0]["lights"], 0)
            starter = json.loads(self.run_program(f"init chair.gltf --set meshes.0.{change}").out)
            self.assertEqual([light["name"] for light in starter["lights"]], ["key", "fill", "rim"])

    def test_up_turns_the_files_at_any_depth_and_no_shape(self) -> None:
        self.write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 2 3\nf 1 2 3\n")
        self.write("s.json", {"meshes": [{"children": [{"file": "a.obj", "up": "x"}]}]})
        for file in ("a.obj", "s.json"):
            self.assertEqual(self.records(f"info {file} --strict --up z")[0]["bounds"]["max"], [1, 3, 0])
        self.write("s.json", {"meshes": [{"shape": "plane"}]})
        self.assertEqual(self.records("info s.json --up z")[0]["bounds"]["max"], [1, 0, 1])
        self.run_program("info a.obj --up w", code=2)


class Inspections(Chair):
    def test_info_lists_the_names(self) -> None:
        info = self.records("info chair.gltf --set meshes.0.edit.*.color=1")[0]
        self.assertEqual(info["materials"], ["Seat", "Material.001", "_Label"])
        self.assertEqual(info["variants"], ["1", "Navy"])
        self.assertEqual(info["parts"], ["Left", "Middle", "Right", "Lamp"])
        self.assertEqual(info["cameras"], ["Front"])
        text = self.run_program("info chair.gltf").out
        self.assertRegex(text, r"(?s)variants +2\n.* Navy\n.*parts +4\n +Left\n.*cameras +1\n +0: Front\n")

    def test_init_keeps_every_change(self) -> None:
        self.write("a.obj", TRIANGLE)
        for model, changes in (
                ("a.obj", ["ground={}", "meshes.0.material.color=#f80", "meshes.0.position.y=0.3"]),
                ("a.obj", ["environment.file=yellow.png", "materials.m.type=pbr", "meshes.0.material=m"]),
                ("a.obj", ['meshes.1={"shape": "cone"}', 'lights=[{"position": [0, 3, 3], "orbit": {}}]',
                           "animation.frames=3", "test.tolerance=2"]),
                ("a.obj", ['animation.tracks=[{"set": "camera.yaw", "keys": [[0, 3], [2, 9]]}]']),
                ("chair.gltf", ["camera.from_file=Front", "meshes.0.variant=Navy", "meshes.0.hide=Right",
                                'meshes.0.edit."Material.001".color=0.2'])):
            with self.subTest(changes):
                flags = [word for change in changes for word in ("--set", change)]
                flags += ["--set", "output.width=99", "--up", "x" if model == "a.obj" else "y"]
                self.write("s.json", self.run_program(f"init {model}", *flags).out)
                self.assertLessEqual({change.split("=")[0].split(".")[0] for change in changes},
                                     json.loads(Path("s.json").read_text()).keys())
                self.assertEqual([image["hash"] for image in self.records("render s.json --strict")],
                                 [image["hash"] for image in self.records(f"render {model}", *flags)])

    def test_check_decodes_the_textures_that_render_has_no_need_of(self) -> None:
        Path("bad.png").write_bytes(Path("yellow.png").read_bytes()[:40])
        bad, cube = {"texture": "bad.png"}, {"shape": "cube"}
        for keys in ({"meshes": [cube, {**cube, "visible": False, "material": bad}]},
                     {"meshes": [cube, {"visible": False, "children": [{**cube, "material": bad}]}]},
                     {"meshes": [cube], "materials": {"unused": bad}},
                     {"meshes": [{"file": "chair.gltf", "edit": {"Navy seat": bad}}]}):
            with self.subTest(keys):
                self.write("s.json", keys)
                self.assertIn("bad.png", self.run_program("check s.json", code=3).err)
                self.run_program("render s.json --strict --size 8x8")
        Path("bad.png").rename("yellow.png")
        self.scene(hide="Right")
        self.assertIn("yellow.png", self.refusal())


if __name__ == "__main__":
    unittest.main()
