import json
import shutil

import pytest

pytestmark = pytest.mark.install


def test_a_generated_package_installs_and_is_found_through_its_entry_point(installed, elsewhere):
    installed.run("cmr", "new-plugin", "my-method", "--package", folder=elsewhere)
    installed.install(f"{elsewhere / 'my-method'}[test]")
    try:
        assert "1 passed" in installed.run("pytest", folder=elsewhere / "my-method")
        assert "Coverage" in installed.run("cmr", "check-plugin", "my-method", folder=elsewhere)
        shutil.rmtree(elsewhere / "my-method")
        arguments = [
            "beans.csv",
            "--scenario",
            "two-sample",
            "--set",
            "my-method.added=2",
            "--format",
            "json",
        ]
        results = json.loads(installed.run("cmr", "compare", *arguments, folder=elsewhere))["results"]
    finally:
        installed.run("python", "-m", "pip", "uninstall", "--yes", "cmr-my-method", folder=elsewhere)
    assert results[-1]["method"] == "my-method"
    assert results[-1]["estimates"]["N"]["value"] == pytest.approx(101 * 120 / 64 - 2)
