import re

import pytest

from lcplab.cli import main

SHORT = ["audit", "problem=lee", "theta=0.5", "eps=0.1"]


def test_it_prints_each_margin_with_its_step_and_logs_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(SHORT) == 0
    out = capsys.readouterr().out
    assert re.search(r"^Lemma 4\.10, step .* 0\.\d+ +\d+  holds in all \d+$", out, re.MULTILINE)
    assert "not tested" not in out
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("fault", ["stepper.kappa=0", "stepper.scale=5"])
def test_a_violation_exits_with_1(fault, capsys):
    assert main([*SHORT, fault]) == 1
    assert "VIOLATED" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("override", "message"), [("stepper=mty", "step rules"), ("q=1,2", "several runs")]
)
def test_what_cannot_be_audited_is_bad_input(override, message, capsys):
    assert main([*SHORT, override]) == 2
    assert message in capsys.readouterr().err
