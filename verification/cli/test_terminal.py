"""Colour and the progress bar appear on a terminal, and nowhere else."""

import os
import pty
import re
from concurrent.futures import ThreadPoolExecutor

from support import CommandTest, environment, strict_json

COLOUR = r"\x1b\[[\d;]*m"
VERIFY = ["verify", "decay.pop"]


def read_to_end(descriptor):
    received = b""
    try:
        while chunk := os.read(descriptor, 4096):
            received += chunk
    except OSError:
        # Linux reports the end of a terminal's output as an error.
        pass
    os.close(descriptor)
    return received.decode().replace("\r\n", "\n")


class Terminal(CommandTest):
    def on_terminal(self, stream, arguments, **variables):
        """What the terminal shows of one stream, and the result that holds the other."""
        screen, device = pty.openpty()
        with ThreadPoolExecutor() as pool:
            shown = pool.submit(read_to_end, screen)
            try:
                result = self.popcheck(*arguments, env=environment(**variables), **{stream: device})
            finally:
                os.close(device)
            return shown.result(), result

    def test_a_terminal_gets_the_text_of_a_pipe_in_colour(self):
        shown, result = self.on_terminal("stdout", VERIFY)
        self.assertRegex(shown, COLOUR)
        self.assertEqual(re.sub(COLOUR, "", shown), self.output(*VERIFY))
        self.assertEqual(result.stderr, "")

    def test_colour_can_be_refused(self):
        for variables in [{"NO_COLOR": "1"}, {"TERM": "dumb"}]:
            shown, _ = self.on_terminal("stdout", VERIFY, **variables)
            self.assertEqual(shown, self.output(*VERIFY))

    def test_an_empty_no_color_refuses_nothing(self):
        self.assertRegex(self.on_terminal("stdout", VERIFY, NO_COLOR="")[0], COLOUR)

    def test_json_is_never_coloured(self):
        shown, _ = self.on_terminal("stdout", VERIFY + ["--json"])
        self.assertEqual(strict_json(shown)["format"], 1)

    def test_the_bar_goes_to_standard_error_and_is_erased(self):
        for arguments in [VERIFY, ["sweep", "decay.pop", "--vary", "k=1:2:600", "k"]]:
            shown, result = self.on_terminal("stderr", arguments)
            self.assertRegex(shown, r"\[#+ +\] \d+/\d+")
            self.assertTrue(shown.endswith("\r\x1b[K"), repr(shown))
            self.assertEqual(result.stdout, self.output(*arguments))

    def test_a_dumb_terminal_gets_no_bar(self):
        self.assertEqual(self.on_terminal("stderr", VERIFY, TERM="dumb")[0], "")
