"""What users draw, as opposed to knots: textured models, big scans and full screens."""
import json
from functools import partial
from pathlib import Path

from benchmark import formats, peers, scans, textured
from benchmark.tables import row, show, table, times
from benchmark.timing import Command, in_turn, run, steady_frame

SIZE = "1024x1024"
SCAN_TRIANGLES = 10_000_000
FRAMES = 60
MANY_THREADS = 16


def textured_files(render: Command, work: Path, corpus: Path | None, rounds: int) -> None:
    table(f"Textured glTF to a {SIZE} PNG, whole process", "job", "software", "F3D", "F3D / software",
          "software, again", "F3D, again", "F3D / software")
    jobs: dict[str, list[Path]] = {}
    for kind in ("png", "jpeg"):
        jobs[f"five {kind.upper()} maps"] = [textured.write_model(work, kind)]
        models = sorted(textured.write_folder(work, kind).glob("*.glb"))
        jobs[f"a folder of {len(models)} with {kind.upper()} maps"] = models
    if corpus:
        jobs |= {model.stem: [model] for model in sorted(corpus.glob("gltf/WaterBottle/**/*.gl*"))[:1]}
    with peers.virtual_display():
        for title, models in jobs.items():
            ours: Command = [*render, *models, "--size", SIZE, "-o", work / "out/{name}.png"]
            theirs = partial(peers.f3d, models, SIZE, work / "f3d.png")
            # A virtual machine may take back idle memory, and the first run then waits for each new page.
            cost = in_turn({"software": partial(run, ours), "software again": partial(run, ours),
                            "f3d": theirs, "f3d again": theirs}, rounds)
            pairs = [(cost[f"software{run_name}"], cost[f"f3d{run_name}"]) for run_name in ("", " again")]
            row(title, *(cell for a, b in pairs for cell in (show(a), show(b), times([b.ms / a.ms]))))


def write_close_up(folder: Path) -> Path:
    """The camera circles one bend of a knot that is 7 units wide."""
    formats.write_ply(folder / "scan.ply", SCAN_TRIANGLES)
    scene = {"camera": {"position": [3, 1.6, 1.6], "target": [3, 0, 0], "fov": 30},
             "meshes": [{"file": "scan.ply"}]}
    (folder / "close-up.json").write_text(json.dumps(scene))
    return folder / "close-up.json"


def heavy_inputs(work: Path) -> dict[str, Path]:
    return {"cloud": scans.write_cloud(work, shuffled=False),
            "shuffled cloud": scans.write_cloud(work, shuffled=True),
            "wireframe": scans.write_wireframe(work)}


def against_release(render: Command, release: Path, scenes: dict[str, Path], work: Path, rounds: int) -> None:
    """`scenes` must use no key that the release lacks."""
    table("Against release 1.0", "input", "steady frame", "in 1.0", "1.0 / now", "file to PNG", "in 1.0",
          "1.0 / now")
    programs = {"now": render, "then": [release, *render[1:]]}
    for title, path in (scenes | heavy_inputs(work) | {"close-up": write_close_up(work)}).items():
        commands: dict[str, Command] = {
            name: [*program, path, "--size", "1920x1080"] for name, program in programs.items()}
        frames = 2 * FRAMES if title in scenes else FRAMES
        steady = in_turn({name: partial(steady_frame, command, frames)
                          for name, command in commands.items()}, rounds)
        still = in_turn({name: partial(run, [*command, "--frames", "0", "-o", work / "still.png"])
                         for name, command in commands.items()}, rounds)
        row(title, *(cell for cost in (steady, still)
                     for cell in (*map(show, cost.values()), times([cost["then"].ms / cost["now"].ms]))))

    table("Peak memory of a turntable", "input", "1 thread", f"{MANY_THREADS} threads")
    for title, path in heavy_inputs(work).items():
        costs = [steady_frame([*render, path, "--size", "1920x1080", "--threads", str(threads)], FRAMES)
                 for threads in (1, MANY_THREADS)]
        row(title, *(f"{cost.megabytes:.0f} MB" for cost in costs))
