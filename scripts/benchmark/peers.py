"""The programs that Diorama is measured against: F3D, a plain OpenGL program, and its own release 1.0."""
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmark.timing import Cost, run

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "a2c9210"
F3D_MODELS = 5  # it draws one model a process, so a few stand for all


@contextmanager
def virtual_display() -> Iterator[None]:
    """An X server for F3D. Its start is not counted against F3D."""
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1920x1200x24"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout
        os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
        try:
            yield
        finally:
            del os.environ["DISPLAY"]
            server.terminate()


def f3d(models: list[Path], size: str, image: Path) -> Cost:
    """What one process for each model would take in all."""
    step = max(len(models) // F3D_MODELS, 1)
    flags = ["--dry-run", "--resolution", size.replace("x", ","), "--output", str(image)]
    costs = [run(["f3d", *flags, model]) for model in models[step // 2::step]]
    return Cost(sum(cost.ms for cost in costs) * len(models) / len(costs),
                max(cost.megabytes for cost in costs))


def plain_gl_frame(program: Path, model: Path, frames: int) -> Cost:
    result = subprocess.check_output([program, model, "1920", "1080", "4", str(frames)])
    return Cost(json.loads(result)["frame_ms"], 0)


def build_release(work: Path) -> Path:
    """From the repository's history, once."""
    source = work / RELEASE
    program = source / "build/diorama"
    if not program.exists():
        source.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        for step in (["--preset", "release", "-DDIORAMA_TESTS=OFF"], ["--build", "--preset", "release"]):
            subprocess.run(["cmake", *step], cwd=source, stdout=sys.stderr, check=True)
    return program
