"""Survivors marked in a further column never become failures, and harmless columns are never refused."""

import datetime
import random
from math import inf

import numpy as np
import pytest

from gamma_xl.core.errors import GammaError
from gamma_xl.core.model.lifedata import LifeData
from gamma_xl.reader import read_life_data, read_range
from gamma_xl.udfs import GAMMA_DATA
from tests.reader.advice import outcomes, text_of
from tests.reader.support import (
    CENSORED,
    COMPLETE,
    FAILED,
    LETTERS,
    NAMES,
    SERIALS,
    TIMES,
    cautions_of,
    coded,
    summary_of,
    table,
)


def split(text):
    return [each.strip() for each in text.replace("\n", ",").split(",") if each.strip()]


def pairs(text):
    return [tuple(side or None for side in each.split("|")) for each in split(text)]


TIME_TITLES = split(
    "Hours, Life (h), Cycles, Stunden, Betriebsstunden, Durée, Horas, Tempo, Ore, Vida, gears"
)
VERDICTS = split(
    "Condition, Result, Status, Ergebnis, Zustand, Résultat, État, Resultado, Situação, Esito, Stato"
)
ANY_TITLE = [
    *VERDICTS,
    *split("Xyz, Type, Notes, Remarks, Bemerkung, Flag, Code, Finding, Part status, Col3"),
    None,
]
EVERYDAY = pairs(
    """Broken|OK, Failed|In service, broke|Operating, Fail|Runout, Failure|Run-out, Defective|Working
    Fracture|Intact, FAILED|still in service, Failed|Did not fail, Broken|Not broken, Cracked|No crack, NOK|OK
    Bruch|Durchläufer, ausgefallen|in Betrieb, defekt|i.O., Ausfall|kein Ausfall, gebrochen|läuft noch
    Défaillant|En service, cassé|intact, En panne|En marche, Rupture|Non rompu, HS|Toujours en service
    Fallo|En servicio, Roto|Funcionando, Averiado|Operativo, Falló|Sin fallo, Falla|Suspendido
    Falhou|Em serviço, Quebrado|Em operação, Falha|Sem falha, Falha|Suspensão
    Guasto|In servizio, Rotto|Funzionante, Rottura|Nessuna rottura, Guasto|Integro"""
)
MARKS = pairs(
    """1|0, 0|1, yes|no, No|Yes, TRUE|FALSE, ja|nein, non|oui, sí|no, Sim|Não, Y|N, J|N, O|N, S|N, N|S
    T|F, F|T, V|F
    F|P, F|C, F|R, D|A, X|O, 1|-1, ✗|✓, -|+, X|, |X, |*, |**, |+, |>, =|>, |≥, |S, F|, 1|, |1, |yes
    x|-, |(s), |→
    Failed|, |running, Broken|, |removed, Seal|still running, Failure|Scheduled, |OK, Leak|no failure found
    |test stopped at 900 h, Replaced|In use, |Versuch abgebrochen, |sigue funcionando, Down|Up"""
)
FLAG_TITLES = split(
    """Broken, No failure, Failure-free, Kein Ausfall, Sans défaillance, Sin fallo, Sem falha
    Senza guasto, censura
    Zensur, Censuré, Censurado, Intact, OK, In service, Part scrapped, Unit replaced, E, d, c
    Survival, Still OK?"""
)
CAUSES = split(
    """Failure mode, Mode, Cause, Reason, Defect, Fault code, Failed part, Ausfallursache
    Fehlerart
    Schadensbild, Mode de défaillance, Modo de fallo, Causa, Motivo, Modo de falha, Tipo di guasto, Damage"""
)
DATES = split(
    """Failure date, Date failed, Failed on, Date, End date, Return date, Removal date, Ausfalldatum
    Date de panne
    Fecha de fallo, Data da falha, Data guasto, Repaired, When"""
)
NO_ENTRY = [None, None, None, "-", "n/a", "None", "NA", "keine", "aucun", "ninguno", "—"]


def marked(chance, failed):
    """A header, and cells that tell the failures from the survivors."""

    def by(failure, survivor):
        return [(failure() if callable(failure) else failure) if each else survivor for each in failed]

    def day():
        return spell(datetime.date(2024, 1, 1) + datetime.timedelta(chance.randrange(300)))

    spell = chance.choice([lambda d: d, str, "{:%d.%m.%Y}".format, lambda d: float(d.toordinal() - 693594)])
    kind = chance.randrange(7)
    if kind < 4:
        return chance.choice(ANY_TITLE), by(*chance.choice(EVERYDAY if kind < 2 else MARKS))
    if kind == 4:
        return chance.choice(FLAG_TITLES), by(*chance.choice(MARKS[:16] + MARKS[23:25]))
    if kind == 5:
        modes = chance.choice([["Seal"], ["Seal", "Bearing", "Shaft"], ["A", "B"], [11, 12, 40]])
        return chance.choice(CAUSES), by(lambda: chance.choice(modes), chance.choice([*NO_ENTRY, 0]))
    return chance.choice(DATES[: 13 + (spell(datetime.date.min) != -693593)]), by(
        day, chance.choice(NO_ENTRY)
    )


def survivors_table(chance):
    size = chance.choice([5, 5, 8, 20, 20, 260])
    failed = chance.sample(
        [True, True, False, False] + [chance.random() < 0.6 for _ in range(size - 4)], size
    )
    failed = sorted(failed, reverse=True) if chance.random() < 0.3 else failed
    times = [round(chance.gammavariate(2, 400) + 3.5, 1) for _ in failed]
    title, cells = marked(chance, failed)
    columns = [
        (chance.choice(TIME_TITLES[: 10 + (title not in [None, *DATES, *CAUSES])]), times),
        (title, cells),
    ]
    extras = [
        ("Serial", [f"U-{at}" for at in range(size)]),
        ("Supplier", chance.choices(["Acme", "Bolt"], k=size)),
    ]
    for extra in chance.sample(extras, chance.randint(0, 2)):
        columns.insert(chance.choice([0, len(columns)]), extra)
    expected = LifeData.from_rows(times, np.where(failed, times, inf))
    return table([title for title, _ in columns], *(cells for _, cells in columns)), expected


@pytest.mark.parametrize("seed", range(2))
def test_marked_survivors_never_give_the_all_failed_fit(seed):
    chance, read = random.Random(seed), 0
    for _ in range(500):
        cells, _ = survivors_table(chance)
        try:
            assert read_life_data(cells).suspensions, cells[:6]
            read += 1
        except GammaError as error:
            assert len(str(error)) < 250 and "--" not in str(error), str(error)
    assert 50 < read < 400


def test_the_advice_about_marked_survivors_leads_to_them(saved, seed=0):
    chance, advised = random.Random(seed), 0
    for _ in range(250):
        cells, expected = survivors_table(chance)
        found = outcomes(saved(text_of(cells)))
        assert "" not in found or found[""].suspensions, cells[:6]
        # Where a header is certain, marks that go against it are read as it says.
        assert expected in found.values() or list(found) in ([], [""]), (cells[:6], list(found))
        advised += expected in found.values() and "" not in found
    assert advised > 100


@pytest.mark.parametrize(
    "survivor",
    split(
        "End of study, test was stopped, withdrawn from test, ensaio interrompido, Time limit, Overhaul, S"
    ),
)
def test_a_survivor_among_the_modes_is_noticed(survivor):
    modes = [mode if failed else survivor for mode, failed in zip("AB" * 5, FAILED, strict=True)]
    with pytest.raises(GammaError, match="may say which units failed"):
        read_life_data(table(["Hours", "Failure mode"], TIMES, modes))


@pytest.mark.parametrize(("failure", "survivor"), EVERYDAY)
def test_everyday_words_need_no_options(failure, survivor):
    for title in VERDICTS:
        assert read_life_data(table(["Hours", title], TIMES, coded(failure, survivor))) == CENSORED, title


@pytest.mark.parametrize(
    ("title", "failure", "survivor"),
    [
        *(
            (title, 0, 1)
            for title in split(
                "No failure, Zero failure, Failure free, non-failed, Never failed, Didn't fail"
            )
        ),
        *((title, 0, 1) for title in split("Kein Ausfall, Sans panne, Sin fallo, Sem falha, Senza guasto")),
        *((title, 0, 1) for title in split("OK, In service, Intakt, Censurado, Durchläufer, Right censored")),
        *((title, 1, 0) for title in split("Broken, Defekt, Défaillant, Falló, Falhou, Rotto, Not censored")),
        ("Ausgefallen", "J", "N"),
        ("Falhou", "S", "N"),
        ("Failed yes/no", "yes", "no"),
        ("Censored", "F", "T"),
        ("Censuré", "non", "oui"),
        ("Qualifier", None, ">"),
    ],
)
def test_flags_under_a_header_whose_sense_is_certain(title, failure, survivor):
    assert read_life_data(table(["Hours", title], TIMES, coded(failure, survivor))) == CENSORED


@pytest.mark.parametrize(
    "title",
    split("censura, Zensur, Xyz, Flag, Esito, Removed before failure, No. failed, Failed or not censored OK"),
)
def test_other_flags_are_refused_even_in_a_named_column(refusal, title):
    content = text_of(table(["Hours", title], TIMES, coded(0, 1)))
    assert "--failed-code" in refusal(content, "--status-column 2")


@pytest.mark.parametrize(("failure", "survivor"), [("Seal", None), ("kaput", "Parked"), (0, 1)])
def test_the_advice_in_a_cell_can_be_followed_in_a_cell(failure, survivor):
    marks = coded(failure, survivor)
    with pytest.raises(GammaError, match='add a "Status" column.*GAMMA_DATA.*failed_codes'):
        read_life_data(table(["Hours", "Disposition"], TIMES, marks))
    assert read_life_data(table(["Hours", "Disposition", "Status"], TIMES, marks, LETTERS)) == CENSORED
    assert read_life_data(GAMMA_DATA(TIMES, marks, failed_codes=failure)) == CENSORED


def some(*cells):
    return [cells[at % len(cells)] for at in SERIALS]


HARMLESS = {
    "Supplier": some("Acme", "Good Parts Ltd", None),
    "Lieferant": some("Nord", "Süd"),
    "Temperature": some(85, 105, None),
    "Pressure": some(3, 4, 5),
    "Notes": some(None, "cracked seal", "failed in service", "good weld, see photo 3", None),
    "Comments": some("noisy while running", "replaced", None, "second pass"),
    "Comment": some(
        "failed during preventive maintenance", "No break-in", "test stopped a day, resumed", None
    ),
    "Cause of failure": some("Lack of preventive maintenance", "Wear"),
    "Observaciones": some(None, "ver foto"),
    "Failure mode": some("Seal", "Broken", "Leak"),
    "Cause": some("Wear", "Fatigue"),
    "Modo de fallo": some("A", "B"),
    "Fallo": some("Sello", "Eje"),
    "Condition": some("Dry", "Wet"),
    "Test condition": some("85 C", "105 C"),
    "Failure date": [datetime.date(2024, 1, day) for day in SERIALS],
    "Install date": some("2023-01-05", None),
    "Visual check": some("OK"),
    "Xyz": some("red", "blue"),
    "Rig": some(1, 2),
    "Cavity": some(1, 1, 4, 2),
    "Fixture": some("A", "B"),
    "Position": some("U", "L"),
    "Technician": some("Kim", None, "Lee"),
    "Parts": SERIALS,
    "Start temp": some(5, 6),
    "Repair cost": some(120.5, 0, 80),
    "Name": NAMES,
    "Action": some("Replaced", "Repaired"),
    "Remarks": some(None, "the trial ended in a fracture", "removed for analysis", "routine"),
    "Amount": some(120, 300, 85),
    "Axle": some("F", "R"),
    "Condición": some(1, 2),
    "Downtime (h)": some(2, 4, 1),
    "Duty cycle": some(50, 75),
    "Failure cause": some("E", "M"),
    "Failure type": some("Early", "Wear-out"),
    "Mfg date": some("2023-01-05", None),
    "Road condition": some("Paved", "Gravel"),
    "Root cause": some("Design", "Process", "TBD"),
    "Upper spec": some(2000),
    "Weather": some("Hot", "Cold", None),
}


@pytest.mark.parametrize("title", HARMLESS)
def test_a_harmless_column_changes_nothing(title):
    assert read_life_data(table(["Hours", title], TIMES, HARMLESS[title])) == COMPLETE
    assert read_life_data(table([title, "Hours", "Status"], HARMLESS[title], TIMES, LETTERS)) == CENSORED


def test_a_blank_mode_is_harmless_beside_other_signs_of_survival():
    times = [time if failed else f">{time}" for time, failed in zip(TIMES, FAILED, strict=True)]
    assert read_life_data(table(["Hours", "Mode"], times, coded("Seal", None))) == CENSORED
    assert read_life_data(table(["Hours", "Mode", "State"], TIMES, coded("Seal", None), LETTERS)) == CENSORED


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (table(["Hours"], TIMES), []),
        (table(["Unit", "Hours", "Status"], NAMES, TIMES, LETTERS), []),
        (table(["Hours", "Status", "Mode"], TIMES, LETTERS, coded("Seal", None)), []),
        (
            table(["Hours", "Supplier"], TIMES, some("Acme", "Bolt")),
            ["no status column", 'groups under "Supplier"'],
        ),
        (table(["Hours", "Status", "Mode"], TIMES, LETTERS, some("Seal", "Shaft")), ['modes under "Mode"']),
        (table(["Hours", "Status", "Widgets"], TIMES, LETTERS, [1, 2, 3, 4, 5, 6, 7, 2, 1, 3]), ['"Count"']),
        ([["12 more still running"], ["Hours"], *([time] for time in TIMES)], ["speaks of survivors"]),
        ([*table(["Unit", "Hours", "State"], NAMES, TIMES, LETTERS), ["Total", sum(TIMES)]], ["row 12"]),
    ],
)
def test_the_reading_says_what_it_assumed(cells, said):
    reading = read_range(cells)
    assert len(cautions_of(reading)) == len(said), cautions_of(reading)
    assert all(words in caution for words, caution in zip(said, cautions_of(reading), strict=True))
    assert summary_of(reading).startswith("Read 10 units") and '"Hours"' in summary_of(reading)
    assert ("no status column" in summary_of(reading)) == (reading.records.life_data() == COMPLETE)
