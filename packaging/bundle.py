"""Copies the shared libraries that some programs need into a folder, and points the programs at them.

Each copy gets a name of its own. The loader keeps one library for each name, so a copy called libz.so.1 would
be given to the OpenGL driver too, in place of the system's newer one.
"""
import os
import shutil
import sys
import tempfile
from pathlib import Path

from elf import RUNTIME, dynamic_symbols, needs_of, run

# Open CASCADE's assemblies link its viewer, which links these for windows, fonts and pictures. The importer
# calls none. They would bring some thirty libraries, of which one needs glibc 2.36 and one is under the GPL.
NEVER_CALLED = ("libX11.", "libfontconfig.", "libfreetype.", "libfreeimage.")


def private_name(library: str) -> str:
    return "libdiorama-" + library.removeprefix("lib")


class Bundle:
    def __init__(self, folder: Path, system_folders: list[Path], compiler: list[str]) -> None:
        self.folder, self.system_folders, self.compiler = folder, system_folders, compiler
        self.originals: set[Path] = set()
        folder.mkdir(parents=True)

    def add_program(self, file: Path) -> None:
        """Bundles all that a program or library links, and makes it look in the bundle."""
        libraries = [name for name in needs_of(file).libraries if not RUNTIME.fullmatch(name)]
        for name in libraries:
            if name.startswith(NEVER_CALLED):
                self._add_stand_in(name, file)
            else:
                self.add_library(name, private_name(name))
        renames = [word for name in libraries for word in ("--replace-needed", name, private_name(name))]
        if renames:
            run("patchelf", *renames, file)
        # A RUNPATH, unlike an RPATH, does not serve the driver's own search for libraries.
        run("patchelf", "--set-rpath", Path("$ORIGIN", os.path.relpath(self.folder, file.parent)), file)

    def add_library(self, name: str, new_name: str) -> None:
        copy = self.folder / new_name
        if copy.exists():
            return
        original = self._find(name)
        self.originals.add(original)
        shutil.copyfile(original, copy)
        if new_name != name:
            run("patchelf", "--set-soname", new_name, copy)
        self.add_program(copy)

    def _find(self, name: str) -> Path:
        for folder in self.system_folders:
            if (folder / name).exists():
                return (folder / name).resolve()
        sys.exit(f"{name} is in none of {', '.join(map(str, self.system_folders))}")

    def _add_stand_in(self, name: str, user: Path) -> None:
        """Makes a library in which each function that `user` names aborts."""
        stand_in = self.folder / private_name(name)
        if stand_in.exists():
            sys.exit(f"{user.name} is a second user of {name}, whose stand-in serves only one")
        functions = dynamic_symbols(user, defined=False) & dynamic_symbols(self._find(name), defined=True)
        with tempfile.NamedTemporaryFile("w", suffix=".c") as source:
            source.writelines(f"void {each}(void) {{ __builtin_abort(); }}\n" for each in sorted(functions))
            source.flush()
            run(*self.compiler, "-shared", "-fPIC", "-s", f"-Wl,-soname,{stand_in.name}", "-o", stand_in,
                source.name)
