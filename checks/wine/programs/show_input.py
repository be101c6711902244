"""Shows each piece of input as labctl's reader gives it, and each Ctrl-C."""

import signal
import threading

from labctl.pc.standard_input import read_chunks


def show_chunks():
    for chunk in read_chunks():
        print(f"Read {chunk.decode().strip()}.")


signal.signal(signal.SIGINT, lambda *_: print("Interrupted."))
reader = threading.Thread(target=show_chunks, daemon=True)
reader.start()
while reader.is_alive():
    reader.join(0.05)
