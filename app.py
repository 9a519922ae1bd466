"""Start the dashboard with `streamlit run app.py`."""

from pathlib import Path

import streamlit as st

import cmr_core

# Navigation sits in a folder of its own: beside pages/, Streamlit skips it on a cold deep link.
app = st.App(Path(cmr_core.__file__).parent / "ui" / "shell" / "navigation.py")
