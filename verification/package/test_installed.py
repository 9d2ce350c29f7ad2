"""The installed package, used from another folder after it has been moved."""

import math
import os
import re
import shlex
import shutil
import unittest

from project import CMAKE, ProjectTest
from support import DECAY, PROGRAM, ROOT

BUILD = PROGRAM.parent

# C++ has a global locale of its own. This one writes 1.500,25.
CPP_HOST = """#include <popcheck.h>
#include <cstdio>
#include <locale>
struct German : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\\3"; }
};
int main(int, char **arguments) {
    std::locale::global(std::locale(std::locale::classic(), new German));
    double x = 0;
    pop_status status = pop_study_eval(pop_study_load(arguments[1]), "x(1)", &x, nullptr);
    std::printf("%.12f", x);
    return status;
}
"""


class Installed(ProjectTest):
    def setUp(self):
        super().setUp()
        self.run_ok(CMAKE, "--install", BUILD, "--prefix", self.folder / "first")
        self.prefix = self.folder / "moved"
        (self.folder / "first").rename(self.prefix)
        self.program = self.prefix / "bin/popcheck"
        self.examples = self.prefix / "share/doc/popcheck/docs/examples"

    def find(self, pattern):
        (path,) = self.prefix.rglob(pattern)
        return path

    def commands(self):
        usage = self.run_ok(self.program, "--help").split("Examples:")[0]
        return re.findall(r"^  popcheck ([a-z]+) ", usage, re.M)

    def test_find_package_gives_a_test_for_each_claim_that_follows_the_study(self):
        shutil.copytree(self.examples, self.folder / "my project")
        self.build("my project", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.assert_examples_pass()
        with open(self.folder / "my project/sis.pop", "a", encoding="utf-8") as study:
            study.write('claim "added later"\ncheck conserved(S)\n')
        self.assertRegex(self.ctest("-R", "sis", status=8), r"sis: added later \(Failed\)")

    def test_a_newly_decided_claim_fails_only_the_strict_study(self):
        self.write("user/a.pop", DECAY + 'claim "c"\ncheck k > 0\nexpect undecided\n')
        self.write("user/CMakeLists.txt",
                   "cmake_minimum_required(VERSION 3.21)\nproject(user NONE)\nenable_testing()\n"
                   "find_package(popcheck REQUIRED)\npopcheck_add_study(a.pop)\n"
                   "popcheck_add_study(a.pop STRICT NAME b)\n")
        self.build("user", f"-Dpopcheck_DIR={self.find('popcheck-config.cmake').parent}")
        self.assertRegex(self.ctest(status=8), r"(?s)1 tests failed out of 2.*b: c \(Failed\)")

    def test_a_study_that_is_not_there_stops_the_configuration(self):
        self.write("user/CMakeLists.txt",
                   "cmake_minimum_required(VERSION 3.21)\nproject(user C)\n"
                   "find_package(popcheck 0.1 REQUIRED)\npopcheck_add_study(absent.pop)\n")
        result = self.execute(
            [CMAKE, "-S", "user", "-B", "built", f"-DCMAKE_PREFIX_PATH={self.prefix}"], status=1)
        self.assertRegex(result.stderr, r"there is no file\s+\S*absent.pop")

    def test_pkg_config_gives_the_flags(self):
        variables = {**os.environ, "PKG_CONFIG_PATH": str(self.find("popcheck.pc").parent),
                     "LD_LIBRARY_PATH": str(self.find("libpopcheck.so").parent)}
        flags = self.run_ok("pkg-config", "--cflags", "--libs", "popcheck", env=variables)
        self.run_ok("cc", "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror",
                    self.examples / "verify.c", *shlex.split(flags))
        printed = self.run_ok("./a.out", self.examples / "sis.pop", env=variables)
        self.assertIn("refuted: Euler's method", printed)

    def test_the_global_locale_of_a_cpp_host_changes_no_number_of_an_sbml_file(self):
        library = self.find("libpopcheck.so")
        self.run_ok("c++", self.write("host.cpp", CPP_HOST), f"-I{self.prefix}/include", library,
                    f"-Wl,-rpath,{library.parent}")
        printed = self.run_ok("./a.out", ROOT / "verification/library/decay.xml")
        self.assertAlmostEqual(float(printed), 2.5 * math.exp(-0.3), delta=1e-8)

    def test_the_library_exports_its_header_and_no_more(self):
        symbols = self.run_ok("nm", "-D", "--defined-only", self.find("libpopcheck.so"))
        header = self.find("popcheck.h").read_text(encoding="utf-8")
        self.assertCountEqual([line.split()[-1] for line in symbols.splitlines()],
                              re.findall(r"^POP_API[^(]*?\b(pop_\w+)\(", header, re.M))

    def test_the_library_neither_prints_nor_exits(self):
        symbols = self.run_ok("nm", "-D", "--undefined-only", self.find("libpopcheck.so"))
        names = set(re.findall(r" U (\w+)", symbols))
        self.assertIn("snprintf", " ".join(names))
        self.assertFalse(names & {"stdout", "stderr", "printf", "puts", "perror", "exit"})

    def test_the_man_page_has_every_command_and_no_fault(self):
        result = self.execute(["groff", "-man", "-ww", "-Tascii", "-P-cbou",
                               self.find("popcheck.1")])
        self.assertEqual(result.stderr, "")
        for command in self.commands():
            self.assertRegex(result.stdout, rf"(?m)^ +{command}\n +popcheck {command} ")
        self.assertIn("--write-claims", result.stdout)
        self.assertIn("--strict", result.stdout)

    def complete(self, *words):
        script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _popcheck; '
                  'echo "${COMPREPLY[@]}"')
        return self.run_ok("bash", "-c", script, "bash", self.find("completions/popcheck"),
                           self.program, *words).split()

    def test_completion_offers_commands_options_and_examples(self):
        self.assertCountEqual(self.complete(""), [*self.commands(), "--help", "--version"])
        self.assertEqual(self.complete("audit", "x.pop", "--wr"), ["--write-claims"])
        self.assertEqual(self.complete("verify", "--st"), ["--strict"])
        self.assertEqual(self.complete("example", "outb"), ["outbreak"])
        self.assertEqual(self.complete("verify", "dec"), [])

    def test_the_links_of_the_installed_manual_lead_somewhere(self):
        pages = list(self.prefix.rglob("*.md"))
        self.assertEqual(len(pages), len(list(ROOT.glob("docs/**/*.md"))) + 1)
        for page in pages:
            prose = re.sub(r"`[^`]*`", "", page.read_text(encoding="utf-8"))
            for target in re.findall(r"\]\(([^)#:]+)[)#]", prose):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "this is no Debian system")
    def test_the_debian_package_names_what_it_needs(self):
        self.run_ok(CMAKE.with_name("cpack"), "--config", BUILD / "CPackConfig.cmake",
                    "-B", self.folder / "packed")
        (package,) = (self.folder / "packed").glob("popcheck_*.deb")
        needs = self.run_ok("dpkg-deb", "--field", package, "Depends")
        for name in ["libgsl", "liblapacke", "libflint", "libsundials-cvode", "libjansson",
                     "libsbml", "gnuplot"]:
            self.assertIn(name, needs)
        self.run_ok("dpkg-deb", "--extract", package, "root")
        self.assertIn("All as expected",
                      self.run_ok("root/usr/bin/popcheck", "verify", self.examples / "sis.pop"))
