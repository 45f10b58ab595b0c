"""The Plan page, and the dashboard's entry point: `streamlit run app.py`."""

from subpair_app.web import shell
from subpair_app.web.views import plan

shell.show("Plan", plan.view)
