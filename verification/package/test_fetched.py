"""FetchContent, from a git repository of the source."""

import shutil

from project import ProjectTest
from sbml_files import document, parameter
from support import ROOT

PROJECT = """cmake_minimum_required(VERSION 3.21)
project(user LANGUAGES C)
enable_testing()
include(FetchContent)
FetchContent_Declare(popcheck GIT_REPOSITORY "{url}" GIT_TAG release)
FetchContent_MakeAvailable(popcheck)
add_subdirectory(examples)
"""


class Fetched(ProjectTest):
    def test_a_project_gets_the_library_and_its_studies_but_not_our_tests(self):
        origin = self.folder / "origin"
        for part in ["src", "verification/studies"]:
            shutil.copytree(ROOT / part, origin / part)
        shutil.copy(ROOT / "CMakeLists.txt", origin)
        git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@example.invalid",
               "-c", "commit.gpgsign=false"]
        for command in ["init", "checkout -b release", "add .", "commit -m source"]:
            self.run_ok(*git, *command.split())
        shutil.copytree(ROOT / "docs/examples", self.folder / "user/examples")
        self.write("user/CMakeLists.txt", PROJECT.format(url=origin.as_uri()))
        # Unoptimised, it builds in a third of the time.
        self.build("user", "-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_C_FLAGS_DEBUG=-O0",
                   "-DPOPCHECK_SBML=OFF", "-DPOPCHECK_Z3=OFF")
        self.assert_examples_pass()
        # A second build would double the time, so this one is also the build without libSBML
        # and Z3.
        self.write("model.xml", document(parameter("x", 1)))
        program = self.folder / "built/_deps/popcheck-build/popcheck"
        refusal = self.execute([program, "simulate", "model.xml"], status=2).stderr
        self.assertRegex(refusal, "model.xml:1:.*built without libSBML")
