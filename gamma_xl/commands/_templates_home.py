"""The folder in which `install` leaves the templates for the user."""

from pathlib import Path

from gamma_xl.hosts import building
from gamma_xl.hosts.home import documents
from gamma_xl.workbooks import catalog
from gamma_xl.workbooks.xlsx import saving

_NAME = "gamma_xl templates"


def last_line() -> str:
    """What install.cmd says when all is well."""
    book = _latest() / "my_data.xlsx"
    return "It worked. " + (f'Open "{book}" next.' if book.is_file() else "Open Excel and type =GAMMA_ next.")


def fill() -> Path:
    """Write the templates, and give their folder.

    Nothing is replaced. If a file of the same name differs, because the user has worked in it or it comes
    from an older release, the whole set goes into a new folder with the next number.
    """
    books = {f"{name}.xlsx": building.build(catalog.template(name)) for name in catalog.NAMES}
    folder = _latest()
    if folder.is_file() or any(_differs(folder / name, content) for name, content in books.items()):
        folder = _folder(_count() + 1)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in books.items():
        if not (folder / name).exists():
            saving.save(folder / name, content, replace=False)
    return folder


def _differs(path: Path, content: bytes) -> bool:
    try:
        return path.exists() and path.read_bytes() != content
    except OSError:  # Open in Excel, or not a file.
        return True


def _folder(number: int) -> Path:
    return documents() / (_NAME if number == 1 else f"{_NAME} {number}")


def _latest() -> Path:
    return _folder(_count() or 1)


def _count() -> int:
    """The highest number in use, or 0. The first folder's is not written."""
    endings = (path.name.removeprefix(_NAME).strip() or "1" for path in documents().glob(f"{_NAME}*"))
    return max((int(ending) for ending in endings if ending.isdecimal()), default=0)
