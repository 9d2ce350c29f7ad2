"""The commands on models with space.

Most tests use the heat equation between no-flux walls, whose cosines are modes of the mesh too.
A mode decays there at the rate that mesh_rate gives, so every scheme has a closed form.
"""

import csv
import html
import math
import re

from support import CommandTest, claims_in, strict_json

LINE = """model "Heat in a rod"
  param D = 1
  space x in [0, 1]
  state u = 1 + cos(pi*x)
  u' = D*laplace(u)
  solution exact = (1 + exp(-D*pi^2*t)*cos(pi*x))
  with until = 1/16, dt = 1/256, cells = 8
"""

SCHEMES = """scheme crank_nicolson
  (u[n+1, i] - u[n, i])/dt = D*(u[n+1, i+1] - 2*u[n+1, i] + u[n+1, i-1] +
      u[n, i+1] - 2*u[n, i] + u[n, i-1])/(2*dx^2)
scheme new_centre
  (u[n+1, i] - u[n, i])/dt = D*(u[n, i+1] - 2*u[n+1, i] + u[n, i-1])/dx^2
"""

# The sides differ, and so do the modes, so that x cannot be taken for y.
PLANE = """model "Heat in a plate"
  space x in [0, 1], y in [0, 2]
  state v = 1 + cos(pi*x)*cos(pi*y/2), u = 2 + cos(pi*y)
  v' = laplace(v)
  u' = laplace(u)/2
  with until = 1/16, dt = 1/256, cells = 4
"""

FISHER = """model
  space x in [0, 1]
  state u = 0.5
  u' = laplace(u) + 2*u*(1 - u)
"""

# With dt/dx^2 = 3/4, Euler's first step leaves 1 - 2*(3/4) where the spike was.
SPIKE = """model
  space x in [0, 1]
  state flat = 1, spike = if(abs(x - 0.375) < 0.01, 1, 0)
  flat' = laplace(flat)
  spike' = laplace(spike)
  with until = 1/16, dt = 3/256, cells = 8
claim "positive"
  check positive(euler)
  expect refuted
"""

UNTIL, DT = 1 / 16, 1 / 256
NODES = [i / 8 for i in range(9)]


def mesh_rate(wavenumber, dx):
    return (2 * math.sin(wavenumber * dx / 2) / dx)**2


def euler_amplitude(t, dt=DT, dx=1 / 8, diffusion=1):
    return (1 - diffusion * dt * mesh_rate(math.pi, dx))**round(t / dt)


def rod(amplitude, x):
    return 1 + amplitude * math.cos(math.pi * x)


def rod_rows(times, amplitude):
    return [[t, x, rod(amplitude(t), x)] for t in times for x in NODES]


class SpaceTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("rod.pop", LINE + SCHEMES)
        self.write("plate.pop", PLANE)

    def assert_rows(self, rows, expected, delta=1e-12):
        self.assertEqual([len(row) for row in rows], [len(row) for row in expected])
        for row, wanted in zip(rows, expected):
            for value, exact in zip(row, wanted):
                self.assertAlmostEqual(value, exact, delta=delta, msg=f"{row} is not {wanted}")


class Simulate(SpaceTest):
    def test_without_a_scheme_it_gives_the_exact_solution_at_eleven_times(self):
        header, rows = self.table("simulate", "rod.pop")
        self.assertEqual(header, ["t", "x", "u"])
        times = [UNTIL * k / 10 for k in range(11)]
        self.assert_rows(rows, rod_rows(times, lambda t: math.exp(-math.pi**2 * t)), 1e-7)

    def test_each_scheme_multiplies_the_mode_by_its_factor(self):
        z, g = DT * mesh_rate(math.pi, 1 / 8), DT * 8**2
        lagged = (1 + 2 * g * math.cos(math.pi / 8)) / (1 + 2 * g)
        factors = {
            "euler": 1 - z, "heun": 1 - z + z**2 / 2, "implicit_euler": 1 / (1 + z),
            "crank_nicolson": (2 - z) / (2 + z), "new_centre": lagged, "upp": lagged,
        }
        for scheme, factor in factors.items():
            with self.subTest(scheme):
                rows = self.table("simulate", "rod.pop", "--scheme", scheme, "--rows", "3")[1]
                self.assert_rows(rows, rod_rows([0, UNTIL / 2, UNTIL], lambda t: factor**(t / DT)))

    def test_listed_times_are_sorted_and_may_pass_until(self):
        rows = self.table("simulate", "rod.pop", "--scheme", "euler", "--at", "0.25,0.03125")[1]
        self.assert_rows(rows, rod_rows([1 / 32, 1 / 4], euler_amplitude))

    def test_columns_may_use_the_place_and_the_whole_mesh(self):
        header, rows = self.table("simulate", "rod.pop", "--scheme", "euler", "--at", "0.0625",
                                  "--columns", "x*u,total(u),highest(u)")
        self.assertEqual(header, ["t", "x", "x*u", "total(u)", "highest(u)"])
        left = euler_amplitude(UNTIL)
        self.assert_rows(rows, [[UNTIL, x, x * rod(left, x), 1, 1 + left] for x in NODES])

    def assert_plate(self, options, cells, v_left, u_left, delta):
        header, rows = self.table("simulate", "plate.pop", "--at", "0.0625",
                                  "--set", f"cells={cells}", *options)
        self.assertEqual(header, ["t", "x", "y", "v", "u"])
        places = [(i / cells, 2 * j / cells) for j in range(cells + 1) for i in range(cells + 1)]
        self.assert_rows(rows, [[UNTIL, x, y, rod(v_left * math.cos(math.pi * y / 2), x),
                                 2 + u_left * math.cos(math.pi * y)] for x, y in places], delta)

    def test_a_plane_has_x_then_y_then_the_states_in_their_order(self):
        self.assert_plate([], 4, math.exp(-5 * math.pi**2 / 4 * UNTIL),
                          math.exp(-math.pi**2 / 2 * UNTIL), 1e-5)

    def test_schemes_on_a_plane_multiply_the_modes_by_their_factors(self):
        # The finer mesh is too wide for a banded solve.
        for scheme, cells, sign in [("euler", 4, -1), ("implicit_euler", 4, 1),
                                    ("implicit_euler", 32, 1)]:
            with self.subTest(scheme, cells=cells):
                dx, dy = 1 / cells, 2 / cells
                rates = [mesh_rate(math.pi, dx) + mesh_rate(math.pi / 2, dy),
                         mesh_rate(math.pi, dy) / 2]
                left = [(1 + sign * DT * rate)**(-16 * sign) for rate in rates]
                self.assert_plate(["--scheme", scheme], cells, *left, 1e-9)


class Converge(SpaceTest):
    def ladder(self, *options):
        """The order that Euler's scheme settles at, and the report's table of errors."""
        text = self.output("converge", "rod.pop", "--scheme", "euler", "--report", "out", *options)
        (table,) = (path for path in self.folder.glob("out/rod-files/*.csv")
                    if b"Max error" in path.read_bytes())
        rows = list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))
        self.assertGreaterEqual(len(rows), 3)
        return float(re.search(r"euler: the order settles at ([\d.]+)", text)[1]), rows

    def test_along_a_path_it_halves_dx(self):
        order, rows = self.ladder("--solution", "exact", "--along", "dt=0.25*dx^2")
        self.assertAlmostEqual(order, 2, delta=0.02)
        for level, row in enumerate(rows):
            dx = 1 / 8 / 2**level
            error = math.exp(-math.pi**2 * UNTIL) - euler_amplitude(UNTIL, dx**2 / 4, dx)
            self.assertEqual((float(row["dx"]), float(row["Steps"])), (dx, 16 * 4**level))
            self.assertAlmostEqual(float(row["Max error"]), error, delta=1e-11)

    def test_without_a_path_it_halves_dt_on_one_mesh(self):
        order, rows = self.ladder()
        self.assertAlmostEqual(order, 1, delta=0.02)
        for level, row in enumerate(rows, 1):
            dt = DT / 2**level
            change = euler_amplitude(UNTIL, dt) - euler_amplitude(UNTIL, 2 * dt)
            self.assertEqual((float(row["dt"]), float(row["Cells"])), (dt, 8))
            self.assertAlmostEqual(float(row["Max error"]), change, delta=1e-12)

    def test_a_path_needs_space(self):
        self.assert_refused(["converge", "decay.pop", "--along", "dt=0.1"], "model with space")


class Questions(SpaceTest):
    def test_equilibria_are_the_flat_ones(self):
        text = self.output("equilibria", self.write("fisher.pop", FISHER), "--json")
        found = strict_json(text)["equilibria"]
        self.assertEqual([point["class"] for point in found], ["unstable", "stable"])
        self.assert_rows([[point["state"]["u"], point["eigenvalues"][0]["re"]] for point in found],
                         [[0, 2], [1, -2]])

    def test_eval_takes_a_time_and_a_place(self):
        exact, stepped, dx, conserved = self.output(
            "eval", "rod.pop", "u(1/16, 0.3)", "u(1/16, 0.25, euler)", "dx",
            "conserved(total(u^2), euler)").split()
        self.assertAlmostEqual(float(exact), rod(math.exp(-math.pi**2 * UNTIL), 0.3), delta=1e-6)
        self.assertAlmostEqual(float(stepped), rod(euler_amplitude(UNTIL), 0.25), delta=1e-12)
        self.assertEqual((dx, conserved), ("0.125", "false"))

    def test_sweep_varies_the_mesh_and_a_parameter(self):
        header, rows = self.table("sweep", "rod.pop", "--vary", "cells=4:8:3",
                                  "--vary", "D=0.5:1:2", "dx", "u(1/16, 0, euler)")
        self.assertEqual(header, ["cells", "D", "dx", "u(1/16, 0, euler)"])
        self.assert_rows(rows, [[cells, d, 1 / cells, 1 + euler_amplitude(UNTIL, DT, 1 / cells, d)]
                                for cells in [4, 6, 8] for d in [0.5, 1]])

    def test_a_witness_against_positivity_gives_step_node_and_state(self):
        (claim,) = claims_in(self.output("verify", self.write("spike.pop", SPIKE), "--json"))
        self.assertIn("spike = -0.5 at step 1 (t = 0.01171875), node 3 (x = 0.375)",
                      claim["reason"])
        self.assert_replays(claim)

    def test_the_report_on_upp_shows_the_term_in_dt_over_dx_squared_and_is_small(self):
        claims = ('claim "consistent"\ncheck consistent(new_centre)\nexpect refuted\n'
                  'claim "positive"\ncheck positive(new_centre)\n')
        self.output("verify", self.write("upp.pop", LINE + SCHEMES + claims), "--report", "out")
        page = (self.folder / "out/upp.html").read_text(encoding="utf-8")
        text = html.unescape(re.sub("<[^>]*>", "", page.replace("<mfrac>", "÷")))
        self.assertIn("dt/dx^2", text)
        self.assertIn("consistent only for p > 2", text)
        self.assertRegex(text, r"Leading terms of the truncation error[^=]*=2Dut÷ΔtΔx2")
        self.assertLess(sum(path.stat().st_size for path in self.folder.glob("out/**/*")), 500_000)

    def test_the_output_is_the_same_for_any_number_of_threads(self):
        for command in [
            ["simulate", "plate.pop", "--scheme", "mprk22", "--set", "cells=32", "--at", "0.01"],
            ["converge", "rod.pop", "--scheme", "euler,crank_nicolson"],
            ["sweep", "rod.pop", "--vary", "D=0.5:1:4", "u(1/16, 0.3)", "error(upp, exact)"],
            ["verify", self.write("spike.pop", SPIKE), "--json"],
        ]:
            with self.subTest(command[0]):
                self.assertEqual(self.output(*command, "--threads", "1"),
                                 self.output(*command, "--threads", "2"))


class Refusals(SpaceTest):
    def test_a_mesh_past_the_limit_is_refused_before_any_work(self):
        claim = 'claim "fine"\nfor cells in {8, 5e6}\ncheck positive(euler)\n'
        for arguments in [
            ["simulate", "rod.pop", "--set", "cells=4200000"],
            ["simulate", "plate.pop", "--set", "cells=2049"],
            ["sweep", "rod.pop", "--vary", "cells=8:5e6:2", "dx"],
            ["verify", self.write("fine.pop", LINE + claim)],
        ]:
            self.assert_refused(arguments, "nodes is past the limit of 4200000 nodes")

    def test_a_wavenumber_that_the_walls_do_not_admit_is_told(self):
        model = ("model\nspace x in [0, 1]\nboundary dirichlet u = 0\nstate u = 1\n"
                 "u' = laplace(u) + 5*u\npoint zero = (0)\nclaim \"c\"\n")
        for wave, verdict, is_told in [("1", "refuted", True), ("0", "refuted", True),
                                       ("4", "holds", True), ("2*pi", "holds", False)]:
            claim = f"with wavenumber = {wave}\ncheck stable(zero)\nexpect {verdict}\n"
            text = " ".join(self.output("verify", self.write("m.pop", model + claim)).split())
            self.assertEqual(f"the walls do not admit the wavenumber {wave} (the nearest mode has "
                             "3.14159265)" in text, is_told)
            self.assertEqual("admit" in text, is_told)

    def test_a_mesh_at_the_limit_is_accepted(self):
        self.assertEqual(self.output("eval", "rod.pop", "--set", "cells=4199999", "cells"),
                         "4199999\n")

    def test_a_mistake_is_named_with_its_place(self):
        for model, addition, place, cause in [
            (LINE, "boundary robin", "8:10", "unknown boundary 'robin'"),
            (LINE, "when u > 2: u = 1", "8:6", "a model with space cannot have events"),
            (LINE, "scheme s\nu[n+1, i] = u", "9:13", "in a scheme, 'u' needs its time level"),
            (LINE, "scheme s\nu[n+1, i] = u[n, i+5]", "9:18",
             "the node is further from i than the limit of 4"),
            (PLANE, "scheme s\nv[n+1, i, j] = v[n, i]", "8:16",
             "this has the wrong number of indices"),
            ("model\nstate u = 1\n", "u' = laplace(u)", "3:6",
             "'laplace' needs a model with space"),
        ]:
            self.assert_refused(["verify", self.write("bad.pop", model + addition + "\n")],
                                f"bad.pop:{place}: error: {cause}")
