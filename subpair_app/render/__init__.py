"""Map layers, exports and the report, without Streamlit."""
