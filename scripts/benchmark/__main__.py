"""Measures the software backend beside the gl backend, F3D and a yardstick, and prints Markdown tables."""
import argparse
import json
import shutil
import subprocess
from functools import partial
from math import log10
from pathlib import Path
from statistics import geometric_mean, median

from benchmark import batches, clips, formats, growth, peers, real_work, scenes, traced, traced_scenes
from benchmark.tables import row, show, table, times
from benchmark.timing import Command, Contender, Cost, in_turn, later_frame, raw_turntable, run, steady_frame

SOFTWARE_FRAMES = 120
GL_FRAMES = 12
MEMORY_CAP = 2 << 30


class Benchmark:
    def __init__(self, options: argparse.Namespace) -> None:
        self.render: Command = [options.diorama, "render", "--quiet"]
        self.work: Path = options.work
        self.rounds: int = options.rounds
        self.yardstick: Path = options.yardstick or options.diorama.parent / "yardsticks/plain_gl"
        self.release: Path | None = options.release
        self.embree_rays: Path = options.diorama.parent / "yardsticks/embree_rays"
        self.corpus: Path | None = options.corpus
        self.scenes = scenes.write_scenes(self.work)
        devices = subprocess.run([options.diorama, "devices"], capture_output=True, text=True).stdout
        self.has_avx512 = "avx512" in devices
        print(devices, end="")

    def frames(self) -> None:
        table("A steady frame", "scene", "software", "gl", "gl / software",
              *(["AVX2's share of the speed"] if self.has_avx512 else []))
        results = {}
        for scene, path in self.scenes.items():
            software: Command = [*self.render, path]
            gl: Command = [*software, "--backend", "gl"]
            run(raw_turntable(gl, 1))  # fills the driver's shader cache
            contenders: dict[str, Contender] = {"software": partial(steady_frame, software, SOFTWARE_FRAMES),
                                                "gl": partial(steady_frame, gl, GL_FRAMES)}
            if self.has_avx512:
                contenders["avx2"] = partial(steady_frame, [*software, "--isa", "avx2"], SOFTWARE_FRAMES)
            if scene in scenes.KNOTS:
                contenders["yardstick"] = partial(peers.plain_gl_frame, self.yardstick,
                                                  self.work / f"{scene}.obj", GL_FRAMES)
            cost = results[scene] = in_turn(contenders, self.rounds)
            row(scene, show(cost["software"]), show(cost["gl"]), times([cost["gl"].ms / cost["software"].ms]),
                *([f"{cost['software'].ms / cost['avx2'].ms:.0%}"] if self.has_avx512 else []))
        row("geometric mean", "", "", times(cost["gl"].ms / cost["software"].ms for cost in results.values()))
        table("Against the yardstick", "scene", "yardstick", "yardstick / software", "gl / yardstick")
        groups = {name: [name] for name in scenes.KNOTS} | {"geometric mean": [*scenes.KNOTS]}
        for title, names in groups.items():
            costs = [results[name] for name in names]
            row(title, f"{geometric_mean(cost['yardstick'].ms for cost in costs):.1f} ms",
                times(cost["yardstick"].ms / cost["software"].ms for cost in costs),
                times(cost["gl"].ms / cost["yardstick"].ms for cost in costs))

    def textures(self) -> None:
        real_work.textured_files(self.render, self.work, self.corpus, self.rounds)

    def against_release(self) -> None:
        released = {name: path for name, path in self.scenes.items() if name not in scenes.LAYERED}
        real_work.against_release(self.render, self.release or peers.build_release(self.work), released,
                                  self.work, self.rounds)

    def files(self) -> None:
        table("OBJ file to PNG, whole process", "job", "software", "gl", "F3D", "F3D / software")
        jobs = {name: ([self.work / f"{name}.obj"], "1920x1080") for name in scenes.KNOTS}
        jobs["200 thumbnails"] = (scenes.write_thumbnail_models(self.work / "models"), "256x256")
        with peers.virtual_display():
            for title, (models, size) in jobs.items():
                ours = [*self.render, *models, "--size", size, "-o", self.work / "out/{name}.png"]
                cost = in_turn({"software": partial(run, ours),
                                "gl": partial(run, [*ours, "--backend", "gl"]),
                                "f3d": partial(peers.f3d, models, size, self.work / "f3d.png")}, self.rounds)
                row(title, *map(show, cost.values()), times([cost["f3d"].ms / cost["software"].ms]))

    def formats(self) -> None:
        table("Loading a million triangles: `check`, whole process", "OBJ", "3MF", "3MF / OBJ")
        formats.write_3mf(self.work / "knot-1m.3mf", scenes.KNOTS["knot-1m"])
        cost = in_turn({name: partial(run, [self.render[0], "check", self.work / f"knot-1m.{name}"])
                        for name in ("obj", "3mf")}, self.rounds)
        row(*map(show, cost.values()), times([cost["3mf"].ms / cost["obj"].ms]))

    def turntables(self) -> None:
        table(f"A turntable of {SOFTWARE_FRAMES} frames, whole process", "scene", "raw, discarded",
              "raw files", "PNG files", "PNG / discarded", "PNG / raw files", "PNG, 1 thread / 2")
        for scene in ("knot-100k", "knot-1m", "interior"):
            common = [*self.render, self.scenes[scene], "--turntable", str(SOFTWARE_FRAMES)]
            png = [*common, "-o", self.work / "out/{frame}.png"]
            commands = {"discarded": raw_turntable([*self.render, self.scenes[scene]], SOFTWARE_FRAMES),
                        "raw": [*common, "--format", "raw", "-o", self.work / "out/{frame}.raw"], "png": png,
                        "one": [*png, "--threads", "1"], "two": [*png, "--threads", "2"]}
            cost = in_turn({name: partial(self.run_into_empty_folder, command)
                            for name, command in commands.items()}, self.rounds)
            pairs = (("png", "discarded"), ("png", "raw"), ("one", "two"))
            row(scene, *(show(cost[name]) for name in ("discarded", "raw", "png")),
                *(times([cost[a].ms / cost[b].ms]) for a, b in pairs))

    def growth(self) -> None:
        table("Growth: file to PNG, whole process", "what grows", "from", "to", "time", "memory")
        scenes.write_knot(self.work / "knot-10m.obj", 10_000_000)
        (self.work / "fewer.json").write_text(json.dumps(scenes.instances(rows=10)))
        hd = ["--size", "1920x1080"]
        jobs: dict[str, tuple[list[str], list[str]]] = {
            "1 to 10 million triangles": (["knot-1m.obj", *hd], ["knot-10m.obj", *hd]),
            "1,000 to 10,000 meshes": (["fewer.json", *hd], ["instances.json", *hd]),
            "1080p to 8K, 16 times the pixels": (["interior.json"], ["interior.json", "--size", "7680x4320"])}
        for title, sizes in jobs.items():
            commands = [[*self.render, self.work / file, *flags, "-o", self.work / "grown.png"]
                        for file, *flags in sizes]
            cost = in_turn({"from": partial(run, commands[0]), "to": partial(run, commands[1])}, self.rounds)
            row(title, *map(show, cost.values()), times([cost["to"].ms / cost["from"].ms]),
                times([cost["to"].megabytes / cost["from"].megabytes]))

    def counts(self) -> None:
        table("Ten times as many: file to one 256x256 PNG, whole process", "what grows", "from", "to", "time",
              "memory")
        for title, write, count in (("keyframes", growth.keyframes, 1000),
                                    ("named materials", growth.named_materials, 5000),
                                    ("edited materials", growth.edited_materials, 1000),
                                    ("missing MTL files", growth.missing_libraries, 200),
                                    ("missing textures", growth.missing_textures, 200)):
            flags: Command = ["--size", "256x256", "--frames", "0", "-o", self.work / "grown.png"]
            cost = in_turn({name: partial(run, [*self.render, write(self.work, size), *flags])
                            for name, size in (("from", count), ("to", 10 * count))}, self.rounds)
            row(f"{count:,} to {10 * count:,} {title}", *map(show, cost.values()),
                times([cost["to"].ms / cost["from"].ms]),
                times([cost["to"].megabytes / cost["from"].megabytes]))

    def limits(self) -> None:
        table("Refusing one triangle too many, in 2 GB of address space", "file", "its size", "whole process")
        for file in growth.past_the_limit(self.work):
            command: Command = ["prlimit", f"--as={MEMORY_CAP}", *self.render, file, "-o", "/dev/null"]
            cost = in_turn({"refusal": partial(run, command, refusal="the limit is")}, self.rounds)
            row(file.suffix[1:].upper(), f"{file.stat().st_size / 1e9:.1f} GB", show(cost["refusal"]))
            file.unlink()  # a copy of the folder might fill its hole

    def clips(self) -> None:
        table(f"A skinned knot of 100,000 triangles, on a turntable of {SOFTWARE_FRAMES} frames", "mesh",
              "still frame", "played frame", "played / still", "the same, whole process")
        for title, scene in clips.write_scenes(self.work).items():
            still = raw_turntable([*self.render, scene], SOFTWARE_FRAMES)
            commands = {"still": still, "played": [*still, "--clip", "0"]}
            commands |= {f"first {name}": [*command, "--frames", "0"] for name, command in commands.items()}
            cost = in_turn({name: partial(run, command) for name, command in commands.items()}, self.rounds)
            steady = [later_frame(cost[name], cost[f"first {name}"], SOFTWARE_FRAMES)
                      for name in ("still", "played")]
            row(title, *map(show, steady), times([steady[1].ms / steady[0].ms]),
                times([cost["played"].ms / cost["still"].ms]))

    def folders(self) -> None:
        def afresh(measure: Contender) -> Cost:
            shutil.rmtree(self.work / "mirror", ignore_errors=True)
            return measure()

        table("A folder of tiny models, to 16x16 PNG files", "models", "first image", "whole process",
              "a model")
        for count in (2000, 100_000):
            command: Command = [*self.render, batches.model_tree(self.work, count), "--size", "16x16",
                                "-o", f"{self.work}/mirror/"]
            cost = in_turn({"first": partial(afresh, partial(batches.first_image, command)),
                            "whole": partial(afresh, partial(run, command))}, self.rounds)
            row(f"{count:,}", f"{cost['first'].ms:.0f} ms", show(cost["whole"]),
                f"{cost['whole'].ms / count:.2f} ms")

    def png_sizes(self) -> None:
        table("PNG size, and the whole process's time", "scene", "fast", "small", "optipng",
              "small / optipng")
        paths = {name: self.work / f"{name}.png" for name in ("fast", "small", "optipng")}
        for scene in ("knot-100k", "interior", "pbr", "shadows"):
            commands: dict[str, Command] = {
                how: [*self.render, self.scenes[scene], "--frames", "0", "--compress", how, "-o", paths[how]]
                for how in ("fast", "small")}
            commands["optipng"] = ["optipng", "-quiet", "-clobber", "-out", paths["optipng"], paths["fast"]]
            cost = in_turn({name: partial(run, command) for name, command in commands.items()}, self.rounds)
            size = {name: path.stat().st_size for name, path in paths.items()}
            row(scene, *(f"{size[name] / 1000:.0f} KB, {cost[name].ms:.0f} ms" for name in paths),
                times([size["small"] / size["optipng"]]))

    def rays(self) -> None:
        table("Diffuse rays on one thread", "mesh", "ours", "Embree", "ours / Embree", "our build",
              "Embree's build", "rays that hit another triangle")
        if not self.embree_rays.exists():
            row("not run: there is no Embree 3")
        for name in ("knot-100k", "knot-1m") if self.embree_rays.exists() else ():
            result = traced.against_embree(self.embree_rays, self.work / f"{name}.obj", self.rounds)
            ours, theirs = result["rays_a_second"], result["embree_rays_a_second"]
            row(name, f"{ours / 1e6:.2f} M/s", f"{theirs / 1e6:.2f} M/s", f"{ours / theirs:.0%}",
                f"{result['build_ms']:.0f} ms", f"{result['embree_build_ms']:.0f} ms",
                f"{result['differing']:.0f}")
        table("Peak memory of a 256x256 picture, whole process", "mesh", "software", "trace", "a triangle")
        command: Command = [*self.render, self.scenes["knot-1m"], "--size", "256x256", "-o", "/dev/null"]
        raster, trace = run(command), run([*command, "--backend", "trace"])
        row("knot-1m", show(raster), show(trace), f"{trace.megabytes * 1e6 / scenes.KNOTS['knot-1m']:.0f} B")

    def truth(self) -> None:
        if not self.corpus:
            print("\nNot run: the comparison with ground truth needs --corpus")
            return
        render: Command = [*self.render, "--backend", "trace"]
        table("Traced, against ground truth", "scene", "PSNR")
        for folder in ("traced", "fidelity"):
            scores = {scene.stem: traced.psnr(render, scene, self.work)
                      for scene in sorted(self.corpus.glob(f"{folder}/*.json"))}
            for name, score in (scores | {f"median of {folder}": median(scores.values())}).items():
                row(name, f"{score:.1f} dB")
        converged = traced.psnr(render, self.corpus / "traced/room.json", self.work,
                                "--paths", "1024", "--set", "output.denoise=false")
        row("room, 1024 paths and no denoiser", f"{converged:.1f} dB")

    def noise(self) -> None:
        render: Command = [*self.render, "--backend", "trace"]
        table("Time and noise, neither denoised", "scene", "ours", "Cycles", "Cycles / ours, to equal noise")
        for name, scene in traced_scenes.write_scenes(self.work).items():
            ours = traced.noise_cost(partial(traced.our_seconds, render, scene), self.work)
            theirs = traced.noise_cost(partial(traced.cycles_seconds, scene), self.work)
            row(name, *(f"{seconds:.1f} s, {noise:.0f}" for seconds, noise in (ours, theirs)),
                times([theirs[0] * theirs[1] / (ours[0] * ours[1])]))

    def looks(self) -> None:
        table("A knot of 100,000 triangles at 1024x1024", "look", "file to PNG", "against none",
              "steady frame", "against none", "PSNR of gl against software")
        plain: Command = [*self.render, self.work / "knot-100k.obj", "--size", "1024x1024"]
        jobs: dict[str, Command] = {"still": ["-o", self.work / "look.png"]}
        jobs["whole"] = raw_turntable([], SOFTWARE_FRAMES)
        jobs["first"] = [*jobs["whole"], "--frames", "0"]
        names = ("none", "product", "technical", "clay", "scan")
        cost = in_turn({f"{name} {job}": partial(run, [*plain, "--look", name, *flags])
                        for name in names for job, flags in jobs.items()}, self.rounds)
        steady = {name: later_frame(cost[f"{name} whole"], cost[f"{name} first"], SOFTWARE_FRAMES).ms
                  for name in names}
        for name in names:
            pair = {backend: self.work / f"{backend}.png" for backend in ("software", "gl")}
            for backend, image in pair.items():
                run([*plain, "--look", name, "--backend", backend, "-o", image])
            agreement = 10 * log10(255 ** 2 / traced.squared_error(pair["software"], pair["gl"]))
            row(name, show(cost[f"{name} still"]), times([cost[f"{name} still"].ms / cost["none still"].ms]),
                f"{steady[name]:.1f} ms", times([steady[name] / steady["none"]]), f"{agreement:.1f} dB")
        if not self.corpus:
            return
        table("The software backend against the fidelity references", "keys", "median PSNR")
        sharpest = ["--set", "occlusion={}", "--set", "output.anisotropy=8"]
        choices: dict[str, list[str]] = {"none": [], "occlusion and 8 taps": sharpest}
        for title, keys in choices.items():
            scores = [traced.psnr(self.render, scene, self.work, *keys)
                      for scene in self.corpus.glob("fidelity/*.json")]
            row(title, f"{median(scores):.1f} dB")

    def run_into_empty_folder(self, command: Command) -> Cost:
        for file in (self.work / "out").glob("*"):
            file.unlink()
        return run(command)


def main() -> None:
    parts = {"frames": Benchmark.frames, "files": Benchmark.files, "turntables": Benchmark.turntables,
             "textures": Benchmark.textures, "release": Benchmark.against_release,
             "formats": Benchmark.formats,
             "growth": Benchmark.growth, "counts": Benchmark.counts, "limits": Benchmark.limits,
             "looks": Benchmark.looks,
             "clips": Benchmark.clips, "folders": Benchmark.folders, "png": Benchmark.png_sizes,
             "rays": Benchmark.rays, "truth": Benchmark.truth, "noise": Benchmark.noise}
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="run just this part; may be repeated")
    parser.add_argument("--rounds", type=int, default=3, help="runs behind each median (default: 3)")
    parser.add_argument("--yardstick", type=Path, help="a program to run in place of yardsticks/plain_gl")
    parser.add_argument("--release", type=Path, help="a build of release 1.0; without it, one is made")
    parser.add_argument("--corpus", type=Path, help="a folder with ground truth: see docs/performance.md")
    parser.add_argument("--diorama", type=Path, required=True, help="the program to measure")
    parser.add_argument("--work", type=Path, required=True, help="a folder for models and pictures")
    options = parser.parse_args()
    benchmark = Benchmark(options)
    for name in options.only or parts:
        parts[name](benchmark)


main()
