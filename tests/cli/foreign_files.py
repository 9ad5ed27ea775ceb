"""Writes one square as COLLADA, 3DS and the other formats that assimp reads."""
import struct

SQUARE = [0, 0, 0, 2, 0, 0, 2, 2, 0, 0, 2, 0]
UVS = [0, 0, 1, 0, 1, 1, 0, 1]


def spaced(numbers, gap=" "):
    return gap.join(map(str, numbers))


def collada(texture=None, up="Y_UP", metres=1):
    """The square as the node "my tile", which a clip moves by 3 along X in 2 seconds."""

    def source(name, numbers, *axes, kind="float"):
        parameters = "".join(f'<param name="{axis}" type="{kind}"/>' for axis in axes)
        return (
            f'<source id="{name}"><float_array id="{name}s" count="{len(numbers)}">{spaced(numbers)}'
            f'</float_array><technique_common><accessor source="#{name}s" '
            f'count="{len(numbers) // len(axes)}" '
            f'stride="{len(axes)}">{parameters}</accessor></technique_common></source>'
        )

    paint = '<texture texture="image" texcoord="uv"/>' if texture else "<color>0 1 0 1</color>"
    return f"""<?xml version="1.0"?>
<COLLADA version="1.4.1"><asset><unit meter="{metres}"/><up_axis>{up}</up_axis></asset>
<library_images><image id="image"><init_from>{texture}</init_from></image></library_images>
<library_effects><effect id="effect"><profile_COMMON><technique><lambert><diffuse>{paint}</diffuse>
</lambert></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="paint" name="Paint"><instance_effect url="#effect"/></material>
</library_materials>
<library_geometries><geometry id="square"><mesh>
{source("point", SQUARE, *"XYZ")}{source("uv", UVS, *"ST")}
<vertices id="corners"><input semantic="POSITION" source="#point"/></vertices>
<polylist count="1" material="m"><input semantic="VERTEX" source="#corners" offset="0"/>
<input semantic="TEXCOORD" source="#uv" offset="0" set="0"/><vcount>4</vcount><p>0 1 2 3</p></polylist>
</mesh></geometry></library_geometries>
<library_animations><animation id="Move">{source("time", [0, 2], "TIME")}{source("x", [0, 3], "X")}
<sampler id="keys"><input semantic="INPUT" source="#time"/><input semantic="OUTPUT" source="#x"/></sampler>
<channel source="#keys" target="n1/place.X"/></animation></library_animations>
<library_visual_scenes><visual_scene id="all"><node id="n1" name="my tile">
<translate sid="place">0 0 0</translate>
<instance_geometry url="#square"><bind_material><technique_common>
<instance_material symbol="m" target="#paint"/>
</technique_common></bind_material></instance_geometry></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#all"/></scene></COLLADA>"""


def three_ds(texture):
    def chunk(tag, *parts):
        return struct.pack("<HI", tag, 6 + sum(map(len, parts))) + b"".join(parts)

    faces = chunk(
        0x4120,
        struct.pack("<9H", 2, 0, 1, 2, 0, 0, 2, 3, 0),
        chunk(0x4130, b"Paint\0", struct.pack("<3H", 2, 0, 1)),
    )
    shape = chunk(
        0x4100,
        chunk(0x4110, struct.pack("<H12f", 4, *SQUARE)),
        chunk(0x4140, struct.pack("<H8f", 4, *UVS)),
        faces,
    )
    paint = chunk(0xAFFF, chunk(0xA000, b"Paint\0"), chunk(0xA200, chunk(0xA300, texture.encode() + b"\0")))
    return chunk(
        0x4D4D, chunk(2, struct.pack("<I", 3)), chunk(0x3D3D, paint, chunk(0x4000, b"Tile\0", shape))
    )


def lightwave():
    def chunk(tag, data):
        return tag + struct.pack(">I", len(data)) + data

    return chunk(
        b"FORM",
        b"LWO2"
        + chunk(b"TAGS", b"a\0")
        + chunk(b"LAYR", bytes(18))
        + chunk(b"PNTS", struct.pack(">12f", *SQUARE))
        + chunk(b"POLS", b"FACE" + struct.pack(">5H", 4, 0, 1, 2, 3)),
    )


POINTS = [SQUARE[i:i + 3] for i in range(0, 12, 3)]
# The square in each of the other formats.
OTHERS = {
    "a.dxf": "0\nSECTION\n2\nENTITIES\n0\n3DFACE\n8\nTile\n"
    + "".join(f"{axis + 1}{i}\n{point[axis]}\n" for i, point in enumerate(POINTS) for axis in range(3))
    + "0\nENDSEC\n0\nEOF\n",
    "a.x": "xof 0303txt 0032\nMesh {\n4;\n"
    + ",\n".join(spaced(point, ";") + ";" for point in POINTS)
    + ";\n1;\n4;0,1,2,3;;\n}\n",
    "a.ac": 'AC3Db\nMATERIAL "a" rgb 1 1 1 amb 0 0 0 emis 0 0 0 spec 0 0 0 shi 0 trans 0\n'
    "OBJECT world\nkids 1\nOBJECT poly\nnumvert 4\n"
    + "".join(spaced(point) + "\n" for point in POINTS)
    + "numsurf 1\nSURF 0x0\nmat 0\nrefs 4\n0 0 0\n1 0 0\n2 0 0\n3 0 0\nkids 0\n",
    "a.amf": '<?xml version="1.0"?>\n<amf unit="millimeter"><object id="0"><mesh><vertices>'
    + "".join(
        "<vertex><coordinates><x>{}</x><y>{}</y><z>{}</z></coordinates></vertex>".format(*point)
        for point in POINTS
    )
    + "</vertices><volume>"
    + "".join(f"<triangle><v1>0</v1><v2>{i}</v2><v3>{i + 1}</v3></triangle>" for i in (1, 2))
    + "</volume></mesh></object></amf>",
    "a.lwo": lightwave(),
}
