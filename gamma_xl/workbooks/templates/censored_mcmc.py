"""Hesse and others' 200 devices, stopped at the 100th failure: limits under priors, MCMC and the MAP."""

from gamma_xl.workbooks.kit import posterior, rules, styles
from gamma_xl.workbooks.kit.checks import Checks
from gamma_xl.workbooks.kit.example import IS_FITTED, PUBLISHED, Example, Publication, lasts, mission
from gamma_xl.workbooks.kit.layout import Page
from gamma_xl.workbooks.kit.results import ResultTable
from gamma_xl.workbooks.kit.rules import Setting
from gamma_xl.workbooks.kit.sentences import about, live, per_cent, say_first, share_at_least, timed, when
from gamma_xl.workbooks.kit.workings import Workings
from gamma_xl.workbooks.xlsx.model import Axis, Block, BookSpec, Chart, Formula, Series

_SOURCE = Publication(
    "censored_life_test",
    "200 devices, stopped at the 100th failure",
    "The simulated test of Hesse, Boyetey, Kpeglo and Ashiagbor, Evaluation of parametric estimation methods "
    "for the gamma distribution [...] in a censored life-testing strategy, Table 2. We take the times as "
    "hours.",
    "hours",
)
_PRINTED = {"shape": "10.4169", "rate": "0.0487"}
_PRIORS = (
    ("exponential", "exponential(15)", "exponential(0.08)"),
    ("exponential", "exponential(20)", "exponential(1)"),
    ("lognormal", "lognormal(2.5, 0.7)", "lognormal(-2.7, 0.7)"),
    ("Pareto", "pareto(2, 5)", "pareto(2, 0.02)"),
    ("Weibull", "weibull(2, 15)", "weibull(2, 0.08)"),
    ("Gumbel", "gumbel(10, 5)", "gumbel(0.05, 0.03)"),
)
_NOT_THE_MAXIMUM = (
    "The paper's estimate is not the maximum, and is the same for every prior, because its program swaps the "
    "arguments of the incomplete gamma function and takes steps too small to explore."
)
_GIVEN_PRIORS = {"shape_prior": "prior_on_shape", "rate_prior": "prior_on_rate"}
_CHAINS, _DRAWS, _SHOWN, _BINS = 4, 4_000, 100, 25


def book() -> BookSpec:
    limits = {"confidence": "confidence_level", **_GIVEN_PRIORS}
    frame = Example("Answer", _SOURCE, "devices", limits, (250, 150, *[87] * 6))
    page = frame.page
    _settings(frame)
    page.heading(live(f"Life and reliability, with one-sided `{per_cent('confidence_level')}` limits"))
    page.header("", "Maximum likelihood", "Lower", "Upper")
    life = frame.value("life_limit", frame.life_limit("coverage_share", "lower"))
    upper = frame.value("upper_limit", frame.life_limit("1-coverage_share", "upper"))
    label = timed(f"Life that `{per_cent('coverage_share')}` outlive")
    page.even_decimals(
        page.line(label, ["GAMMA_LIFE(coverage_share,fit_shape,fit_scale)", life, upper]), digits=4
    )
    share = frame.mission_line()
    frame.plot_probability(rows=22)
    frame.plot_reliability(rows=14)

    on_mission = f"The reliability at `mission_time``unit_text` is at least `{share_at_least(share)}`. "
    on_priors = say_first(
        {"has_priors": "That rests on the priors below."}, "No prior opinion is added to the data."
    )
    answer = f"{lasts('confidence_level', 'coverage_share', life)}\n`{when('TRUE', on_mission)}``{on_priors}`"
    claim = {"coverage": "coverage_share", "at_time": "given_mission", "confidence": "confidence_level"}
    sampler, draws = _sampler(frame)
    return frame.finish(
        answer, [sampler, _paper(frame.published)], claim | {"shape_prior": "prior_on_shape"}, draws
    )


def _settings(frame: Example) -> None:
    """Defines the names of `_GIVEN_PRIORS`, and `has_priors`."""
    remarks = (
        "Blank is the reference prior.",
        "The rate is 1 / scale, so its prior depends on the unit of time.",
    )
    priors = [
        rules.optional(
            f"Prior on the {name}",
            f"{name}_prior",
            rules.of_example(prior),
            rules.suggested(f"={name}_priors"),
            remark=remark,
        )
        for name, prior, remark in zip(_PRINTED, _PRIORS[0][1:], remarks, strict=True)
    ]
    coverage = Setting("Reliability to claim", "coverage_share", 0.9, rules.SHARE, styles.PER_CENT)
    frame.page.heading("Settings")
    frame.page.settings([rules.CONFIDENCE, coverage, mission(100), *priors])
    frame.page.hint(
        "The paper's priors go when you enter data. Choose one from the list, or type one such as "
        "gamma(4, 0.4) or uniform(1, 30)."
    )
    for setting, name in _GIVEN_PRIORS.items():
        frame.working.value(name, f'{setting}&""')
    are_given = (f'AND({name}<>"",{name}<>"reference")' for name in _GIVEN_PRIORS.values())
    frame.working.value("has_priors", f"OR({','.join(are_given)})")


def _paper(devices: Block) -> Page:
    page = Page.titled(
        "Paper",
        "The paper's estimate, and why ours differs",
        f"{_SOURCE.about} Its data were drawn with shape 10 and rate 0.05. This sheet always reads them.",
        (150, 136, 136, 100, 76, 100, 76, 80, 100),
    )
    checks = Checks(page)
    page.heading("Maximum likelihood, and the MAP under each family of priors")
    page.header(
        "Estimate", "Prior on the shape", "Prior on the rate", "Shape, published", "Shape, calculated",
        "Check", "Rate, published", "Rate, calculated", "Check", lines=2,
    )  # fmt: skip
    for column in (5, 8):
        page.restyle(Block(page.name, page.row - 1, column), styles.HEADER_CENTRE)
    page.line("Maximum likelihood")
    for column in (1, 2):
        page.put(page.row - 1, column, "none", styles.VALUE)
    best = _compare(checks, f'GAMMA_MLE({PUBLISHED},"{{}}")')
    for column, name in enumerate(_PRINTED, start=1):
        page.names[f"{name}_priors"] = Block(page.name, page.row, column, len(_PRIORS))
    for family, *priors in _PRIORS:
        page.line(f"MAP, {family}")
        cells = [
            page.input_at(page.row - 1, column, prior, None).local for column, prior in enumerate(priors, 1)
        ]
        _compare(checks, f'GAMMA_MCMC({PUBLISHED},"{{}}_map",{",".join(cells)})')
    checks.finish()
    page.note(
        "The exponential priors are the paper's, by their means. It gives no numbers for the other four "
        "families, so those are ours."
    )
    page.hint("Type any other priors in the yellow cells.")

    page.heading("The evidence: which estimate makes the data more likely")
    page.header("", "Shape", "Rate (per hour)", "Log-likelihood")
    time, status, count = (devices.part(column, skip=1) for column in range(3))
    heights = []
    for label, shift in (("Calculated", 0), ("Published", -1)):
        shape, rate = (cell.cell(0, shift).local for cell in best)
        terms = (
            f'({status}="F")*LN(GAMPDF({time},{shape},0,1/{rate}))'
            f'-({status}="S")*GAMCHAZ({time},{shape},0,1/{rate})'
        )
        heights.append(
            page.line(label, [shape, rate, f"SUMPRODUCT({count},{terms})"], "0.0000").cell(0, 2).local
        )
    ratio = about(f"EXP({heights[0]}-{heights[1]})", 2)
    page.note(
        live(f"The data are `{ratio}` times as likely under the calculated estimate."), styles.STATEMENT
    )
    return page


def _compare(checks: Checks, call: str) -> list[Block]:
    """Both parameters, on the line just written. `call` has a place for the parameter's name."""
    page, cells = checks.page, []
    for column, (name, printed) in zip((4, 7), _PRINTED.items(), strict=True):
        cells.append(page.put(page.row - 1, column, Formula(call.format(name)), styles.VALUE))
        checks.compare(printed, cells[-1], _NOT_THE_MAXIMUM)
    return cells


def _sampler(frame: Example) -> tuple[Page, ResultTable]:
    """The page, and its summary."""
    page = Page.titled(
        "Sampler",
        "Sampling the posterior",
        f"Four chains give {_DRAWS:,} draws in all, under the priors that are set on the sheet Answer.",
        posterior.WIDTHS,
    )
    working, options = frame.working, _GIVEN_PRIORS | {"draws": str(_DRAWS)}
    summary = posterior.summary(page, frame, **options)
    options |= posterior.SAMPLER
    like = {"draws": _DRAWS}
    table = frame.table("GAMMA_MCMC", frame.data, only_if=IS_FITTED, like=like, result="draws", **options)
    steps = working.add("Step", range(1, _SHOWN + 1), styles.VALUE, 60)
    for name in _PRINTED:
        draws = table.column(name)
        page.heading(f"Trace of the {name}: first {_SHOWN} steps", f"Posterior of the {name}")
        page.chart(_trace(working, name, steps, draws), _histogram(working, name, draws), rows=13)
    return page, summary


def _trace(working: Workings, name: str, steps: Block, draws: Block) -> Chart:
    starts = (draws.part(0, chain * _DRAWS // _CHAINS, _SHOWN) for chain in range(_CHAINS))
    chains = [
        Series(f"Chain {chain + 1}", steps, working.copy(start), styles.PALETTE[chain], "thin")
        for chain, start in enumerate(starts)
    ]
    axes = Axis("Step after warm-up", "0", 0, _SHOWN), Axis(name.title())
    return Chart(f"Trace of the {name}", *axes, chains)


def _histogram(working: Workings, name: str, draws: Block) -> Chart:
    values = draws.local
    centres = working.steps(f"Bin centre, {name}", f"MAX({values})", _BINS - 1, start=f"MIN({values})")
    half = f"({centres.cell(1).local}-{centres.cell(0).local})/2"
    counts = (f'COUNTIFS({values},">="&({at}-{half}),{values},"<"&({at}+{half}))' for at in centres.addresses)
    shares = working.values("Share of the draws", (f"{count}/{_DRAWS}" for count in counts))
    axes = Axis(name.title(), "0.0" if name == "shape" else "0.000"), Axis("Share of the draws", "0%")
    bars = Series("Draws", centres, shares, styles.BLUE, "bars")
    return Chart(f"Histogram of the draws of the {name}", *axes, [bars])
