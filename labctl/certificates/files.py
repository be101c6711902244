"""A certificate's two files."""

from dataclasses import dataclass, field
from pathlib import Path

from labctl.errors import InputError


@dataclass(frozen=True)
class Files:
    """A draft has no `number`, and cannot be issued while anything is `missing`."""

    stem: str
    pdf: bytes = field(repr=False)
    dcc: bytes = field(repr=False)
    number: str = ""
    missing: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def write(self, folder: Path) -> tuple[Path, Path]:
        """Returns the paths of the PDF and the DCC."""
        pdf, dcc = folder / f"{self.stem}.pdf", folder / f"{self.stem}.xml"
        make_folder(folder)
        for path, data in ((pdf, self.pdf), (dcc, self.dcc)):
            try:
                path.write_bytes(data)
            except OSError as error:
                raise InputError(
                    f"{path}: cannot be written: {error.strerror}. Is it open in another program?"
                ) from error
        return pdf, dcc


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a folder: {error.strerror}.") from error
