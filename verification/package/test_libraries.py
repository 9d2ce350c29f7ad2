"""How the build finds its libraries, tried on prefixes that are made of the system's files."""

import re
from pathlib import Path

from project import CMAKE, ProjectTest
from support import PROGRAM, ROOT

CACHE = (PROGRAM.parent / "CMakeCache.txt").read_text(encoding="utf-8")
SUNDIALS = "sundials/sundials_config.h"
DOUBLES = "#define SUNDIALS_DOUBLE_PRECISION 1\n"


def cached(name, cache=CACHE):
    found = re.search(rf"(?m)^{name}:\w+=(.*)", cache)
    return Path(found[1]) if found else None


class Libraries(ProjectTest):
    def add_library(self, key, name=None):
        path = self.folder / "my prefix/lib" / (name or cached(f"{key}_LIBRARY").name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        path.symlink_to(cached(f"{key}_LIBRARY"))
        return path

    def add_header(self, name, text=""):
        self.write(f"my prefix/include/{name}", text)

    def configure(self, *options, status=0):
        """Gives the errors, in one line."""
        prefixes = f"{self.folder / 'my prefix'};{cached('CMAKE_PREFIX_PATH') or ''}"
        result = self.execute([CMAKE, "-S", ROOT, "-B", "built", "-DPOPCHECK_TESTS=OFF",
                               f"-DCMAKE_PREFIX_PATH={prefixes}", *options], status=status)
        return " ".join(result.stderr.split())

    def found(self, name):
        return cached(name, (self.folder / "built/CMakeCache.txt").read_text(encoding="utf-8"))

    def test_a_library_without_its_headers_is_passed_over(self):
        keys = ["FLINT", "GMP", "MPFR", "GSL", "CVODE", "LAPACKE", "JANSSON", "UNISTRING"]
        bare = [self.add_library(key) for key in keys]
        self.configure()
        for name in [f"{key}_{part}" for key in keys for part in ["LIBRARY", "INCLUDE_DIR"]]:
            self.assertEqual(self.found(name), cached(name))
        self.assertIn("its header flint/flint.h is not in that prefix",
                      self.configure(f"-DFLINT_LIBRARY={bare[0]}", "-UFLINT_INCLUDE_DIR", status=1))
        self.configure(f"-DFLINT_INCLUDE_DIR={cached('FLINT_INCLUDE_DIR')}")
        self.assertEqual(self.found("FLINT_LIBRARY"), bare[0])

    def test_a_prefix_gives_both_library_and_headers_and_flint_3_takes_no_arb(self):
        library = self.add_library("FLINT")
        self.add_header("flint/flint.h", '#define FLINT_VERSION "3.2.1"\n')
        self.configure()
        self.assertEqual(self.found("FLINT_LIBRARY"), library)
        self.assertIsNone(self.found("ARB_LIBRARY"))
        self.assertIn(str(self.folder / "my prefix/include"),
                      (self.folder / "built/compile_commands.json").read_text(encoding="utf-8"))
        self.add_header("mpfr.h")
        self.assertIn("my prefix/include/mpfr.h would hide the header of", self.configure(status=1))

    def test_a_version_that_is_too_old_is_named_and_not_remembered(self):
        for key, header, text, message in [
                ("FLINT", "flint/flint.h", '#define FLINT_VERSION "2.8.4"', "FLINT 2.9 .* 2.8.4"),
                ("CVODE", SUNDIALS, '#define SUNDIALS_VERSION "5.8.0"', "SUNDIALS 6.0 .* 5.8.0"),
                ("GSL", "gsl/gsl_version.h", '#define GSL_VERSION "1.16"', "GSL 2.0 .* 1.16")]:
            library = self.add_library(key)
            self.add_header("cvode/cvode.h")
            self.add_header(header, text)
            self.assertRegex(self.configure(f"-U{key}_*", status=1), f"popcheck needs {message}")
            library.unlink()
        self.configure()

    def test_sundials_needs_doubles_and_from_7_its_core_and_its_mpi(self):
        self.add_library("CVODE")
        self.add_header("cvode/cvode.h")
        version = '#define SUNDIALS_VERSION "7.1.1"\n'
        self.add_header(SUNDIALS, version)
        self.assertIn("in double precision", self.configure(status=1))
        self.add_header(SUNDIALS, version + DOUBLES + "#define SUNDIALS_MPI_ENABLED 1\n")
        self.assertIn("sundials_core, which is not beside it", self.configure(status=1))
        self.add_library("CVODE", "libsundials_core.so")
        self.assertIn("was built with MPI",
                      self.configure("-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON", status=1))
        self.add_header(SUNDIALS, version + DOUBLES + "#define SUNDIALS_MPI_ENABLED 0\n")
        self.configure()
