"""The drop-downs over a table's columns. Each shows the role that the reader chose, until the user picks one.

Only the roles that were picked are handed to the reader. To hand back its own guesses would settle every
doubt that it has, without anyone having looked.
"""

from dataclasses import replace
from typing import NamedTuple

from gamma_xl.reader.cell.headers import DATE_ROLES
from gamma_xl.reader.columns import AUTOMATIC, ROLE_WORDS
from gamma_xl.workbooks.kit import rules, styles
from gamma_xl.workbooks.kit.layout import Page
from gamma_xl.workbooks.kit.results import NOT_APPLICABLE, call, text
from gamma_xl.workbooks.kit.workings import Workings, if_possible
from gamma_xl.workbooks.xlsx.model import Block, Formula

_TIP = {
    "input_title": "What this column holds",
    "input_message": (
        "time: age at failure, or so far\nstatus: failed, or still running\ncount: units in the row\n"
        "lower, upper: failed between these ages\nentry: age when first observed\n"
        "start_date, failure_date, removal_date: for a log of dates"
    ),
}
_LOOK = styles.INPUT | {
    "align": "center",
    "italic": True,
    "top": 1,
    "right": 1,
    "bottom": 2,
    "bottom_color": styles.NAVY,
}
_OVERRULED = {"font_strikeout": True, "font_color": styles.GREY}
_UNPICKED = (AUTOMATIC, *(f"{role} {AUTOMATIC}" for role in ROLE_WORDS))
"""All that a drop-down can show while the choice is the reader's."""


class DropDowns(NamedTuple):
    """Names for formulas to use."""

    chosen: str
    """A cell for each column, with the role that the user picked or ""."""
    is_log: str
    """Whether the table is a log of dates."""
    is_overwritten: str
    """Whether a drop-down holds something other than a role."""


def add_drop_downs(
    working: Workings, sheet: Page, name: str, table: str, is_empty: str, first_row: str
) -> DropDowns:
    """In the row above the range `name`, of which `table` is the part in use.

    With the same `first_row` as the page's other calls, the roles come from the same reading of it.
    """
    whole = sheet.names[name]
    cells = sheet.names[f"{name}_roles"] = replace(whole, row=whole.row - 1, rows=1)
    numbers = range(1, whole.columns + 1)

    def roles_by(title: str, only_if: str, **given: str) -> Block:
        array = if_possible(
            call("GAMMA_COLUMNS", table, result="roles", first_row=first_row, **given), only_if
        )
        return working.array(title, array, 1, whole.columns, may_be_smaller=True)

    judged = roles_by("Roles as judged", f"NOT({is_empty})")
    shown = working.values(
        "Shown", (_shown(name, text(cell), n) for n, cell in enumerate(judged.addresses, 1))
    )
    for row, column in cells.places:  # By COLUMN(), since the user may delete or insert one.
        sheet.put(row, column, Formula(f'IFERROR(INDEX({shown},COLUMN())&"","")'), _LOOK)
    sheet.validations.append((cells, rules.one_of([*ROLE_WORDS, AUTOMATIC]) | _TIP))

    typed = working.values("In the drop-down", (text(f"INDEX({name}_roles,1,{n})") for n in numbers))
    unpicked = working.add("Not picked", _UNPICKED, styles.VALUE).local
    picked = working.names[f"{name}_picked"] = working.values(
        "Picked", (f'IF(SUMPRODUCT(({unpicked}={cell})*1)>0,"",{cell})' for cell in typed.addresses)
    )
    # A role left over an empty column, from an earlier table, counts for nothing.
    pairs = zip(picked.addresses, shown.addresses, strict=True)
    chosen = working.values("Chosen", (f'IF({role}="","",IF({over}="","",{role}))' for role, over in pairs))
    working.names[f"{name}_chosen"] = chosen
    count = working.value(f"{name}_picks", "+".join(f'IF({cell}="",0,1)' for cell in picked.addresses))
    as_told = roles_by("Roles as read", f"AND({count}>0,NOT({is_empty}))", roles=f"{name}_chosen")
    pairs = zip(as_told.addresses, judged.addresses, strict=True)
    used = working.names[f"{name}_roles_used"] = working.values(
        "Used", (f"IF({count}>0,{text(told)},{text(own)})" for told, own in pairs)
    )
    own = f"INDEX({name}_roles,1,COLUMN())"
    is_overruled = f'AND({name}_picks>0,{own}<>INDEX({name}_roles_used,COLUMN())&" {AUTOMATIC}")'
    sheet.highlights += [
        (cells, f'INDEX({name}_picked,COLUMN())<>""', {"bold": True}),
        (cells, is_overruled, _OVERRULED),
    ]
    return DropDowns(
        f"{name}_chosen",
        working.value(f"{name}_is_log", f"{_count(used, DATE_ROLES)}>0"),
        working.value(f"{name}_is_overwritten", f"{count}>{_count(picked, ROLE_WORDS)}"),
    )


def _shown(name: str, role: str, number: int) -> str:
    """Blank over an empty column, and only `AUTOMATIC` over one that the reader leaves open."""
    known = f'IF(OR({role}="",{role}="{NOT_APPLICABLE}"),"",{role}&" ")'
    return f'IF({number}>COLUMNS({name}),"",IF(COUNTA(INDEX({name},0,{number}))=0,"",{known}&"{AUTOMATIC}"))'


def _count(cells: Block, roles: tuple[str, ...]) -> str:
    return "+".join(f'COUNTIF({cells.local},"{role}")' for role in roles)
