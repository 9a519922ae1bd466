"""The wheel, built through the sdist and installed with its dependencies into a new environment."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# Nothing of the checkout may be found by accident.
VARIABLES = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "CMR_PLUGIN_PATH", "VIRTUAL_ENV")}


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, env=VARIABLES, capture_output=True, text=True, timeout=1200)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@dataclass
class Environment:
    programs: Path

    def run(self, program, *arguments, folder):
        return run(self.programs / program, *arguments, folder=folder)

    def start(self, program, *arguments, folder, log):
        command = [self.programs / program, *arguments]
        return subprocess.Popen(command, cwd=folder, env=VARIABLES, stdout=log, stderr=subprocess.STDOUT)

    def install(self, *requirements):
        self.run(
            "python", "-m", "pip", "install", "--quiet", "--no-compile", *requirements, folder=self.programs
        )


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT, folder=folder)
    (built,) = folder.glob("*.whl")
    return built


@pytest.fixture(scope="session")
def installed(wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder, folder=folder)
    environment = Environment(folder / ("Scripts" if os.name == "nt" else "bin"))
    environment.install(wheel)
    return environment


@pytest.fixture
def elsewhere(tmp_path):
    """A folder far from the checkout, with a data file in it."""
    (tmp_path / "beans.csv").write_text("marked,caught,recaptured\n99,118,62\n")
    return tmp_path
