"""Writes folders of many models, and measures how soon a job gives its first image."""
import os
import subprocess
import sys
import time
from pathlib import Path

from benchmark.timing import Command, Cost

TETRAHEDRON = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
MODELS_IN_FOLDER = 500


def model_tree(folder: Path, count: int) -> Path:
    """Each folder's models are hard links to one file, which spares the disk."""
    root = folder / f"tree-{count}"
    for group in range(count // MODELS_IN_FOLDER):
        branch = root / f"{group:03}"
        if branch.exists():
            continue
        branch.mkdir(parents=True)
        (branch / "0.obj").write_text(TETRAHEDRON)
        for index in range(1, MODELS_IN_FOLDER):
            os.link(branch / "0.obj", branch / f"{index}.obj")
    return root


def first_image(command: Command) -> Cost:
    """From the start of the process to its first line of JSON."""
    start = time.perf_counter()
    with subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE) as process:
        assert process.stdout
        line = process.stdout.readline()
        elapsed = time.perf_counter() - start
        process.terminate()
    if not line:
        sys.exit(f"{' '.join(map(str, command))} wrote no image")
    return Cost(1000 * elapsed, 0)
