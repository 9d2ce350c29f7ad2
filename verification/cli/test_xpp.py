"""XPPAUT's files. Each value is worked out by hand, and XPPAUT confirms it where it is at hand."""

import math
import re
import shutil
import unittest
from pathlib import Path

from support import AWKWARD_NAMES, CommandTest

PREDATOR = Path(__file__).parent / "xpp" / "predator.ode"

# Lines are parted by " ;; ". Each case is two of Euler's steps of length 1, or of a map, and gives
# the states at the end and a part of the one warning, if there is to be one.
CASES = [
    ("DX/DT=A ;; Params a=2", [4], None),
    ("x'=p+d ;; p = 3 ;; d=1 ;; i x=1", [9], None),
    ("x'=a+b+c ;; p a=1 b=2,,c", [6], None),
    ("x'=1+\\ ;; 2 ;; % words ;; \" more ;; d ;; y'=[", [6], None),
    ("x'=f(2,t) ;; f(t,U)=t*u+g(1) ;; g(v)=v+x+k ;; number k=2", [11], None),
    ("x'=b ;; par a=2 ;; !b=a^2", [8], None),
    ("x'=β ;; par β=2", [4], None),
    ("x'=heav(a-t)+(t>b)+1/a ;; par a=inf,b=-Infinity", [4], None),
    ("x'=-2^2+heav(0)+sign(0)+flr(-1.5)+log(exp(1))", [-8], None),
    ("x'=mod(-1,3) ;; y'=mod(5,-3) ;; z'=mod(-5,-3)", [4, 4, -10], None),
    ("x'=if(t>0&x<9)then(5)else(1)*2+(2|0)+not(3)", [14], None),
    ("x(t+1)=y+1 ;; y'=x+t ;; init x=1", [2, 2], None),
    ("x'=2*x ;; x(0)=1 ;; @ meth=discrete,dt=.1", [4], None),
    ("x(t+1)=delay(x,k)+1 ;; par k=1 ;; x(0)=5 ;; init x=2 ;; @ delay=2", [3], None),
    ("x[1..3]'=[j]*[j*2]+[j-1]", [4, 18, 40], None),
    ("x[2..1]'=0 ;; par a=3 ;; x[1..2](0)=a*[j]", [6, 3], None),
    ("%[1..2] ;; x[j]'=[j] ;; y[j]'=x[j] ;; % ;; z'=1", [2, 1, 4, 2, 2], None),
    ("x[0..1]'=f([j]) ;; f(k)=sum(0,n)of(shift(a,i')*k) ;; par a=2,b=3,n=1", [0, 10], None),
    ("x'=shift(f,1.9)+sum(3,1)of(1) ;; f=1 ;; g=4", [8], None),
    ("x'=del_shft(x,1,1) ;; y'=1 ;; y(0)=3 ;; @ delay=2", [6, 5], None),
    ("x'=0 ;; y'=0 ;; par a=2 ;; global 0 t {y=a*2;x=y+1}", [5, 4], None),
    ("in'=when+dt ;; par when=1,dt=2,floor=3 ;; y'=flr(floor)+f(1) ;; f(or)=or", [6, 8], None),
    ("x'=2^3^2", [128], "(2^3)^2, and not 2^(3^2)"),
    ("x'=2*3>5", [0], "2*(3 > 5), and not (2*3) > 5"),
    ("x'=-1<0", [0], "-(1 < 0), and not (-1) < 0"),
    ("x'=3>2>1", [0], "and not 3 > 2 and 2 > 1"),
    ("x'=1+1&0", [2], "precedence"),
    ("x'=a ;; par a=1/2", [2], "a is 1, and not 1/2"),
    ("x'=c ;; par c=pi", [0], "c is 0, and not pi"),
    ("x'=a ;; par a= 2", [0], "a is 0, and not 2"),
    ("x'=a+b ;; par a=1 # b=7", [16], "declares b = 7, and is not a comment"),
    ("x'=0 ;; par a=2 ;; x(0)=a", [0], "starts at 0, and not at a"),
    ("x'=0 ;; x(0)=2*3", [2], "starts at 2, and not at 2*3"),
    ("x'=0 ;; x(0) = -2", [0], "starts at 0, and not at -2"),
    ("x'=0 ;; x(0)=2 # two", [0], "starts at 0, and not at 2"),
    ("x[1..1]'=0 ;; x[1..1](0)=2 ;; init x1=7", [2], "as the array on line"),
    ("x'=0 ;; y'=0 ;; init x=1\ty=2", [1, 0], "y is not set to 2"),
    ("x'=1 ;; @ total = 1", [2], "ignores 'total = 1'"),
    ("x'=1 ;; @total=1", [2], "no space follows the @"),
    ("x'=1 ;;  @ total=1", [2], "indented"),
    ("x'=x ;; init x=1 ;; @ xp=x # dt=.5", [1.5**4], "sets dt=.5, and is not a comment"),
    ("x'=1 ;; @ tot=1", [2], "unknown option 'tot=1'"),
    ("x'=t ;; @ t0=3", [7], "not from t0 = 3"),
    ("x'=delay(x,1) ;; init x=1", [4], "ignores a delay"),
    ("x'=delay(x,3) ;; init x=1 ;; @ delay=3", [1], "0 before the start, and not its initial"),
    ("x(t+1)=delay(x,3) ;; x(0)=t ;; @ delay=4", [-1], "at t + 1, and not at t"),
    ("x'=1 ;; # \\alpha ;; y'=1", [2], "a part of that comment"),
    ("x'=1+\\ 5 ;; 2", [6], "after the backslash"),
    ("x'=1 ;; dummy ;; y'=1", [2], "ends the file"),
    ("x'=1 ;; end", [2], "skipped"),
    ("x[1..1]'=[j-3]^2", [-8], "minus sign"),
]

# XPPAUT refuses these, or gives a value that depends on its method.
OWN_CASES = [
    ("x'=a*2^-1*-2+(1!=2)+ceil(.5) # note ;; par a = 1 # the rate, I=infected", [2], None),
    ("dx / dt = +f(1, 2) ;; f(u, v) = u + v", [6], None),
    ("x'=a ;; a=b ;; b=t+1", [3], "stale value"),
    ("x'=1 ;; global 0 x-5 {x=0}", [2], "only if a step lands exactly on a zero"),
    ("x'=1 ;; global 0 x-5 {x=0} ;; global 1 t-9 {x=7}", [2], "makes x jump across a zero"),
]

REFUSALS = [
    ("x'=y", 1, "unknown name 'y'"),
    ("x'=1 ;; y'=1+\\ ;; zz", 3, "unknown name 'zz'"),
    ("x'=a ;; par a=0,5", 2, "written 0.5"),
    ("x'=1 ;; init x=-12,25", 2, "written -12.25"),
    ("x'=2x", 1, "a product needs its *"),
    ("x'=(1", 1, "expected ')'"),
    ("x'=", 1, "the formula ends"),
    ("x'=1 ;; X'=2", 2, "already declared, as a state on line 1"),
    ("x'=1 ;; par sin=2", 2, "reserves the name"),
    ("x'=1 ;; par mu=0,04", 2, "0.04"),
    ("x'=1 ;; par a=nan", 2, "not a finite decimal"),
    ("x'=1 ;; init x=inf", 2, "not a finite decimal"),
    ("1 ;; variables x=1 ;; odes -x", 1, "old syntax"),
    ("# decay ;; 1 ;; variables x=1 ;; odes -x", 2, "xppaut FILE -convert"),
    ("x'=1e999", 1, "range of a double"),
    ("x'=1 ;; init y=1", 2, "unknown name 'y'"),
    ("x'=y ;; aux y=1", 1, "for output only"),
    ("x'=a ;; a=b ;; b=a", 2, "in terms of itself"),
    ("x'=f(1) ;; f(u)=f(u)", 2, "in terms of itself"),
    ("x'=f(1,2) ;; f(u)=u", 1, "takes 1 argument"),
    ("x'=x(1)", 1, "not a function"),
    ("x'=a ;; !a=x", 2, "derived parameter"),
    ("x'=2*not(x)", 1, "mixes up"),
    ("x'=−1", 1, "U+2212"),
    ("x(t+2)=1", 1, "left side"),
    ("x ' = 1", 1, "unknown keyword"),
    ("x[1..2]'=[j/2]", 1, "not an index"),
    ("x'=[j]", 1, "no j outside"),
    ("x'=shift(x,1)", 1, "leads from 'x' to no state"),
    ("x'=shift(x,x)", 1, "not a constant"),
    ("x'=delay(f,1) ;; f=x ;; @ delay=1", 1, "name of a state"),
    ("x'=delay(x,1) ;; x(0)=x ;; @ delay=1", 2, "a history that reads a state"),
    ("x'=sum(1,n)of(1) ;; par n=2 ;; global 1 x {n=3}", 3, "changing 'n'"),
    ("x'=1 ;; global 2 x {x=0}", 2, "sign"),
    ("x'=1 ;; global 1 x {arret=1}", 2, "arret"),
    ("x(t+1)=1 ;; global 1 x {x=0}", 2, "in a map"),
    ("x'=besselj(0,x)", 1, "Bessel"),
    ("x'=1 ;; #include more.ode", 2, "#include"),
    ("x'=1 ;; @ dt=-.1", 2, "'dt'"),
    ("x'=1 ;; @ meth=zz", 2, "unknown method"),
    ("par a=1", 1, "no equation"),
]

TOO_LARGE = [
    "x[1..999999]'=1",
    "x[1..99999999999999999999]'=1",
    "x[1..3000]'=1 ;; y[1..3000]'=1",
    "x[1..5000]'=1 #" + "long " * 999,
    "x'=" + "(" * 9999,
    "x'=" + "-" * 9999 + "1",
    "x'=" + "2^" * 999 + "1",
    "x'=" + "x+" * 9999 + "1",
    "x'=sum(1,1e8)of(x)",
    "x'=sum(1,3000)of(sum(1,3000)of(x*x))",
    "x'=a1 ;; a[1..4999]=a[j+1] ;; a5000=1",
    "x'=f60(x) ;; f0(u)=u ;; f[1..60](u)=f[j-1](u)+f[j-1](u)",
    "x'=f60(x) ;; f0(u)=shift(x,0) ;; f[1..60](u)=f[j-1](f[j-1](u))",
    "x'=1 ;; global 1 x {" + "x=x*x;" * 60 + "}",
    "x'=sum(1,300)of(delay(x,i')) ;; @ delay=300",
    "x" * 200 + "'=1",
]


class XppTest(CommandTest):
    def model(self, lines, name="model.ode"):
        return self.write(name, lines.replace(" ;; ", "\n") + "\n")

    def stepped(self, lines):
        return self.model("@ total=2,dt=1,meth=euler ;; " + lines)

    def last_row(self, *arguments):
        result = self.popcheck("simulate", *arguments)
        return [float(cell) for cell in result.stdout.split()[-1].split(",")[1:]], result.stderr

    def assert_close(self, values, expected):
        self.assertEqual(len(values), len(expected))
        for value, wanted in zip(values, expected):
            self.assertAlmostEqual(value, wanted, places=6)


class Meaning(XppTest):
    def test_each_form_has_its_value_and_its_warning(self):
        for lines, expected, warning in CASES + OWN_CASES:
            with self.subTest(lines):
                scheme = [] if re.search(r"\(t\+1\)|discrete", lines) else ["--scheme", "euler"]
                values, messages = self.last_row(self.stepped(lines), *scheme)
                self.assert_close(values, expected)
                self.assertRegex(messages, rf"^popcheck: warning: model.ode:\d+:\d+: .*"
                                 rf"{re.escape(warning)}.*\n$" if warning else "^$")

    @unittest.skipUnless(shutil.which("xppaut"), "needs XPPAUT")
    def test_xppaut_gives_those_values(self):
        output = self.folder / "output.dat"
        for lines, expected, _ in CASES:
            with self.subTest(lines):
                output.unlink(missing_ok=True)
                self.execute(["xppaut", self.stepped(lines + " ;; @ bound=999 ;; done"), "-silent"],
                             errors="replace", timeout=60)
                row = output.read_text().splitlines()[-1].split()
                self.assert_close([float(cell) for cell in row[1:]], expected)

    def test_events(self):
        for event, expected, warning in [
            ("1 x-.7 {x=y-9;y=x+5}", [-8.7, -4], ""),
            ("-1 {.7-x} {y=1;y=y+1;out_put=1}", [1, 2], ""),
            ("-1 x-.7 {y=1}", [1, 0], ""),
            ("1 x {y=1}", [1, 0], ""),
            ("1 x-.7 {x=0;y=g(5)}", [0.3, 5], ""),
            ("1 x-.7 {y=1} ;; global 1 x-.7 {y=2*y+3}", [1, 5], ""),
            ("1 x-.5 {a=1}", [2, 0], ""),
            ("1 x-.7 {x=0;y=f}", [0.3, 0.7], "the state x, through a fixed quantity, as it was"),
            ("1 x-.5 {a=1;y=a}", [2, 0], "the parameter a as it was before"),
            ("1 x>.7 {y=1}", [1, 0], "never fires"),
            *[(f"{event} {{y=1}}", [1, 0], "never fires") for event in [
                "-1 mod(t,.3)", "1 -mod(t,.3)", "-1 x<.7", "-1 heav(.7-x)", "1 min(x-.7,0)",
                "-1 2*x-flr(2*x)", "-1 2*abs(x-.7)", "-1 (x-.7)^2"]],
            ("-1 max(.7-x,-1) {y=1}", [1, 1], ""),
            ("0 (x-.3)*(x-.6) {y=y+1}", [1, 2], "lands exactly on a zero"),
        ]:
            with self.subTest(event):
                name = self.model("x'=b ;; y'=0 ;; par a=0 ;; !b=1+2*a ;; f=x ;; g(u)=x+u ;; "
                                  f"@ total=1 ;; global {event}")
                values, messages = self.last_row(name)
                self.assert_close(values, expected)
                self.assertRegex(messages, warning or "^$")

    def test_a_comment_goes_on_past_unicodes_line_breaks(self):
        self.write("out.pop", self.output("convert", self.model("# one\u2028two ;; x'=1")))
        self.output("simulate", "out.pop")

    def test_a_history_is_a_formula_in_xppauts_time(self):
        name = self.model("x'=delay(x,1) ;; x(0)=t ;; init x=1 ;; @ delay=1,t0=10,total=1")
        self.assert_close(self.last_row(name, "--columns", "x,time")[0], [10.5, 11])

    def test_aux_quantities_are_columns(self):
        name = self.model("x'=1 ;; f=x ;; g=x ;; aux f=2*f ;; aux g=g ;; aux K.E.=3*x ;; "
                          "aux x=4*x ;; aux sin=sin(0) ;; @ total=1")
        values, messages = self.last_row(name, "--columns", "f,g,K_E_,x_aux,sin_aux")
        self.assert_close(values, [2, 1, 3, 4, 0])
        self.assertIn("this column is x_aux", messages)

    def test_derived_parameters_follow_and_a_sums_end_cannot_be_set(self):
        name = self.model("x'=sum(1,n)of(b) ;; par a=1,n=2 ;; !b=2*a ;; @ total=1")
        self.assert_close(self.last_row(name, "--set", "a=3")[0], [12])
        self.popcheck("simulate", name, "--set", "n=3", status=2)

    def test_a_study_can_import_it(self):
        shutil.copy(PREDATOR, self.folder)
        self.write("claims.pop", 'import "predator.ode"\nclaim "kept"\ncheck conserved(energy)\n')
        self.output("verify", "claims.pop")

    def test_2000_states(self):
        name = self.model("x[1..2000]'=x[j-1]-x[j] ;; number x0=0 ;; init x1=1 ;; @ total=1 ;; "
                          "aux mass=sum(0,1999)of(shift(x1,i'))")
        self.assert_close(self.last_row(name, "--scheme", "rk4", "--columns", "x3,mass")[0],
                          [math.exp(-1) / 2, 1])


class Conversion(XppTest):
    def test_the_study_is_readable(self):
        study = self.output("convert", PREDATOR)
        for line in ["# Lotka and Volterra's predator and prey\n\nmodel \"predator\"\n",
                     "  # birth, capture, conversion and death\n  param a = 1.5, b = 1,",
                     "  range prey in (-inf, inf), hunter in (-inf, inf)\n",
                     "  prey' = a*prey - meals\n", "  with until = 5, dt = 0.01\n"]:
            self.assertIn(line, study)

    def test_it_says_what_it_changes_or_leaves_out(self):
        study = self.output("convert", self.model(
            "x'=in ;; par in=1 ;; b x-x' ;; set big {in=9} ;; @ bound=5,meth=gear,trans=1"))
        for words in ["in is called in_", "b x-x'", "set big {in=9}", "bound=5, meth=gear, trans"]:
            self.assertRegex(study, "#.*" + re.escape(words))

    def test_no_text_becomes_code(self):
        for name in [*AWKWARD_NAMES, 'a"\nstate y = 1\n#', "a\rstate y = 1", "a”b“"]:
            with self.subTest(name):
                path = self.model("# a\u2028state y = 1\x85state z = 1\f ;; x'=1 # \vstate w = 1",
                                  "./" + name + ".ode")
                study = self.output("convert", path)
                self.assertNotRegex("\n".join(study.splitlines()), r"(?m)^\s*state [wyz]")
                self.assertEqual(self.table("simulate", self.write("a.pop", study))[0], ["t", "x"])


class Refusals(XppTest):
    def assert_refused_at(self, lines, line, words):
        with self.subTest(lines[:80]):
            message = self.popcheck("convert", self.model(lines), status=2, timeout=120).stderr
            self.assertRegex(message, rf"^model.ode:{line}:\d+: error: ")
            self.assertIn(words, message)

    def test_each_names_its_line_and_its_cause(self):
        for lines, line, words in REFUSALS:
            self.assert_refused_at(lines, line, words)

    def test_what_is_too_large_names_its_limit(self):
        for lines in TOO_LARGE:
            self.assert_refused_at(lines, r"\d", "limit of")
