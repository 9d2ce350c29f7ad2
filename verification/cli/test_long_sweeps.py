"""Sweeps that run many rows side by side: their values, their engines, and their end."""

import csv
import io
import math
import os
import signal
import subprocess
import time

from support import PROGRAM, CommandTest, environment

LOGISTIC = """model
  param r = 1, k = 2*r
  state x = k/10
  x' = r*x*(1 - x/k)
"""
MAP = "model\nparam r = 2.5\nstate x = 0.3\nx[n+1] = r*x[n]*(1 - x[n])\nwith until = 100000\n"
HEAT = """model
  param secret_name = 0.123456
  space x in [0, 1]
  state u = cos(pi*x)
  u' = secret_name*laplace(u)
  with cells = 300, dt = 1e-5
"""
JOBS = [
    ["logistic.pop", "--vary", "r=0.5:3:2500", "x(2)"],
    ["map.pop", "--vary", "r=3.6:3.9:300", "--set", "until=5000", "lyapunov(1)"],
    ["heat.pop", "--vary", "secret_name=0.1:0.2:2", "u(0.01, 0.2, euler)", "u(0.01, 0.2, rk4)"],
]


class LongSweeps(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("logistic.pop", LOGISTIC)
        self.write("map.pop", MAP)
        self.write("heat.pop", HEAT)

    def rows(self, *arguments):
        result = self.popcheck("sweep", *arguments)
        _, *rows = csv.reader(io.StringIO(result.stdout))
        return [[float(cell) for cell in row] for row in rows], result.stderr

    def test_values_at_several_times_follow_the_closed_form(self):
        rows, _ = self.rows("logistic.pop", "--vary", "r=0.5:3:1500", "x(2)", "x(1/r) - k")
        self.assertEqual(len(rows), 1500)
        for r, late, early in rows:
            self.assertAlmostEqual(late, 2 * r / (1 + 9 * math.exp(-2 * r)), delta=1e-10)
            self.assertAlmostEqual(early, 2 * r / (1 + 9 / math.e) - 2 * r, delta=1e-10)

    def test_rows_that_are_stiff_or_blow_up_are_told_apart(self):
        self.write("mixed.pop", "model\nparam a = 1\nstate x = 1, y = 1\n"
                                "x' = a*x^2\ny' = -1e7*a^8*(y - 2)\n")
        rows, warning = self.rows("mixed.pop", "--vary", "a=0:1.89:64", "x(1)", "y(1)")
        for a, x, y in rows:
            if a < 1:
                self.assertAlmostEqual(x * (1 - a), 1, delta=1e-7)
                self.assertAlmostEqual(y, 2 - math.exp(-1e7 * a**8), delta=1e-8)
            else:
                self.assertTrue(math.isnan(x))
        self.assertIn("30 rows have nan", warning)

    def test_exponents_follow_the_multiplier_and_an_escape_is_no_number(self):
        rows, warning = self.rows("map.pop", "--vary", "r=2.1:5.3:65", "lyapunov(1)")
        exponents = dict(rows)
        for r, exponent in rows:
            if r < 2.96:
                self.assertAlmostEqual(exponent, math.log(abs(2 - r)), delta=1e-9)
            self.assertEqual(math.isnan(exponent), r > 4)
        self.assertAlmostEqual(exponents[4], math.log(2), delta=1e-3)
        self.assertIn("escapes", warning)

    def test_engines_and_threads_give_the_same_bytes_and_leave_no_file(self):
        (self.folder / "tmp").mkdir()
        for job in JOBS:
            outputs = set()
            for engine, compiler, threads in [("interpreter", "cc", "1"), ("native", "cc", "2"),
                                              ("native", "no-such-compiler", "1"),
                                              ("native", "false", "2")]:
                result = self.popcheck("sweep", *job, "--threads", threads, env=environment(
                    POPCHECK_ENGINE=engine, POPCHECK_CC=compiler, TMPDIR=str(self.folder / "tmp")))
                outputs.add((result.stdout, result.stderr))
            self.assertEqual([errors for _, errors in outputs], [""], job)
        self.assertEqual(os.listdir(self.folder / "tmp"), [])

    def test_the_compiler_sees_no_text_of_the_study_in_a_private_folder(self):
        spy = self.folder / self.write("spy", '#!/bin/sh\nfor last; do :; done\n'
                                       'cp "$last" seen.c; ls -ld "${last%/*}" > mode; exit 1\n')
        spy.chmod(0o755)
        self.popcheck("sweep", *JOBS[2][:4],
                      env=environment(POPCHECK_ENGINE="native", POPCHECK_CC=str(spy)))
        code = (self.folder / "seen.c").read_text(encoding="utf-8")
        self.assertIn("for (", code)
        self.assertNotRegex(code, r"secret|0\.1")
        self.assertRegex((self.folder / "mode").read_text(encoding="utf-8"), "^drwx------")

    def signal_while_compiling(self, number, send):
        """Gives the folder for temporary files. The compiler leaves one there too, and waits."""
        temporary = self.folder / f"a 'b'\n-{number}{send.__name__}"
        temporary.mkdir()
        pipe = self.folder / f"pipe-{number}{send.__name__}"
        os.mkfifo(pipe)
        slow = self.folder / self.write(
            "slow", f'#!/bin/sh\n: > "$TMPDIR/object"; echo $$ > {pipe.name}; exec sleep 600\n')
        slow.chmod(0o755)
        with subprocess.Popen(
                [PROGRAM, "sweep", *JOBS[2][:4]], cwd=self.folder, stdout=subprocess.DEVNULL,
                start_new_session=True, preexec_fn=lambda: signal.signal(
                    signal.SIGINT if number == signal.SIGKILL else number, signal.SIG_DFL),
                env=environment(POPCHECK_ENGINE="native", POPCHECK_CC=str(slow),
                                TMPDIR=str(temporary))) as sweep:
            compiler = int(pipe.read_text(encoding="ascii"))
            self.assertEqual(len(list(temporary.glob("popcheck-*/object"))), 1)
            send(sweep.pid, number)
        if send is os.kill:
            os.kill(compiler, signal.SIGKILL)
        self.assertEqual(sweep.returncode, -number)
        return temporary

    def test_no_signal_leaves_the_folder_of_the_compiler(self):
        for send in [os.kill, os.killpg]:
            for number in [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1]:
                self.assertEqual(os.listdir(self.signal_while_compiling(number, send)), [])
            # No handler runs, as in a host of the library, so the folder goes a moment later.
            temporary = self.signal_while_compiling(signal.SIGKILL, send)
            for _ in range(6000):
                if os.listdir(temporary):
                    time.sleep(0.01)
            self.assertEqual(os.listdir(temporary), [])

    # The pipe is full by then, so the signal comes in the middle of a write.
    def test_a_billion_rows_stream_and_an_interrupt_leaves_whole_ones(self):
        with subprocess.Popen([PROGRAM, "sweep", "logistic.pop", "--vary", "r=1:2:1e9", "x(1)"],
                              cwd=self.folder, stdout=subprocess.PIPE, env=environment()) as sweep:
            text = sweep.stdout.read(100000)
            sweep.send_signal(signal.SIGINT)
            text += sweep.stdout.read()
        self.assertEqual(sweep.returncode, -signal.SIGINT)
        self.assertTrue(text.endswith(b"\n"))
        for index, line in enumerate(text.splitlines()[1:]):
            r, x = map(float, line.split(b","))
            self.assertAlmostEqual(r, 1 + index / (1e9 - 1), delta=1e-15)
            self.assertAlmostEqual(x, 2 * r / (1 + 9 * math.exp(-r)), delta=1e-10)
