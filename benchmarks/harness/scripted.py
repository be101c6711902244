"""An instrument that is only a table of requests and replies, on a virtual clock."""

from datetime import UTC, datetime, timedelta

from labctl.settings.plugins import find_driver

DELIVERIES = ("whole", "byte by byte", "with trailing bytes")
TURN_ROUND_S = 0.01
CHARACTER_S = 0.0005


class VirtualClock:
    def __init__(self, start=datetime(2019, 7, 29, tzinfo=UTC)):
        self.start = start
        self.seconds = 0.0

    def now(self):
        return self.seconds

    def local_time(self):
        return self.start + timedelta(seconds=self.seconds)

    def sleep(self, seconds):
        self.seconds += seconds


class ScriptedPort:
    """A reply is bytes, or a list of successive ones whose last stays. Others get silence.

    In place of bytes, a dict gives pieces by their delay in seconds.
    """

    name = "instrument on COM3"
    heard_break = b"\0"

    def __init__(self, replies, delivery="whole", echo=False):
        self.clock = VirtualClock()
        self.replies = dict(replies)
        self.sent = []
        self.log = []
        self.reads = 0
        self._delivery = delivery
        self._echo = echo
        self._coming = []

    def say(self, data, after_s=0.0):
        """Send bytes, whether or not they were asked for."""
        at = self.clock.now() + after_s
        if self._delivery == "byte by byte":
            self._coming += [(at + i * CHARACTER_S, bytes([byte])) for i, byte in enumerate(data)]
        elif data:
            self._coming.append((at, data))
        self._coming.sort(key=lambda piece: piece[0])

    def write(self, data):
        self.sent.append(data)
        self.log.append((self.clock.now(), data))
        if self._echo:
            self._echo_now(data)
        reply = self.replies.get(data, b"")
        if isinstance(reply, list):
            reply, self.replies[data] = reply[0], reply[1:] or reply
        for delay_s, piece in (reply if isinstance(reply, dict) else {TURN_ROUND_S: reply}).items():
            # What a line driver leaves as it lets go of the wire.
            trailer = b"\0" if piece and self._delivery == "with trailing bytes" else b""
            self.say(piece + trailer, delay_s)

    def read(self, timeout_s):
        self.reads += 1
        deadline = self.clock.now() + timeout_s
        first = self._coming[0][0] if self._coming else deadline
        self.clock.seconds = max(self.clock.now(), min(first, deadline))
        arrived = [data for at, data in self._coming if at <= self.clock.now()]
        del self._coming[: len(arrived)]
        return b"".join(arrived)

    def send_break(self, seconds):
        self.log.append((self.clock.now(), seconds))
        self.clock.sleep(seconds)
        if self._echo:
            self._echo_now(self.heard_break)

    def _echo_now(self, data):
        self._coming.append((self.clock.now(), data))
        self._coming.sort(key=lambda piece: piece[0])

    def close(self):
        pass


def scripted(driver, replies, delivery="whole", *, echo=False, **options):
    """The driver of this name, not yet connected."""
    port, kind = ScriptedPort(replies, delivery, echo), find_driver(driver)
    return kind(port, port.clock, kind.options_model(**options))


def connected(driver, replies, delivery="whole", **options):
    """The same, connected and with its requests so far forgotten."""
    instrument = scripted(driver, replies, delivery, **options)
    instrument.connect()
    instrument.clock.sleep(20)
    instrument.port.sent.clear()
    instrument.port.log.clear()
    return instrument
