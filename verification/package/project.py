"""Builds and tests a user's project."""

import os
from pathlib import Path

from support import CommandTest, strict_json

CMAKE = Path(os.environ.get("CMAKE", "cmake"))
EXAMPLE_TESTS = [
    "examples/sis: The population is constant",
    "examples/sis: Euler's method keeps the endemic state stable",
    "examples/verify",
    "examples/stepper",
]


class ProjectTest(CommandTest):
    def run_ok(self, *command, **options):
        """Without the program of the build on the PATH."""
        return self.execute(command, **{"env": os.environ, **options}).stdout

    def build(self, source, *options):
        self.run_ok(CMAKE, "-S", source, "-B", "built", *options)
        self.run_ok(CMAKE, "--build", "built", "--parallel", str(os.cpu_count()))

    def ctest(self, *options, status=0):
        return self.run_ok(CMAKE.with_name("ctest"), "--test-dir", "built", *options, status=status)

    def assert_examples_pass(self):
        listing = self.ctest("--show-only=json-v1")
        tests = strict_json(listing[listing.index("{"):])["tests"]
        self.assertCountEqual([test["name"] for test in tests], EXAMPLE_TESTS)
        self.assertIn("0 tests failed out of 4", self.ctest("--output-on-failure"))
