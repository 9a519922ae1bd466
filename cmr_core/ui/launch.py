"""Starting the server."""

from collections.abc import Sequence
from pathlib import Path

from streamlit.web.cli import main


def launch(script: Path, arguments: Sequence[str]) -> None:
    main(["run", str(script), *arguments], prog_name="streamlit")
