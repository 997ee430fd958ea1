"""The dashboard: page frame, state and views. With the pages, the only importer of Streamlit."""
