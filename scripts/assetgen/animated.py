"""glTF files with clips: an octopus for the gallery, and a test file with each kind of channel."""
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .fields import Array, array, mix, rgb, stack, step
from .surfaces import Gltf, Json, lathe, triangles, turn


class Clip:
    """One of a file's animations."""

    def __init__(self, gltf: Gltf, name: str) -> None:
        self.gltf = gltf
        self.channels: list[Json] = []
        self.samplers: list[Json] = []
        self.inputs: dict[bytes, int] = {}
        gltf.add("animations", {"name": name, "channels": self.channels, "samplers": self.samplers})

    def move(self, target: int | str, path: str, times: Array, values: Array,
             interpolation: str = "LINEAR") -> None:
        """`target` is a node, or the start of a KHR_animation_pointer. `values` has a row for each item."""
        keys = times.astype(np.float32).reshape(-1, 1)
        if keys.tobytes() not in self.inputs:
            self.inputs[keys.tobytes()] = self.gltf.add_accessor(keys)
        where: Json = {"node": target, "path": path}
        if isinstance(target, str):
            where = {"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": target + path}}}
        self.channels.append({"sampler": len(self.samplers), "target": where})
        self.samplers.append({"input": self.inputs[keys.tobytes()], "interpolation": interpolation,
                              "output": self.gltf.add_accessor(values.astype(np.float32))})


def turns(axis: Sequence[float], degrees: Array) -> Array:
    return array([turn(axis, angle) for angle in degrees])


def eased(values: Array) -> Array:
    """The items of a cubic spline that comes to rest at each of the values."""
    return array(np.stack([0 * values, values, 0 * values], 1).reshape(-1, values.shape[-1]))


def add_weights(gltf: Gltf, mesh: int, weights: Array) -> None:
    """`weights` has a row for each vertex and a column for each joint. It takes as many sets as it needs."""
    weights = weights.reshape(-1, weights.shape[-1])
    weights = np.pad(weights / weights.sum(1, keepdims=True), ((0, 0), (0, 3)))
    attributes = gltf.lists["meshes"][mesh]["primitives"][0]["attributes"]
    heaviest = np.argsort(-weights, axis=1, kind="stable")
    for index in range((np.count_nonzero(weights, axis=1).max() + 3) // 4):
        joints = heaviest[:, 4 * index:4 * index + 4]
        shares = np.take_along_axis(weights, joints, 1)
        attributes[f"JOINTS_{index}"] = gltf.add_accessor(np.where(shares > 0, joints, 0).astype(np.uint16))
        attributes[f"WEIGHTS_{index}"] = gltf.add_accessor(shares.astype(np.float32))


def add_inverse_binds(gltf: Gltf, places: Array) -> int:
    """For joints that stand at `places` in the bind pose, unturned."""
    matrices = np.tile(np.eye(4, dtype=np.float32).ravel(), (len(places), 1))
    matrices[:, 12:15] = -places
    accessor = gltf.add_accessor(matrices)
    gltf.lists["accessors"][accessor]["type"] = "MAT4"
    return accessor


def add_chain(gltf: Gltf, count: int, link: float) -> list[int]:
    """Joints up the Y axis, each the child of the one before."""
    first = len(gltf.lists.get("nodes", []))
    for index in range(count):
        children = {"children": [first + index + 1]} if index + 1 < count else {}
        gltf.add("nodes", {"translation": [0, link if index else 0, 0], **children})
    return list(range(first, first + count))


def add_target(gltf: Gltf, mesh: int, **moves: Array) -> None:
    target = {name: gltf.add_accessor(values.astype(np.float32)) for name, values in moves.items()}
    gltf.lists["meshes"][mesh]["primitives"][0].setdefault("targets", []).append(target)


def ball(rows: int) -> list[tuple[float, float]]:
    return [(np.sin(angle), -np.cos(angle)) for angle in np.linspace(0, np.pi, rows)]


def add_mantle(gltf: Gltf, material: int) -> int:
    """An egg with spots, and a morph target that draws it up tall."""
    def shape(width: float, height: float) -> tuple[Array, Array]:
        return lathe([(radius * width * (1 + 0.16 * y), (y + 0.8) * height) for radius, y in ball(25)], 40)

    (points, normals), (tall, tall_normals) = shape(0.62, 0.66), shape(0.53, 0.8)
    colors = mix(rgb("#e8603c"), rgb("#b8324c"), step(0.3, 1.3, points[..., 1]))
    mesh = gltf.add_mesh(material, triangles(points), POSITION=points, NORMAL=normals, COLOR_0=colors)
    add_target(gltf, mesh, POSITION=tall - points, NORMAL=tall_normals - normals)
    return gltf.add_node(mesh)


def add_eyes(gltf: Gltf) -> list[int]:
    white = gltf.add_lathe(gltf.add_material("eye", "#fbf7ee", 0.2), ball(11), 20)
    black = gltf.add_lathe(gltf.add_material("pupil", "#14121c", 0.1), ball(9), 16)
    eyes = []
    for side in (-1, 1):
        eyes.append(gltf.add_node(white, (0.23 * side, 0.42, 0.48), (0.16,) * 3))
        gltf.lists["nodes"][eyes[-1]]["children"] = [gltf.add_node(black, (-0.1 * side, 0, 0.6), (0.55,) * 3)]
    return eyes


def octopus_glb() -> bytes:
    """Eight skins bend one arm's mesh. "Wave" ripples the arms and blinks; "Swim" is one stroke upwards."""
    arms, joints, link = 8, 7, 0.24
    gltf = Gltf()
    material = gltf.add_material("skin", "#ffffff", 0.35)
    heights = np.linspace(0, joints * link, 36)
    points, normals = lathe([(0.17 * (1 - height / heights[-1]) ** 0.6, height) for height in heights], 12)
    colors = mix(rgb("#e8603c"), rgb("#fbd9b0"), step(0.2, 0.8, normals[..., 2]))
    arm = gltf.add_mesh(material, triangles(points), POSITION=points, NORMAL=normals, COLOR_0=colors)
    along = np.clip(points[..., 1:2] / link - 0.5, 0, joints - 1) - np.arange(joints)
    add_weights(gltf, arm, np.maximum(1.5 - np.abs(along), 0) ** 2)
    binds = add_inverse_binds(gltf, stack(0, link * np.arange(joints), 0))

    wave, swim = Clip(gltf, "Wave"), Clip(gltf, "Swim")
    phase = np.linspace(0, 2 * np.pi, 17)
    seconds = phase / np.pi
    mantle, eyes, shoulders, skinned = add_mantle(gltf, material), add_eyes(gltf), [], []
    for index in range(arms):
        chain = add_chain(gltf, joints, link)
        gltf.lists["nodes"][chain[0]]["translation"] = [0, 0.12, 0.2]
        shoulders.append(gltf.add("nodes", {"rotation": turn((0, 1, 0), (index + 0.5) * 360 / arms),
                                            "children": chain[:1]}))
        skin = gltf.add("skins", {"joints": chain, "inverseBindMatrices": binds})
        skinned.append(gltf.add("nodes", {"name": f"arm {index + 1}", "mesh": arm, "skin": skin}))
        for number, joint in enumerate(chain):
            rest = 128 if number == 0 else -9 - 3 * number
            gltf.lists["nodes"][joint]["rotation"] = turn((1, 0, 0), rest)
            ripple = (3 + 5 * number) * np.sin(phase - 0.9 * number + index * 3 * np.pi / 4)
            wave.move(joint, "rotation", seconds, turns((1, 0, 0), rest + ripple))
            stroke = np.cos(phase - 0.45 * number)
            swim.move(joint, "rotation", seconds,
                      turns((1, 0, 0), 138 - 30 * stroke if number == 0 else -2 - 16 * stroke))
    body = gltf.add("nodes", {"name": "body", "children": [mantle, *eyes, *shoulders]})
    gltf.add("scenes", {"nodes": [body, *skinned]})

    beats = array([0, 1, 2])
    wave.move(mantle, "weights", beats, eased(array([[0.0], [0.35], [0.0]])), "CUBICSPLINE")
    for eye in eyes:
        wave.move(eye, "scale", array([0, 1.5, 1.65]), 0.16 * stack(1, array([1, 0.15, 1]), 1), "STEP")
    swim.move(mantle, "weights", beats, eased(array([[0], [1], [0]])), "CUBICSPLINE")
    swim.move(body, "translation", array([0, 1.2, 2]), eased(stack(0, array([0, 1.2, 0]), 0)), "CUBICSPLINE")
    return gltf.encode()


def channels_glb() -> bytes:
    """A tube on six joints in two sets, a morphing prism with no normals, a ball that is mirrored in a step,
    and a camera and a spot that move and change."""
    gltf = Gltf()
    clip, ends = Clip(gltf, "Everything"), array([0, 4])
    points, normals = lathe([(0.3 - 0.06 * height, height) for height in np.linspace(0, 2.4, 13)], 12)
    tube = gltf.add_mesh(gltf.add_material("tube", "#4a9c8c", 0.4), triangles(points), POSITION=points,
                         NORMAL=normals)
    add_weights(gltf, tube, np.exp(-(points[..., 1:2] / 0.4 - np.arange(6)) ** 2 / 3))
    chain = add_chain(gltf, 6, 0.4)
    binds = add_inverse_binds(gltf, stack(0, 0.4 * np.arange(6), 0))
    skin = gltf.add("skins", {"joints": chain, "inverseBindMatrices": binds})
    for joint in chain[1:]:
        clip.move(joint, "rotation", ends, turns((0, 0.5, 1), array([-15, 30])))

    points, _ = lathe([(0, 0), (0.5, 0), (0.5, 0.7), (0.5, 1.4), (0, 1.4)], 6)
    prism = gltf.add_mesh(gltf.add_material("prism", "#c8703c", 0.5), triangles(points), POSITION=points)
    add_target(gltf, prism, POSITION=points * [1, 0, 1] * np.cos(points[..., 1:2] * 4.5) * 0.6)
    add_target(gltf, prism, POSITION=stack(0, 0.5 * points[..., 1], 0))
    morphing = gltf.add_node(prism, (1.6, 0, 0))
    clip.move(morphing, "weights", ends, array([0, 0, 0, 0, 0.6, 0, 0, -0.5, 1, 1, 0, 0]).reshape(-1, 1),
              "CUBICSPLINE")
    jumping = gltf.add_node(gltf.add_lathe(gltf.add_material("ball", "#e8d060", 0.3), ball(9), 16))
    clip.move(jumping, "translation", ends, array([[-1.6, 0.4, 0], [-1.2, 0.5, 1.2]]))
    clip.move(jumping, "scale", array([0, 2]), array([[0.4, 0.4, 0.4], [-0.6, 0.3, 0.4]]), "STEP")

    gltf.add("cameras", {"type": "perspective", "perspective": {"yfov": 0.6, "znear": 0.1}})
    camera = gltf.add("nodes", {"camera": 0, "translation": [0, 2.4, 6], "rotation": turn((1, 0, 0), -13)})
    boom = gltf.add("nodes", {"children": [camera]})
    clip.move(boom, "rotation", ends, eased(turns((0, 1, 0), array([0, 30]))), "CUBICSPLINE")
    clip.move("/cameras/0/", "perspective/yfov", ends, array([[0.6], [0.5]]))
    spot = gltf.add("nodes", {"translation": [0, 4, 3], "rotation": turn((1, 0, 0), -48),
                              "extensions": {"KHR_lights_punctual": {"light": 0}}})
    clip.move(spot, "translation", ends, array([[-1, 4, 3], [1, 4, 3]]))
    clip.move("/extensions/KHR_lights_punctual/lights/0/", "color", ends, array([[1.0] * 3, [0.6, 0.7, 1]]))
    skinned = gltf.add("nodes", {"mesh": tube, "skin": skin})
    gltf.add("scenes", {"nodes": [chain[0], skinned, morphing, jumping, boom, spot]})
    gltf.lists["extensionsUsed"] = ["KHR_animation_pointer", "KHR_lights_punctual"]
    light = {"type": "spot", "intensity": 70, "spot": {"innerConeAngle": 0.4, "outerConeAngle": 0.6}}
    return gltf.encode(extensions={"KHR_lights_punctual": {"lights": [light]}})


def write_all(folder: Path) -> None:
    (folder / "octopus.glb").write_bytes(octopus_glb())


def write_test_files(folder: Path) -> None:
    (folder / "channels.glb").write_bytes(channels_glb())
