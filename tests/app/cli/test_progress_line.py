"""The line that says what a slow command is doing."""

import io
import sys
from threading import Event

import pytest

from subpair_app.cli import main, progress
from subpair_core.studies import experiments

ERASE_LINE, HIDE_CURSOR, SHOW_CURSOR = "\x1b[2K", "\x1b[?25l", "\x1b[?25h"


class Screen(io.StringIO):
    def __init__(self, is_terminal=True):
        super().__init__()
        self.is_terminal, self.has_bar = is_terminal, Event()

    def isatty(self):
        return self.is_terminal

    def write(self, text):
        written = super().write(text)
        if "━" in text and "Working" not in text:  # the command has named its step
            self.has_bar.set()
        return written


@pytest.fixture(autouse=True)
def capable_terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    for name in ("NO_COLOR", "FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_FRAMES", 0.005)


def reproduce_on(screen, monkeypatch, patience, error=None):
    def slow(_):
        screen.has_bar.wait(patience)
        if error:
            raise error
        return experiments.PAPER_FIGURES

    monkeypatch.setattr(experiments, "reproduce", slow)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", screen)
        patch.setattr(sys, "stderr", screen)
        return main(["reproduce", "--json"])


def test_a_slow_command_says_what_it_does_and_erases_that_before_its_answer(monkeypatch):
    screen = Screen()
    assert reproduce_on(screen, monkeypatch, 30) == 0
    before, _, answer = screen.getvalue().partition("{")
    assert "Running the paper's experiments" in before
    assert before.endswith(ERASE_LINE)
    assert '"paper"' in answer


def test_an_interrupted_command_gives_the_cursor_back(monkeypatch):
    screen = Screen()
    assert reproduce_on(screen, monkeypatch, 30, KeyboardInterrupt) == 130
    assert screen.getvalue().count(HIDE_CURSOR) == screen.getvalue().count(SHOW_CURSOR) > 0


@pytest.mark.parametrize(("is_terminal", "delay"), [(False, 0), (True, 1e6)])
def test_nothing_is_shown_in_a_pipe_or_before_the_delay(is_terminal, delay, monkeypatch):
    monkeypatch.setattr(progress, "DELAY_SECONDS", delay)
    screen = Screen(is_terminal)
    assert reproduce_on(screen, monkeypatch, 0.1) == 0
    assert screen.getvalue().startswith("{")
    assert "\x1b" not in screen.getvalue()


def test_a_known_share_is_shown_and_a_name_stays_text():
    line, screen = progress.Status(), Screen()
    line.advance(0.4, "Reading [red]a\x1b]0;b\n.csv")
    with line.shown_on(screen):
        assert screen.has_bar.wait(30)
    assert "Reading [red]a\ufffd]0;b .csv" in screen.getvalue()
    assert "40%" in screen.getvalue()
