"""Writes small FBX, COLLADA, 3DS, STEP and IGES files, and others that the importers read."""
import base64
import struct

SQUARE = [0, 0, 0, 2, 0, 0, 2, 2, 0, 0, 2, 0]
UVS = [0, 0, 1, 0, 1, 1, 0, 1]
FBX_SECOND = 46186158000


def spaced(numbers, gap=" "):
    return gap.join(map(str, numbers))


# An FBX node is (name, values, *children). A value is an int, a float, a str, bytes, or (type, list).
def fbx_text(nodes):
    def value(item):
        if isinstance(item, tuple):
            return f"*{len(item[1])} {{\na: {spaced(item[1], ',')}\n}}"
        item = base64.b64encode(item).decode() if isinstance(item, bytes) else item
        return f'"{item}"' if isinstance(item, str) else str(item)

    return "".join(f"{name}: {', '.join(map(value, values))}" + (f" {{\n{fbx_text(inner)}}}\n" if inner else "\n")
                   for name, values, *inner in nodes)


def fbx_binary(nodes, start=27):
    def value(item):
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
        return b"I" + struct.pack("<i", item) if 0 < abs(item) < 100 or item == 7400 else b"L" + struct.pack("<q", item)

    data = b""
    for name, values, *inner in nodes:
        packed = b"".join(value(0.0 if name == "P" and item == 0 and values[1] != "int" else item) for item in values)
        if name == "P" and values[1] == "int":
            packed = b"".join(map(value, values[:4])) + b"I" + struct.pack("<i", values[4])
        if name == "LayerElementUV" or name in ("TypedIndex", "Layer", "LayerElementMaterial"):
            packed = b"I" + struct.pack("<i", values[0])
        head = start + len(data) + 13 + len(name) + len(packed)
        children = fbx_binary(inner, head) if inner else b""
        data += struct.pack("<IIIB", head + len(children), len(values), len(packed), len(name))
        data += name.encode() + packed + children
    return data + bytes(13)


def properties(**values):
    def row(name, value):
        kind = "Vector3D" if isinstance(value, tuple) else "int" if isinstance(value, int) else "double"
        return "P", [name.replace("_", " "), kind, "", "", *(map(float, value) if kind == "Vector3D" else [value])]

    return ("Properties70", [], *(row(name, value) for name, value in values.items()))


def fbx(objects=(), links=(), binary=False, **settings):
    """The square as the model Tile (id 101), with its geometry (102) and material Paint (103), in metres."""
    def layer(kind, *inner):
        return (kind, [0], ("Name", ["a"]), *inner), ("LayerElement", [], ("Type", [kind]), ("TypedIndex", [0]))

    uvs, uv_layer = layer("LayerElementUV", ("MappingInformationType", ["ByPolygonVertex"]),
                          ("ReferenceInformationType", ["Direct"]), ("UV", [("d", UVS)]))
    paint, paint_layer = layer("LayerElementMaterial", ("MappingInformationType", ["AllSame"]),
                               ("ReferenceInformationType", ["IndexToDirect"]), ("Materials", [("i", [0])]))
    nodes = [
        ("FBXHeaderExtension", [], ("FBXVersion", [7400])),
        ("GlobalSettings", [], properties(**{"UnitScaleFactor": 100.0, **settings})),
        ("Objects", [],
         ("Model", [101, "Model::Tile", "Mesh"], properties(Lcl_Translation=(0, 0, 0))),
         ("Geometry", [102, "Geometry::", "Mesh"], ("Vertices", [("d", SQUARE)]),
          ("PolygonVertexIndex", [("i", [0, 1, 2, ~3])]), uvs, paint, ("Layer", [0], uv_layer, paint_layer)),
         ("Material", [103, "Material::Paint", ""], ("ShadingModel", ["lambert"]), properties(DiffuseColor=(1, 0, 0))),
         *objects),
        ("Connections", [], *(("C", ["OP" if link[2:] else "OO", *link])
                              for link in [(101, 0), (102, 101), (103, 101), *links])),
    ]
    if binary:
        return b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", 7400) + fbx_binary(nodes)
    return "; FBX 7.4.0 project file\n" + fbx_text(nodes)


def fbx_textured(path, content=None, **options):
    names = ("FileName", [path]), ("RelativeFilename", [path])
    video = ("Video", [105, "Video::t", "Clip"], *names, *([("Content", [content])] if content else []))
    return fbx([("Texture", [104, "Texture::t", ""], *names), video], [(104, 103, "DiffuseColor"), (105, 104)],
               **options)


def fbx_clip(target, key, curves):
    """The objects and links of a clip Move, in which each curve runs between two values in a second."""
    objects = [("AnimationStack", [201, "AnimStack::Move", ""], properties(A=1.0)),
               ("AnimationLayer", [202, "AnimLayer::", ""], properties(A=1.0)),
               ("AnimationCurveNode", [203, "AnimCurveNode::", ""], properties(A=1.0))]
    links = [(202, 201), (203, 202), (203, target, key)]
    for i, (name, values) in enumerate(curves.items()):
        objects.append(("AnimationCurve", [204 + i, "AnimCurve::", ""], ("KeyTime", [("l", [0, FBX_SECOND])]),
                        ("KeyValueFloat", [("f", values)])))
        links.append((204 + i, 203, f"d|{name}"))
    return objects, links


def fbx_skinned():
    """A bone at (2, 0, 0), with a pre-rotation of 90 degrees about Z, turns the square by another 90."""
    identity = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
    objects, links = fbx_clip(110, "Lcl Rotation", {"X": [0, 0], "Y": [0, 0], "Z": [0, 90]})
    return fbx([
        ("Model", [110, "Model::Bone", "LimbNode"], properties(Lcl_Translation=(2, 0, 0), PreRotation=(0, 0, 90))),
        ("Deformer", [111, "Deformer::", "Skin"], ("Version", [1])),
        ("Deformer", [112, "SubDeformer::", "Cluster"], ("Indexes", [("i", [0, 1, 2, 3])]),
         ("Weights", [("d", [1] * 4)]), ("Transform", [("d", identity)]),
         ("TransformLink", [("d", [0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 2, 0, 0, 1])])), *objects,
    ], [(110, 0), (111, 102), (112, 111), (110, 112), *links])


def fbx_morphed():
    """A blend shape lifts the square's top edge by 2."""
    objects, links = fbx_clip(112, "DeformPercent", {"DeformPercent": [0, 100]})
    return fbx([
        ("Deformer", [111, "Deformer::", "BlendShape"], ("Version", [1])),
        ("Deformer", [112, "SubDeformer::Lift", "BlendShapeChannel"], ("DeformPercent", [0.0])),
        ("Geometry", [113, "Geometry::Lift", "Shape"], ("Indexes", [("i", [2, 3])]),
         ("Vertices", [("d", [0, 2, 0] * 2)]), ("Normals", [("d", [0] * 6)])), *objects,
    ], [(111, 102), (112, 111), (113, 112), *links])


def collada(texture=None, up="Y_UP", metres=1):
    """The square as the node "my tile", which a clip moves by 3 along X in 2 seconds."""
    def source(name, numbers, *axes, kind="float"):
        parameters = "".join(f'<param name="{axis}" type="{kind}"/>' for axis in axes)
        return (f'<source id="{name}"><float_array id="{name}s" count="{len(numbers)}">{spaced(numbers)}'
                f'</float_array><technique_common><accessor source="#{name}s" count="{len(numbers) // len(axes)}" '
                f'stride="{len(axes)}">{parameters}</accessor></technique_common></source>')

    paint = '<texture texture="image" texcoord="uv"/>' if texture else "<color>0 1 0 1</color>"
    return f"""<?xml version="1.0"?>
<COLLADA version="1.4.1"><asset><unit meter="{metres}"/><up_axis>{up}</up_axis></asset>
<library_images><image id="image"><init_from>{texture}</init_from></image></library_images>
<library_effects><effect id="effect"><profile_COMMON><technique><lambert><diffuse>{paint}</diffuse></lambert>
</technique></profile_COMMON></effect></library_effects>
<library_materials><material id="paint" name="Paint"><instance_effect url="#effect"/></material></library_materials>
<library_geometries><geometry id="square"><mesh>{source("point", SQUARE, *"XYZ")}{source("uv", UVS, *"ST")}
<vertices id="corners"><input semantic="POSITION" source="#point"/></vertices>
<polylist count="1" material="m"><input semantic="VERTEX" source="#corners" offset="0"/>
<input semantic="TEXCOORD" source="#uv" offset="0" set="0"/><vcount>4</vcount><p>0 1 2 3</p></polylist>
</mesh></geometry></library_geometries>
<library_animations><animation id="Move">{source("time", [0, 2], "TIME")}{source("x", [0, 3], "X")}
<sampler id="keys"><input semantic="INPUT" source="#time"/><input semantic="OUTPUT" source="#x"/></sampler>
<channel source="#keys" target="n1/place.X"/></animation></library_animations>
<library_visual_scenes><visual_scene id="all"><node id="n1" name="my tile"><translate sid="place">0 0 0</translate>
<instance_geometry url="#square"><bind_material><technique_common><instance_material symbol="m" target="#paint"/>
</technique_common></bind_material></instance_geometry></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#all"/></scene></COLLADA>"""


def three_ds(texture):
    def chunk(tag, *parts):
        return struct.pack("<HI", tag, 6 + sum(map(len, parts))) + b"".join(parts)

    faces = chunk(0x4120, struct.pack("<9H", 2, 0, 1, 2, 0, 0, 2, 3, 0), chunk(0x4130, b"Paint\0", struct.pack("<3H", 2, 0, 1)))
    shape = chunk(0x4100, chunk(0x4110, struct.pack("<H12f", 4, *SQUARE)), chunk(0x4140, struct.pack("<H8f", 4, *UVS)), faces)
    paint = chunk(0xAFFF, chunk(0xA000, b"Paint\0"), chunk(0xA200, chunk(0xA300, texture.encode() + b"\0")))
    return chunk(0x4D4D, chunk(2, struct.pack("<I", 3)), chunk(0x3D3D, paint, chunk(0x4000, b"Tile\0", shape)))


def lightwave():
    def chunk(tag, data):
        return tag + struct.pack(">I", len(data)) + data

    return chunk(b"FORM", b"LWO2" + chunk(b"TAGS", b"a\0") + chunk(b"LAYR", bytes(18)) +
                 chunk(b"PNTS", struct.pack(">12f", *SQUARE)) + chunk(b"POLS", b"FACE" + struct.pack(">5H", 4, 0, 1, 2, 3)))


POINTS = [SQUARE[i:i + 3] for i in range(0, 12, 3)]
# The square in each of the other formats.
OTHERS = {
    "a.off": "OFF\n4 1 0\n" + "".join(spaced(point) + "\n" for point in POINTS) + "4 0 1 2 3\n",
    "a.dxf": "0\nSECTION\n2\nENTITIES\n0\n3DFACE\n8\nTile\n" + "".join(
        f"{axis + 1}{i}\n{point[axis]}\n" for i, point in enumerate(POINTS) for axis in range(3)) + "0\nENDSEC\n0\nEOF\n",
    "a.x": "xof 0303txt 0032\nMesh {\n4;\n" + ",\n".join(spaced(point, ";") + ";" for point in POINTS) +
           ";\n1;\n4;0,1,2,3;;\n}\n",
    "a.ac": 'AC3Db\nMATERIAL "a" rgb 1 1 1 amb 0 0 0 emis 0 0 0 spec 0 0 0 shi 0 trans 0\nOBJECT world\nkids 1\n'
            "OBJECT poly\nnumvert 4\n" + "".join(spaced(point) + "\n" for point in POINTS) +
            "numsurf 1\nSURF 0x0\nmat 0\nrefs 4\n0 0 0\n1 0 0\n2 0 0\n3 0 0\nkids 0\n",
    "a.amf": '<?xml version="1.0"?>\n<amf unit="millimeter"><object id="0"><mesh><vertices>' + "".join(
        "<vertex><coordinates><x>{}</x><y>{}</y><z>{}</z></coordinates></vertex>".format(*point) for point in POINTS
    ) + "</vertices><volume>" + "".join(
        f"<triangle><v1>0</v1><v2>{i}</v2><v3>{i + 1}</v3></triangle>" for i in (1, 2)) + "</volume></mesh></object></amf>",
    "a.lwo": lightwave(),
}


class Step:
    """An AP214 file of balls and assemblies. Each method returns what later ones refer to."""

    def __init__(self, prefix=".MILLI."):
        self.lines = []
        self.application = self.add("APPLICATION_CONTEXT('automotive design')")
        units = [self.add(f"(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({prefix},.METRE.))"),
                 self.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")]
        self.space = self.add(f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({spaced(units, ',')}))"
                              " REPRESENTATION_CONTEXT('',''))")
        self.origin = self.place(0, 0, 0)

    def add(self, entity):
        self.lines.append(f"#{len(self.lines) + 1}={entity};\n")
        return f"#{len(self.lines)}"

    def point(self, *xyz):
        return self.add(f"CARTESIAN_POINT('',({spaced(map(float, xyz), ',')}))")

    def place(self, *xyz):
        axes = [self.add(f"DIRECTION('',({axis}))") for axis in ("0.,0.,1.", "1.,0.,0.")]
        return self.add(f"AXIS2_PLACEMENT_3D('',{self.point(*xyz)},{axes[0]},{axes[1]})")

    def product(self, name, kind="SHAPE_REPRESENTATION", items=""):
        context = self.add(f"PRODUCT_CONTEXT('',{self.application},'mechanical')")
        product = self.add(f"PRODUCT('{name}','{name}','',({context}))")
        formation = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        stage = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{self.application},'design')")
        definition = self.add(f"PRODUCT_DEFINITION('design','',{formation},{stage})")
        shape = self.add(f"{kind}('',({self.origin}{items}),{self.space})")
        owner = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({owner},{shape})")
        return definition, shape

    def ball(self, name, radius, color=None):
        pole = self.add(f"VERTEX_POINT('',{self.point(0, 0, -radius)})")
        surface = self.add(f"SPHERICAL_SURFACE('',{self.origin},{float(radius)})")
        solid = pole
        for entity in ("VERTEX_LOOP('',{})", "FACE_BOUND('',{},.T.)", f"ADVANCED_FACE('',({{}}),{surface},.T.)",
                       "CLOSED_SHELL('',({}))", "MANIFOLD_SOLID_BREP('',{})"):
            solid = self.add(entity.format(solid))
        style = color and self.add(f"COLOUR_RGB('',{spaced(map(float, color), ',')})")
        for entity in color and (
                "FILL_AREA_STYLE_COLOUR('',{})", "FILL_AREA_STYLE('',({}))", "SURFACE_STYLE_FILL_AREA({})",
                "SURFACE_SIDE_STYLE('',({}))", "SURFACE_STYLE_USAGE(.BOTH.,{})", "PRESENTATION_STYLE_ASSIGNMENT(({}))",
                f"STYLED_ITEM('',({{}}),{solid})",
                f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({{}}),{self.space})") or ():
            style = self.add(entity.format(style))
        return self.product(name, "ADVANCED_BREP_SHAPE_REPRESENTATION", f",{solid}")

    def elsewhere(self, name, path):
        """A part whose shape is in another file."""
        part = self.product(name)
        kind = self.add("DOCUMENT_TYPE('')")
        file = self.add(f"DOCUMENT_FILE('{path}','',$,{kind},'',$)")
        self.add(f"APPLIED_DOCUMENT_REFERENCE({file},'',({part[0]}))")
        return part

    def assembly(self, name, *parts):
        """Each part is (what a method returned, its place)."""
        places = [self.place(*xyz) for _, xyz in parts]
        definition, shape = self.product(name, items="".join(f",{place}" for place in places))
        for i, (((part, part_shape), _), place) in enumerate(zip(parts, places)):
            use = self.add(f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('{i}','','',{definition},{part},$)")
            move = self.add(f"ITEM_DEFINED_TRANSFORMATION('','',{self.origin},{place})")
            link = self.add(f"(REPRESENTATION_RELATIONSHIP('','',{part_shape},{shape}) REPRESENTATION_RELATIONSHIP_"
                            f"WITH_TRANSFORMATION({move}) SHAPE_REPRESENTATION_RELATIONSHIP())")
            owner = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{use})")
            self.add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({link},{owner})")

    def text(self):
        return ("ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n"
                f"FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n{''.join(self.lines)}ENDSEC;\nEND-ISO-10303-21;\n")


def iges():
    """A green tube of radius 1 inch and height 2 about Z: a line that is turned about another."""
    entities = [(110, "0.,0.,0.,0.,0.,1."), (110, "1.,0.,0.,1.,0.,2."), (120, "1,3,0.,6.283185307179586")]
    sections = {"S": [""], "G": ["1H,,1H;,1Ha,1Ha,1Ha,1Ha,32,38,6,308,15,1Ha,1.,1,4HINCH,1,1.,",
                                 "15H20000101.000000,1.E-7,9.,,,11,0;"], "D": [], "P": []}
    for i, (kind, values) in enumerate(entities):
        status = "00000000" if kind == 120 else "00010000"
        sections["D"] += ["".join(f"{field:>8}" for field in fields) for fields in (
            (kind, i + 1, 0, 0, 0, 0, 0, 0, status), (kind, 0, 3, 1, 0, "", "", "", 0))]
        sections["P"].append(f"{f'{kind},{values};':64}{2 * i + 1:8}")
    sections["T"] = ["".join(f"{name}{len(lines):7}" for name, lines in sections.items())]
    return "".join(f"{line:72}{name}{i + 1:7}\n" for name, lines in sections.items() for i, line in enumerate(lines))
