"""audit, on models whose every finding has a closed form."""

import math

from support import BLOW_UP, CommandTest, claims_in, quoted, strict_json

LOGISTIC = "model\nparam r = 2\nstate N = 0.1\nN' = r*N*(1 - N)\nwith until = 20, dt = 0.25\n"
MIDPOINT = """scheme midpoint
  let half = N[n] + dt/2*r*N[n]*(1 - N[n])
  N[n+1] = N[n] + dt*r*half*(1 - half)
"""

# The endemic state (1/3, 2/3) has the eigenvalue -2 beside that of the total.
SIS = """model
  state S = 0.99, I = 0.01
  S' = I - 3*S*I
  I' = 3*S*I - I
  with until = 10, dt = 0.25
"""

FAULTY = """scheme leaky
  (S[n+1] - S[n])/dt = I[n] - 3*S[n+1]*I[n]
  (I[n+1] - I[n])/dt = 3*S[n]*I[n] - I[n+1]
scheme slow
  (S[n+1] - S[n])/(dt/2) = I[n] - 3*S[n]*I[n]
  (I[n+1] - I[n])/(dt/2) = 3*S[n]*I[n] - I[n]
"""

HUTCHINSON = "model\nparam tau = 1\nstate N = 0.5\nN' = N*(1 - N(t - tau))\nwith until = 10\n"

# At (1, 1) the Jacobian is [[1, -1], [3, -2]], which is stable. With diffusion the determinant is
# 20 k^4 - 18 k^2 + 1.
TURING = """model
  space x in [0, 20]
  state u = 1 + 0.1*cos(pi*x/4), v = 1
  u' = laplace(u) + (u - 1) - (v - 1)
  v' = 20*laplace(v) + 3*(u - 1) - 2*(v - 1)
  with until = 1, dt = 0.01, cells = 20
"""


def chain(length):
    """Each state flows into the next, and the last into the first."""
    return "model\n" + "".join(
        f"state x{k} = {k % 3}\nx{k}' = x{(k - 1) % length} - x{k}\n" for k in range(length))


class Audit(CommandTest):
    def audit(self, study, *options, name="model.pop"):
        """Every audit here must also write claims that pass."""
        self.write(name, study)
        found = strict_json(self.output("audit", name, "--json", "--write-claims", "claims.pop",
                                        *options))
        self.claims = claims_in(self.output("verify", "claims.pop", "--json"))
        self.schemes = {scheme["name"]: scheme for scheme in found["schemes"]}
        return found

    def test_a_bare_model_gets_built_in_schemes(self):
        found = self.audit(SIS)
        self.assertEqual([total["expression"] for total in found["totals"]], ["S + I"])
        self.assertEqual(found["positive"]["verdict"], "proved")
        self.assertTrue(found["complete"])
        endemic, free = found["equilibria"]
        self.assertAlmostEqual(endemic["state"]["S"], 1/3)
        self.assertEqual((endemic["stable"], free["stable"], free["state"]["I"]), (True, False, 0))
        for name, order in {"euler": 1, "rk4": 4, "nsfd": 1, "mprk22": 2}.items():
            self.assertAlmostEqual(self.schemes[name]["order"], order, delta=0.1)
            self.assertEqual(self.schemes[name]["truncation_order"], order)
        self.assertAlmostEqual(self.schemes["euler"]["stability"][0]["largest_step"], 1, delta=1e-3)
        self.assertEqual(self.schemes["mprk22"]["positive"]["verdict"], "proved")

    def test_the_faults_of_the_files_own_schemes_are_found(self):
        self.audit(SIS + FAULTY)
        self.assertEqual(list(self.schemes), ["leaky", "slow"])
        self.assertEqual(self.schemes["leaky"]["conserves"]["verdict"], "refuted")
        self.assertEqual(self.schemes["slow"]["consistent"]["verdict"], "refuted")
        self.assertRegex(self.output("audit", "model.pop"), r"\n +slow +0\.00 +0 +no +")

    def test_a_total_has_its_weights(self):
        found = self.audit("model\nstate a = 1, b = 0\na' = -2*a^2\nb' = a^2\n", "--scheme=euler")
        self.assertIn([total["expression"] for total in found["totals"]],
                      [["a + 2*b"], ["0.5*a + b"]])

    def test_the_whole_population_is_named_and_may_divide_a_rate(self):
        found = self.audit("model\nstate S = 9, I = 1, R = 0, D = 0\nlet N = S + I + R\n"
                           "S' = -S*I/N\nI' = S*I/N - 0.3*I\nR' = 0.2*I\nD' = 0.1*I\n",
                           "--scheme=euler")
        self.assertEqual(found["totals"][0]["expression"], "S + I + R + D")
        self.assertEqual(len(found["totals"]), 2)
        self.assertIn(found["positive_from_other_starts"]["verdict"], ["proved", "holds"])

    def test_the_safe_step_stops_at_a_window_of_failure(self):
        """Euler's method with an Allee effect fails in windows. The first that is wider than the
        search's spacing starts at 0.8982, and steps just above it pass again."""
        def is_positive(dt, size=25):
            for _ in range(math.floor(10/dt)):
                size += dt*size*(size/20 - 1)*(1 - size/100)
                if size < 0:
                    return False
            return True

        self.audit("model\nstate N = 25\nN' = N*(N/20 - 1)*(1 - N/100)\n", "--scheme=euler")
        safe = self.schemes["euler"]["largest_safe_step"]
        self.assertEqual([is_positive(dt) for dt in [safe, 0.8983, 0.906, 0.91]],
                         [True, False, False, True])
        self.assertTrue(0.88 < safe < 0.8983, safe)

    def test_events_are_said_to_be_left_out_of_the_equilibria(self):
        self.write("model.pop", SIS + "  when I > 0.3: S = S/2\n")
        self.assertIn("events are left out",
                      " ".join(self.output("audit", "model.pop", "--scheme=euler").split()))

    def test_a_line_of_fixed_points_has_no_isolated_one(self):
        for infected in ["0.3*S[n]*I[n]", "S[n]*I[n]/(1 + I[n])"]:
            found = self.audit("model\nstate S = 0.99, I = 0.01, R = 0\n"
                               f"S[n+1] = S[n] - {infected}\n"
                               f"I[n+1] = 0.8*I[n] + {infected}\nR[n+1] = R[n] + 0.2*I[n]\n")
            self.assertEqual(found["equilibria"], [])

    def test_a_model_that_turns_negative_is_told(self):
        found = self.audit("model\nstate x = 1\nx' = -1\nwith until = 2\n", "--scheme=euler")
        self.assertEqual((found["positive"]["verdict"], found["totals"]), ("refuted", []))

    def test_the_midpoint_rule_has_spurious_fixed_points(self):
        """They are at 2/(r dt) and 1 + 2/(r dt)."""
        self.audit(LOGISTIC + MIDPOINT, "--scheme", "midpoint,euler", "--set", "dt=1.25")
        spurious = [state["N"] for state in self.schemes["midpoint"]["spurious_fixed_points"]]
        self.assertEqual([round(value, 9) for value in spurious], [0.8, 1.8])
        self.assertEqual(self.schemes["euler"]["spurious_fixed_points"], [])
        self.assertEqual(sum("spurious" in claim["name"] for claim in self.claims), 2)

    def test_the_critical_delay(self):
        origin, full = self.audit(HUTCHINSON, "--scheme=euler")["equilibria"]
        self.assertIsNone(origin["critical_delays"][0]["value"])
        self.assertAlmostEqual(full["critical_delays"][0]["value"], math.pi/2)

    def test_an_unstable_mode(self):
        (point,) = self.audit(TURING, "--scheme=euler")["equilibria"]
        self.assertEqual((point["stable"], point["turing"]), (False, True))
        k = point["fastest_wavenumber"]
        self.assertLess(20*k**4 - 18*k**2 + 1, 0)

    def test_a_map_has_no_schemes(self):
        found = self.audit("model\nstate x = 0.1\nx[n+1] = 3.2*x[n]*(1 - x[n])\n")
        self.assertEqual([point["stable"] for point in found["equilibria"]], [False, False])
        self.assertEqual(found["schemes"], [])

    def test_an_xppaut_file(self):
        found = self.audit("x'=1-x\ninit x=2\ndone\n", "--scheme=euler", name="model.ode")
        self.assertEqual([point["state"] for point in found["equilibria"]], [{"x": 1}])

    def test_a_solution_that_ends_is_no_error(self):
        self.assertEqual(len(self.audit(BLOW_UP)["schemes"]), 4)

    def test_ten_states_skip_nothing_and_many_say_what(self):
        found = self.audit(chain(10), "--scheme=euler")
        self.assertEqual((found["skipped"], len(found["equilibria"])), ([], 1))
        found = self.audit(chain(400))
        self.assertEqual((found["equilibria"], found["schemes"]), (None, []))
        self.assertRegex(" ".join(found["skipped"]), "totals.*quilibria.*Schemes")

    def test_names_of_the_model_may_hide_ours(self):
        found = self.audit("model\nparam euler = 1, order = 2\nstate E1 = 1\n"
                           "E1' = euler - order*E1\n")
        self.assertEqual(found["equilibria"][0]["state"], {"E1": 0.5})
        self.assertIn("order(...)", " ".join(found["skipped"]))

    def test_the_claims_catch_a_later_change_of_the_model(self):
        self.audit(SIS, "--scheme=euler")
        self.write("model.pop", SIS.replace("I' = 3*S*I - I", "I' = 3*S*I - 2*I"))
        self.popcheck("verify", "claims.pop", status=1)

    def test_the_claims_find_the_model_from_their_own_folder(self):
        name = self.write('my "models"/a #1.pop', SIS)
        (self.folder / "tests").mkdir()
        self.output("audit", name, "--scheme=euler", "--write-claims", "tests/c.pop")
        text = (self.folder / "tests/c.pop").read_text(encoding="utf-8")
        self.assertIn("import " + quoted("../" + name), text)
        self.output("verify", "tests/c.pop")

    def test_only_an_audits_own_claims_are_written_over(self):
        self.audit(SIS, "--scheme=euler")
        self.audit(SIS, "--scheme=heun")
        for model, target in [("model.pop", "model.pop"), ("model.pop", "decay.pop"),
                              ("claims.pop", "./claims.pop")]:
            before = (self.folder / target).read_bytes()
            self.assert_refused(["audit", model, "--write-claims", target], "exists")
            self.assertEqual((self.folder / target).read_bytes(), before)
        self.popcheck("audit", "model.pop", "--write-claims", "absent/c.pop", status=3)

    def test_the_report_has_the_table_and_the_evidence(self):
        self.output("audit", self.write("model.pop", SIS), "--scheme=euler", "--report", "out")
        pages = "".join(page.read_text(encoding="utf-8")
                        for page in (self.folder / "out").glob("*.html"))
        for text in ["Safe step", "euler is positive for every step", "<svg"]:
            self.assertIn(text, pages)

    def test_threads_do_not_change_it(self):
        self.write("model.pop", SIS)
        self.assertEqual(self.output("audit", "model.pop", "--threads=1"),
                         self.output("audit", "model.pop", "--threads=3"))

    def test_an_unknown_scheme_is_refused(self):
        self.assert_refused(["audit", "decay.pop", "--scheme", "eular"], "did you mean 'euler'?")
