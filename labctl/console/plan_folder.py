"""Lists and loads the available plans: the files in one folder, and each procedure's examples."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from labctl.errors import InputError
from labctl.files import parse_toml
from labctl.framework.plan import Plan
from labctl.framework.procedure import find_procedure
from labctl.reports.tables import file_stem
from labctl.runner.request import load_plan
from labctl.settings.editing import Document
from labctl.settings.plugins import procedure_names
from labctl.starter import example_plans


@dataclass(frozen=True)
class PlanFolder:
    """The folder of plan files.

    A plan's name is that of its file. A file replaces the example of the same name.
    """

    path: Path

    def names(self, procedure: str) -> list[str]:
        """Further examples, then the files that load and are not named after another procedure."""
        names = list(self._further(procedure))
        for name, path in self._files().items():
            owner = owner_by_name(name)
            with suppress(InputError):
                # Its own are offered even with a slip in them, so that choosing one names the line.
                if owner == procedure or (owner is None and load_plan(procedure, path)):
                    names.append(name)
        return list(dict.fromkeys(names))

    def first_offered(self, procedure: str) -> str:
        return next(iter(self._further(procedure)), "")

    def unusable(self, usable: Iterable[list[str]]) -> list[str]:
        return sorted(set(self._files()).difference(*usable))

    def load(self, procedure: str, name: str) -> Plan:
        """Without a name, the procedure's default."""
        if not name or name in self._files():
            return load_plan(procedure, self._files().get(name))
        model: type[Plan] = find_procedure(procedure).plan
        return parse_toml(self.document(procedure, name).text, model, name)

    def document(self, procedure: str, name: str) -> Document:
        """Without a name, the example with the defaults and their comments."""
        if not name:
            return Document(self.path, find_procedure(procedure).example("plan.toml"))
        further = self._further(procedure)
        if name not in self._files() and name not in further:
            raise InputError(f"There is no plan {name!r} in {self.path}.")
        return Document.read(self.path / name, further.get(name, ""))

    def _further(self, procedure: str) -> dict[str, str]:
        examples = example_plans(procedure, find_procedure(procedure))
        examples.pop(f"{file_stem(procedure)}.toml", None)
        return examples

    def _files(self) -> dict[str, Path]:
        return {path.name: path for path in sorted(self.path.glob("*.toml"))}


def owner_by_name(file: str) -> str | None:
    """The procedure whose name this one begins with."""
    fitting = (name for name in procedure_names() if file.startswith(file_stem(name)))
    return max(fitting, key=len, default=None)
