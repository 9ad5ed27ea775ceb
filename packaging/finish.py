"""Completes a component that CPack has staged: notices for any package, and libraries for an archive."""
import argparse
import os
from pathlib import Path

import portability
from bundle import Bundle
from elf import elf_files
from notices import Packages, write_notices

IMPORTER_PACKAGES = {"diorama-import-assimp": "libassimp-dev",
                     "diorama-import-occt": "libocct-foundation-dev"}


def program_packages() -> list[str]:
    """The libraries that the program is compiled or linked with."""
    lines = (Path(__file__).parents[1] / "scripts/packages.txt").read_text().splitlines()
    names = [line.split()[1] for line in lines if line.startswith("build ") and line.endswith("-dev")]
    return [name for name in names if name not in IMPORTER_PACKAGES.values()]


def finish(prefix: Path, options: argparse.Namespace) -> None:
    programs, system = elf_files(prefix), Packages(options.sysroot)
    is_program, is_archive = (prefix / "bin/diorama").exists(), options.generator != "DEB"
    if is_program:
        names = program_packages() + [system.owner(library) for library in options.linked]
    else:
        names = [IMPORTER_PACKAGES[program.name] for program in programs]

    if is_archive:
        folders = [options.sysroot / lib / options.triplet for lib in ("usr/lib", "lib")]
        bundle = Bundle(prefix / ("lib/diorama" if is_program else "libexec/diorama/lib"), folders,
                        [options.compiler, f"--sysroot={options.sysroot}"])
        for program in programs:
            bundle.add_program(program)
        for name in options.loaded if is_program else []:
            bundle.add_library(name, name)
        names += [system.owner(library) for library in bundle.originals]
        portability.check(prefix)

    packages = [(system, name) for name in sorted(set(names))]
    if is_program:
        packages.append((Packages(Path("/")), "python3-glad"))  # it writes the OpenGL loader
    documents = prefix / "share/doc" / ("diorama" if is_program else "diorama-importers")
    write_notices(documents / "notices", packages, with_licences=is_archive)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefix", type=Path)
    parser.add_argument("--generator", required=True)
    parser.add_argument("--sysroot", type=Path, required=True)
    parser.add_argument("--triplet", required=True)
    parser.add_argument("--compiler", required=True)
    parser.add_argument("--linked", type=Path, nargs="*", help="libraries that packages.txt does not name")
    parser.add_argument("--loaded", nargs="*", help="libraries that are opened by name at run time")
    options = parser.parse_args()
    os.umask(0o022)
    finish(options.prefix, options)


if __name__ == "__main__":
    main()
