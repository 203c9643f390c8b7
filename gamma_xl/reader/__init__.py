"""Life data from a range or a file: the right units, or a message that names the cause and the way out.

Every column and every piece of a cell is used, judged harmless, or named in a refusal. `stages` runs these
once each, in this order:

    files, table.gather     cells, tidied, in columns
    table.layout            titles, header and body
    roles                   what each column holds
    table.summaries, rows   which rows are units
    table.lists, pieces     other arrangements, and times with words in them, made plain
    table.status, dates     what became of each unit
    table.lives             the records
    audit                   the columns left over, and an account of the reading

They share `words` (the vocabulary) and `cell` (what one cell says). `sources` has a short cut for clean
tables, and the readers that start from several ranges.
"""

from contextlib import suppress
from dataclasses import replace

from gamma_xl.cells.repeated import Arguments, seems_repeated
from gamma_xl.cells.values import Value
from gamma_xl.core.errors import GammaError
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.core.numerics.cache import remember
from gamma_xl.reader.audit.account import Reading
from gamma_xl.reader.columns import likeliest_roles, names_dates, roles_read, with_roles
from gamma_xl.reader.logs import Dating, is_log, read_dated
from gamma_xl.reader.records import Records
from gamma_xl.reader.sources.fast import read_clean
from gamma_xl.reader.sources.packed import unpack
from gamma_xl.reader.stages import Units
from gamma_xl.reader.table.gather import MAX_ROWS, used_rows

__all__ = ["Reading", "Records", "read_life_data", "read_range", "read_units", "roles_in"]

_TABLES_KEPT = 4


def read_life_data(value: Value) -> LifeData:
    """A formula's `data` argument. Data that has been read already passes through."""
    if isinstance(value, LifeData):
        return value
    return _known_life_data(Arguments("data", value)) if seems_repeated(value) else _life_data(value)


def read_range(
    value: Value, roles: Value = None, name: str = "data", dating: Dating | None = None, first_row: int = 1
) -> Reading:
    """The range in the argument `name`, with an account of its reading. The rest are as in GAMMA_COLUMNS."""
    reading = read_units(value, roles, name, dating, first_row).reading
    return replace(reading, table=replace(reading.table, name=name))


def read_units(
    value: Value, roles: Value = None, name: str = "data", dating: Dating | None = None, first_row: int = 1
) -> Units:
    """As `read_range`, before the account is made. The calls of a page share them."""
    if dating is None or (dating.as_of is None and not names_dates(roles)):
        dating = Dating()  # Only a log of dates heeds a unit of time.
    if type(value) is list and len(value) <= MAX_ROWS:  # A digest of whole columns would take long.
        value = value[: used_rows(value) or 1]
    return _known_units(Arguments(name, value, roles, *dating, first_row))


def roles_in(name: str, value: Value, roles: Value, first_row: int) -> list[str]:
    """The roles by which the range is read or, if it is refused, the likeliest. "" leaves a column open."""
    with suppress(GammaError):
        units = read_units(value, roles, name, first_row=first_row)
        if not is_log(units.trail.layout.body, units.choices):
            return roles_read(units, name, value)
    return likeliest_roles(name, value, roles)


def _life_data(value: Value) -> LifeData:
    return read_clean(value) or (unpack(value) or read_units(value).records).life_data()


@remember(_TABLES_KEPT, unless=lambda given: not given.digest)
def _known_life_data(given: Arguments) -> LifeData:
    return _life_data(*given.values)


@remember(_TABLES_KEPT, unless=lambda given: not given.digest)
def _known_units(given: Arguments) -> Units:
    """Several cells of a page ask about one table. Its name matters only to a refusal, which is not kept."""
    value, roles, as_of, time_unit, first_row = given.values
    value = packed.table() if (packed := unpack(value)) else value
    return read_dated(*with_roles(given.name, value, roles, first_row), Dating(as_of, time_unit))
