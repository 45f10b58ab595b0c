"""Pages under Streamlit's AppTest."""

import html
import json
import re
from itertools import count

from browsing import ROOT
from streamlit.testing.v1 import AppTest
from visitors import add_move

from subpair_app.web import state
from subpair_app.web.widgets.navigation import PAGES

_serials = count(1)
_visits = []


def visit(page="Plan", tab=None, section=None, **url):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    _visits.append(app)
    app.switch_page(PAGES[page][0])
    app.query_params.update({name: str(value) for name, value in url.items()})
    if tab:
        app.query_params["tab"] = state.slug(tab)
    return run(app, section=section)


def end_visits():
    """An AppTest has no connection to lose, so its proofs and searches would go on without it."""
    while _visits:
        if "background" in (session := _visits.pop().session_state):
            session["background"].awaited.clear()


def run(app_or_widget, tab=None, section=None):
    """AppTest forgets which folded section is open, so each run names it."""
    if section:
        app_or_widget.session_state[section] = True
    if tab:
        app_or_widget.session_state["open_tab"] = state.slug(tab)
    app = app_or_widget.run()
    assert not app.exception
    return app


def move(app, tab=None, is_dragging=False, serial=None, **changes):
    """Send what the sidebar's sliders send. AppTest has no public way to drive a component."""
    if tab:
        app.session_state["open_tab"] = state.slug(tab)
    states = app._tree.get_widget_states()
    sender = app.sidebar.get("bidi_component")[0].proto.id
    add_move(states, sender, serial or next(_serials), changes, is_dragging)
    app._run(states)
    assert not app.exception
    return app


def sliders(app):
    """The value of each of the sidebar's live sliders, by its label."""
    sent = [json.loads(each.proto.json) for each in app.sidebar.get("bidi_component")]
    return {
        each["label"]: data["values"][each["field"]] for data in sent for each in data["sliders"]
    }


def markup(app):
    return "\n".join(
        each.proto.body for each in app.get("html") if "<style>" not in each.proto.body
    )


def text(app):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup(app))).split())


def messages(boxes):
    return " ".join(box.value for box in boxes).replace("\\", "").replace("\u2060", "")


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def at_rest(app):
    """Once the page waits for no more work in the background."""
    while jobs := list(app.session_state["background"].awaited):
        jobs[0].future.exception(180)
        run(app)
    return app
