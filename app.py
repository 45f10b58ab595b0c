"""The Plan page, and the dashboard's entry point: `streamlit run app.py`."""

from subpair_app import frame
from subpair_app.views import plan

frame.show("Plan", plan.view)
