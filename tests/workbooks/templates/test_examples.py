"""The templates that reproduce a source. tests/hosts/libreoffice also recalculates each in both engines."""

import itertools
import re
from collections import Counter

import openpyxl
import pytest
from scipy import stats

from gamma_xl import data, udfs
from gamma_xl.cli import main
from gamma_xl.hosts import embedded
from tests.workbooks.pages import column, visible
from tests.workbooks.support import NAMES, beside, censored_rows, committed, edited, errors, stored, texts

# How many published figures agree, and those that do not: the sources' known errors, and no others.
VERDICTS = {
    "ball_bearings": (5, {13.5}),
    "nist_gamma": (7, set()),
    "fisher_bounds": (2, {41.1726, 0.2915}),
    "mtbf_test_plan": (7, {1522.46}),
    "censored_mcmc": (0, {10.4169, 0.0487}),
    "bayes_intervals": (
        71,
        {0.098336807, 475.927505248, 495.337918, 496.26932, 440.867642, 420.281633, 497.06955, 19.06331}
        | {4.000775, 4.4566, 3.989559, 4.600397, 3.98417, 4.744194, 3.979958, 5.07808}
        | {0.143864, 0.158056, 0.139282, 0.158456, 0.135428, 0.158649, 0.127254, 0.1588},
    ),
}


def verdicts(sheet):
    """Each with its published figure and our result."""
    return [
        (value, sheet[row, at - 2], sheet[row, at - 1])
        for (row, at), value in sheet.items()
        if type(value) is str and value.partition(":")[0] in ("Agrees", "Differs", "No result")
        if (row, at - 2) in sheet
    ]


@pytest.mark.parametrize("name", NAMES)
def test_no_stored_value_is_an_error(name):
    assert not any(map(errors, stored(committed(name)).values()))


@pytest.mark.parametrize("name", VERDICTS)
def test_only_known_errors_of_the_source_differ_and_each_has_its_note(name):
    agreeing, differing = 0, set()
    for sheet in stored(committed(name)).values():
        for verdict, published, ours in verdicts(sheet):
            if verdict == "Agrees":
                agreeing += 1
                assert ours == pytest.approx(
                    published, abs=0.5 * 10 ** -len(f"{published}".partition(".")[2])
                )
            else:
                differing.add(published)
                assert f"Note {verdict.removeprefix('Differs: note ')}. " in texts(sheet)
    assert (agreeing, differing) == VERDICTS[name]


def test_calc_prints_the_five_analyses_of_the_bearings(capsys):
    assert main(["calc", str(committed("ball_bearings"))]) == 0
    printed = capsys.readouterr().out
    for formula in ("MLE", "TOL_LIMIT", "REL_LCL", "BAYES_CI", "MCMC"):
        assert f"GAMMA_{formula}(bearings_used," in printed
    # The shape is Bain's; the limits and the interval are those that tests/core checks by brute force.
    for figure in ("4.025", "14.224", "0.95821", "6.35089", "converged"):
        assert figure in printed


def test_the_summary_of_the_bearings_is_short_and_starts_with_the_answer(capsys):
    assert main(["calc", "--summary", str(committed("ball_bearings"))]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) < 40 and not [line for line in lines if "yellow" in line]
    assert "at least 95% of the units last beyond 14.2 million revolutions" in " ".join(lines[:8])
    assert next(line for line in lines if line.startswith("Shape")).split()[1].startswith("4.025")


@pytest.mark.parametrize("name", VERDICTS)
def test_an_example_opens_on_its_answer_and_its_source(name):
    first, *later = visible(name)
    values = stored(committed(name))
    assert re.search(r"\d.*\.$", column(values, first.notice)[0])
    assert re.search("Source|Lieblein|ReliaSoft|Hesse", values[first.name][2, 1])
    assert not verdicts(values[first.name]) and any(verdicts(values[sheet.name]) for sheet in later)
    printed = [
        value
        for sheet in (first, *later)
        for (_, at), value in values[sheet.name].items()
        if sheet.is_printed and at <= len(sheet.widths)
    ]
    assert not re.search("yellow|right-click|0 of", " ".join(map(str, printed)).replace("10 of", ""))


@pytest.mark.parametrize("name", ["ball_bearings", "censored_mcmc", "fisher_bounds"])
def test_pasted_data_are_all_analysed_and_nothing_of_the_source_is_said_of_them(name, tmp_path):
    rows = [row[:2] for row in censored_rows(140)]
    values = embedded.calculate(edited(name, tmp_path, rows)).values
    page = texts(values[visible(name)[0].name])
    assert "Read 140 units" in page and re.search("last beyond|B10 life is", page)
    assert not re.search("Example|hours|revolutions|bearings|devices|24 units", page)
    assert not errors(values[visible(name)[0].name])
    original = stored(committed(name))
    for sheet in visible(name):
        assert [each[0] for each in verdicts(values[sheet.name])] == [
            each[0] for each in verdicts(original[sheet.name])
        ]


def headline(name, values):
    return column(values, visible(name)[0].notice)[0]


def test_the_papers_priors_and_mission_go_with_its_data(tmp_path):
    rows = [[time] for time in (1500, 1900, 2300, 2600, 3100, 3300, 4100, 5200)]
    values = embedded.calculate(edited("censored_mcmc", tmp_path, rows)).values
    _, lower = beside(values["Answer"], "Life that 90% outlive", 2)
    assert lower == pytest.approx(udfs.GAMMA_TOL_LIMIT(rows, 0.9))
    assert headline("censored_mcmc", values).endswith(".\nNo prior opinion is added to the data.")
    assert beside(values["Sampler"], "Shape prior") == "reference"


def test_a_prior_that_cannot_be_read_is_named(tmp_path):
    values = embedded.calculate(edited("censored_mcmc", tmp_path, shape_prior="cauchy(1)")).values
    assert re.match("No result: .*cauchy", headline("censored_mcmc", values))


def test_the_headline_of_fisher_bounds_is_fishers():
    bound = udfs.GAMMA_TOL_LIMIT(data.rows("reliawiki_24"), 0.9, 0.95, "lower", "fisher")
    first = headline("fisher_bounds", stored(committed("fisher_bounds"))).partition("\n")[0]
    assert f"Fisher-matrix lower bound on the B10 life is {int(10 * bound) / 10} hours" in first


@pytest.mark.parametrize(("shape", "words"), [(1.2, "do not show whether"), (0.4, "falls"), (4, "rises")])
def test_a_trend_in_the_failure_rate_needs_the_whole_interval(shape, words, tmp_path):
    rows = [[life] for life in stats.gamma.ppf([(n + 0.5) / 20 for n in range(20)], shape).tolist()]
    values = embedded.calculate(edited("ball_bearings", tmp_path, rows)).values
    (sentence,) = re.findall(r"The [^.]*with age\.", texts(values["Limits"]) + texts(values["Bayes"]))
    assert words in sentence


def test_a_rejected_model_takes_the_claim_out_of_the_headline(tmp_path):
    rows = [[start + step] for start in (100, 1000) for step in range(30)]
    values = embedded.calculate(edited("fisher_bounds", tmp_path, rows)).values
    said = headline("fisher_bounds", values)
    assert said.startswith("The gamma does not fit") and "B10" not in said


def test_with_no_failures_an_example_claims_nothing_and_asks_for_no_missing_cell(tmp_path):
    values = embedded.calculate(edited("ball_bearings", tmp_path, [[5, "S"], [9, "S"]])).values
    assert texts(values["Limits"]).count("No result") == 1 and "last beyond" not in texts(values["Limits"])
    assert "shape_prior" not in texts(values["Limits"]) + texts(values["Bayes"])


def test_a_check_follows_the_data(tmp_path):
    values = embedded.calculate(edited("ball_bearings", tmp_path, cells={("Example", "A2"): 7.88})).values
    assert {verdict for verdict, _, _ in verdicts(values["Paper"])} == {"Differs", "Differs: note 1"}
    assert "0 of 6 published figures agree" in texts(values["Paper"])


def test_a_failed_formula_never_passes_its_check(tmp_path, calculate):
    values = calculate(edited("fisher_bounds", tmp_path, cells={("Example", "A2"): "broken"})).values
    assert Counter(verdict for verdict, _, _ in verdicts(values["Published"])) == {"No result": 8}


@pytest.mark.parametrize(
    ("hours", "start"),
    [(1700, "FAIL: "), (1760, "Only with the prior"), (2200, "PASS: ")],
)
def test_the_plan_tells_a_pass_from_a_failure(hours, start, tmp_path):
    """The handbook needs 1,756 hours with the prior, and 2,140 without."""
    values = embedded.calculate(edited("mtbf_test_plan", tmp_path, hours_tested=hours)).values
    assert column(values, visible("mtbf_test_plan")[0].notice)[0].startswith(start)


def test_a_failed_bound_demonstrates_nothing(tmp_path):
    plan = embedded.calculate(edited("mtbf_test_plan", tmp_path, hours_tested="many")).values["Plan"]
    assert "demonstrate" not in texts(plan).replace("MTBF to demonstrate", "")
    assert beside(plan, "Lower bound on MTBF, classical", 2)[1] == "No result"


def test_the_plan_follows_its_inputs(tmp_path):
    path = edited("mtbf_test_plan", tmp_path, hours_tested=5000, failures_seen=3, confidence_level=0.9)
    bound, verdict = beside(embedded.calculate(path).values["Plan"], "Lower bound on MTBF, classical", 2)
    assert (
        bound == pytest.approx(2 * 5000 / stats.chi2.ppf(0.9, 8)) and verdict == "PASS: target demonstrated"
    )


def test_the_log_likelihood_of_the_papers_estimate_is_scipys():
    *failures, (end, _, running) = data.rows("censored_life_test")[1:]
    model = stats.gamma(10.4169, scale=1 / 0.0487)
    expected = sum(count * model.logpdf(time) for time, _, count in failures) + running * model.logsf(end)
    assert beside(stored(committed("censored_mcmc"))["Paper"], "Published", 3)[2] == pytest.approx(expected)


def test_each_histogram_holds_every_draw():
    sheet = stored(committed("censored_mcmc"))["Workings"]
    columns = [at for (row, at), value in sheet.items() if (row, value) == (1, "Share of the draws")]
    totals = [sum(value for (row, at), value in sheet.items() if at == each and row > 1) for each in columns]
    assert totals == pytest.approx([1, 1])


@pytest.mark.parametrize("name", ["ball_bearings", "censored_mcmc", "fisher_bounds", "my_data"])
def test_every_keyword_of_a_drop_down_works(name, tmp_path):
    lists = {
        (sheet.title, str(rule.sqref)): [
            word for word in rule.formula1.strip('"').split(",") if word != sheet[str(rule.sqref)].value
        ]
        for sheet in openpyxl.load_workbook(committed(name))
        for rule in sheet.data_validations.dataValidation
        if rule.type == "list" and rule.showErrorMessage and sheet.title != "Data"
    }
    assert lists
    for words in itertools.zip_longest(*lists.values()):
        cells = {place: word for place, word in zip(lists, words, strict=True) if word}
        results = embedded.calculate(edited(name, tmp_path, cells=cells)).results
        # A limit of 0 has no place on a log axis, and its point on Workings is #N/A on purpose.
        shown = {key: each for key, each in results.items() if each.is_ours or "Workings" not in key}
        assert not [key for key, result in shown.items() if result.errors], cells
