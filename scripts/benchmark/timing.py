"""Runs contenders in turn and takes medians."""
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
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


def in_turn(contenders: dict[str, Contender], rounds: int) -> dict[str, Cost]:
    """Medians. Taking turns spreads the machine's changing load over all of them alike."""
    runs = [{name: measure() for name, measure in contenders.items()} for _ in range(rounds)]
    return {name: Cost(statistics.median(one[name].ms for one in runs),
                       statistics.median(one[name].megabytes for one in runs)) for name in contenders}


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
