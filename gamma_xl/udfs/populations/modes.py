"""Several failure modes, and the whole unit."""

from collections.abc import Callable
from functools import partial
from typing import Any

from gamma_xl.cells import arguments as read
from gamma_xl.cells.values import Result, Rows, Value
from gamma_xl.core.populations import plots
from gamma_xl.core.populations.modes import MOST_MODES, Mode, ModesClaim
from gamma_xl.reader.sources.labelled import Labelled, read_labelled
from gamma_xl.reader.sources.populations import as_modes, named_modes
from gamma_xl.udfs.achieved import of_whole_unit
from gamma_xl.udfs.declare import CONFIDENCE, DATA, Arg, DataSet, formula
from gamma_xl.udfs.findings import SAID, TIME_UNIT, said_result
from gamma_xl.udfs.life.columns import FIRST_ROW, ROLES, row_number
from gamma_xl.udfs.populations import by_label
from gamma_xl.udfs.refusals import or_error
from gamma_xl.wording import Medium
from gamma_xl.wording.populations import ModesAssessment, note_on

WHOLE_UNIT = "Whole unit"

FIGURES: dict[str, Callable[[ModesClaim], float]] = {
    "life": lambda claim: claim.life,
    "life_lower": lambda claim: claim.life_limit,
    "reliability": lambda claim: claim.reliability,
    "reliability_lower": lambda claim: claim.reliability_limit,
}
_TABLES = ("findings", "headline", "modes", "fixes", "plot")
_RESULTS = (*FIGURES, "verdict", *_TABLES, "refusal")
_COLUMNS = ("mode", "failures", "share", "shape", "scale", *FIGURES, "note")

MOST_FIXES = 8
"""Each takes a limit on all the other modes, so the work for every one would grow as their square."""


@formula(
    example=(DataSet("simulated_pumps"), "Mode"),
    table=lambda given: given["result"] is None or read.is_keyword(given["result"], *_TABLES),
    data=DATA,
    by=Arg(
        "The failure modes: the header of a column of data, or a range with a cell for each of its rows. A "
        f"survivor needs none. At most {MOST_MODES} modes.",
        is_range=True,
    ),
    result=Arg(
        "The whole unit's life, life_lower, reliability or reliability_lower; verdict; or a table: findings, "
        "headline, refusal, modes (their rows alone), fixes (with each mode fixed) or plot. Omit it for the "
        "full table.",
        _RESULTS,
    ),
    coverage=by_label.COVERAGE,
    at_time=by_label.AT_TIME,
    confidence=CONFIDENCE,
    without=Arg("A mode that has been fixed, or a range of several. Default: none.", is_range=True),
    time_unit=TIME_UNIT,
    roles=ROLES,
    first_row=FIRST_ROW,
)
def GAMMA_MODES(
    data: Value,
    by: Value,
    result: Value = None,
    coverage: Value = 0.9,
    at_time: Value = None,
    confidence: Value = 0.95,
    without: Value = None,
    time_unit: Value = None,
    roles: Value = None,
    first_row: Value = None,
) -> Result:
    """A row for each failure mode, with its share of the failures, and one for the whole unit, which fails by
    whichever comes first: the B-life and the reliability, with lower limits.

    Each mode is an independent gamma, fitted with all other units as survivors, and failures need exact
    times. Shares are of the failures up to `at_time`, or else up to the longest time in the data. The limits
    do not cover a mode that has not appeared yet. `verdict`, `findings`, `headline` and `refusal` are as in
    GAMMA_CAUTIONS. `fixes` is for the 8 commonest modes, and `plot` for the whole unit and the first 7.
    """
    wanted = by_label.wanted_result(result, _RESULTS, at_time)
    settings = read.level("coverage", coverage), read.time_if_any("at_time", at_time)
    level = read.level("confidence", confidence)
    labelled = read_labelled(data, "by", by, 1, roles, row_number(first_row))
    said = assess_modes(labelled, *settings, level, without, Medium.PAGE)
    claim, unit = said.claim, read.label("time_unit", time_unit)
    if wanted in SAID:
        return said_result(wanted, said, unit)
    if wanted in FIGURES:
        return FIGURES[wanted](claim)
    if wanted == "plot":
        return by_label.plot_table(_series(claim))
    if wanted == "fixes":
        rows = [{"fixed": "Nothing", **_figures(claim)}, *rows_of_fixes(claim)]
        return [["Mode fixed", *FIGURES], *(list(row.values()) for row in rows)]
    modes = [["Mode", *_COLUMNS[1:]], *(list(row.values()) for row in rows_of_modes(claim))]
    return modes if wanted else [*modes, list(row_of_unit(claim).values()), *_settings(claim)]


def assess_modes(
    labelled: Labelled,
    coverage: float,
    at_time: float | None,
    confidence: float,
    without: Value,
    medium: Medium,
) -> ModesAssessment:
    lives = as_modes(labelled)
    fixed = named_modes(lives, "--without" if medium is Medium.TERMINAL else "without", without)
    whole = lives.reading.records.life_data()
    claim = ModesClaim(whole, lives.modes, fixed, lives.unseen, coverage, at_time, confidence)
    return ModesAssessment(lives.reading, medium, claim)


def _figures(claim: ModesClaim) -> dict[str, Any]:
    """With no time asked about, the reliabilities are blank."""
    skipped = by_label.OF_RELIABILITY if claim.at_time is None else ()
    return {name: "" if name in skipped else or_error(figure, claim) for name, figure in FIGURES.items()}


def rows_of_modes(claim: ModesClaim) -> list[dict[str, Any]]:
    """Each with the figures that it would give if it were the only mode."""

    def row(mode: Mode) -> list[Any]:
        share = 0.0 if mode in claim.fixed else or_error(lambda: claim.shares[mode])
        shape, scale = (or_error(lambda at: mode.model.parameters[at], at) for at in (0, 1))
        own = _figures(claim.alone(mode)).values()
        return [mode.name, mode.data.failures, share, shape, scale, *own, note_on(mode, claim)]

    return [dict(zip(_COLUMNS, row(mode), strict=True)) for mode in claim.modes]


def row_of_unit(claim: ModesClaim) -> dict[str, Any]:
    failures = sum(mode.data.failures for mode in claim.unit.modes)
    cells = WHOLE_UNIT, failures, 1.0, "", "", *_figures(claim).values(), ""
    return dict(zip(_COLUMNS, cells, strict=True))


def rows_of_fixes(claim: ModesClaim) -> list[dict[str, Any]]:
    return [{"fixed": mode.name, **_figures(fixed)} for mode, fixed in claim.fixes(MOST_FIXES).items()]


def _settings(claim: ModesClaim) -> Rows:
    return [
        ["coverage", claim.coverage],
        ["at_time", "" if claim.at_time is None else claim.at_time],
        ["shares_up_to", claim.share_time],
        ["confidence", claim.confidence],
        ["method", "posterior, guarded; independent modes"],
        ["achieved", of_whole_unit(claim.unit.data)],
    ]


def _series(claim: ModesClaim) -> list[by_label.Series]:
    units = claim.data.units

    def of_mode(mode: Mode) -> by_label.Series:
        return mode.name, partial(plots.points, mode.data), lambda: plots.line(mode.model.life, units)

    whole = WHOLE_UNIT, partial(plots.points, claim.unit.data), partial(plots.line, claim.unit.life, units)
    return [whole, *map(of_mode, claim.unit.modes)]
