"""Reading standard input on a thread."""

import os
import subprocess
import sys
from subprocess import PIPE

import pytest

from labctl.pc.standard_input import read_chunks

PATIENCE_S = 120
LOAD_WHILE_READING = """
import os, queue, threading, time
from labctl.pc.standard_input import read_chunks

chunks = queue.Queue()
threading.Thread(target=lambda: [chunks.put(c) for c in read_chunks()], daemon=True).start()
first = chunks.get()
time.sleep(0.5)  # for the thread to begin its next read
os.fstat(0)
import scipy.linalg
print(first.decode())
"""


def test_libraries_load_and_the_process_ends_while_a_thread_waits_for_input():
    command = [sys.executable, "-c", LOAD_WHILE_READING]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, bufsize=0) as process:
        try:
            process.stdin.write(b"yes")
            assert process.wait(PATIENCE_S) == 0
            assert process.stdout.read().strip() == b"yes"
        finally:
            process.kill()


def test_a_pipe_gives_all_that_was_written_before_it_closed():
    ours, theirs = os.pipe()
    chunks = read_chunks(ours)
    os.write(theirs, b"one\n")
    assert next(chunks) == b"one\n"
    os.write(theirs, "três\n".encode())
    os.close(theirs)
    assert b"".join(chunks).decode() == "três\n"
    os.close(ours)


def test_a_file_is_read_to_its_end(tmp_path):
    (tmp_path / "answers").write_bytes(b"done\n" * 2000)
    with (tmp_path / "answers").open("rb") as file:
        assert b"".join(read_chunks(file.fileno())) == b"done\n" * 2000


@pytest.mark.parametrize("flags", [os.O_RDONLY, os.O_WRONLY])
def test_the_null_device_ends_at_once_even_if_it_cannot_be_read(flags):
    descriptor = os.open(os.devnull, flags)
    assert list(read_chunks(descriptor)) == []
    os.close(descriptor)
