"""Collects the search questions of all installed drivers, in the order in which they are asked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from drivers.driver import Driver
from drivers.search import Found, Question, Recogniser, SearchLine


@dataclass(frozen=True)
class SharedQuestion:
    """A question, with the `recognise` of each driver that asks it, by the driver's name."""

    question: Question
    drivers: dict[str, Recogniser | None]

    def ask(self, line: SearchLine) -> Iterator[tuple[str, Found]]:
        """Yield each instrument that answers, with the name of its driver."""
        # A driver without `recognise` takes any answer, so it comes last.
        drivers = sorted(self.drivers.items(), key=lambda item: item[1] is None)
        for found in self.question.ask(line):
            for name, recognise in drivers:
                if own := recognise(found) if recognise else found:
                    yield name, own
                    break


def collect_questions(
    drivers: Mapping[str, type[Driver[Any]]],
) -> tuple[list[SharedQuestion], dict[str, str]]:
    """Return the questions in order, and a message for each driver whose questions are unusable."""
    asked, failures = [], {}
    for name, driver in drivers.items():
        # Questions are not inherited. Otherwise a plug-in that extends a built-in driver could
        # take that driver's instruments.
        own = vars(driver).get("search_questions", ())
        try:
            asked += [((driver.role != "pump", int(each.order)), name, each) for each in own]
        except (AttributeError, TypeError, ValueError):
            failures[name] = f"The driver {name!r} needs a `role`, and a list of `Question`s."
    shared: dict[object, SharedQuestion] = {}
    # Pumps come first, so that a pump is found before it hears what is meant for others.
    for _, name, question in sorted(asked, key=lambda item: item[0]):
        key = id(question.ask), *question.settings
        shared.setdefault(key, SharedQuestion(question, {})).drivers[name] = question.recognise
    return list(shared.values()), failures
