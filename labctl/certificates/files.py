"""Holds a certificate's two files, the PDF and the DCC, and writes them to a folder."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from labctl.errors import InputError


@dataclass(frozen=True)
class Files:
    """A certificate's PDF and DCC.

    A draft has no `number`, and cannot be issued while anything is `missing`.
    """

    stem: str
    pdf: bytes = field(repr=False)
    dcc: bytes = field(repr=False)
    number: str = ""
    missing: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def write(self, folder: Path) -> tuple[Path, Path]:
        """Returns the paths of the PDF and the DCC.

        After a restore, a number can be given twice. So an issued certificate never replaces other
        files of its name, and is then written under a longer one.
        """
        make_folder(folder)
        stem = self.stem
        if self.number and any(_holds_other(*each) for each in self._contents(folder, stem)):
            stem += f"-{hashlib.sha256(self.pdf).hexdigest()[:8]}"
        (pdf, _), (dcc, _) = contents = self._contents(folder, stem)
        for path, data in contents:
            try:
                path.write_bytes(data)
            except OSError as error:
                raise InputError(
                    f"{path}: cannot be written: {error.strerror}. Is it open in another program?"
                ) from error
        return pdf, dcc

    def clash(self, written: Path) -> list[str]:
        """The warning, if `write` had to give this PDF another name than its own."""
        if written.stem == self.stem:
            return []
        return [
            f"{written.with_stem(self.stem)} or its XML holds another certificate, and was left "
            f"as it is. The number {self.number} may have been given twice, as happens after a "
            f"restore. Compare the two before you hand out {written.name}."
        ]

    def _contents(self, folder: Path, stem: str) -> list[tuple[Path, bytes]]:
        return [(folder / f"{stem}.pdf", self.pdf), (folder / f"{stem}.xml", self.dcc)]


def _holds_other(path: Path, data: bytes) -> bool:
    """A file that is only the beginning of these data was cut short as it was written."""
    try:
        return path.is_file() and not data.startswith(path.read_bytes())
    except OSError:
        return True


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a folder: {error.strerror}.") from error
