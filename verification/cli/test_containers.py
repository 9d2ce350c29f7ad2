"""Archives and compressed files are refused for what they are."""

import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile

from support import CommandTest

MODEL = b"x'=-x\n"


def zipped(*names):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, MODEL)
    return buffer.getvalue()


def tarred(form):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=form) as archive:
        archive.addfile(tarfile.TarInfo("a.ode"))
    return buffer.getvalue()


class Containers(CommandTest):
    def assert_named(self, command, name, content, *words):
        with self.subTest(name):
            (self.folder / name).write_bytes(content)
            message = self.popcheck(*command, name, status=2).stderr
            for word in words:
                self.assertIn(word, message)

    def test_each_is_named_with_its_way_out_whatever_its_suffix(self):
        for case in [("a.zip", zipped("a.ode"), "a zip archive", "unzip"),
                     ("a.xml", zipped("a.xml", "manifest.xml"), "COMBINE archive", "SBML file"),
                     ("a.ode", gzip.compress(MODEL), "with gzip", "gunzip"),
                     ("a.bz2", bz2.compress(MODEL), "with bzip2", "bunzip2"),
                     ("a.xz", lzma.compress(MODEL), "with xz", "unxz"),
                     ("a.tar", tarred(tarfile.GNU_FORMAT), "a tar archive", "tar xf"),
                     ("b.tar", tarred(tarfile.PAX_FORMAT), "a tar archive", "tar xf")]:
            self.assert_named(["simulate"], *case)

    def test_its_size_is_not_blamed(self):
        content = gzip.compress(random.Random(1).randbytes(5 << 20), 0)
        self.assert_named(["verify"], "large.gz", content, "with gzip")

    def test_an_import_names_it_too(self):
        (self.folder / "a.omex").write_bytes(zipped("manifest.xml"))
        self.assert_refused(["verify", self.write("a.pop", 'import "a.omex"\n')], "COMBINE archive")

    def test_a_study_may_start_with_the_same_letters(self):
        study = self.write("a.ode", "PK'=1\n@ total=1\n")
        self.assertAlmostEqual(self.table("simulate", study)[1][-1][1], 1)
