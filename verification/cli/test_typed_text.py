"""Text as people type and paste it means what the clean text means."""

import math

from support import CommandTest, claims_in

CLEAN = """model "Decay"
  param mu = 0.25, influx = 1e-3*1000
  state S = 3
  range S in [0, inf)
  S' = influx - mu*S
  point rest near (1)
claim "settles"
  for mu in {0.25, 0.5}
  check not (S(1)) <= 0 and S(1)^2 >= 1
  expect holds
"""


class TypedText(CommandTest):
    def value(self, text, *arguments):
        return float(self.output("eval", self.write("typed.pop", text), *arguments))

    def test_pasted_forms_give_the_closed_form(self):
        for changes in [
            {"model": "MODEL", "param": "Param", "state": "State", " in ": " IN ", "near": "Near",
             "check not": "Check NOT", " and ": " And\n", "expect holds": "Expect Holds"},
            {" ": "\u00a0", "1000": "1\u202f000"},
            {"influx": "in\u200bflux", "0.25": "0.\u20602\u00ad5"},
            {"param ": "param\u200b"},
            {"-": "−", "*": "×", "<=": "⩽", ">=": "≥", "^2": "²", "inf)": "∞)", " in ": " ∈ "},
            {"'": "ʹ", '"Decay"': "„Decay“", '"settles"': "‘settles’", "1e-3": "10⁻³"},
            {"param mu": "param µ", "mu*S": "𝜇·𝑆", "influx -": "inﬂux –"},
            {"0.25": "۰٫۲۵", ", ": "، ", "(1)": "（１）", "= 3": "＝ ٣"},
            {"S'": "dS/dt"}, {"S'": "∂S/∂t"}, {"S'": "S’(t)", "mu*S": "mu*S(t)"}, {"S'": "Sʹ(t)"},
            {"\n": " # note\u2028"}, {"\n": "\u2029"}, {"\n": " # note\x85"},
        ]:
            text = CLEAN
            for old, new in changes.items():
                text = text.replace(old, new)
            with self.subTest(changes):
                self.assertAlmostEqual(self.value(text, "S(2)"), 4 - math.exp(-0.5), 9)
                (claim,) = claims_in(self.output("verify", "typed.pop", "--json"))
                self.assertIn(claim["verdict"], ["holds", "proved"])

    def test_encodings(self):
        for data in [CLEAN.encode("utf-16-le"), CLEAN.encode("utf-16-be"), CLEAN.encode("utf-32"),
                     b"# caf\xe9\n" + CLEAN.replace("*", "×").encode()]:
            (self.folder / "coded.pop").write_bytes(data)
            self.assertEqual(float(self.output("eval", "coded.pop", "mu")), 0.25)

    def test_the_command_line_takes_the_same_forms(self):
        for text, expected in [("√(9)÷2", 1.5), ("−3²", -9), ("2×π", 2 * math.pi), ("1⁄4", 0.25)]:
            self.assertAlmostEqual(self.value(CLEAN, text), expected, 14)
        self.assertEqual(self.value(CLEAN, "mu", "--set", "μ＝۵×10⁻¹"), 0.5)

    def test_declared_names_keep_their_meaning(self):
        text = ("model\nparam µ = 1, μ = 2, π = 3, R₀ = 4, R0 = 5, In = 6, 𝑡 = 7, kʹ = 8, Not = 9\n"
                "state State = 1, With = 1\nState' = -In*State\nWith' = 0\n"
                "scheme s\nState[n+1] = State[n]\nWith[n+1] = With[n]\n")
        names = "µ μ π R₀ R0 In 𝑡 kʹ Not State pi".split()
        values = self.output("eval", self.write("names.pop", text), *names).split()
        self.assertEqual(list(map(float, values)), [*range(1, 10), 1, math.pi])

    def test_slips_are_shown_their_right_form_at_their_own_column(self):
        for line, column, hint in [
            ("let a = 2S", 10, "2*S"), ("let a = beta S I", 14, "beta*S*I"),
            ("let a = 2(x+1)", 10, "2*(x+1)"), ("param mu = 0,04", 14, "0.04"),
            ("let a = −S²×\u200bq", 14, "declare it"), ("let a = √S²", 9, "sqrt(x)^2"),
            ("param a = ۰/۰۴", 11, "0.04"), ("let a = S²3", 11, "needs its *"),
            ("let a = 2¹ᐟ²", 10, "^ and brackets"), ("let a = S⁻ⁿ", 10, "^ and brackets"),
            ("let a = 1.5 × 10−3", 9, "1.5e-3"), ("let a = 2*10–12", 9, "2e-12"),
            ("let a = 2 × 10-3", 9, "2e-3"), ("let a = 2 x 10−3", 9, "2e-3"),
            ("let a = S⁻¹I", 12, "S^-1*I"), ("let a = 2S^-1", 10, "2*S^-1"),
            ("let a = sin²(S)", 13, "sin(S)^2"), ("let a = cos^2 S", 15, "cos(S)^2"),
            ("let a = tan⁻¹(S)", 14, "atan(S)"), ("let a = 2e⁻³", 10, "2e-3"),
            ("let a = 3 x 10^2", 11, "3*10^2"), ("let a = 3x10^-2", 10, "3*10^-2"),
            ("let a = 1.0D-3", 12, "1.0e-3"), ("let a = 1.5d0", 12, "1.5e0"),
            ("let a = βSI, beta = 1, I = 2", 9, "β*S*I"), ("let a = S =< 1", 11, "written <="),
            ("let a = S => 1", 11, "written >="), ("let a = S <> 1", 12, "written !="),
        ]:
            name = self.write("slip.pop", f"model\nstate S = 1\nS' = -S\n{line}\n")
            self.assert_refused(["verify", name], f"slip.pop:4:{column}: error")
            self.assert_refused(["verify", name], hint)

    def test_a_subtraction_from_ten_stays_one(self):
        for text in ["2 × 10 − 3", "2*10-3"]:
            self.assertEqual(self.value(CLEAN, text), 17)
        name = self.write("ten.pop", CLEAN.replace("1e-3", "10−3"))
        self.assertIn("read as 10 minus 3", self.popcheck("eval", name, "mu").stderr)
