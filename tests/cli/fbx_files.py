"""Writes small FBX files, as text or binary."""
import base64
import struct

from foreign_files import SQUARE, UVS, spaced

FBX_SECOND = 46186158000


# An FBX node is (name, values, *children). A value is an int, a float, a str, bytes, or (type, list).
def fbx_text(nodes):
    def value(item):
        if isinstance(item, tuple):
            return f"*{len(item[1])} {{\na: {spaced(item[1], ',')}\n}}"
        item = base64.b64encode(item).decode() if isinstance(item, bytes) else item
        return f'"{item}"' if isinstance(item, str) else str(item)

    return "".join(
        f"{name}: {', '.join(map(value, values))}" + (f" {{\n{fbx_text(inner)}}}\n" if inner else "\n")
        for name, values, *inner in nodes
    )


def fbx_value(item, is_id):
    if isinstance(item, tuple):
        data = struct.pack(f"<{len(item[1])}{item[0].replace('l', 'q')}", *item[1])
        return item[0].encode() + struct.pack("<III", len(item[1]), 0, len(data)) + data
    if isinstance(item, str):
        item = "\0\1".join(reversed(item.split("::"))).encode()
        return b"S" + struct.pack("<I", len(item)) + item
    if isinstance(item, bytes):
        return b"R" + struct.pack("<I", len(item)) + item
    if isinstance(item, float):
        return b"D" + struct.pack("<d", item)
    return b"L" + struct.pack("<q", item) if is_id else b"I" + struct.pack("<i", item)


def fbx_binary(nodes, start=27):
    data = b""
    for name, values, *inner in nodes:
        has_ids = name == "C" or any("::" in item for item in values if isinstance(item, str))
        packed = b"".join(fbx_value(item, has_ids) for item in values)
        head = start + len(data) + 13 + len(name) + len(packed)
        children = fbx_binary(inner, head) if inner else b""
        data += struct.pack("<IIIB", head + len(children), len(values), len(packed), len(name))
        data += name.encode() + packed + children
    return data + bytes(13)


def properties(**values):
    def row(name, value):
        kind = "Vector3D" if isinstance(value, tuple) else "int" if isinstance(value, int) else "double"
        return "P", [
            name.replace("_", " "),
            kind,
            "",
            "",
            *(map(float, value) if kind == "Vector3D" else [value]),
        ]

    return ("Properties70", [], *(row(name, value) for name, value in values.items()))


def fbx(objects=(), links=(), binary=False, **settings):
    """The square as the model Tile (id 101), with its geometry (102) and material Paint (103), in metres."""

    def layer(kind, *inner):
        return (kind, [0], ("Name", ["a"]), *inner), (
            "LayerElement",
            [],
            ("Type", [kind]),
            ("TypedIndex", [0]),
        )

    uvs, uv_layer = layer(
        "LayerElementUV",
        ("MappingInformationType", ["ByPolygonVertex"]),
        ("ReferenceInformationType", ["Direct"]),
        ("UV", [("d", UVS)]),
    )
    paint, paint_layer = layer(
        "LayerElementMaterial",
        ("MappingInformationType", ["AllSame"]),
        ("ReferenceInformationType", ["IndexToDirect"]),
        ("Materials", [("i", [0])]),
    )
    nodes = [
        ("FBXHeaderExtension", [], ("FBXVersion", [7400])),
        ("GlobalSettings", [], properties(**{"UnitScaleFactor": 100.0, **settings})),
        (
            "Objects",
            [],
            ("Model", [101, "Model::Tile", "Mesh"], properties(Lcl_Translation=(0, 0, 0))),
            (
                "Geometry",
                [102, "Geometry::", "Mesh"],
                ("Vertices", [("d", SQUARE)]),
                ("PolygonVertexIndex", [("i", [0, 1, 2, ~3])]),
                uvs,
                paint,
                ("Layer", [0], uv_layer, paint_layer),
            ),
            (
                "Material",
                [103, "Material::Paint", ""],
                ("ShadingModel", ["lambert"]),
                properties(DiffuseColor=(1, 0, 0)),
            ),
            *objects,
        ),
        (
            "Connections",
            [],
            *(
                ("C", ["OP" if link[2:] else "OO", *link])
                for link in [(101, 0), (102, 101), (103, 101), *links]
            ),
        ),
    ]
    if binary:
        return b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", 7400) + fbx_binary(nodes)
    return "; FBX 7.4.0 project file\n" + fbx_text(nodes)


def fbx_textured(path, content=None, **options):
    names = ("FileName", [path]), ("RelativeFilename", [path])
    video = ("Video", [105, "Video::t", "Clip"], *names, *([("Content", [content])] if content else []))
    return fbx(
        [("Texture", [104, "Texture::t", ""], *names), video],
        [(104, 103, "DiffuseColor"), (105, 104)],
        **options,
    )


def fbx_clip(target, key, curves):
    """The objects and links of a clip Move, in which each curve runs between two values in a second."""
    objects = [
        ("AnimationStack", [201, "AnimStack::Move", ""], properties(A=1.0)),
        ("AnimationLayer", [202, "AnimLayer::", ""], properties(A=1.0)),
        ("AnimationCurveNode", [203, "AnimCurveNode::", ""], properties(A=1.0)),
    ]
    links = [(202, 201), (203, 202), (203, target, key)]
    for i, (name, values) in enumerate(curves.items()):
        objects.append(
            (
                "AnimationCurve",
                [204 + i, "AnimCurve::", ""],
                ("KeyTime", [("l", [0, FBX_SECOND])]),
                ("KeyValueFloat", [("f", values)]),
            )
        )
        links.append((204 + i, 203, f"d|{name}"))
    return objects, links


def fbx_skinned():
    """A bone at (2, 0, 0), with a pre-rotation of 90 degrees about Z, turns the square by another 90."""
    identity = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
    objects, links = fbx_clip(110, "Lcl Rotation", {"X": [0, 0], "Y": [0, 0], "Z": [0, 90]})
    return fbx(
        [
            (
                "Model",
                [110, "Model::Bone", "LimbNode"],
                properties(Lcl_Translation=(2, 0, 0), PreRotation=(0, 0, 90)),
            ),
            ("Deformer", [111, "Deformer::", "Skin"], ("Version", [1])),
            (
                "Deformer",
                [112, "SubDeformer::", "Cluster"],
                ("Indexes", [("i", [0, 1, 2, 3])]),
                ("Weights", [("d", [1] * 4)]),
                ("Transform", [("d", identity)]),
                ("TransformLink", [("d", [0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 2, 0, 0, 1])]),
            ),
            *objects,
        ],
        [(110, 0), (111, 102), (112, 111), (110, 112), *links],
    )


def fbx_morphed():
    """A blend shape lifts the square's top edge by 2."""
    objects, links = fbx_clip(112, "DeformPercent", {"DeformPercent": [0, 100]})
    return fbx(
        [
            ("Deformer", [111, "Deformer::", "BlendShape"], ("Version", [1])),
            ("Deformer", [112, "SubDeformer::Lift", "BlendShapeChannel"], ("DeformPercent", [0.0])),
            (
                "Geometry",
                [113, "Geometry::Lift", "Shape"],
                ("Indexes", [("i", [2, 3])]),
                ("Vertices", [("d", [0, 2, 0] * 2)]),
                ("Normals", [("d", [0] * 6)]),
            ),
            *objects,
        ],
        [(111, 102), (112, 111), (113, 112), *links],
    )
