"""The keys of a Windows console."""

from checks.wine import wine
from checks.wine.console import CTRL_C, ENTER, at_a_console


def test_ctrl_c_does_not_end_the_input(folder):
    program = wine.HERE / "programs" / "show_input.py"
    with at_a_console(wine.INSTALLED_PYTHON, program, cwd=folder) as console:
        console.wait_until_reading()
        console.press(CTRL_C)
        console.wait_for("Interrupted")
        console.press(f"três{ENTER}")
        assert console.wait_for(r"Read .*\.").endswith("Read três.")
