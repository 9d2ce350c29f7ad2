"""popcheck equilibria."""

from fractions import Fraction
from itertools import combinations

from support import CommandTest, strict_json

# The slopes at 0, 1 and 3 are -3, 2 and -6.
ALLEE = "model\nstate x = 2\nx' = x*(x - 1)*(3 - x)\nwith dt = 0.5\n"

# Six competitors, in hundredths: x_i' = x_i (GROWTH_i - sum of COMPETITION_ij x_j).
GROWTH = [90, 81, 113, 101, 92, 109]
COMPETITION = [[100, 24, 18, 26, 27, 7],
               [34, 100, 14, 13, 70, 21],
               [22, 27, 100, 10, 27, 35],
               [31, 28, 7, 100, 32, 26],
               [6, 35, 22, 30, 100, 66],
               [37, 19, 33, 21, 38, 100]]
SPECIES = range(len(GROWTH))


def competition_model():
    lines = ["model"]
    for i in SPECIES:
        losses = " - ".join(f"{COMPETITION[i][j]}*x{j}" for j in SPECIES)
        lines += [f"state x{i} = 1", f"x{i}' = x{i}*({GROWTH[i]} - {losses})/100"]
    return "\n".join(lines)


def rest_point(survivors):
    """By Gauss-Jordan elimination in fractions. No pivot of this matrix is 0."""
    rows = {i: [Fraction(value) for value in [*COMPETITION[i], GROWTH[i]]] for i in survivors}
    for i in survivors:
        pivot = [value/rows[i][i] for value in rows[i]]
        rows = {j: pivot if j == i else [a - row[i]*b for a, b in zip(row, pivot)]
                for j, row in rows.items()}
    return {i: row[-1] for i, row in rows.items()}


class Equilibria(CommandTest):
    def census(self, model, *options):
        study = self.write("m.pop", model)
        return strict_json(self.output("equilibria", study, "--json", *options))

    def test_a_count_with_an_unresolved_region_is_a_bound(self):
        model = "model\nstate x = 1\nrange x in [0, 6]\nx' = x*(1 + sin(x))\n"
        census = self.census(model)
        self.assertEqual((census["counted"], census["isolated"]), (False, 1))
        for command in ["equilibria", "audit"]:
            self.assertIn("at least 1 is isolated", " ".join(self.output(command, "m.pop").split()))

    def test_the_audit_classes_a_multiple_root_as_equilibria_does(self):
        """The multipliers have the modulus 0.95, but for a double one at 0."""
        lags = " - ".join(f"0.95^{k + 1}*x[n-{k}]" for k in range(1, 6))
        model = ("model\nstate p = 0, x = 100\np[n+1] = 0.95*p[n] + 0.03*x[n-7]\n"
                 f"x[n+1] = 10000 - 0.95*x[n] - {lags}\n")
        self.assertEqual(self.census(model)["equilibria"][0]["class"], "stable focus")
        audit = strict_json(self.output("audit", "m.pop", "--json"))
        self.assertEqual(audit["equilibria"][0]["class"], "stable focus")

    def test_the_table_classifies_each(self):
        self.assertRegex(self.output("equilibria", self.write("m.pop", ALLEE)),
                         r"0 +stable node +-3\n +1 +unstable node +2\n +3 +stable node +-6\n")

    def test_json_gives_states_and_eigenvalues(self):
        census = self.census(ALLEE)
        self.assertEqual((census["format"], census["saturated"], census["continuum"]),
                         (1, True, False))
        self.assertEqual([(item["state"], item["stable"], item["eigenvalues"][0]["re"])
                          for item in census["equilibria"]],
                         [({"x": 0}, True, -3), ({"x": 1}, False, 2), ({"x": 3}, True, -6)])

    def test_a_scheme_may_lose_stability(self):
        found = self.census(ALLEE, "--scheme", "euler")["equilibria"]
        self.assertEqual([(item["scheme"]["stable"], item["scheme"]["eigenvalues"][0]["re"])
                          for item in found], [(True, -0.5), (False, 2), (False, -2)])

    def test_only_the_range_is_searched(self):
        found = self.census(ALLEE + "range x in (0, 2]")["equilibria"]
        self.assertEqual([item["state"] for item in found], [{"x": 1}])

    def test_the_stability_of_a_centre_is_left_open(self):
        found = self.census("model\nstate x = 2, y = 1\nx' = x - x*y\ny' = 4*x*y - 4*y")
        saddle, centre = found["equilibria"]
        self.assertEqual((saddle["class"], saddle["stable"]), ("saddle", False))
        self.assertIsNone(centre["stable"])
        self.assertEqual([(root["re"], root["im"]) for root in centre["eigenvalues"]],
                         [(0, 2), (0, -2)])

    def test_a_conserved_total_keeps_its_initial_value(self):
        found = self.census("model\nstate a = 4, b = 0\na' = b - 3*a\nb' = 3*a - b")
        (item,) = found["equilibria"]
        self.assertEqual((item["state"], item["set_aside"], item["stable"]),
                         ({"a": 1, "b": 3}, 1, True))

    def test_a_map_is_judged_by_its_multipliers(self):
        found = self.census("model\nstate x = 0.1\nx[n+1] = 2.5*x[n]*(1 - x[n])")["equilibria"]
        self.assertEqual([(item["state"]["x"], item["stable"]) for item in found],
                         [(0, False), (0.6, True)])

    def test_a_continuum_is_told_from_none(self):
        for rates, is_continuum in [("x' = 1\ny' = -y", False), ("x' = -x*y\ny' = -y", True)]:
            census = self.census("model\nstate x = 1, y = 1\n" + rates)
            self.assertEqual((census["equilibria"], census["continuum"]), ([], is_continuum))

    def test_six_competitors_match_an_exact_enumeration(self):
        points = {survivors: rest_point(survivors) for count in range(len(SPECIES) + 1)
                  for survivors in combinations(SPECIES, count)}
        feasible = {survivors: point for survivors, point in points.items()
                    if all(value > 0 for value in point.values())}
        self.assertLess(len(feasible), len(points))
        census = self.census(competition_model())
        self.assertEqual((census["complete"], census["unresolved"]), (True, []))
        self.assertEqual(len(census["equilibria"]), len(feasible))
        for item in census["equilibria"]:
            state = [item["state"][f"x{i}"] for i in SPECIES]
            exact = feasible.pop(tuple(i for i in SPECIES if state[i] != 0))
            self.assertTrue(item["certified"])
            for i, value in exact.items():
                self.assertAlmostEqual(state[i]/value, 1, places=14)

    # exp(x - 1) touches its tangent x at 1, where no interval Newton step can contract.
    def test_a_double_root_is_left_unresolved(self):
        model = "model\nstate x = 1\nx' = exp(x - 1) - x"
        census = self.census(model)
        self.assertFalse(census["complete"])
        self.assertEqual([item["certified"] for item in census["equilibria"]], [False])
        (region,) = census["unresolved"]
        self.assertEqual(region, "x near 1")
        text = self.output("equilibria", self.write("m.pop", model))
        self.assertIn(f"unresolved ({region})", " ".join(text.split()))

    def test_a_continuum_is_told_and_not_counted(self):
        census = self.census("model\nstate x = 1, y = 1\nx' = -x*y\ny' = -y")
        keys = ["complete", "continuum", "counted", "equilibria"]
        self.assertEqual([census[key] for key in keys], [False, True, True, []])

    def test_a_forced_model_is_refused(self):
        self.write("forced.pop", "model\nstate x = 1\nx' = sin(t) - x")
        self.assert_refused(["equilibria", "forced.pop"], "change with time")
