"""The steps that make an archive, on tiny programs. scripts/check-package tries the real one."""
import os
import shutil
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

import portability
from bundle import Bundle
from notices import Packages, write_notices

CC = os.environ.get("CC", "cc")


class Archive(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="diorama-")
        self.addCleanup(folder.cleanup)
        self.system, self.top = Path(folder.name, "system"), Path(folder.name, "top")
        self.program = self.top / "bin/program"
        self.system.mkdir()
        self.program.parent.mkdir(parents=True)

    def compile(self, output, source, *flags):
        command = [CC, "-x", "c", "-", "-x", "none", "-o", output, f"-Wl,-rpath-link,{self.system}", *flags]
        subprocess.run(command, input=source, text=True, check=True)
        return output

    def library(self, name, source, *flags):
        return self.compile(self.system / name, source, "-shared", "-fPIC", f"-Wl,-soname,{name}", *flags)

    def bundle(self):
        Bundle(self.top / "lib", [self.system], [CC]).add_program(self.program)
        shutil.rmtree(self.system)
        portability.check(self.top)
        return sorted(os.listdir(self.top / "lib"))

    def assert_refused(self, words):
        with self.assertRaisesRegex(SystemExit, words):
            portability.check(self.top)

    def test_libraries_come_along_under_names_of_their_own(self):
        inner = self.library("libinner.so.1", "int inner(void) { return 42; }")
        outer = self.library("libouter.so.2", "int inner(void); int outer(void) { return inner(); }", inner)
        self.compile(self.program, "int outer(void); int main(void) { return outer(); }", outer)
        self.assert_refused("bin/program: needs libouter.so.2")
        self.assertEqual(self.bundle(), ["libdiorama-inner.so.1", "libdiorama-outer.so.2"])
        self.assertEqual(subprocess.run(self.program).returncode, 42)
        (self.top / "lib/libdiorama-inner.so.1").unlink()
        self.assert_refused("lib/libdiorama-outer.so.2: needs libdiorama-inner.so.1")

    def test_a_stand_in_loads_and_aborts_if_it_is_called(self):
        viewer = self.library("libX11.so.6", "int window(void) { return 1; }")
        source = "int window(void); int main(int n, char** v) { return n > 1 ? window() : 42; }"
        self.compile(self.program, source, viewer, "-Wl,-z,now")
        self.bundle()
        self.assertEqual(subprocess.run(self.program).returncode, 42)
        self.assertEqual(subprocess.run([self.program, "call"], cwd=self.top).returncode, -signal.SIGABRT)

    def test_a_newer_symbol_version_is_refused(self):
        for version, is_fine in (("GLIBCXX_3.4.30", True), ("GLIBCXX_3.4.31", False), ("GLIBC_2.4", True),
                                 ("GLIBC_2.35", True), ("GLIBC_2.36", False), ("GLIBC_ABI_DT_RELR", False)):
            with self.subTest(version):
                (self.system / "map").write_text(version + " { global: *; };")
                runtime = self.library("libstdc++.so.6", "int f(void) { return 0; }",
                                       f"-Wl,--version-script,{self.system / 'map'}")
                self.compile(self.program, "int f(void); int main(void) { return f(); }", runtime)
                if is_fine:
                    portability.check(self.top)
                else:
                    self.assert_refused(f"needs {version} of libstdc")

    def test_an_empty_folder_and_a_search_outside_are_refused(self):
        self.assert_refused("found none")
        for path in "/opt/lib", "$ORIGIN/../..":
            self.compile(self.program, "int main(void) { return 0; }", f"-Wl,-rpath,{path}")
            self.assert_refused("which is outside the archive")

    def test_notices_come_from_the_packages_with_the_licences_they_name(self):
        database, documents = self.system / "var/lib/dpkg", self.system / "usr/share/doc/libtoy-dev"
        for folder in database / "updates", documents:
            folder.mkdir(parents=True)
        (database / "status").write_text("Package: libtoy-dev\nStatus: install ok unpacked\nSource: toy\n"
                                         "Version: 1.2-3\nArchitecture: all\nMaintainer: A\nDescription: a\n")
        packages = [(Packages(self.system), "libtoy-dev")]
        with self.assertRaisesRegex(SystemExit, "copyright is missing"):
            write_notices(self.top / "notices", packages, with_licences=True)
        (documents / "copyright").write_text("See /usr/share/common-licenses/Apache-2.0.")
        write_notices(self.top / "notices", packages, with_licences=True)
        self.assertIn("Apache-2.0", (self.top / "notices/toy").read_text())
        self.assertIn("toy=1.2-3", (self.top / "notices/README").read_text())
        self.assertEqual(os.listdir(self.top / "notices/common-licenses"), ["Apache-2.0"])


if __name__ == "__main__":
    unittest.main()
