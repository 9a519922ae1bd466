import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from cmr_core.cli import main


@pytest.fixture
def cmr(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, arguments)


def edit(old, new):
    Path("mine.py").write_text(Path("mine.py").read_text().replace(old, new))


def bias_of(label, output):
    return re.search(rf"{label} +([+-][\d.]+%)", output)[1]


def test_a_new_plugin_passes_and_is_scored_beside_the_built_ins(cmr):
    assert "cmr check-plugin mine.py" in cmr("new-plugin", "mine").stdout
    done = cmr("check-plugin", "mine.py", "--replicates", "100")
    assert done.exit_code == 0
    # With one added to each count, the generated estimator is Chapman's.
    assert bias_of("Mine", done.stdout) == bias_of("Chapman", done.stdout) != bias_of("Petersen", done.stdout)
    assert "miss the truth" not in done.stdout


def test_intervals_that_are_too_narrow_are_pointed_out(cmr):
    cmr("new-plugin", "mine")
    edit("variance**0.5", "variance**0.25")
    assert "miss the truth" in cmr("check-plugin", "mine.py", "--replicates", "100").stdout


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("0.5, level,", "0.5, 0.95,", "FAIL  Intervals widen"), ("def mine", "df mine", "SyntaxError")],
)
def test_a_fault_is_named_and_exits_with_1(cmr, old, new, words):
    cmr("new-plugin", "mine")
    edit(old, new)
    done = cmr("check-plugin", "mine.py")
    assert (done.exit_code, words in done.stdout, "Coverage" in done.stdout) == (1, True, False)


@pytest.mark.parametrize("arguments", [("check-plugin", "missing.py"), ("new-plugin", "my method")])
def test_bad_input_exits_with_2(cmr, arguments):
    done = cmr(*arguments)
    assert done.exit_code == 2
    assert arguments[1] in done.stderr


@pytest.mark.conformance
def test_a_sampler_is_scored_beside_the_exact_posterior(cmr):
    cmr("new-plugin", "walk", "--sampler")
    done = cmr("check-plugin", "walk.py", "--replicates", "3")
    assert done.exit_code == 0, done.stdout
    assert "ok    Agrees with the exact posterior" in done.stdout
    assert bias_of(r"\(Walk\)", done.stdout)
    assert bias_of(r"\(exact\)", done.stdout)
