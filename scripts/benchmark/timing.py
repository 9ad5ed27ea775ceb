"""Runs contenders in turn and takes medians."""
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass
class Cost:
    ms: float
    megabytes: float


Contender = Callable[[], Cost]


def run(command: Command, refusal: str | None = None) -> Cost:
    """One whole process, with its output thrown away. It must succeed, or else fail with `refusal` in its
    message if that is given. Anything else ends the benchmark."""
    with tempfile.NamedTemporaryFile("r") as usage:
        # A child's peak memory starts at its parent's, so a small program stands between the two.
        measured = ["/usr/bin/time", "--quiet", "--format", "%M", "--output", usage.name, *command]
        start = time.perf_counter()
        result = subprocess.run(measured, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        elapsed = time.perf_counter() - start
        if (result.returncode != 0) != bool(refusal) or (refusal or "") not in result.stderr:
            sys.exit(f"{' '.join(map(str, command))} ended with {result.returncode}:\n{result.stderr}")
        return Cost(1000 * elapsed, int(usage.read()) * 1024 / 1e6)


def raw_turntable(render: Command, frames: int) -> Command:
    return [*render, "--turntable", str(frames), "--format", "raw", "-o", "-"]


def later_frame(whole: Cost, first: Cost, frames: int) -> Cost:
    """A whole turntable less its first frame alone, which takes away loading and start-up."""
    return Cost((whole.ms - first.ms) / (frames - 1), whole.megabytes)


def steady_frame(render: Command, frames: int) -> Cost:
    command = raw_turntable(render, frames)
    first = run([*command, "--frames", "0"])
    return later_frame(run(command), first, frames)


def in_turn(contenders: dict[str, Contender], rounds: int) -> dict[str, Cost]:
    """Medians. Taking turns spreads the machine's changing load over all of them alike."""
    runs = [{name: measure() for name, measure in contenders.items()} for _ in range(rounds)]
    return {name: Cost(statistics.median(one[name].ms for one in runs),
                       statistics.median(one[name].megabytes for one in runs)) for name in contenders}
