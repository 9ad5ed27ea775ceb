"""3MF packages: geometry, properties, slicers' projects, and damage."""
import io
import unittest
import zipfile

import numpy

from model_case import BLUE, GREEN, RED, WHITE, ModelCase, png, zipped

RELS = (
    '<Relationships><Relationship Target="/3D/thumb.png" Type="a/thumbnail"/><Relationship Target="{}" '
    'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>'
)
CLEAR = (0, 0, 0, 0)
# The lower left corners of the picture's quarters, in reading order.
CORNERS = [(0, 1), (1, 1), (0, 0), (1, 0)]


def mesh(*squares, side=1):
    """A square for each (x, y, attributes of its two triangles), or a pair of such attributes."""
    vertices, triangles = "", ""
    for i, (x, y, more) in enumerate(squares):
        for u, v in (0, 0), (1, 0), (1, 1), (0, 1):
            vertices += f'<vertex x="{x + side * u}" y="{y + side * v}" z="0"/>\n'
        for last, extra in zip((2, 3), [more] * 2 if isinstance(more, str) else more):
            triangles += f'<triangle v1="{4 * i}" v2="{4 * i + last - 1}" v3="{4 * i + last}" {extra}/>\n'
    return f"<mesh><vertices>\n{vertices}</vertices><triangles>\n{triangles}</triangles></mesh>"


def document(resources, build='<item objectid="1"/>', unit="millimeter"):
    return (
        f'<?xml version="1.0"?>\n<model unit="{unit}" xmlns:m="m" xmlns:p="p">\n'
        f"<resources>{resources}</resources><build>{build}</build></model>"
    )


def moved(x, y):
    return f'transform="1 0 0 0 1 0 0 0 1 {x} {y} 0"'


SQUARE = f'<object id="1" name="tile">{mesh((0, 0, ""))}</object>'


class Package(ModelCase):
    def package(self, root, **parts):
        """In the names of parts, _ stands for a slash and __ for a dot."""
        members = {name.replace("__", ".").replace("_", "/", 1): part for name, part in parts.items()}
        return self.save(
            "a.3mf", zipped({"_rels/.rels": RELS.format("/3D/a.model"), "3D/a.model": root, **members})
        )


class Geometry(Package):
    def test_units_become_millimetres_and_z_is_up(self):
        for unit, size in (
            ("micron", 0.001),
            ("centimeter", 10),
            ("inch", 25.4),
            ("foot", 304.8),
            ("meter", 1000),
        ):
            self.assert_bounds(
                self.info(self.package(document(SQUARE, unit=unit))), [0, 0, -size], [size, 0, 0]
            )

    def test_components_and_items_place_objects_of_any_part(self):
        turned = 'transform="0 1 0 -1 0 0 0 0 1 1 0 0"'
        pair = (
            '<object id="1" name="pair"><components><component objectid="1" p:path="/O/b%20c.model"/>'
            f'<component objectid="1" p:path="/o/B C.model" {moved(1, 0)}/></components></object>'
        )
        name = self.package(
            document(pair, f'<item objectid="1" {turned}/>'), **{"O_b c__model": document(SQUARE)}
        )
        self.assertEqual([color[3] for color in self.quarters(name)], [255, 0, 255, 0])
        self.assertEqual(self.info(name)["parts"], ["pair", "tile"])

    def test_a_far_model_keeps_its_shape(self):
        far = f'<object id="1">{mesh((1e8 + 0.25, 0, ""))}</object>'
        self.assert_bounds(self.info(self.package(document(far))), [1e8 + 0.25, 0, -1], [1e8 + 1.25, 0, 0])

    def test_any_spelling_of_the_xml_gives_the_same_mesh(self):
        plain = document(SQUARE)
        hidden = '<vertex x="9" y="9" z="9"/>'
        for text in [
            plain.replace('"', "'"),
            plain.replace('z="0"/>', 'z = "&#48;"></vertex>'),
            plain.replace("\n<vertex", f"<!-- > {hidden} --><![CDATA[>{hidden}]]>\r\n<vertex"),
            plain.replace('x="1" y="0"', 'y="0e3" m:x="5" x="+1."'),
            plain.encode("utf-16"),
            plain.replace("<vertex ", "<m:vertex\n"),
            plain.replace("\n<", " " * 300_000 + "<"),
        ]:
            self.assert_bounds(self.info(self.package(text)), [0, 0, -1], [1, 0, 0])

    def test_zip64_and_another_name_are_read(self):
        data = io.BytesIO()
        limit, zipfile.ZIP64_LIMIT = zipfile.ZIP64_LIMIT, 0
        self.addCleanup(setattr, zipfile, "ZIP64_LIMIT", limit)
        with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("first", "so that the next has an offset")
            archive.writestr("3D/3dmodel.model", document(SQUARE))
        self.assertEqual(self.info(self.save("download", data.getvalue()))["triangles"], 2)

    def test_beams_are_lines_with_a_warning(self):
        beams = '<b:beamlattice><b:beams><b:beam v1="0" v2="2"/></b:beams></b:beamlattice></mesh>'
        self.assertEqual(
            self.info(self.package(document(SQUARE.replace("</mesh>", beams))), "beam")["lines"], 1
        )

    def test_faults_are_named_with_their_line(self):
        cycle = '<object id="1"><components><component objectid="1"/></components></object>'
        doubling = SQUARE + "".join(
            f'<object id="{i + 1}"><components>'
            + f'<component objectid="{i}"/>' * 2
            + "</components></object>"
            for i in range(1, 40)
        )
        for text, message in [
            (
                document(SQUARE.replace('v3="3"', 'v3="4"')),
                "a.3mf/3D/a.model:10: error: there is no vertex 4",
            ),
            (
                document(SQUARE.replace('x="1" y="1"', 'x="1" y="l"')),
                ":6: error: expected a number as y of <vertex>",
            ),
            (document(SQUARE.replace("</vertices>", "</vertex>")), ":8: error: it is not valid XML"),
            (document(SQUARE)[:200], "the XML is cut off"),
            (document(SQUARE, '<item objectid="2"/>'), "there is no object 2"),
            (document(SQUARE, '<item objectid="1" p:path="/../../x"/>'), 'has no part "/../../x"'),
            (document(SQUARE, '<item objectid="1" transform="1 0 0"/>'), "expected 12 numbers"),
            (document(SQUARE, unit="yard"), "expected micron"),
            (document(cycle), "a cycle"),
            (document(doubling, '<item objectid="40"/>'), "the limit of 1000000"),
            (document(SQUARE).replace("<model", '<!DOCTYPE a [<!ENTITY b "c">]><model'), "DOCTYPE"),
        ]:
            self.assertIn(message, self.refusal(self.package(text)))


class Properties(Package):
    def colors(self, groups, *attributes, of_object="", **parts):
        squares = mesh(*((x, y, more) for (x, y), more in zip(CORNERS, attributes)))
        return self.quarters(
            self.package(document(f'{groups}<object id="1" {of_object}>{squares}</object>'), **parts)
        )

    def test_materials_colours_and_mixtures(self):
        groups = (
            '<basematerials id="2"><base name="a" displaycolor="#FF0000"/>'
            '<base name="b" displaycolor="#0000ffFF"/></basematerials>'
            '<m:colorgroup id="3"><m:color color="#40C08020"/></m:colorgroup>'
            '<m:compositematerials id="4" matid="2" matindices="0 1"><m:composite values="0.1 0.4"/>'
            "</m:compositematerials>"
        )
        drawn = self.colors(
            groups, "", 'p1="0"', 'pid="3" p1="0"', 'pid="4" p1="0"', of_object='pid="2" pindex="1"'
        )
        self.assertEqual(drawn, [BLUE, RED, (64, 192, 128, 255), (51, 0, 204, 255)])
        self.assertEqual(self.messages, "")

    def textured(self, texture="", layers="", uv=1, group=3):
        corners = (0, 0), (uv, 0), (uv, uv), (0, uv)
        coordinates = "".join(f'<m:tex2coord u="{u}" v="{v}"/>' for u, v in corners)
        square = mesh((0, 0, [f'pid="{group}" p1="0" p2="{i}" p3="{i + 1}"' for i in (1, 2)]), side=2)
        return document(
            f'<m:texture2d id="2" path="/T/t.png" {texture}/><m:texture2dgroup id="3" texid="2">'
            f'{coordinates}</m:texture2dgroup>{layers}<object id="1">{square}</object>'
        )

    def test_a_texture_stands_upright_and_tiles_as_it_says(self):
        self.assertEqual(
            self.quarters(self.package(self.textured(), T_t__png=png())), [RED, GREEN, BLUE, WHITE]
        )
        plain = (231, 231, 231, 255)
        for style, beyond in ("wrap", RED), ("mirror", GREEN), ("clamp", GREEN), ("none", plain):
            name = self.package(self.textured(f'tilestyleu="{style}"', uv=2), T_t__png=png())
            self.assertEqual(tuple(self.picture(name)[20, 20]), beyond, style)
        self.info(self.package(self.textured()), '"/T/t.png" was not found')

    def test_layers_are_blended_in_linear_light(self):
        entries = "".join(f'<m:multi pindices="0 {i}"/>' for i in range(4))
        for method, image, expected in [
            ("mix", (255, 0, 0, 128), (188, 0, 187, 255)),
            ("multiply", (255, 255, 128, 255), (0, 0, 128, 255)),
        ]:
            layers = (
                '<m:colorgroup id="4"><m:color color="#0000FF"/></m:colorgroup>'
                f'<m:multiproperties id="5" pids="4 3" blendmethods="{method}">{entries}</m:multiproperties>'
            )
            name = self.package(self.textured(layers=layers, group=5), T_t__png=png([[image]]))
            numpy.testing.assert_allclose(self.quarters(name)[0], expected, atol=1)

    def test_a_group_that_is_not_there_is_a_warning(self):
        self.assertEqual(self.colors("", 'pid="9" p1="0"')[0], (231, 231, 231, 255))
        self.assertIn("not defined", self.messages)


def metadata(**values):
    return "".join(f'<metadata key="{key}" value="{value}"/>' for key, value in values.items())


class Projects(Package):
    def test_bambu_studio_has_parts_filaments_and_paint(self):
        parts = "".join(
            f'<object id="{i + 1}">{mesh((x, y, paint))}</object>'
            for i, ((x, y), paint) in enumerate(zip(CORNERS, ["", "", 'paint_color="0C0C0C03"', ""]))
        )
        components = "".join(f'<component objectid="{i + 1}" p:path="/O/b.model"/>' for i in range(4))
        settings = (
            f'<config><object id="9">{metadata(name="toy", extruder=1)}<part id="1" subtype="normal_part"/>'
            f'<part id="2" subtype="normal_part">{metadata(name="hat", extruder=2)}</part>'
            '<part id="4" subtype="modifier_part"/></object><plate><metadata key="name" value="x"/></plate>'
            "</config>"
        )
        filaments = (
            '{"default_filament_colour": [""], "filament_colour": [\n"#FF0000",\n"#00FF00FF", "#0000FF"]}'
        )
        name = self.package(
            document(
                f'<object id="9"><components>{components}</components></object>', '<item objectid="9"/>'
            ),
            O_b__model=document(parts, ""),
            Metadata_model_settings__config=settings,
            Metadata_project_settings__config=filaments,
        )
        self.assertEqual(self.quarters(name), [RED, GREEN, BLUE, CLEAR])
        self.assertEqual(self.info(name)["parts"], ["toy", "hat"])

    def test_prusaslicer_has_volumes_within_one_mesh(self):
        volumes = "".join(
            f'<volume firstid="{2 * i}" lastid="{2 * i + 1}">{metadata(**keys)}</volume>'
            for i, keys in enumerate(
                [
                    {"name": "body"},
                    {"name": "hat", "extruder": 2},
                    {"volume_type": "SupportBlocker"},
                    {"volume_type": "NegativeVolume"},
                ]
            )
        )
        name = self.package(
            document(f'<object id="1">{mesh(*((x, y, "") for x, y in CORNERS))}</object>'),
            Metadata_Slic3r_PE_model__config=f'<config><object id="1">{volumes}</object></config>',
            Metadata_Slic3r_PE__config='; extruder_colour = "";#00FF00\n; filament_colour = #FF0000;#111111',
        )
        self.assertEqual(self.quarters(name), [RED, GREEN, CLEAR, CLEAR])
        self.assertIn("negative parts are not cut", self.messages)
        self.assertEqual(self.quarters(name, hide=["hat"]), [RED, CLEAR, CLEAR, CLEAR])


if __name__ == "__main__":
    unittest.main()
