"""Holds the files in frozen/ to their released hashes, which frozen.sha256 lists."""
import hashlib
from pathlib import Path

HERE = Path(__file__).resolve().parent
FROZEN = HERE / "frozen"
REFERENCE_FOLDERS = ("images/", "data/")


def problems():
    """A message for each change that docs/upgrading.md does not account for."""
    released = dict(line.split("  ")[::-1] for line in (HERE / "frozen.sha256").read_text().splitlines())
    present = {str(path.relative_to(FROZEN)): hashlib.sha256(path.read_bytes()).hexdigest()
               for path in FROZEN.rglob("*") if path.is_file()}
    page = (HERE.parents[1] / "docs/upgrading.md").read_text()
    rows = [line for line in page.splitlines() if is_complete_row(line)]
    for name in sorted(released.keys() | present.keys()):
        if name not in present:
            yield f"{name} is missing"
        elif name not in released:
            yield f"{name} is not in frozen.sha256"
        elif present[name] != released[name]:
            # With the hash in it, an old row cannot excuse a second change.
            mark = f"<!-- {name} {present[name][:8]} -->"
            if not name.startswith(REFERENCE_FOLDERS):
                yield f"{name} has changed, and only a reference image may"
            elif not any(mark in row for row in rows):
                yield f"{name} has changed: explain it in a row of docs/upgrading.md that holds {mark}"


def is_complete_row(line):
    cells = line.strip().split("|")[1:-1]
    return len(cells) >= 3 and all(cell.partition("<!--")[0].strip() for cell in cells)


if __name__ == "__main__":
    for problem in problems():
        print(problem)
