"""Groups side by side, such as part numbers, lots or suppliers."""

from gamma_xl.cells.values import Rows
from gamma_xl.core.checks.findings import Gravity
from gamma_xl.core.populations.groups import MOST_GROUPS
from gamma_xl.udfs.populations.by_label import MOST_PLOTTED
from gamma_xl.workbooks.charts import several
from gamma_xl.workbooks.given import GivenTable
from gamma_xl.workbooks.kit import simulated, styles
from gamma_xl.workbooks.kit.layout import Page
from gamma_xl.workbooks.kit.sentences import live, per_cent, when
from gamma_xl.workbooks.kit.styles import RELIABILITY, WHOLE, WORDS
from gamma_xl.workbooks.templates.populations import tables
from gamma_xl.workbooks.templates.populations.page import CLAIM, PopulationFrame, heading
from gamma_xl.workbooks.templates.populations.study import Study, study_of
from gamma_xl.workbooks.xlsx.model import BookSpec, Formula

_ABOUT = "The data are an example: 24 simulated units from each of four suppliers, on test for 4,000 hours."
_SUPPLIERS = {"North": (3, 4, 750), "South": (8, 4, 480), "East": (5, 3, 1200), "West": (11, 5, 560)}
"""Each one's seed, shape and scale."""
_SHOWN, _PLOTTED, _LISTED = 14, 6, 30
"""Groups on the first page, on its probability plot, and on the second."""


def book() -> BookSpec:
    return built(Study())


def around(table: GivenTable) -> BookSpec:
    return built(study_of(table, "group_column"))


def built(study: Study) -> BookSpec:
    frame = PopulationFrame("Groups", "Groups compared", _ABOUT, "GAMMA_GROUPS", study, _example())
    page = frame.page
    page.heading("The groups", "The claim")
    frame.settings([frame.column_setting("Column of groups", "group_column"), frame.method_setting()], CLAIM)
    frame.require("group_column", "choose the “Column of groups” below, by its header on the sheet Data.")
    frame.arguments["by"] = "group_column"
    groups = frame.listing("group_count", MOST_GROUPS, until="p_value")
    count = groups.count

    page.heading(heading("`b_life` life of each group"))
    rows = groups.rows(_SHOWN, "failures", "life", "life_lower")
    shown = page.table(["Group", "Failures", "Estimate", "Lower"], rows, [WORDS, WHOLE, "0", "0"])
    page.even_decimals(shown.cell(0, 2, shown.rows, 2))
    note = (
        f"Each limit is one-sided, at `{per_cent('confidence_level')}`. The sheet All groups has the "
        f"findings. Of the p-value: `{groups.below('achieved')}`."
    )
    chart = several.lives_side_by_side(frame, groups.table, count, _SHOWN)
    page.beside(shown, Formula(when("has_answer", note)), chart, _SHOWN + 4)
    frame.findings.add(
        f"{count}>{_SHOWN}",
        f"This page shows only the first {_SHOWN} of `{count}` groups. See the sheet All groups.",
        Gravity.NOTE,
    )

    page.heading(live(f"Probability plot`{when(f'{count}>{_PLOTTED}', f' of the first {_PLOTTED} groups')}`"))
    plot = frame.result("plot", columns=4 * MOST_PLOTTED)
    several.add_probability_plot(frame, several.populations_in(plot, _PLOTTED), several.COLOURS, [], rows=16)
    column = "The groups are those of the column “`group_column`”."
    return frame.finish(frame.result("headline"), [_all_groups(frame, groups)], column)


def _all_groups(frame: PopulationFrame, groups: tables.Listing) -> Page:
    room = min(max(_LISTED, frame.study.size), MOST_GROUPS)
    frame.say_if_cut(groups.count, room, "groups", "the sheet All groups")
    page = frame.further_page("All groups", "All groups", (130, 56, 64, 60, 76, 76, 76, 80, 80, 330))
    page.is_one_page = room == _LISTED
    page.heading(heading("Each group by itself"))
    header = ["Group", "Units", "Failures", "Shape", "Scale", *tables.FIGURE_HEADINGS, "Gravest finding"]
    rows = groups.rows(room, "units", "failures", "shape", "scale", *tables.FIGURES, "finding")
    formats = [WORDS, WHOLE, WHOLE, "0.00", "0", "0", "0", RELIABILITY, RELIABILITY, WORDS]
    shown = page.table(header, rows, formats)
    page.heights |= dict.fromkeys(range(page.row, shown.row + room), 2 * styles.ROW_HEIGHT + 4)
    page.restyle(shown.part(), styles.LABEL | {"text_wrap": True})
    page.restyle(shown.part(9), styles.CODE | {"text_wrap": True})
    page.restyle(shown.cell(-1, 9), styles.HEADER_LEFT | {"indent": 1})
    page.even_decimals(shown.cell(0, 4, room, 3))
    page.highlights.append((shown, f"ISERROR({shown.cell(0).local})", styles.UNSEEN))
    return page


def _example() -> Rows:
    rows: Rows = [["Supplier", "Hours", "Status", "Count"]]
    for name, (seed, shape, scale) in _SUPPLIERS.items():
        rows += [[name, *row] for row in simulated.lives(seed, 24, shape, scale, ages=(4000,))]
    return rows
