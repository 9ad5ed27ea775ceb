"""Measures the trace backend: its distance from ground truth, its noise for the time, and its rays."""
# mypy: disable-error-code="import"
import json
import re
import subprocess
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
from PIL import Image

from benchmark.timing import Command, run

PATHS = 32
CYCLES_SCRIPT = Path(__file__).resolve().parents[2] / "yardsticks/cycles_scene.py"


def squared_error(first: Path, second: Path) -> float:
    """The mean, in 8-bit levels."""
    a, b = (np.asarray(Image.open(path).convert("RGB"), float) for path in (first, second))
    return float(np.mean((a - b) ** 2))


def psnr(render: Command, scene: Path, work: Path, *flags: str) -> float:
    """Against the PNG beside the scene."""
    run([*render, scene, *flags, "-o", work / "traced.png"])
    return float(10 * np.log10(255 ** 2 / squared_error(work / "traced.png", scene.with_suffix(".png"))))


def noise_cost(draw: Callable[[int, Path], float], work: Path) -> tuple[float, float]:
    """The seconds that `draw` reports for one picture, and the squared difference between two seeds."""
    images = [work / f"seed-{seed}.png" for seed in (1, 2)]
    return median(draw(seed, image) for seed, image in enumerate(images, 1)), squared_error(*images)


def our_seconds(render: Command, scene: Path, seed: int, image: Path) -> float:
    """The whole process, loading included."""
    keys = ["--set", "output.denoise=false", "--set", f"output.seed={seed}", "--paths", str(PATHS)]
    return run([*render, scene, *keys, "-o", image]).ms / 1000


def cycles_seconds(scene: Path, seed: int, image: Path) -> float:
    """Rendering alone, without Blender's start-up."""
    command: Command = ["blender", "-b", "--factory-startup", "--python-exit-code", "1", "-P", CYCLES_SCRIPT,
                        "--", scene, image, str(PATHS), str(seed)]
    return float(re.findall(r"^seconds (\S+)", subprocess.check_output(command, text=True), re.M)[0])


def against_embree(program: Path, model: Path, rounds: int) -> dict[str, float]:
    """Medians of what yardsticks/embree_rays.cpp prints."""
    results = [json.loads(subprocess.check_output([program, model])) for _ in range(rounds)]
    return {key: median(result[key] for result in results) for key in results[0]}
