import pytest

from quakeroute.cli.main import main
from quakeroute.study.load import read_study
from support.towns import write_town_study
from support.workflows import ROOT


def test_a_valid_study(tmp_path, capsys):
    assert main(["check", str(write_town_study(tmp_path))]) == 0
    assert "point: 6" in capsys.readouterr().out


@pytest.mark.parametrize("where", [{}, {"roads": None, "place": "Not fetched"}])
def test_a_fault_in_a_file_that_the_study_names(tmp_path, capsys, where):
    (tmp_path / "depots.csv").write_text("name,lat,lon\nYard,1.004,thirty\n")
    assert (
        main(["check", str(write_town_study(tmp_path, city={"depots": "depots.csv", **where}))])
        == 2
    )
    assert "depots.csv: row 2, column 'lon'" in capsys.readouterr().err


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/studies/*")), ids=lambda path: path.stem)
def test_the_shipped_studies(path):
    assert read_study(path).city.population


def test_the_template_is_valid_with_its_sections_uncommented(tmp_path):
    text = (ROOT / "config/studies/template.yaml").read_text(encoding="utf-8")
    sections = text[text.index("# hazard:") :].replace("\n# ", "\n")[2:]
    (tmp_path / "mine.yaml").write_text(f"city: {{place: Town, population: 9}}\n{sections}")
    assert read_study(tmp_path / "mine.yaml").sweep


def test_the_limit_on_size_counts_every_scenario(tmp_path, capsys):
    (tmp_path / "points.csv").write_text("lat,lon\n" + "1.004,30.004\n" * 200)
    study = write_town_study(tmp_path, city={"points": "points.csv"}, hazard={"scenarios": 10_000})
    assert main(["check", str(study)]) == 2
    assert "10,000 scenarios with 203 depots and points" in capsys.readouterr().err
