"""A column that was given as groups or as failure modes, but is untidy or holds something else."""

import pytest

from gamma_xl.core.errors import GammaError
from gamma_xl.reader.sources.labelled import read_labelled
from gamma_xl.reader.sources.populations import as_groups, as_modes

TIMES = [112.0, 340.0, 95.0, 410.0, 233.0, 187.0, 301.0, 150.0]


def table(header, failures=("Seal", "Shaft"), survivors=(), has_status=True):
    rows = [[time, failures[at % len(failures)], "F"] for at, time in enumerate(TIMES)]
    rows = [["Hours", header, "Status"], *rows, *([500.0, label, "S"] for label in survivors)]
    return [row[: 2 + has_status] for row in rows]


def read(reader, rows):
    return reader(read_labelled(rows, "by", rows[0][1]))


def kinds(reader, rows):
    return [each.kind.value for each in read(reader, rows).reading.findings]


@pytest.mark.parametrize(
    ("header", "survivor"), [("Mode", None), ("Mode", "-"), ("Cause", "Removed"), ("Repair", "None")]
)
def test_groups_that_only_failures_have_are_refused(header, survivor):
    with pytest.raises(GammaError, match="says what became of each unit"):
        read(as_groups, table(header, survivors=[survivor] * 3))


@pytest.mark.parametrize(
    ("reader", "header", "labels", "words"),
    [
        (as_groups, "Count", (1.0, 4.0), "counts the units"),
        (as_modes, "Qty", (1.0, 4.0), "counts the units"),
        (as_groups, "Failed", (1.0, 0.0), "says what became of each unit"),
    ],
)
def test_the_tables_own_counts_or_status_are_no_labels(reader, header, labels, words):
    with pytest.raises(GammaError, match=words):
        read(reader, table(header, labels, has_status=False))


@pytest.mark.parametrize(
    ("reader", "rows", "found"),
    [
        (as_groups, table("Failure mode"), ["groups_may_be_modes"]),
        (as_groups, table("Component", survivors=["Seal", "Shaft"]), []),
        (as_groups, table("State", ["Ohio", "Utah"], has_status=False), []),
        (as_modes, table("Supplier"), ["modes_may_be_groups"]),
        (as_modes, table("Part number"), ["modes_may_be_groups"]),
        (as_modes, table("Failed part"), []),
        (as_modes, table("Location", survivors=[None]), []),
        (as_modes, table("Mode", survivors=["Seal", None]), ["mode_on_survivor"]),
        (as_modes, table("Mode", survivors=["No failure"] * 4, has_status=False), []),
    ],
)
def test_a_column_that_may_be_of_the_other_kind_is_a_caution(reader, rows, found):
    assert kinds(reader, rows) == found


@pytest.mark.parametrize("word", ["Removed", "End of test", "Preventive", "Scheduled replacement", "no"])
def test_a_word_that_may_mark_a_survivor_is_no_mode_without_a_status(word):
    with pytest.raises(GammaError, match="may be a mode or may mark a survivor"):
        read(as_modes, table("Mode", survivors=[word], has_status=False))
    assert read(as_modes, table("Mode", survivors=[word])).unseen == ()


@pytest.mark.parametrize("reader", [as_groups, as_modes])
def test_labels_that_look_alike_are_a_caution(reader):
    for pair in [("PN-1", "pn 01"), ("Seal", "Seals"), ("O-ring", "O ring"), (7.0, "007")]:
        assert kinds(reader, table("Kind", pair)) == ["labels_alike"]
    for pair in [("1-11", "11-1"), ("A+", "A-"), ("v1.1", "v11"), ("v1.05", "v1.5"), ("B10", "B1")]:
        assert kinds(reader, table("Kind", pair)) == []


def test_two_ways_to_store_an_accent_are_one_label():
    assert len(read(as_groups, table("Supplier", ["M\u00fcller", "Mu\u0308ller"])).samples) == 1


def test_labels_that_start_a_row_early_with_their_header_are_refused():
    rows = table("Part number")
    with pytest.raises(GammaError, match="seems to be a header"):
        read_labelled([row[:1] for row in rows[1:]], "by", [row[1:2] for row in rows[:-1]])
