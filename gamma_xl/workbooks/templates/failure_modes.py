"""Failure modes: each one's share, the whole unit's life, and what fixing a mode would give."""

from gamma_xl import data
from gamma_xl.core.populations.modes import MOST_MODES
from gamma_xl.udfs.populations.by_label import MOST_PLOTTED
from gamma_xl.udfs.populations.modes import MOST_FIXES, WHOLE_UNIT
from gamma_xl.workbooks.charts import several
from gamma_xl.workbooks.given import GivenTable
from gamma_xl.workbooks.kit import styles
from gamma_xl.workbooks.kit.rules import optional
from gamma_xl.workbooks.kit.sentences import as_typed, live, per_cent, when
from gamma_xl.workbooks.kit.styles import RELIABILITY, WHOLE, WORDS
from gamma_xl.workbooks.templates.populations import tables
from gamma_xl.workbooks.templates.populations.page import CLAIM, PopulationFrame, heading
from gamma_xl.workbooks.templates.populations.study import Study, study_of
from gamma_xl.workbooks.templates.populations.tables import Listing
from gamma_xl.workbooks.xlsx.model import BookSpec, Content, Formula

_ABOUT = "The data are an example: 60 simulated pumps, which fail by a seal, a bearing or a winding."
_LISTED, _FIXED = 8, 3
"""The least room for modes, and for those that have been fixed."""


def book() -> BookSpec:
    return built(Study())


def around(table: GivenTable) -> BookSpec:
    return built(study_of(table, "mode_column"))


def fixed_name(place: int) -> str:
    """Of the setting for a mode that has been fixed, from 0."""
    return f"fixed_mode_{place + 1}"


def built(study: Study) -> BookSpec:
    example = [[hours, status, mode] for hours, status, _, mode in data.rows("simulated_pumps")]
    frame = PopulationFrame("Failure modes", "Failure modes", _ABOUT, "GAMMA_MODES", study, example)
    _settings(frame)
    modes = frame.listing("mode_count", MOST_MODES, until=WHOLE_UNIT)
    _modes(frame, modes)
    _fixes(frame, modes)
    plot = frame.result("plot", columns=4 * MOST_PLOTTED)
    some = when(f"mode_count>={MOST_PLOTTED}", f", with only the first {MOST_PLOTTED - 1} modes")
    frame.page.heading(live(f"Probability plot`{some}`"))
    colours = several.WHOLE, *several.COLOURS
    several.add_probability_plot(frame, several.populations_in(plot, MOST_PLOTTED), colours, [], rows=15)
    return frame.finish(frame.result("headline"))


def _settings(frame: PopulationFrame) -> None:
    names = [
        fixed_name(at) for at in range(MOST_MODES) if at < _FIXED or fixed_name(at) in frame.study.settings
    ]
    fixed = [optional("Mode already fixed", name, None, remark="Optional") for name in names]
    frame.page.heading("The modes", "The claim")
    frame.settings([frame.column_setting("Column of failure modes", "mode_column"), *fixed], CLAIM)
    frame.require(
        "mode_column", "choose the “Column of failure modes” below, by its header on the sheet Data."
    )
    frame.arguments |= {"by": "mode_column", "without": frame.range_of("fixed_modes", *names)}


def _modes(frame: PopulationFrame, modes: Listing) -> None:
    """The whole unit comes first, so that it is never left out."""
    page, room = frame.page, min(max(_LISTED, frame.study.size), MOST_MODES)
    frame.say_if_cut(modes.count, room, "modes")
    columns = "failures", "share", "shape", *tables.FIGURES
    whole = (
        None if at == "shape" else Formula(tables.shown_as(at, modes.below(WHOLE_UNIT, at))) for at in columns
    )
    rows: list[list[Content]] = [[WHOLE_UNIT, *whole], *modes.rows(room, *columns)]
    header: list[Content] = ["Mode", "Failures", "Share", "Shape", *tables.FIGURE_HEADINGS]
    formats = [WORDS, WHOLE, styles.CHANCE, "0.00", "0", "0", RELIABILITY, RELIABILITY]
    for cells in header, *rows:
        cells.insert(4, None)  # The narrow column in the middle of the page.
    formats.insert(4, WORDS)
    page.heading(heading("The whole unit, and each mode as if it were the only one"))
    shown = page.table(header, rows, formats)
    page.even_decimals(shown.cell(0, 5, shown.rows, 2))
    page.restyle(shown.cell(0), styles.LABEL | {"bold": True})
    page.restyle(shown.cell(0, 2), styles.number("0%"))
    page.row += 1 + shown.rows
    up_to = modes.below("shares_up_to")
    note = (
        f"Shares are of the failures that the fit expects up to `{as_typed(up_to)}``unit_text`. "
        f"Each limit is one-sided, at `{per_cent('confidence_level')}`."
    )
    page.note(Formula(when("has_answer", note)))


def _fixes(frame: PopulationFrame, modes: Listing) -> None:
    page, room = frame.page, 1 + MOST_FIXES
    fixes = frame.listing("fix_count", room, result="fixes")
    page.heading(heading("The whole unit's `b_life` life, if one more mode were fixed"))
    rows = fixes.rows(room, "life", "life_lower", "reliability_lower")
    at_least = Formula(when("ISNUMBER(mission_time)", "R, lower"))
    shown = page.table(["Mode fixed", "Estimate", "Lower", at_least], rows, [WORDS, "0", "0", RELIABILITY])
    page.even_decimals(shown.cell(0, 1, shown.rows, 2))
    some = when(f"mode_count>{MOST_FIXES}", f"These are the {MOST_FIXES} commonest modes. ")
    note = when("has_answer", f"`{some}`Achieved confidence: `{modes.below('achieved')}`.")
    chart = several.lives_side_by_side(frame, fixes.table, fixes.count, room)
    page.beside(shown, Formula(note), chart, room + 4)
