"""A diorama as glTF: an island with a lighthouse, cut out of the sea as a round slab."""
from pathlib import Path

import numpy as np

from .fields import Array, array, mix, noise, rgb, stack, step
from .surfaces import Gltf, around, triangles, turn

RADIUS = 4
BOTTOM = -0.85
LIGHTHOUSE = (1.75, -0.35)
HOUSES = ((1.1, 0.15, 20), (0.2, 1.2, 50), (-0.4, 1.45, -20), (0.72, 0.92, 75))  # x, z, degrees


def height_at(places: Array) -> Array:
    """The ground above sea level, at (x, z)."""
    def hill(center: tuple[float, float], width: float) -> Array:
        return array(np.exp(-np.sum((places - center) ** 2, axis=-1) / width ** 2))

    rough = noise(places * 1.1, 31, 4)
    shore = step(0.05, 0.75, hill((-0.4, -0.2), 2.5) + hill((0.2, 1), 1.2) * 0.3 + rough * 0.16) * 0.8 - 0.58
    peaks = (hill((-1, -0.9), 0.8) * 1.75 + hill((0.05, -1.35), 0.6) * 0.85) * (1 + rough * 0.55)
    cliff = step(0.25, 0.6, hill(LIGHTHOUSE, 0.85) + rough * 0.2)
    ground = shore + peaks + rough * 0.06
    return array(ground + (0.5 - ground) * cliff)


def on_ground(x: float, z: float, lift: float = 0) -> tuple[float, float, float]:
    return x, float(height_at(array([[x, z]]))[0]) + lift, z


def add_facets(gltf: Gltf, material: int, corners: Array, colors: Array) -> None:
    """Triangles with one colour each."""
    opaque = np.pad(colors, ((0, 0), (0, 1)), constant_values=1)
    levels = np.round(np.clip(opaque, 0, 1) * 255).astype(np.uint8)
    gltf.add_node(gltf.add_mesh(material, np.arange(len(corners) * 3), POSITION=corners,
                                COLOR_0=np.repeat(levels, 3, axis=0)))


def add_terrain(gltf: Gltf, random: np.random.RandomState) -> None:
    material = gltf.add_material("terrain", "#ffffff", 0.95)
    cells = 52
    x, z = np.meshgrid(np.linspace(-1, 1, cells + 1), np.linspace(1, -1, cells + 1))
    places = stack(x * np.sqrt(1 - z * z / 2), z * np.sqrt(1 - x * x / 2)) * RADIUS  # the square as a disc
    places[1:-1, 1:-1] += array(random.uniform(-0.04, 0.04, (cells - 1, cells - 1, 2)))
    points = stack(places[..., 0], height_at(places), places[..., 1])
    corners = points.reshape(-1, 3)[triangles(points)]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    flatness = normals[:, 1] / np.linalg.norm(normals, axis=-1)
    height, chance = corners[..., 1].mean(axis=1), random.uniform(0, 1, len(corners))
    colors = mix(rgb("#0a4a80"), rgb("#6ff0e0"), step(-0.58, -0.2, height))
    colors = mix(colors, rgb("#f7e6b5"), step(-0.12, -0.02, height))
    colors = mix(colors, mix(rgb("#62a03c"), rgb("#8ab648"), chance), step(0.11, 0.15, height))
    rock = mix(rgb("#7d7672"), rgb("#9b928a"), chance)
    colors = mix(colors, rock, step(0.78, 0.68, flatness) * (height > -0.2))
    add_facets(gltf, material, corners, mix(colors, rgb("#f7f9fc"), array(height + chance * 0.2 > 1.5)))

    rim = np.concatenate([points[0, :-1], points[:-1, -1], points[-1, :0:-1], points[:0:-1, 0],
                          points[:1, 0]])
    wall = np.stack([rim * (1, 0, 1) + (0, BOTTOM, 0), (rim + (0, BOTTOM, 0)) * (1, 0.5, 1), rim])
    corners = wall.reshape(-1, 3)[triangles(wall)]
    upper = array(np.arange(len(corners)) >= len(corners) // 2)
    add_facets(gltf, material, corners, mix(rgb("#6b4a35"), rgb("#c9a56d"), upper))


def add_sea(gltf: Gltf) -> None:
    """Rings of small waves, and a wall down to the sea bed."""
    radii = np.concatenate([[RADIUS, RADIUS], np.linspace(RADIUS, 0, 20)[1:]])[:, None] + 0.005
    angles = around(96) + np.maximum(np.arange(len(radii)) - 1, 0)[:, None] * np.pi / 96
    places = stack(radii * np.sin(angles), radii * np.cos(angles))
    points = stack(places[..., 0], noise(places * 3.5, 32, 2) * 0.035, places[..., 1])
    points[0, :, 1] = height_at(places[0])
    material = gltf.add_material("sea", "#0b8fc0", 0.12, alpha=0.55)
    gltf.add_node(gltf.add_mesh(material, triangles(points), POSITION=points))


def add_trees(gltf: Gltf, random: np.random.RandomState) -> None:
    crown = [(0, 0.2), (0.36, 0.2), (0.16, 0.5), (0.28, 0.5), (0.1, 0.78), (0.19, 0.78), (0, 1.1)]
    kinds = [gltf.add_lathe(gltf.add_material(name, color, 0.9), crown, 7)
             for name, color in (("fir", "#23663f"), ("pine", "#3b8545"), ("larch", "#d99a2b"))]
    trunk = gltf.add_lathe(gltf.add_material("bark", "#5b3d28", 0.9), [(0.06, -0.2), (0.05, 0.25)], 5)
    taken = [(*LIGHTHOUSE, 0.65), *((x, z, 0.52) for x, z, _ in HOUSES)]  # x, z, clearance
    for x, z in random.uniform(-2.6, 2.6, (900, 2)):
        place = on_ground(x, z)
        if not 0.17 < place[1] < 0.72 or any(np.hypot(x - a, z - b) < gap for a, b, gap in taken):
            continue
        taken.append((x, z, 0.25))
        size = (random.uniform(0.3, 0.52),) * 3
        kind = kinds[random.choice(3, p=(0.5, 0.38, 0.12))]
        gltf.add_node(kind, place, size, turn((0, 1, 0), random.uniform(0, 360)))
        gltf.add_node(trunk, place, size)


def add_buildings(gltf: Gltf) -> None:
    white = gltf.add_material("whitewash", "#f6f1e7", 0.6)
    red = gltf.add_material("red", "#cf3a2b", 0.5)
    iron = gltf.add_material("iron", "#33373d", 0.5)
    lamp = gltf.add_material("lamp", "#ffd98a", 0.3, emissive="#ffd070")
    foot = on_ground(*LIGHTHOUSE, -0.02)
    for band in range(5):
        profile = [(0.23 - level * 0.018, level * 0.22) for level in (band, band + 1)]
        gltf.add_node(gltf.add_lathe(red if band % 2 else white, profile, 24), foot)
    for material, profile in ((iron, [(0.14, 1.06), (0.22, 1.11), (0.22, 1.15), (0, 1.15)]),
                              (lamp, [(0.105, 1.15), (0.105, 1.33)]),
                              (red, [(0, 1.33), (0.17, 1.33), (0.02, 1.48), (0, 1.58)])):
        gltf.add_node(gltf.add_lathe(material, profile, 10), foot)

    walls = gltf.add_lathe(white, [(0.2, -0.1), (0.2, 0.2)], 4)
    roof = gltf.add_lathe(red, [(0, 0.19), (0.26, 0.19), (0, 0.39)], 4)
    window = gltf.add_lathe(lamp, [(0.04, 0.07), (0.04, 0.14), (0, 0.14)], 4)
    for x, z, degrees in HOUSES:
        place, facing = array(on_ground(x, z)), turn((0, 1, 0), degrees)
        gltf.add_node(walls, place.tolist(), rotation=facing)
        gltf.add_node(roof, place.tolist(), rotation=facing)
        for side in np.radians(degrees + np.arange(45, 360, 90)):
            outwards = stack(np.sin(side), 0, np.cos(side))
            gltf.add_node(window, (place + 0.118 * outwards).tolist(), rotation=facing)

    hull = gltf.add_lathe(red, [(0, -0.06), (0.7, -0.05), (1, 0.08), (0, 0.07)], 6)
    sail = gltf.add_lathe(white, [(0, 0.12), (1, 0.13), (0, 0.72)], 4)
    for x, z, degrees in ((2.45, 1.9, 115), (-1.6, 3, 70)):
        gltf.add_node(hull, (x, 0, z), (0.12, 1, 0.32), turn((0, 1, 0), degrees))
        gltf.add_node(sail, (x, 0, z), (0.025, 1, 0.25), turn((0, 1, 0), degrees + 12))


def write_all(folder: Path) -> None:
    gltf, random = Gltf(), np.random.RandomState(30)
    add_terrain(gltf, random)
    add_trees(gltf, random)
    add_buildings(gltf)
    add_sea(gltf)
    (folder / "island.glb").write_bytes(gltf.encode())
