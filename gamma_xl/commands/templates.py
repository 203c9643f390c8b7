"""`gamma-xl templates`."""

import argparse
from pathlib import Path

from gamma_xl.commands import Commands
from gamma_xl.core.errors import GammaError


def register(commands: Commands) -> None:
    summary = "Write the template workbooks."
    parser = commands.add_parser("templates", help=summary, description=summary)
    parser.add_argument(
        "directory", type=Path, metavar="DIR", help="where to put them; made if it is missing"
    )
    parser.add_argument("--force", action="store_true", help="replace workbooks of the same names")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from gamma_xl.hosts import building
    from gamma_xl.workbooks import catalog
    from gamma_xl.workbooks.xlsx import saving

    if arguments.directory.is_file():
        raise GammaError(f"{arguments.directory} is a file", "name a folder")
    paths = {name: arguments.directory / f"{name}.xlsx" for name in catalog.NAMES}
    if not arguments.force:
        saving.refuse_existing(paths.values())
    arguments.directory.mkdir(parents=True, exist_ok=True)
    for name, path in paths.items():
        saving.save(path, building.build(catalog.template(name)), arguments.force)
        print(path)
    return 0
