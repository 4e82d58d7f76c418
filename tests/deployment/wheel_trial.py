"""`make test-wheel`: the built wheel, in an empty environment, in a path with spaces."""

import subprocess
import sys
import venv

from support.towns import write_town_study
from support.workflows import ROOT


def test_the_wheel_runs_a_study_outside_the_checkout(tmp_path):
    def run(*command, cwd=tmp_path):
        done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr[-5000:]
        return done.stdout + done.stderr

    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    venv.create(tmp_path / "an environment", with_pip=True)
    python, quakeroute = (
        tmp_path / "an environment/bin" / name for name in ("python", "quakeroute")
    )
    (wheel,) = tmp_path.glob("*.whl")
    run(python, "-m", "pip", "install", "--constraint", ROOT / "requirements.lock", wheel)

    run(quakeroute, "init", "my studies")
    folder = tmp_path / "my studies"
    assert "point: 40" in run(quakeroute, "check", "config/studies/coquimbo.yaml", cwd=folder)
    assert "epsilon_point" in run(quakeroute, "run", "--cores", "2", "--dry-run", cwd=folder)
    write_town_study(folder, analysis={"run": ["equity"]})
    run(quakeroute, "run", "--cores", "2", "town.yaml", cwd=folder)
    assert "Who is left behind?" in (folder / "results/town/report.html").read_text("utf-8")
    plan = "results/town/plans/plan-01.json"
    assert "is valid" in run(quakeroute, "verify", "results/town/instance.nc", plan, cwd=folder)
