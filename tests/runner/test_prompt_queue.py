import pytest

from labctl.cli.terminal import Terminal
from labctl.journal.events import Ended, Prompted, Taken, TurnEnded, TurnWanted
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import Answer, Load, Prompt
from labctl.runner.batch import OPERATOR
from labctl.runner.prompt_queue import PromptQueue


class Desk:
    def __init__(self):
        self.inboxes, self.keys, self.told = {name: Inbox() for name in "ABC"}, Inbox(), []
        self.queue = PromptQueue(self.inboxes, self.told.append)

    def hear(self, **events):
        """Returns the stations that then get an answer or a turn."""
        for station, event in events.items():
            self.queue.hear(station, 0.0, event)
        self.queue.attend(100.0, self.keys)
        return [
            name
            for name, inbox in self.inboxes.items()
            if inbox.take_answer() or inbox.take_grant()
        ]

    @property
    def asked(self):
        return [each.prompt.text for each in self.told if isinstance(each, Prompted)]


@pytest.fixture
def desk():
    return Desk()


def question(text, **details):
    return Prompted(1, Prompt(text=text, choices=("done",), **details), needs_answer=True)


def test_a_station_that_asks_again_after_a_fault_keeps_nobody_waiting(desk):
    assert desk.hear(A=TurnWanted("weight"), B=TurnWanted("weight")) == ["A"]
    assert desk.hear(B=TurnWanted("weight")) == []
    assert desk.hear(C=TurnWanted("weight"), A=TurnEnded("weight")) == ["B"]
    assert desk.hear(B=TurnEnded("weight")) == ["C"]


def test_a_place_in_one_queue_is_no_turn_in_another(desk):
    assert desk.hear(A=TurnWanted("weight"), C=TurnWanted("pairing")) == ["A", "C"]
    assert desk.hear(A=TurnWanted("pairing")) == []


def test_a_station_that_has_turned_to_something_else_loses_its_place(desk):
    desk.hear(A=TurnWanted("weight"), B=TurnWanted("weight"), C=TurnWanted("weight"))
    assert desk.hear(B=question("Fill"), A=TurnEnded("weight")) == ["C"]


def test_a_task_stays_open_when_one_of_its_stations_fails(desk):
    desk.hear(A=question("Fill"), B=question("Fill"), C=question("Empty"))
    desk.hear(B=Ended("interrupted"))
    assert desk.asked == ["A and B: Fill"]
    desk.keys.answer(1, Answer(choice="done"))
    assert desk.hear() == ["A"]


def test_one_weight_is_not_asked_for_at_two_stations(desk):
    desk.hear(**{name: question("Put on", load=Load(weights={"1 kg": 1000})) for name in "ABC"})
    assert desk.asked == ["A: Put on"]


def test_the_terminal_repeats_a_question_that_readings_push_away(capsys):
    with Terminal(Inbox(), watched=True, has_operator=False, is_batch=True) as terminal:
        terminal(OPERATOR, 0.0, question("A: Fill"))
        terminal("B", 0.0, Prompted(1, Prompt(text="Get ready with 1 kg"), False))
        for entry in range(40):
            terminal("B", 0.0, Taken(entry, "A reading", None))
    screen = capsys.readouterr().err.splitlines()
    assert "B: Get ready with 1 kg" in screen
    assert ">>> Still open: A: Fill" in screen[-13:]
