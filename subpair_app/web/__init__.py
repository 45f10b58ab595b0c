"""The dashboard: session state, the page shell and background jobs."""
