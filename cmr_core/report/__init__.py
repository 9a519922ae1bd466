"""Chart specs, tables and exports. Nothing here imports Streamlit."""
