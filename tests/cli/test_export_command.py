"""`crabmodels export`."""

import pytest

from crabmodels import thesis, to_sbml, to_xppaut, xu
from crabmodels.cli import main


@pytest.mark.parametrize(
    ("words", "model"),
    [
        ("holling --parameters captions --set nu1=4.5", thesis.holling("captions", nu1=4.5)),
        ("thesis.lotka_volterra", thesis.lotka_volterra()),
        ("dimensional", thesis.dimensional()),
        ("holt-polis", thesis.holt_polis()),
        ("verdy-amarasekare", thesis.verdy_amarasekare()),
        ("poster", thesis.poster()),
        ("xu --set x=1 --set p=100", xu.model(x=1, p=100)),
        ("xu.model --fishing hyperbolic --set k_max=2", xu.model(fishing="hyperbolic", k_max=2)),
    ],
)
def test_every_model(words, model, capsys):
    assert main(["export", *words.split(), "--format", "xppaut"]) == 0
    assert capsys.readouterr().out == to_xppaut(model)


def test_the_file_name_chooses_the_format(tmp_path):
    pytest.importorskip("libsbml", reason="needs python-libsbml")
    for name, write in ("a.ode", to_xppaut), ("a.xml", to_sbml):
        assert main(["export", "xu", "--set", "A=5", "--output", str(tmp_path / name)]) == 0
        assert (tmp_path / name).read_text() == write(xu.model(), initial=[1, 5])


def test_borrowed_recruitment_values_are_pointed_out(capsys):
    assert main(["export", "xu", "--recruitment", "hyperAm", "--format", "xppaut"]) == 0
    assert "the paper's for rickerm" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("holling --set nu=1", "did you mean 'nu"),
        ("holling --set nu1=-1", "nu1 cannot be negative"),
        ("holling --set nu1=nan", "finite"),
        ("holling --set nu1", "not of the form"),
        ("holling --fishing linear", "--fishing does not apply to holling"),
        ("xu --predation sigmod", "did you mean 'sigmoid'"),
        ("xu --output no/such/folder.ode", "folder.ode"),
        ("lobster", "holling"),
    ],
)
def test_bad_input(words, cause, capsys):
    try:
        status = main(["export", *words.split(), "--format", "xppaut"])
    except SystemExit as stop:
        status = stop.code
    assert status == 2
    assert cause in capsys.readouterr().err
