import textwrap

import pytest


@pytest.fixture
def drop_in(tmp_path, monkeypatch):
    """Write a plugin into a folder on the plugin path, and give that folder."""
    folder = tmp_path / "plugins"
    folder.mkdir()
    monkeypatch.setenv("CMR_PLUGIN_PATH", str(folder))

    def write(source):
        imports = "import math, os, time\nimport numpy as np\nimport cmr_core as cmr\n"
        (folder / "mine.py").write_text(imports + textwrap.dedent(source))
        return folder

    return write
