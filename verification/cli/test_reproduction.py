"""reproduction, backward and forward: values, choices of F and V, bad input and the report."""

import math
import random

from support import CommandTest, claims_in

SEIR = """model
param L = 1, mu = 0.1, beta = 0.2, sigma = 0.5, gamma = 0.4
state S = 9, E = 0, I = 0.1
S' = L - beta*S*I - mu*S
E' = beta*S*I - (sigma + mu)*E
I' = sigma*E - (gamma + mu)*I
point free = (S = L/mu)
"""

# Each has a point z, and the number that the textbooks give it.
SHAPES = {
    "a fraction": ("state I = 0.1\nI' = 2*I*(1 - I) - 0.5*I\npoint z = (0)", 4),
    "fractions with immunity": (
        "state I = 0.1, R = 0\nI' = 2*I*(1 - I - R) - 0.5*I\nR' = 0.03 + 0.5*I - 0.1*R\n"
        "point z = (R = 0.3)", 2.8),
    "competitors": (
        "state x = 1, y = 1\nx' = x*(1 - x - y)\ny' = y*(1 - y - 0.25*x)\npoint z = (1, 0)", 4),
    "a predator": (
        "state N = 1, P = 1\nN' = N*(1 - N/3) - (1 - exp(-N))*P\n"
        "P' = P*(0.8*(1 - exp(-N)) - 0.5)\npoint z = (3, 0)", 1.6*(1 - math.exp(-3))),
    "a count of cases": (
        "state S = 1, I = 0.1, C = 0\nS' = -2*S*I\nI' = 2*S*I - 0.5*I\nC' = 2*S*I\n"
        "point z = (S = 1)", 4),
    "virions that are absorbed": (
        "state T = 9, I = 1, V = 0\nT' = 1 - 0.2*T*V - 0.1*T\nI' = 0.2*T*V - 0.5*I\n"
        "V' = 10*I - 3*V - 0.2*T*V\npoint z = (T = 10)", 8),
    "a cycle of three": (
        "state S = 1, x = 1, y = 0, w = 0\nS' = 1 - S\nx' = 2*S*w - x\ny' = 4*S*x - y\n"
        "w' = 8*S*y - w\npoint z = (S = 1)", 4),
    "a nonstandard map": (
        "state S = 9, E = 0, I = 1\n(S[n+1] - S[n])/0.5 = 1 - 0.2*S[n+1]*I[n] - 0.1*S[n+1]\n"
        "(E[n+1] - E[n])/0.5 = 0.2*S[n+1]*I[n] - 0.6*E[n+1]\n"
        "(I[n+1] - I[n])/0.5 = 0.5*E[n+1] - 0.5*I[n+1]\npoint z = (S = 10)", 10/3),
    "a distributed delay": (
        "state S = 9, I = 1\nlet f = 0.2*S*integral(s, 0, 2, exp(-s)*I(t - s))\n"
        "S' = 1 - f - 0.1*S\nI' = f - 0.5*I\npoint z = (S = 10)", 4*(1 - math.exp(-2))),
    "space": (
        "space x in [0, 1]\nstate S = 9, I = 1\nS' = laplace(S) + 1 - 0.2*S*I - 0.1*S\n"
        "I' = laplace(I) + 0.2*S*I - 0.5*I\npoint z = (S = 10)", 4),
}


def by_power_method(matrix):
    vector = [1.0]*len(matrix)
    for _ in range(500):
        image = [sum(a*x for a, x in zip(row, vector)) for row in matrix]
        root = max(image)
        vector = [x/root for x in image]
    return root


class Reproduction(CommandTest):
    def value(self, model, expression):
        return float(self.output("eval", self.write("m.pop", model), expression))

    def trouble(self, model, expression="reproduction(free)"):
        return self.popcheck("eval", self.write("m.pop", model), expression, status=(2, 3)).stderr

    def test_models_of_many_shapes_get_their_usual_number(self):
        for name, (model, number) in SHAPES.items():
            with self.subTest(name):
                found = self.value(f"model\n{model}\n", "reproduction(z)")
                self.assertAlmostEqual(found, number, 12)

    def test_many_groups_agree_with_the_power_method(self):
        draw = random.Random(1)
        groups = range(7)
        contacts = [[draw.randint(1, 99) for _ in groups] for _ in groups]
        lines = ["model", "point z = (" + ", ".join(f"S{i} = 1" for i in groups) + ")"]
        for i in groups:
            force = " + ".join(f"{contacts[i][j]}*I{j}" for j in groups)
            lines += [f"state S{i} = 1, I{i} = 0", f"S{i}' = -S{i}*({force})",
                      f"I{i}' = S{i}*({force}) - {i + 1}*I{i}"]
        root = by_power_method([[contacts[i][j]/(j + 1) for j in groups] for i in groups])
        self.assertAlmostEqual(self.value("\n".join(lines), "reproduction(z)")/root, 1, 12)

    def test_declared_infections_change_the_number(self):
        self.assertAlmostEqual(self.value(SEIR, "reproduction(free)"), 10/3, 14)
        declared = SEIR + "infected E, I\ninfection E = I*S*beta, I = sigma*E\n"
        self.assertAlmostEqual(self.value(declared, "reproduction(free)"), math.sqrt(10/3), 14)

    def test_the_words_are_not_reserved(self):
        model = ("model\nparam infection = 2, reproduction = 3\nstate infected = 1\n"
                 "infected' = -infection*infected\n")
        self.assertEqual(self.value(model, "infected + infection*reproduction"), 7)

    def test_bad_input_names_its_cause(self):
        for lines, cause in [
                ("infected X", "m.pop:8:10: error: unknown state 'X'"),
                ("infected S, E, I", "the infected state S (m.pop:8:10) is not 0 at free"),
                ("infected I", "E gets new infections, but is not among the infected states"),
                ("infected E", "no state that is 0 at free is seen to get new infections"),
                ("infected I\ninfection E = beta*S*I", "m.pop:9:11: error: 'E' gets new"),
                ("infection E = beta*S*I, E = 0", "'E' already has its new infections"),
                ("infection E = beta*S*E", "infection of E (m.pop:8:11) is no part of its rate"),
                ("infection E = 2*beta*S*I", "is no part of its rate"),
                ("infection S = L", "S gets new infections (m.pop:8:11), but is not 0 at free"),
                ("infection E = -mu*E", "F has a negative entry: F[E, E] = -0.1"),
                ("infection E = beta*S*I/2", "V is no nonsingular M-matrix"),
                ("when t > 3: beta = 0", "an event depends on the time")]:
            with self.subTest(lines):
                self.assertIn(cause, self.trouble(f"{SEIR}{lines}\n"))
        ill = SEIR + "infected E, I\npoint ill = (10, 0, 1)"
        self.assertIn("the infected state I is 1 at ill", self.trouble(ill, "reproduction(ill)"))
        self.assertIn("depends on the time",
                      self.trouble(SEIR.replace("E' = beta", "E' = (1 + sin(t))*beta")))
        self.assertIn("no derivative", self.trouble(SEIR.replace("sigma*E -", "sigma*abs(E) -")))

    def test_a_direction_is_no_bifurcation_point(self):
        self.assertIn("not a bifurcation point",
                      self.trouble(SEIR, "normal_form(backward(free, beta))"))

    def test_an_unstable_uninfected_state_is_named(self):
        study = self.write("m.pop", SEIR.replace("L - beta*S*I - mu*S", "mu*S - L - beta*S*I") +
                           'claim "c"\ncheck reproduction(free) > 3\n')
        (claim,) = claims_in(self.output("verify", study, "--json"))
        self.assertIn("unstable among the uninfected states", claim["reason"])

    def test_a_proof_for_all_parameters_shows_the_choice_too(self):
        study = self.write("m.pop", SEIR + 'claim "c"\nfor all parameters\n'
                           "check reproduction(free) > 0\nexpect proved\n")
        (claim,) = claims_in(self.output("verify", study, "--json"))
        self.assertIn("With E, I infected, F = [[0, L*beta/mu], [0, 0]]", claim["reason"])

    def test_a_sweep_follows_the_formula(self):
        rows = self.output("sweep", self.write("m.pop", SEIR), "--vary", "beta=0.06:0.18:3",
                           "reproduction(free)").split()[1:]
        self.assertEqual([round(float(row.split(",")[-1]), 12) for row in rows], [1, 2, 3])

    def test_the_report_shows_the_matrices_the_formula_and_the_assumptions(self):
        study = self.write("m.pop", SEIR + 'claim "c"\ncheck forward(free, beta)\n')
        report = self.folder / "report"
        self.output("verify", study, "--report", report)
        text = "".join(page.read_text(encoding="utf-8") for page in report.rglob("*.html"))
        for part in ["the infected states are E, I", "F, the new infections", "L*beta/mu",
                     "V, the transitions", "The reproduction number at free", "<mfrac>",
                     "V is a nonsingular M-matrix", "The branch where the number is 1"]:
            self.assertIn(part, text)
