"""Reads SDI-12 values that are continuous (R), or that each measurement clears."""

from functools import partial
from typing import NamedTuple

from drivers.errors import Garbled, Refused, Restarted
from drivers.protocols.line import Numbers
from drivers.protocols.sdi12 import Sdi12
from drivers.protocols.sdi12_replies import Promise, parse_promise, parse_values

_READS_WITHOUT_CRC = 3
# A promise has no CRC, so one spoiled digit could ask for a wait of 900 s.
_MOST_EXTRA_S = 10


class _Data(NamedTuple):
    values: Numbers
    has_crc: bool


def too_few(measure: str, count: int, index: int) -> str:
    return f"{measure} gives {count} values, and no value {index + 1}. Check `measure` and `value`."


class GenericSdi12(Sdi12):
    _usual = Promise(0, 0)
    _taken = _Data((), has_crc=False)

    def read_continuous(self, group: int, index: int) -> float:
        """One of the values of R or RC, which may move between replies."""
        crc, line = self._options.crc, self._line
        command = self._command(f"R{'C' * crc}{group}")

        def parse(frame: bytes) -> Numbers:
            values = parse_values(self._address, crc, frame)
            if index >= len(values):
                raise Refused(too_few(f"R{group}", len(values), index))
            return (values[index],)

        if crc and not line.doubt():
            (value,) = line.ask(command, parse)
            if not line.doubt():
                return value
        return line.median(command, parse, 0)[0]

    def begin_taking(self, group: int, concurrent: bool) -> Numbers:
        """Clear the sensor, and learn how it measures. Call this before `take`."""
        self._taken = _Data(self.measure(group, concurrent), self._options.crc)
        self._usual = self._promises[self._start_command(group, concurrent, self._options.crc)]
        return self._taken.values

    def take(self, group: int, concurrent: bool, index: int) -> Numbers:
        """Measure a sensor whose value at `index` is the amount since it last measured.

        If no promise comes, either the command or its reply was lost. To measure again could
        lose an amount, and to fetch the data could count the last one twice. So after an amount
        the next command is of the other kind, with or without CRC, and the data show which of
        the two they belong to.
        """
        before = self._taken
        had_amount = any(before.values[index : index + 1])
        is_marked = self._options.crc and had_amount
        with_crc = not before.has_crc if is_marked else self._options.crc
        command = self._start_command(group, concurrent, with_crc)
        self._line.catch_up(command)
        for _ in range(self._line.tries):
            promise = self._line.exchange(
                command, partial(parse_promise, self._address, concurrent)
            )
            extra_s = promise.seconds - self._usual.seconds if promise else 0
            # Not cut short by a service request: after a false one, D would abort the measurement.
            self._line.clock.sleep(self._usual.seconds + min(max(extra_s, 0), _MOST_EXTRA_S))
            data = self._fetch()
            if len(data.values) < self._usual.values:
                raise self._lost("has lost its values, as after a restart")
            if data != before or (promise and not is_marked):
                self._taken = data
                return data.values
            if had_amount and not is_marked:
                raise self._lost("may or may not have measured, and knows no CRC to tell by")
        raise self._line.no_reply(command)

    def _start_command(self, group: int, concurrent: bool, with_crc: bool) -> bytes:
        return self._command(f"{'C' if concurrent else 'M'}{'C' * with_crc}{group or ''}")

    def _fetch(self) -> _Data:
        pages: list[_Data] = []
        values: Numbers = ()
        while len(values) < self._usual.values and len(pages) < 10:
            command = self._command(f"D{len(pages)}")
            page = self._line.confirm(command, self._parse_either, 1)
            if not page.has_crc:
                page = self._line.confirm(command, self._parse_either, _READS_WITHOUT_CRC)
            if not page.values:
                break
            pages.append(page)
            values += page.values
        return _Data(values, any(page.has_crc for page in pages))

    def _parse_either(self, frame: bytes) -> _Data:
        try:
            return _Data(parse_values(self._address, False, frame), has_crc=False)
        except Garbled:
            return _Data(parse_values(self._address, True, frame), has_crc=True)

    def _lost(self, what: str) -> Restarted:
        return Restarted(
            f"{self._line.port.name}: the counter {what}, so the count is in doubt. "
            "Check its supply and the cable."
        )
