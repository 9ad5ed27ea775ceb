"""Draws one of the benchmark's traced scenes with Blender's Cycles, and prints `seconds N` for that alone.

    blender -b --factory-startup -P cycles_scene.py -- SCENE.json OUT.png SAMPLES SEED

It knows the keys that scripts/benchmark/traced_scenes.py writes, and Blender from 3.2 on.
"""
# mypy: disable-error-code="import"
import json
import sys
from math import radians
from pathlib import Path
from time import perf_counter
from typing import Any

import bpy
from mathutils import Vector

Keys = dict[str, Any]


def z_up(point: list[float]) -> Any:
    return Vector((point[0], -point[2], point[1]))


def principled(keys: Keys) -> Any:
    material = bpy.data.materials.new("")
    material.use_nodes = True
    sockets = material.node_tree.nodes["Principled BSDF"].inputs
    is_old = bpy.app.version < (4, 0)
    sockets["Base Color"].default_value = [*keys["color"], 1]
    sockets["Metallic"].default_value = keys["metallic"]
    sockets["Roughness"].default_value = keys["roughness"]
    sockets["IOR"].default_value = 1.5
    sockets["Transmission" if is_old else "Transmission Weight"].default_value = keys["transmission"]
    sockets["Emission" if is_old else "Emission Color"].default_value = [*keys["emissive"], 1]
    sockets["Emission Strength"].default_value = 1
    return material


def add_mesh(keys: Keys) -> None:
    bpy.ops.wm.obj_import(filepath=keys["file"])  # which turns the object from Y up to Z up
    (placed,) = bpy.context.selected_objects
    placed.location = z_up(keys["position"])
    placed.scale = keys["scale"]
    placed.data.materials.clear()
    placed.data.materials.append(principled(keys["material"]))
    if keys["normals"] == "smooth":
        bpy.ops.object.shade_smooth()


def add_camera(keys: Keys) -> None:
    ahead = z_up(keys["target"]) - z_up(keys["position"])
    bpy.ops.object.camera_add(location=z_up(keys["position"]),
                              rotation=ahead.to_track_quat("-Z", "Y").to_euler())
    bpy.context.scene.camera = bpy.context.object
    bpy.context.object.data.sensor_fit = "VERTICAL"
    bpy.context.object.data.angle_y = radians(keys["fov"])


def add_sky(keys: Keys) -> None:
    world = bpy.context.scene.world = bpy.data.worlds.new("")
    world.use_nodes = True
    graph = world.node_tree
    panorama = graph.nodes.new("ShaderNodeTexEnvironment")
    panorama.image = bpy.data.images.load(keys["file"])
    graph.links.new(panorama.outputs["Color"], graph.nodes["Background"].inputs["Color"])


def set_up_output(size: Keys, samples: int, seed: int) -> None:
    """Plain path tracing, as Diorama's defaults have it but for its two biases."""
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.render.resolution_x = size["width"]
    scene.render.resolution_y = size["height"]
    scene.render.dither_intensity = 0
    scene.view_settings.view_transform = "Standard"
    settings = {"samples": samples, "seed": seed, "pixel_filter_type": "BOX", "use_denoising": False,
                "use_adaptive_sampling": False, "sample_clamp_indirect": 0, "blur_glossy": 0}
    settings |= {f"{kind}_bounces": 8 for kind in ("max", "diffuse", "glossy", "transmission")}
    for name, value in settings.items():
        setattr(scene.cycles, name, value)


def main(scene_file: str, image: str, samples: str, seed: str) -> None:
    scene = json.loads(Path(scene_file).read_text())
    bpy.ops.wm.read_factory_settings(use_empty=True)
    for mesh in scene["meshes"]:
        add_mesh(mesh)
    add_camera(scene["camera"])
    if "environment" in scene:
        add_sky(scene["environment"])
    set_up_output(scene["output"], int(samples), int(seed))
    began = perf_counter()
    bpy.ops.render.render()
    print("seconds", perf_counter() - began)
    bpy.data.images["Render Result"].save_render(image)


main(*sys.argv[sys.argv.index("--") + 1:])
