"""Gathers the notices of the libraries in a package from the Debian packages that it was built with."""
import re
import shutil
import sys
from pathlib import Path
from typing import Iterable

from elf import run

INTRODUCTION = """\
This package holds code from the libraries below. The file of each name has its copyright and licence.
They are Debian's builds: `apt-get source NAME=VERSION` on Debian fetches the source of one.
A shared library is changed in its name and search path only, and you may put your own build in its place.
"""
# What some licences want said in so many words, by source package.
CREDITS = {
    "libjpeg-turbo": "This software is based in part on the work of the Independent JPEG Group.",
    "opencascade": "This software makes use of facilities provided by the Open CASCADE Technology software.",
}


class Packages:
    """The packages that are installed or unpacked under a root."""

    def __init__(self, root: Path) -> None:
        self.root = root

    def _query(self, *arguments: str) -> str:
        return run("dpkg-query", f"--admindir={self.root / 'var/lib/dpkg'}", *arguments)

    def owner(self, library: Path) -> str:
        # dpkg knows some files of /usr/lib as files of /lib.
        return self._query("--search", f"*/{library.parent.name}/{library.name}").partition(":")[0]

    def source(self, package: str) -> tuple[str, str]:
        name, version = self._query("--show", "--showformat=${source:Package} ${source:Version}\n",
                                    package).split()[:2]
        return name, version

    def notice(self, package: str) -> str:
        file = self.root / "usr/share/doc" / package / "copyright"
        if not file.is_file():
            sys.exit(f"{file} is missing, and must be passed on; install {package} with its documents")
        return file.read_text(encoding="utf-8")


def write_notices(folder: Path, packages: Iterable[tuple[Packages, str]], with_licences: bool) -> None:
    """`with_licences` adds the texts that the notices expect in Debian's /usr/share/common-licenses."""
    sources = {system.source(package): system.notice(package) for system, package in packages}
    folder.mkdir(parents=True)
    index = [INTRODUCTION]
    index += [CREDITS[name] + "\n" for name, _ in sorted(sources) if name in CREDITS]
    for (name, version), notice in sorted(sources.items()):
        (folder / name).write_text(notice, encoding="utf-8")
        index.append(f"{name}={version}")
    if with_licences:
        index.append("\nWhere a file points to /usr/share/common-licenses, see common-licenses here.")
        (folder / "common-licenses").mkdir()
        named = set(re.findall(r"common-licenses/([\w.-]*\w)", "\n".join(sources.values())))
        for licence in Path("/usr/share/common-licenses").iterdir():
            if licence.name in named:
                shutil.copyfile(licence, folder / "common-licenses" / licence.name)
    (folder / "README").write_text("\n".join(index) + "\n")
