"""`labctl simulate` on the Linux side, wired to COM ports, and a technician who works at it."""

import re
from contextlib import contextmanager

import tomlkit

from benchmarks.harness.served import served
from checks.wine import wine
from checks.wine.console import ENTER

_QUESTION = r"\[Enter: [^\]]*\]"
_LOAD = r"should then carry.*\n"
_ORDERS = {
    "Clear the balance's pan": "balance nothing",
    "Fill the supply": "refill",
    "Empty the gauge's": "empty",
    "Stand the gauge on the balance": "balance gauge",
}


@contextmanager
def on_com_ports(folder, scenario, gauge_keys=None):
    """Serve a scenario's instruments, and write their bench.toml into the folder."""
    with served(scenario) as bench:
        settings = tomlkit.parse(bench.bench_file.read_text(encoding="utf-8"))
        settings["gauge"].update(gauge_keys or {})
        links = []
        for role, device in bench.ports.items():
            # Each terminal has its own number, so checks that run at once share no port.
            name = f"COM{40 + int(device.rpartition('/')[2])}"
            # A pseudo-terminal is always 8N1, and refuses to reopen with anything else.
            settings[role].update(port=name, data_bits=8, parity="N", handshake="none")
            links.append(wine.PREFIX / "dosdevices" / name.lower())
            links[-1].unlink(missing_ok=True)
            links[-1].symlink_to(device)
        (folder / "bench.toml").write_text(tomlkit.dumps(settings), encoding="utf-8")
        try:
            yield bench
        finally:
            for link in links:
                link.unlink()


def follow_prompts(console, bench, until):
    """Do what each prompt asks until the screen shows `until`. Press Enter only at a question."""
    while not re.search(until, shown := console.wait_for(f"{_QUESTION}|{_LOAD}|{until}")):
        prompt = shown.rpartition(">>>")[2]
        if load := re.search(_LOAD, prompt):
            bench.do(f"load {_grams_in(load[0])}")
            continue
        for words, order in _ORDERS.items():
            if words in prompt:
                bench.do(order)
        console.wait_until_reading()
        console.press(ENTER)


def _grams_in(text):
    weights = re.findall(r"([\d.]+) (k?)g", text)
    return sum(float(number) * (1000 if kilo else 1) for number, kilo in weights)
