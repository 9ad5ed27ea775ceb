"""Fails if a program or library in an unpacked archive needs more than the runtime of Ubuntu 22.04.

Usage: portability.py FOLDER
"""
import re
import sys
from pathlib import Path
from typing import Iterator

from elf import RUNTIME, elf_files, needs_of

# The newest symbol versions of glibc 2.35, and of GCC 12's libstdc++ and libgcc_s.
NEWEST = {"GLIBC": (2, 35), "GLIBCXX": (3, 4, 30), "CXXABI": (1, 3, 13), "GCC": (12, 0, 0)}


def is_old_enough(version: str) -> bool:
    """A version with no number, such as GLIBC_ABI_DT_RELR or GLIBC_PRIVATE, is not."""
    match = re.fullmatch(r"([A-Z]+)_([\d.]+)", version)
    return match is not None and tuple(map(int, match[2].split("."))) <= NEWEST.get(match[1], ())


def faults_of(file: Path, top: Path) -> Iterator[str]:
    needs, folders = needs_of(file), []
    for entry in needs.search_path:
        folder = Path(entry.replace("$ORIGIN", str(file.parent))).resolve()
        if entry.startswith("$ORIGIN") and folder.is_relative_to(top):
            folders.append(folder)
        else:
            yield f"searches {entry}, which is outside the archive"
    for library in needs.libraries:
        if not RUNTIME.fullmatch(library) and not any((folder / library).is_file() for folder in folders):
            yield f"needs {library}, which it does not find in the archive"
    for library, version in needs.versions:
        if RUNTIME.fullmatch(library) and not is_old_enough(version):
            yield f"needs {version} of {library}, which Ubuntu 22.04 lacks; build archives on Debian 12"


def check(folder: Path) -> None:
    top = folder.resolve()
    files = elf_files(top)
    faults = [f"{file.relative_to(top)}: {fault}" for file in files for fault in faults_of(file, top)]
    machines = sorted({needs_of(file).machine for file in files})
    if len(machines) != 1:
        faults.append(f"{folder}: expected programs for one CPU, found {' and '.join(machines) or 'none'}")
    if faults:
        sys.exit("\n".join(faults))
    print(f"{len(files)} programs and libraries for {machines[0]} need only the C and C++ runtime")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    check(Path(sys.argv[1]))
