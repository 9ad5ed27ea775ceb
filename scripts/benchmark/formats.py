"""Writes the benchmark's knot in other formats than OBJ."""
import io
import zipfile
from pathlib import Path

import numpy as np

from benchmark import scenes
from benchmark.files import whole_or_not_at_all


def write_3mf(path: Path, triangles: int) -> None:
    """With the digits of scenes.write_knot, indented and deflated as slicers do."""
    if path.exists():
        return
    points, faces = scenes.knot_geometry(triangles)
    text = io.StringIO()
    text.write('<?xml version="1.0" encoding="UTF-8"?>\n<model unit="millimeter" '
               'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">\n'
               '<resources><object id="1"><mesh><vertices>\n')
    np.savetxt(text, points.reshape(-1, 3), '     <vertex x="%.6f" y="%.6f" z="%.6f"/>')
    text.write("</vertices><triangles>\n")
    np.savetxt(text, faces, '     <triangle v1="%d" v2="%d" v3="%d"/>')
    text.write('</triangles></mesh></object></resources><build><item objectid="1"/></build></model>\n')
    with whole_or_not_at_all(path) as partial:
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as package:
            package.writestr("3D/3dmodel.model", text.getvalue())


def write_ply(path: Path, triangles: int) -> None:
    """Binary, with positions alone, as scanners write it."""
    if path.exists():
        return
    grid, faces = scenes.knot_geometry(triangles)
    points = grid.reshape(-1, 3).astype("<f4")
    records = np.empty(len(faces), dtype=[("count", "u1"), ("corners", "<i4", 3)])
    records["count"], records["corners"] = 3, faces
    header = (f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
              "property float x\nproperty float y\nproperty float z\n"
              f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n")
    with whole_or_not_at_all(path) as partial:
        partial.write_bytes(header.encode() + points.tobytes() + records.tobytes())
