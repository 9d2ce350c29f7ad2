"""popcheck equilibria."""

from support import CommandTest, strict_json

# The slopes at 0, 1 and 3 are -3, 2 and -6.
ALLEE = "model\nstate x = 2\nx' = x*(x - 1)*(3 - x)\nwith dt = 0.5\n"


class Equilibria(CommandTest):
    def census(self, model, *options):
        study = self.write("m.pop", model)
        return strict_json(self.output("equilibria", study, "--json", *options))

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

    def test_a_forced_model_is_refused(self):
        self.write("forced.pop", "model\nstate x = 1\nx' = sin(t) - x")
        self.assert_refused(["equilibria", "forced.pop"], "change with time")
