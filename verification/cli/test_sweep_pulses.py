"""The lanes of a sweep meet narrow pulses."""

import math

from support import CommandTest

PULSE = """model "A narrow pulse in a clock"
  param k = 1, w = 1e-5
  state x = 0.5, y = 0
  x' = -k*x + exp(-((y - 5.3)/w)^2)/w
  y' = 1
"""


class Pulses(CommandTest):
    def test_each_row_gains_the_area_of_the_pulse(self):
        _, rows = self.table("sweep", self.write("a.pop", PULSE), "--vary", "k=0.5:1:300", "x(6)")
        self.assertEqual(len(rows), 300)
        for k, x in rows:
            exact = 0.5 * math.exp(-6 * k) + math.sqrt(math.pi) * math.exp(-0.7 * k)
            self.assertAlmostEqual(x, exact, delta=1e-7)
