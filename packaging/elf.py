"""What an ELF file asks of the dynamic loader, read with binutils, which take files of any CPU."""
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Union

# The C and C++ runtime: all that an archive may take from the system.
RUNTIME = re.compile(r"(lib(c|m|dl|rt|pthread|stdc\+\+|gcc_s)|ld-linux-[\w-]+)\.so\.\d+")


def run(*command: Union[str, Path]) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True,
                          env={**os.environ, "LC_ALL": "C"}).stdout


@dataclass
class Needs:
    machine: str
    libraries: list[str]
    search_path: list[str]
    versions: list[tuple[str, str]]  # a library, and a symbol version that it must define


def needs_of(file: Path) -> Needs:
    text = run("readelf", "--wide", "--file-header", "--dynamic", "--version-info", file)
    versions = []
    for entry in text.partition("Version needs section")[2].split("File: ")[1:]:
        versions += [(entry.split()[0], name) for name in re.findall(r"Name: (\S+)", entry)]
    paths = re.findall(r"\((?:RUNPATH|RPATH)\).*\[(.+)\]", text)
    return Needs(machine=re.findall(r"Machine: +(.*)", text)[0],
                 libraries=re.findall(r"\(NEEDED\).*\[(.*)\]", text),
                 search_path=[folder for path in paths for folder in path.split(":")], versions=versions)


def dynamic_symbols(file: Path, defined: bool) -> set[str]:
    which = "--defined-only" if defined else "--undefined-only"
    return set(run("nm", "--dynamic", which, "--just-symbols", file).split())


def elf_files(folder: Path) -> list[Path]:
    def is_elf(path: Path) -> bool:
        with path.open("rb") as file:
            return file.read(4) == b"\x7fELF"

    return sorted(path for path in folder.rglob("*") if path.is_file() and is_elf(path))
