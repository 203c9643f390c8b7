"""What `gamma-xl report` says first, and what it says of the model."""

import json

import pytest
from scipy import stats

from gamma_xl.cli import main
from tests.udfs.life.test_findings import TWO_LOTS, WEIBULL
from tests.wording.test_cautions import quantiles


@pytest.fixture
def report(tmp_path, capsys):
    """The printed lines and the JSON, each with exit status 0."""

    def run(lives, *flags):
        path = tmp_path / "lives.csv"
        path.write_text("\n".join(["Hours", *map(str, lives)]), "utf-8")
        assert main(["report", str(path), *flags]) == 0
        lines = capsys.readouterr().out.splitlines()
        assert main(["report", str(path), "--json", *flags]) == 0
        return lines, json.loads(capsys.readouterr().out)

    return run


def test_where_no_model_fits(report):
    lines, said = report(TWO_LOTS, "--mission", "999")
    assert said["verdict"] == "unsound" and said["leading"]["method"] == "none"
    assert lines[0].startswith("The gamma does not fit") and lines[1].startswith("With no model")
    assert said["headline"] == " ".join(lines[:2]) and "model that fits" not in str(lines)
    gravities = [each["gravity"] for each in said["findings"]]
    assert (
        gravities == sorted(gravities, key=["unsound", "caution", "note"].index) and len(set(gravities)) == 3
    )
    listed = [f"  - {each['gravity'].title()}: {each['text']}" for each in said["findings"]]
    assert lines[2 : 2 + len(listed)] == listed
    assert "failure rate" not in str(lines) and sum("UNSOUND" in line for line in lines) == 2


def test_the_weibull_leads_and_can_be_asked_for(report):
    _, by_gamma = report(WEIBULL)
    _, said = report(WEIBULL, "--method", "weibull")
    assert by_gamma["leading"] == said["leading"] == {"method": "weibull", "limit": said["claim"]["lower"]}
    assert (by_gamma["model"], said["model"], said["verdict"]) == ("gamma", "weibull", "sound")
    shape, _, scale = stats.weibull_min.fit(WEIBULL, floc=0)
    assert (said["shape"], said["scale"]) == pytest.approx((shape, scale), rel=1e-4)
    assert said["claim"]["estimate"] == pytest.approx(stats.weibull_min.ppf(0.1, shape, 0, scale), rel=1e-4)


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (3, "rate rises with age."),
        (1.3, "do not show whether"),
        (0.8, "do not show whether"),
        (0.4, "rate falls"),
    ],
)
def test_a_trend_needs_the_whole_interval(shape, words, report):
    lines, _ = report(quantiles(stats.gamma(shape), 25))
    [line] = [line for line in lines if "failure rate" in line]
    assert words in line
