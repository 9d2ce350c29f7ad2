"""converge on tables from other solvers."""

import re

from support import CommandTest

# The errors are h^2.
CLEAN = "h,error\n0.5,0.25\n0.25,0.0625\n0.125,0.015625\n"


class ErrorTables(CommandTest):
    def converge(self, text, *options, status=0):
        result = self.popcheck("converge", self.write("t.csv", text), *options, status=status)
        return " ".join(result.stdout.split())

    def test_every_form_gives_the_same_table(self):
        for text in [
            CLEAN, "\ufeffRun 3 of 5\r\n\r\n" + CLEAN.replace("\n", "\r\n"),
            "sep=;\nh;error\n0,125;0,015625\n;\n0,5;0,25\n0,25;6,25E-02\n",
            "0.5 2.5D-1\n0.25 6.25-002\n0.125 1.5625 × 10⁻²\n",
            '"h","error"\n"0,5","0,25"\n"0,25","0,0625"\n"0,125","0,015625"\n',
            "# h error\n1/2\t2^-2\n1/4\t6.25e−2 # so far\n1/8\t2^-6\n",
            "h L2 error order cpu\n.5 .25 1\n.25 .0625 2.00 2\n.125 .015625 2.00 4\n",
            ".5 .25\n.25 .0625 2.00\n.125 .015625 2.00\n",
            ",h,error\n0,.5,.25\n1,.25,.0625\n2,.125,.015625\n",
            "h,.5,.25,.125\nerror,.25,.0625,.015625\n",
            "| h | error |\n|--|--|\n| .5 | .25 |\n| .25 | **.0625** |\n| .125 | .015625 |\n",
            "$h$ & error & rate \\\\ \\hline\n$\\frac{1}{2}$ & .25 & -- \\\\\n"
            "$2^{-2}$ & $6.25\\times10^{-2}$ & 2 \\\\\n1/8 & .015625 & 2 \\\\\n\\bottomrule\n",
            "ans =\n\n   1.0e-02 *\n\n   50.0 25.0\n   25.0 6.25\n   12.5 1.5625\n",
            "0,1\n.5,.25\n.25,.0625\n.125,.015625\n",
            ",0,1\n0,.5,.25\n1,.25,.0625\n2,.125,.015625\n",
            "   0  1\n0 .5 .25\n1 .25 .0625\n2 .125 .015625\n",
            "  h err\n[1,] .5 .25\n[2,] .25 .0625\n[3,] .125 .015625\n",
            "  [,1] [,2]\n[1,] .5 .25\n[2,] .25 .0625\n[3,] .125 .015625\n",
            "[[5.e-01 .25 ]\n [.25 .0625]\n [.125 .015625]]\n",
            "array([[.5, .25],\n   [.25, .0625],\n   [.125, .015625]], dtype=float32)\n",
            "k,h,error\n1,.5,.25\n2,.25,.0625\n3,.125,.015625\n",
            "grid no,h,error\n1,.125,.015625\n2,.25,.0625\n3,.5,.25\n",
            "a = 1, b = 2\nN = 2  h = .5  L2 error = .25\nN = 4  h = .25  L2 error = .0625 p = 2\n"
            "N = 8  h = .125  L2 error = 1.5625 x 10^-2 p = 2\n",
            "err: .25, dt: .5\nerr: .0625, dt: .25\nerr: .015625, dt: .125\n",
            "h,error,L2 rate\n.5,.25,1.9\n.25,.0625,2\n.125,.015625,2\n",
            "h,error,log2(error ratio),notes\n.5,.25,,\n.25,.0625,2,\n.125,.015625,2,\n",
        ]:
            with self.subTest(text):
                out = self.converge(text, "--order", "2")
                self.assertIn("5.00e-1 2.50e-1 2.50e-1 6.25e-2 2.000 1.25e-1 1.56e-2 2.000", out)
                self.assertEqual(out.count("Passed"), 1)

    def test_counts_and_several_columns(self):
        self.converge("N,a,b\n10,.1,.01\n20,.05,.0025\n40,.025,.000625\n", "--order", "1,2")
        self.converge("N,H,ERROR\n2,.5,16\n4,.25,4\n8,.125,1\n", "--order", "2")
        self.converge("mesh,error\n4x4,16\n8x8,4\n16x16,1\n", "--order", "2")
        self.converge("256;1,6\n1.024;0,1\n4.096;0,00625\n", "--order", "2")

    def test_the_gate_passes_nothing_doubtful(self):
        self.converge(CLEAN, "--order", "2.2", "--order-tolerance", "0.3")
        for text in [CLEAN + "0.0625,0.0078\n", CLEAN + "0.0625,NaN\n", CLEAN + "0.0625,\n",
                     CLEAN + "1,*****\n", "h,error\n.5,.25\n.25,.0625\n",
                     "h,error\n4,16e-7\n2,4e-7\n1,1e-7\n.5,1e-7\n",
                     "h,error\n4,1\n2,4\n1,1\n", "h,value\n4,17\n2,1\n1,5\n"]:
            with self.subTest(text):
                self.assertIn("FAILED", self.converge(text, "--order", "2", status=1))

    def assert_gate_refuses(self, text, message):
        self.assert_refused(["converge", self.write("t.csv", text), "--order", "2"], message)

    def test_a_column_without_numbers_is_accounted_for(self):
        for header, cell, name in [
            ("h,err1,err2", ",", "err2"), ("h,err1,err2", "", "err2"), ("h,S,I", ",NA", "I"),
            ("a,b,c", ",", "c"), ("0,1,2", ",", "column 3"), ("", ",NA", "column 3"),
        ]:
            text = header + CLEAN[len("h,error"):].replace("5\n", f"5{cell}\n")
            with self.subTest(text):
                self.assert_gate_refuses(text, f"'{name}' has no number")
                self.assertIn(f'"{name}" has no number', self.converge(text))
                self.converge(text, "--errors", "2", "--order", "2")

    def test_a_rate_may_be_what_the_errors_are_of(self):
        rows = "\n.4,16,4\n.2,4,2\n.1,1,1\n"
        for name in ["err_attack_rate", "error in growth rate"]:
            self.assertIn(f"FAILED: {name}",
                          self.converge(f"h,err_S,{name}{rows}", "--order", "2", status=1))
        self.converge(CLEAN.replace("error", "error in growth rate"), "--order", "2")
        self.assert_gate_refuses("h,err_S,attack rate" + rows, "fall as errors do")
        self.assert_gate_refuses("h,err,err_rate\n.4,16,5\n.2,4,5\n.1,1,5\n", "values or orders")

    def test_a_factor_gives_whole_counts(self):
        out = self.converge("1.0e+02 *\n0.07 0.16\n0.14 0.04\n0.28 0.01\n", "--order", "2")
        self.assertIn("from N = 14 to N = 28", out)
        self.assertIn("factor 100", out)

    def test_logarithms_are_refused(self):
        for header in ["N,log2(error)", "N,ln e", "N,log10_err", "log2(N),error"]:
            self.assert_gate_refuses(header + "\n10,-2\n20,-4\n40,-6\n", "headed as logarithms")
        self.assert_refused(["converge", self.write("t.csv", "N,log(e)\n2,-2\n4,-4\n"),
                             "--errors", "2"], "headed as logarithms")
        self.converge(CLEAN.replace("error", "error in log S"), "--order", "2")

    def test_errors_may_vanish_only_into_round_off(self):
        for rows in [".0625,0\n", ".0625,0\n.03125,0\n", ".0625,1e-16\n.03125,1e-16\n"]:
            self.assertIn("round-off does not explain",
                          self.converge(CLEAN + rows, "--order", "2", status=1))
        rows = "".join(f"1e-{k},{100.0 ** -k * (k < 8)}\n" for k in range(1, 10))
        self.converge("h,error\n" + rows, "--order", "2")

    def test_a_fraction_that_became_a_date_is_named(self):
        for text in ["h,error\n02-Jan,.25\n04-Jan,.0625\n", "h,a,b\n1/2/2024,4,4\n1/4/2024,1,1\n",
                     "h,error\nJan-64,16\n1/128,4\n1/256,1\n"]:
            self.assert_gate_refuses(text, "t.csv:2:1: error")
            self.assert_gate_refuses(text, "turns 1/2 into a date")

    def test_a_labelled_row_with_a_slip_is_refused(self):
        self.assert_gate_refuses("h=.4 err=16\nh=.2 err=4\nh=.1 err=1\nh=.05 failed\n", "t.csv:4:1")

    def test_a_floor_of_round_off_is_named(self):
        rows = "".join(f"1e-{k},{max(100.0 ** -k, 3e-15)}\n" for k in range(1, 11))
        self.assertIn("floor of round-off", self.converge("h,error\n" + rows, "--order", "2"))

    def test_the_examples_of_celik_and_others(self):
        """Table 1 of J. Fluids Eng. 130 (2008) 078001."""
        for cells, values, order, limit, index, course in [
            ([18000, 8000, 4500], [6.063, 5.972, 5.863], 1.53, 6.1685, 2.2, "monotone"),
            ([18000, 4500, 980], [10.788, 10.725, 10.605], 0.75, 10.8801, 1.1, "monotone"),
            ([18000, 4500, 980], [6.0042, 5.9624, 6.0909], 1.51, 6.0269, 0.5, "oscillating"),
        ]:
            rows = "".join(f"{n},{value}\n" for n, value in zip(cells, values))
            out = self.converge("cells,phi\n" + rows, "--dimensions", "2")
            found = re.search(r"(\S+) (\S+) (\S+) " + course, out).groups()
            for text, printed, digits in zip(found, [order, limit, index], [2, 4, 1]):
                self.assertAlmostEqual(float(text), printed, digits)

    def test_uneven_steps_recover_an_exact_series(self):
        rows = "".join(f"{h},{3 + 2 * h ** 1.5}\n" for h in [0.9, 0.4, 0.3])
        self.assertIn("extrapolated value is 3. ", self.converge("h,value\n" + rows))

    def test_what_is_ambiguous_names_its_line_and_its_option(self):
        for text, place, option in [
            ("N;error\n256;16\n512;4\n1.024;1\n", "4:1", "--decimal"),
            ("h,u\n.4,2\n.2,1.25\n.1,1.0625\n", "1:3", "--values 2"),
            ("4 16\n2 4\n1 1\n", "1:1", "--steps 1"), (CLEAN + "0.25,0.06\n", "5:1", "--lines"),
            ("dt,dx,error\n.16,.4,16\n.04,.2,4\n.01,.1,1\n", "1:4", "--steps"),
            ("N,error\n512,4\n1,024,1\n", "3:1", "quotes"), (CLEAN + "0.1,O.01\n", "5:5", "mend"),
            (CLEAN + "#DIV/0!,0.01\n", "5:1", "--lines"),
        ]:
            for part in [f"t.csv:{place}: error", option]:
                self.assert_refused(["converge", self.write("t.csv", text)], part)
        self.converge("4 16\n2 4\n1 1\n", "--steps", "1", "--order", "2")
        self.converge(CLEAN + "0.25,0.06\n", "--lines", ":4", "--order", "2")

    def test_the_report_has_latex(self):
        (self.folder / "t.txt").write_text(CLEAN, encoding="utf-16")
        self.popcheck("converge", "t.txt", "--report", "out")
        (latex,) = self.folder.glob("out/*/*.tex")
        self.assertIn(r"$6.25 \times 10^{-2}$ & $2.000$", latex.read_text(encoding="utf-8"))
