"""Writes small STEP and IGES files."""
from foreign_files import spaced


class Step:
    """An AP214 file of balls and assemblies. Each method returns what later ones refer to."""

    def __init__(self, prefix=".MILLI."):
        self.lines = []
        self.application = self.add("APPLICATION_CONTEXT('automotive design')")
        units = [
            self.add(f"(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({prefix},.METRE.))"),
            self.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))"),
        ]
        self.space = self.add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({spaced(units, ',')}))"
            " REPRESENTATION_CONTEXT('',''))"
        )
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
        for entity in (
            "VERTEX_LOOP('',{})",
            "FACE_BOUND('',{},.T.)",
            f"ADVANCED_FACE('',({{}}),{surface},.T.)",
            "CLOSED_SHELL('',({}))",
            "MANIFOLD_SOLID_BREP('',{})",
        ):
            solid = self.add(entity.format(solid))
        style = color and self.add(f"COLOUR_RGB('',{spaced(map(float, color), ',')})")
        for entity in (
            color
            and (
                "FILL_AREA_STYLE_COLOUR('',{})",
                "FILL_AREA_STYLE('',({}))",
                "SURFACE_STYLE_FILL_AREA({})",
                "SURFACE_SIDE_STYLE('',({}))",
                "SURFACE_STYLE_USAGE(.BOTH.,{})",
                "PRESENTATION_STYLE_ASSIGNMENT(({}))",
                f"STYLED_ITEM('',({{}}),{solid})",
                f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({{}}),{self.space})",
            )
            or ()
        ):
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
            link = self.add(
                f"(REPRESENTATION_RELATIONSHIP('','',{part_shape},{shape}) REPRESENTATION_RELATIONSHIP_"
                f"WITH_TRANSFORMATION({move}) SHAPE_REPRESENTATION_RELATIONSHIP())"
            )
            owner = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{use})")
            self.add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({link},{owner})")

    def text(self):
        return (
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n"
            f"FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n{''.join(self.lines)}"
            "ENDSEC;\nEND-ISO-10303-21;\n"
        )


def iges():
    """A green tube of radius 1 inch and height 2 about Z: a line that is turned about another."""
    entities = [(110, "0.,0.,0.,0.,0.,1."), (110, "1.,0.,0.,1.,0.,2."), (120, "1,3,0.,6.283185307179586")]
    sections = {
        "S": [""],
        "G": [
            "1H,,1H;,1Ha,1Ha,1Ha,1Ha,32,38,6,308,15,1Ha,1.,1,4HINCH,1,1.,",
            "15H20000101.000000,1.E-7,9.,,,11,0;",
        ],
        "D": [],
        "P": [],
    }
    for i, (kind, values) in enumerate(entities):
        status = "00000000" if kind == 120 else "00010000"
        sections["D"] += [
            "".join(f"{field:>8}" for field in fields)
            for fields in ((kind, i + 1, 0, 0, 0, 0, 0, 0, status), (kind, 0, 3, 1, 0, "", "", "", 0))
        ]
        sections["P"].append(f"{f'{kind},{values};':64}{2 * i + 1:8}")
    sections["T"] = ["".join(f"{name}{len(lines):7}" for name, lines in sections.items())]
    return "".join(
        f"{line:72}{name}{i + 1:7}\n" for name, lines in sections.items() for i, line in enumerate(lines)
    )
