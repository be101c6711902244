"""Fuzz every parser: it must give a value or our own error, quickly, and nothing else.

To add one, put a `Target` into `fuzz_targets.TARGETS`.
"""

import argparse
import signal
import sys
from contextlib import contextmanager
from random import Random

from benchmarks.fuzz_targets import TARGETS
from benchmarks.judging import report

HANG_CPU_S = 2.0
LONGEST_INPUT = 20_000
_PIECES = (
    *(bytes([byte]) for byte in b"\0\x02\x03\x1b\x7f\xb0\xff\r\n\t +-.,;:*^()[]\"'=#?0159eE"),
    *(text.encode() for text in ("\r\n", "nan", "inf", "1e999", "9" * 400, "²", "٣", "−", "_")),
)


class Hang(BaseException):
    """No parser may take this for an error of its own."""


@contextmanager
def broken_off_after(cpu_s):
    def break_off(*_):
        raise Hang(f"over {cpu_s} s")

    if not hasattr(signal, "setitimer"):  # on Windows a hang stays one
        yield
        return
    signal.signal(signal.SIGVTALRM, break_off)
    signal.setitimer(signal.ITIMER_VIRTUAL, cpu_s)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def mutated(samples, random):
    """A sample after a few changes of the kinds that wires and people make."""
    data = random.choice(samples)
    for _ in range(random.choice((1, 1, 1, 2, 3, 8))):
        start = random.randint(0, len(data))
        end = min(len(data), start + random.choice((0, 1, 1, 2, 4, len(data))))
        part, other = data[start:end], random.choice(samples)
        replacements = (
            b"",
            bytes(byte ^ 1 << random.randrange(8) for byte in part[:4]) + part[4:],
            random.randbytes(random.randint(1, 6)),
            random.choice(_PIECES),
            random.choice(_PIECES),
            other[random.randint(0, len(other)) :],
            part[:200] * random.choice((2, 2, 3, 60, 4000)),
        )
        data = data[:start] + random.choice(replacements) + data[end:]
    return data[: max(LONGEST_INPUT, 2 * len(samples[0]))]


def fuzz(target, trials, seed):
    """How many inputs gave a value, and each (input, what went wrong)."""
    random, samples = Random(seed), list(target.samples())
    for sample in samples:
        target.parse(sample)  # a sample that is refused would leave the depths untried
    values, findings = 0, []
    for _ in range(max(1, round(trials * target.share))):
        data = mutated(samples, random)
        try:
            with broken_off_after(HANG_CPU_S):
                target.parse(data)
            values += 1
        except target.own_errors:
            pass
        except (Exception, Hang) as error:
            findings.append((data, repr(error)))
    return values, findings


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=100_000, help="for each quick target")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="targets whose name holds this")
    options = parser.parse_args()
    inputs = faults = 0
    for name, target in TARGETS.items():
        if options.only in name:
            values, findings = fuzz(target, options.trials, options.seed)
            trials = max(1, round(options.trials * target.share))
            print(f"{name:<32}{trials:>8} inputs{values:>8} values{len(findings):>6} faults")
            for data, what in findings[:3]:
                print(f"    {what[:200]} on {data[:200]!r}", flush=True)
            inputs, faults = inputs + trials, faults + len(findings)
    return report(("Hangs and foreign exceptions", f"{faults} of {inputs}", "0", not faults))


if __name__ == "__main__":
    sys.exit(main())
