"""A seeded random walk through the dashboard, by a visitor who never waits for the page.

The seed fixes the choices. The timing, and so what is there to choose from, differs between runs.
"""

import html
import re
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from random import Random
from urllib.parse import parse_qsl, unquote, urlsplit

from playwright.sync_api import Error as BrowserError

from subpair_app.render import build as build_files
from subpair_app.render import exports
from subpair_app.render.invest import network_csv
from subpair_app.render.replay import replay
from subpair_app.render.sample_files import SAMPLES
from subpair_app.text import accounts, board_paper, drivers, plans, revision, schedule, site_cards
from subpair_app.text import build as build_words
from subpair_app.text import futures as future_words
from subpair_app.text import invest as invest_words
from subpair_app.text import replay as day_words
from subpair_app.web.safety_net import OUR_FAULT
from subpair_app.web.state import slug
from subpair_app.web.views.invest import money_control
from subpair_app.web.views.invest import site_card as site_card_view
from subpair_core import Scenario, SubpairError, solve
from subpair_core.charging import investing
from subpair_core.charging.investment.optimising import compared
from subpair_core.charging.investment.problems import dataset_for
from subpair_core.charging.investment.request import Request, read_link
from subpair_core.charging.investment.years import why_not_green_rides
from subpair_core.charging.model.assumptions import read_assumptions
from subpair_core.charging.model.finance import read_finance
from subpair_core.charging.model.sizing import build_of
from subpair_core.charging.questions.drivers import outcomes
from subpair_core.charging.questions.futures import futures
from subpair_core.charging.questions.site_cards import site_card
from subpair_core.city.dataset import GRID

# Maps are drawn without a graphics card, where fewer pixels save much time.
DESKTOP = {"viewport": {"width": 1280, "height": 800}, "device_scale_factor": 0.6}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
LONGEST_GAP_MS = 400
BURST_STEPS = 5, 45
GLANCE_SECONDS = 1.5
"""How long a hand looks for what its last step should bring up, such as a menu's options."""
PATIENCE_SECONDS = 90


@dataclass(frozen=True)
class Owed:
    """What a page must show and give for its URL."""

    headline: str | None
    """None if it also depends on what is stored."""
    csv: bytes | None = None
    rows: list = field(default_factory=list)
    """Rows of its tables, each as its cells."""
    sentences: list = field(default_factory=list)
    paper: list = field(default_factory=list)
    """What its board paper says."""


def _of_the_plan(answer):
    """A target is only the Tune page's question."""

    def owed(query):
        plan = solve(_scenario(query).but(target=0))
        return answer(plan, query) if plan.total_demand else Owed(plans.NO_RIDES_HEADLINE)

    return owed


@_of_the_plan
def _plan_answer(plan, _):
    return Owed(plans.headline(plan, plan.shown), exports.stations_csv(plan, plan.shown))


@_of_the_plan
def _build_answer(plan, query):
    build = build_of(plan, plan.shown, read_assumptions(query)[0])
    return Owed(build_words.headline(build), build_files.build_csv(plan, build))


def _investment(query):
    """What `invest` gives, with the page's usual values for what the URL leaves out."""
    request = read_link(query)[0].but(_scenario(query))
    dataset = dataset_for(Request(request.scenario, request.assumptions))
    if not request.money and request.serve is None:
        request = request.but(money=money_control.usual(dataset, request.scenario))
    years, first = request.years, request.assumptions.electric_share
    if years and not request.electric_shares and why_not_green_rides(years, dataset):
        request = request.but(electric_shares=(first, 1 if len(years) > 1 else first))
    return investing.answer(request, dataset, None, None)


def _sites_tab(plan, query):
    rows = [*schedule.rows(plan), *schedule.site_rows(plan)] if plan.years else []
    ids = [str(each.id) for each in plan.stations]
    site = query.get("site") if query.get("site") in ids else None
    if not site and query.get("site") in (site_card_view.ANY, *plan.dataset.sites.ids):
        return invest_words.headline(plan), rows, []
    if not (site := site or (query.get("tab") == "each-site" and ids and ids[0])):
        return invest_words.headline(plan), [*rows, *invest_words.rows(plan)], []
    card = site_card(plan, site)
    rows += [site_cards.row(plan, each) for each in card.substitutes]
    return invest_words.headline(plan), rows, [site_cards.headline(plan, card)]


def _drivers_tab(plan, _):
    return drivers.headline(outcomes(plan)), drivers.rows(plan), [invest_words.setting(plan)]


def _watched_day(plan, _):
    shown = replay(plan.dataset, plan.service)
    return day_words.headline(shown.day, shown.before), [], [invest_words.purchase(plan)]


def _money_tab(plan, query):
    own = plan.accounts(read_finance(query)[0])
    return (
        accounts.break_even(plan, own),
        accounts.margin_rows(plan, own),
        [accounts.cash_title(own)],
    )


def _risks_tab(plan, query):
    tried = futures(plan)
    rows = future_words.rows(plan, tried, read_finance(query)[0])
    return future_words.main_risk(plan, tried), rows, [invest_words.setting(plan)]


def _options_tab(plan, _):
    plan = compared(plan)
    rows = invest_words.rival_rows(plan) if plan.rivals else []
    return None, rows, [invest_words.rival_sentence(plan), invest_words.setting(plan)]


INVEST_TABS = {
    "Sites and ports": _sites_tab,
    "Drivers": _drivers_tab,
    "Money": _money_tab,
    "Risks": _risks_tab,
    "Options": _options_tab,
}
"""Each gives its headline, rows and further sentences."""
_BY_SLUG = {slug(name): tab for name, tab in INVEST_TABS.items()} | {
    "watch-a-day": _watched_day,
    "does-it-hold": _risks_tab,
    "another-plan": _options_tab,
}


def _invest_answer(query):
    plan = _investment(query)
    headline, rows, sentences = _BY_SLUG.get(query.get("tab"), _sites_tab)(plan, query)
    terms = [f"{name}={value}" for name, value in plan.request.terms().items()]
    paper = [board_paper.title(plan), invest_words.setting(plan), *terms]
    paper += [" ".join(row) for row in (*invest_words.rows(plan), *drivers.rows(plan))]
    return Owed(headline, network_csv(plan), rows, [*sentences, revision.sentence(plan)], paper)


@dataclass(frozen=True)
class Page:
    name: str
    weight: float
    """How often the walk goes there."""
    answer: Callable | None = None
    """From the URL's query to what is `Owed`."""


PAGES = [
    Page("Plan", 5, _plan_answer),
    Page("Compare", 2),
    Page("Invest", 4, _invest_answer),
    Page("Build", 2, _build_answer),
    Page("Tune", 3),
    Page("Runtime", 0.3),
    Page("Method", 1),
    Page("Data", 1),
]
SMALL_INVESTMENT = "/Invest?money=3M&keep=chargers&max-ports=6"
"""Where a walk starts that stays on Invest."""

# These would reach the network.
FORBIDDEN = "Fetch|Street map"
# These take seconds, so the walk mostly passes them by.
COSTLY = "[Ss]treet|Report|[Rr]efined|k-wise|k-pess|Runtime|Measure|Prove|Board paper"
COSTLY_SHARE = 0.1
PAPER_SHARE = 0.3
"""Of the checks of Invest, those that also fetch the board paper."""

POPOVER = "[data-testid=stPopoverBody]"
SIDEBAR, MAIN = "[data-testid=stSidebar]", "[data-testid=stMain]"
CONTROLS = (
    ":is(button, summary, [data-testid=stCheckbox] label, [role=radiogroup] label)"
    ":not([data-testid=stElementToolbar] *, [data-testid=stFileUploaderDropzone] *,"
    " [data-testid=stSidebarHeader] *, [data-testid=stTooltipIcon] > * > button[aria-label^=Help],"
    " .modebar *, .help, [role=tab])"
)
FIELDS = "input:is([type=text], [type=number]):not([role=combobox])"
PICTURES = "[data-testid=stDeckGlJsonChart], [data-testid=stPlotlyChart]"
SLIDERS = "input[type=range], .bars, [data-testid=stSlider]"
TEXTS = {
    "Stations": ["1", "3", "8", "12", "30", "45", "0", "many"],
    "Reach": ["800", "1500", "2 km", "3000", "12", "2", "-1"],
    "Budget": ["2M", "500k", "1,250,000", "1", "lots", ""],
    "Money in": ["1M", "2,500,000", "0", "600k", "lots"],
    "Electric in": ["20%", "0.6", "100%", "0", "half"],
    "Money": ["5M", "12.5M", "$30 million", "900k", "40", "lots"],
    "Name": ["town", "other town", "<b>x</b>", ""],
    "": ["0.5", "2", "40", "150", "1,000", "350 kW", "park", ""],
}
KEYS = [*["ArrowRight", "ArrowLeft"] * 3, "ArrowUp", "PageDown", "Escape", "Enter", "Tab"]

# The page can shift between aiming and pressing, so a stray press must not get through either.
_GUARD = """
for (const type of ["pointerdown", "pointerup", "click", "keydown"])
  addEventListener(type, event => {
    const control = event.target.closest?.("button, label, a, [role=tab]");
    const leaves = control?.href?.startsWith("http") && control.origin !== location.origin;
    if (!leaves && !/FORBIDDEN/.test(control?.textContent ?? "")) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  }, true);
""".replace("FORBIDDEN", FORBIDDEN)

# What presses met, so that one that missed is not taken for one that the page ignored.
_WITNESS = """
window.walkMet = [];
for (const type of ["pointerdown", "pointercancel", "click"])
  addEventListener(type, ({ target, isTrusted }) => walkMet.push(
    `${isTrusted ? "" : "repeated "}${type} on ${target.closest?.("button")?.textContent ?? target}`
  ), true);
"""

# One of the elements that a hand could reach, scrolled into view.
_AIM = """({ selector, pick, wanted, shunned }) => {
  const shadows = [...document.querySelectorAll("*")].flatMap(it => it.shadowRoot ?? []);
  const elements = [document, ...shadows].flatMap(root => [...root.querySelectorAll(selector)]);
  const name = it => (it.ariaLabel || it.labels?.[0]?.innerText || it.innerText
    || it.dataset.testid || it.className).replace(/\\s+/g, " ").trim().slice(0, 60);
  const fitting = elements.filter(it => it.checkVisibility({ visibilityProperty: true })
    && !it.disabled && RegExp(wanted).test(name(it)) && !RegExp(shunned).test(name(it)));
  const first = Math.floor(pick * fitting.length);
  for (const it of [...fitting.slice(first), ...fitting.slice(0, first)]) {
    for (const scrolls of [false, true]) {
      if (scrolls) it.scrollIntoView({ block: "center", behavior: "instant" });
      const { x, y, width, height } = it.getBoundingClientRect();
      if (x + width <= 0) break;
      const top = it.getRootNode().elementFromPoint(x + width / 2, y + height / 2);
      if (width > 2 && it.contains(top)) return { x, y, width, height, name: name(it) };
    }
  }
}"""

# Returns once the URL and the headings have stood still for so long, and no script runs.
_REST = """([quiet, id]) => {
  const seen = [id, location.href, ...[...document.querySelectorAll(".heading")].map(
    it => it.textContent)].join();
  if (window.walkSeen !== seen) Object.assign(window, { walkSeen: seen, walkSince: Date.now() });
  return Date.now() - walkSince > quiet
    && document.querySelector("[data-testid=stApp][data-test-script-state=notRunning]")
    && document.querySelector(".heading, [data-testid=stAlert], [data-testid=stException]")
    && !document.querySelector("[data-testid=stSkeleton], .behind, .working");
}"""

_CELLS = "rows => rows.map(row => [...row.cells].map(it => it.textContent).join(' '))"


class Fault(AssertionError):
    pass


class Missing(Exception):
    """What a step aims at is not there."""


@dataclass(frozen=True)
class Target:
    x: float
    y: float
    width: float
    height: float
    name: str

    def at(self, across=0.5, down=0.5):
        return self.x + across * self.width, self.y + down * self.height


class Visitor:
    """One tab and a hand. Each gesture yields a line for every step that it has taken."""

    def __init__(self, device, url, is_phone):
        self.is_phone, self.random, self.script_errors = is_phone, Random(0), []
        self.tab = device.new_page()
        self.tab.set_default_timeout(1000 * PATIENCE_SECONDS)
        self.tab.add_init_script(_GUARD + _WITNESS)
        self.tab.on("pageerror", lambda error: self.script_errors.append(error.stack or str(error)))
        self.console_errors = []
        self.tab.on("console", self._note_console)
        self._touch = self.tab.context.new_cdp_session(self.tab)
        self.tab.goto(url)

    def _note_console(self, message):
        if message.type == "error":
            self.console_errors.append(f"{message.text[:400]} ({message.location['url']})")

    def burst(self, random, length, stays=False):
        self.random = random
        gestures = {
            self.click_in_page: 8,
            self.click_in_sidebar: 6,
            self.click_picture: 3,
            self.choose: 2,
            self.type: 5,
            self.drag: 5,
            self.press_key: 2,
            self.present: 0.7,
            self.go_back: 2,
            self.change_page: 4,
            self.change_tab: 4,
            self.upload_sites: 0.6,
            self.upload_trips: 0.6,
        }
        if stays:
            leaving = self.present, self.change_page, self.upload_trips, self.click_in_sidebar
            gestures |= dict.fromkeys(leaving, 0.2)
        on_invest = {self.set_terms: 8, self.edit_station: 5, self.undo: 2, self.watch_day: 1}
        last_step = time.monotonic()
        while length:
            if time.monotonic() - last_step > PATIENCE_SECONDS:
                raise Fault("The page offers nothing to do.")
            offered = gestures | (on_invest if self.page().name == "Invest" else {})
            (gesture,) = random.choices(list(offered), list(offered.values()))
            # Going Back can load a new document under a step.
            with suppress(Missing, BrowserError):
                for step in gesture():
                    # Short gaps are the likelier. What a step itself took counts towards its gap.
                    gap = round(LONGEST_GAP_MS * random.random() ** 2)
                    took = round(1000 * (time.monotonic() - last_step))
                    length -= 1
                    yield f"{step} (took {took} ms; gap {gap} ms)"
                    if not length:
                        return
                    time.sleep(max(gap - took, 0) / 1000)
                    last_step = time.monotonic()

    def click_in_page(self):
        yield from self.show_sidebar(False)
        yield self.click(f":is({MAIN}, {POPOVER}) {CONTROLS}", shunned="Present")

    def click_in_sidebar(self):
        yield from self.show_sidebar(True)
        yield self.click(f"{SIDEBAR} {CONTROLS}")

    def click_picture(self):
        target = self.aim(PICTURES)
        x, y = target.at(self.random.uniform(0.3, 0.7), self.random.uniform(0.3, 0.7))
        self.tap(x, y)
        yield f"click a picture at {x:.0f}, {y:.0f}"

    def choose(self):
        yield self.click("[role=combobox]")
        yield self.click("[role=option]", seconds=GLANCE_SECONDS)

    def type(self, within=""):
        target = self.aim(f"{within} {FIELDS}")
        text = self.random.choice(next(TEXTS[word] for word in TEXTS if word in target.name))
        self.tap(*target.at())
        self.tab.keyboard.press("ControlOrMeta+a")
        if text:
            self.tab.keyboard.insert_text(text)
        else:
            self.tab.keyboard.press("Backspace")
        if enters := self.random.random() < 0.5:
            self.tab.keyboard.press("Enter")
        yield f"type {text!r} in {target.name!r} {'with' if enters else 'without'} Enter"

    def drag(self, selector=""):
        target = self.aim(selector or (SLIDERS if self.random.random() < 0.85 else PICTURES))
        shares = [round(self.random.uniform(0.05, 0.8), 2) for _ in range(4)]
        start, *path = (target.at(share, 0.6) for share in shares)
        if self.is_phone:
            moves = [("touchStart", [start]), *(("touchMove", [to]) for to in path)]
            for kind, points in [*moves, ("touchEnd", [])]:
                touches = [{"x": x, "y": y} for x, y in points]
                self._touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
        else:
            self.tab.mouse.move(*start)
            self.tab.mouse.down()
            for point in path:
                self.tab.mouse.move(*point)
            self.tab.mouse.up()
        yield f"drag {target.name!r} through {shares}"

    def press_key(self, keys=KEYS):
        self.tab.keyboard.press(key := self.random.choice(keys))
        yield f"press {key}"

    def present(self):
        yield from self.show_sidebar(False)
        yield self.click(".st-key-present button")
        for _ in range(self.random.randint(1, 12)):
            if self.is_phone:
                yield self.click(".presenter button", "story", seconds=GLANCE_SECONDS)
            else:
                yield from self.press_key([*["ArrowRight"] * 4, "ArrowLeft"])
        if self.random.random() < 0.7:
            yield from self.press_key(["Escape"])

    def go_back(self):
        if not self.tab.evaluate("navigation.canGoBack && (history.back(), true)"):
            raise Missing
        yield "go Back"

    def change_page(self):
        (page,) = self.random.choices(PAGES, [each.weight for each in PAGES])
        yield from self.open(page.name)

    def change_tab(self):
        yield self.click("[role=tab]")

    def set_terms(self):
        yield from self.show_sidebar(False)
        if not self.tab.locator(POPOVER).count():
            yield self.click(f"{MAIN} button", "Years, floor and more")
        switch = f"{POPOVER} [data-testid=stCheckbox] label"
        self.aim(switch, seconds=2 * GLANCE_SECONDS)
        if "years" not in self.query() or self.random.random() < 0.2:
            yield self.click(switch)
        if self.random.random() < 0.6:
            yield from self.drag(f"{POPOVER} [data-testid=stSlider]")
        yield from self.type(POPOVER)

    def edit_station(self):
        yield from self.open_tab("Sites and ports")
        if "site" not in self.query():
            yield self.click(".st-key-invest_stations [data-site]", ".", seconds=GLANCE_SECONDS)
        # A card comes only after the search.
        yield self.click(
            f"{MAIN} button", "Replace with|Refuse$|as signed$", seconds=4 * GLANCE_SECONDS
        )

    def undo(self):
        yield from self.show_sidebar(False)
        yield self.click(f"{MAIN} button", "Undo$|Plan afresh$")

    def watch_day(self):
        yield from self.open_tab("Drivers")
        yield self.click(f"{MAIN} button", "Watch a day$", seconds=GLANCE_SECONDS)

    def open_tab(self, name):
        yield from self.show_sidebar(False)
        yield self.click("[role=tab]", f"^{name}$")

    def upload_sites(self):
        yield from self.show_sidebar(True)
        yield self.click(f"{SIDEBAR} [role=combobox]", "Sites", seconds=GLANCE_SECONDS)
        yield self.click("[role=option]", "Upload your own", seconds=GLANCE_SECONDS)
        yield self.upload(SIDEBAR, "Garages", *_site_list(self.random))

    def upload_trips(self):
        yield from self.open("Data")
        fields = {"trips": "Trips", "points": "Trips", "zones": "Zones", "sites": "Candidate"}
        others = self.random.sample(["zones", "sites"], self.random.randint(0, 2))
        for kind in [self.random.choice(["trips", "points"]), *others]:
            yield self.upload(MAIN, fields[kind], SAMPLES[kind].file_name, SAMPLES[kind].content())
        yield self.click(f"{MAIN} button", "^Store$", seconds=2 * GLANCE_SECONDS)

    def open(self, name):
        yield from self.show_sidebar(False)
        yield self.click(".st-key-navigation a", "Plan$" if name == "Build" else f"{name}$")
        if name == "Build":
            yield self.click(".st-key-plan_tools a", "Build$", seconds=2 * GLANCE_SECONDS)

    def insist(self, selector, wanted=""):
        """A click that a check needs. A tap on a sliding sidebar can miss, so it tries again."""
        for _ in range(10):
            with suppress(Missing):
                list(self.show_sidebar(False))
                return self.click(selector, wanted, seconds=GLANCE_SECONDS)
            time.sleep(0.5)
        raise Fault(f"Out of reach: {selector} {wanted}")

    def show_sidebar(self, is_wanted):
        """On a phone it covers the page. On a desktop it stays open."""
        is_open = self.tab.evaluate(f"!!document.querySelector('{SIDEBAR}[data-collapsed=false]')")
        if is_wanted and not is_open:
            yield self.click("[data-testid=stExpandSidebarButton]")
        elif self.is_phone and is_open and not is_wanted:
            yield self.click("[data-testid=stSidebarCollapseButton] button")
        else:
            return
        time.sleep(0.3)  # it slides

    def upload(self, part, label, name, content):
        field = self.tab.locator(f"{part} [data-testid=stFileUploader]", has_text=label)
        content = content.encode() if isinstance(content, str) else content
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        field.locator("input").first.set_input_files(file, timeout=2000 * GLANCE_SECONDS)
        return f"upload {name} as {label!r}"

    def click(self, selector, wanted="", shunned="", seconds=0):
        target = self.aim(selector, wanted, shunned, seconds)
        self.tap(*target.at())
        return f"click {target.name!r}"

    def tap(self, x, y):
        (self.tab.touchscreen.tap if self.is_phone else self.tab.mouse.click)(x, y)

    def aim(self, selector, wanted="", shunned="", seconds=0):
        costly = "" if wanted or self.random.random() < COSTLY_SHARE else COSTLY
        wish = {
            "selector": selector,
            "pick": self.random.random(),
            "wanted": wanted,
            "shunned": "|".join(filter(None, [FORBIDDEN, costly, shunned])),
        }
        deadline = time.monotonic() + seconds
        while not (found := self.tab.evaluate(_AIM, wish)):
            if time.monotonic() >= deadline:
                raise Missing(f"{selector} {wanted}")
            time.sleep(0.05)
        return Target(**found)

    def rest(self, quiet_ms=500):
        self.tab.wait_for_function(_REST, arg=[quiet_ms, time.monotonic()], polling=100)

    def query(self):
        return dict(parse_qsl(urlsplit(self.tab.url).query))

    def page(self):
        name = urlsplit(self.tab.url).path.strip("/") or "Plan"
        return next((it for it in PAGES if it.name == name), Page(name, 0))

    def texts(self, selector):
        return [" ".join(it.split()) for it in self.tab.locator(selector).all_text_contents()]


def _site_list(random):
    if (kind := random.random()) < 0.15:
        return "no-places.csv", "name,colour\nA,red\n"
    if kind < 0.5:
        return SAMPLES["priced"].file_name, SAMPLES["priced"].content()
    rows = (
        f"Lot {at},{random.uniform(40.66, 40.8):.5f},{random.uniform(-73.99, -73.85):.5f}"
        for at in range(random.randint(3, 60))
    )
    return "lots.csv", "\n".join(["name,latitude,longitude", *rows])


def check(visitor, stays=False):
    """Check the page where the burst ended, and Plan unless it `stays`. Yields a word a check."""
    # A half-typed value is entered, and an open menu closed, by a click beside them.
    visitor.tab.evaluate("document.activeElement?.blur()")
    visitor.rest()  # first, as a menu can open late
    if visitor.tab.locator(f"[role=listbox], {POPOVER}").count():
        visitor.tab.keyboard.press("Escape")
        visitor.rest()
    _require_no_error(visitor)
    if visitor.texts(".presenter"):
        yield from _patiently(_check_headline, visitor)
        visitor.insist(".presenter .leave")
        visitor.tab.wait_for_selector(".st-key-navigation")
        visitor.rest()
    yield from _patiently(_check_answer, visitor)
    if visitor.page().name == "Invest":
        yield from _check_other_tabs(visitor)
    if visitor.page().name != "Plan" and not stays:
        before = _scenario(visitor.query())
        visitor.insist(".st-key-navigation a", "Plan$")
        visitor.tab.wait_for_function("document.title.startsWith('Plan')")
        visitor.rest()
        if (after := _scenario(visitor.query())) != before:
            raise Fault(f"Going to Plan changed {before.spelled()} to {after.spelled()}.")
        yield from _patiently(_check_answer, visitor)
    _require_no_error(visitor)


def _check_other_tabs(visitor):
    """A change of tab leaves the request alone, and each tab is of its plan."""
    if not visitor.texts(".heading h1") or not visitor.texts("[role=tab]"):
        return
    if (tabs := visitor.texts(".st-key-invest_tabs [role=tab]")) != list(INVEST_TABS):
        raise Fault(f"Invest has the tabs {tabs}, and the walk knows {list(INVEST_TABS)}.")
    asked, chosen = _request(visitor.query()), "[role=tab][aria-selected=true]"
    for name in [it for it in tabs if it not in visitor.texts(chosen)]:
        before = visitor.tab.url
        for _ in range(3):  # the page can shift between aiming and pressing
            visitor.insist("[role=tab]", f"^{name}$")
            visitor.rest()
            if visitor.tab.url != before:
                break
        if (after := _request(visitor.query())) != asked:
            raise Fault(f"Going to {name} changed {asked.spelled()} to {after.spelled()}.")
        yield from _patiently(_check_answer, visitor)
    if visitor.random.random() < PAPER_SHARE:
        yield from _patiently(_check_paper, visitor)


def _patiently(compare, visitor):
    """A late message can move a page that seemed at rest. Only a page that stood still is wrong."""
    while visitor.page().answer:
        seen = visitor.tab.url, visitor.texts(".heading")
        try:
            yield compare(visitor)
            return
        except Fault:
            visitor.rest(quiet_ms=5000)
            if (visitor.tab.url, visitor.texts(".heading")) == seen:
                raise


def _require_no_error(visitor):
    shown = visitor.texts("[data-testid=stException]") + [
        text
        for text in visitor.texts("[data-testid=stAlert], [role=dialog]")
        if OUR_FAULT in text or re.search(r"\wError|(Component|Connection) [Ee]rror", text)
    ]
    if errors := shown + visitor.script_errors:
        raise Fault("\n".join(["An error on the page:", *errors]))


def _scenario(query):
    return Scenario(
        **{name: query[name] for name in query if name in Scenario.__dataclass_fields__}
    )


def _request(query):
    return read_link(query)[0].but(_scenario(query))


def _one_line(text):
    return " ".join(text.split())


def _owed(visitor):
    return visitor.page().answer(visitor.query())


def _check_headline(visitor):
    shown = visitor.texts(".heading h1")
    refusals = visitor.texts("[data-testid=stAlertContentError]")
    # `solve` has no limit of time, and could take hours here.
    if not shown and any("too long" in each for each in refusals):
        return "refusal"
    try:
        headline = _owed(visitor).headline
    except SubpairError as error:
        if refusals and not shown:
            return "refusal"
        raise Fault(f"The page says {shown}, but its URL is refused: {error}") from None
    if len(shown) != 1 or (headline and shown != [_one_line(headline)]):
        raise Fault(f"The page says {shown or refusals}, but its URL gives {headline!r}.")
    return "headline"


def _check_answer(visitor):
    if (outcome := _check_headline(visitor)) == "refusal" or not (owed := _owed(visitor)).csv:
        return outcome
    rows = [_one_line(it) for it in visitor.tab.locator(f"{MAIN} tr").evaluate_all(_CELLS)]
    for row in (_one_line(" ".join(cells)) for cells in owed.rows):
        if not any(each.endswith(row) for each in rows):
            raise Fault(f"The URL gives the row {row!r}, but the page has {rows}.")
    _require_all(owed.sentences, visitor.texts(MAIN)[0], "The page")
    if (got := _download(visitor, "CSV", "csv")) != owed.csv:
        raise Fault(f"The CSV is not that of the URL:\n{got[:400]}\ninstead of\n{owed.csv[:400]}")
    return "figures and download" if owed.rows else "download"


def _check_paper(visitor):
    if not (owed := _owed(visitor).paper):
        return "no paper"
    markup = _download(visitor, "Board paper", "html", PATIENCE_SECONDS).decode()
    text = unquote(html.unescape(re.sub(r"<[^>]*>", " ", markup)))
    _require_all(owed, _one_line(text), "The board paper")
    visitor.rest()
    return "paper"


def _require_all(sentences, text, what):
    if lacking := [each for each in sentences if _one_line(each) not in text]:
        raise Fault(f"{what} lacks what its URL gives: {lacking}")


def _download(visitor, label, suffix, seconds=30):
    met = []
    try:
        with visitor.tab.expect_download(
            lambda file: re.fullmatch(rf"subpair-.*\.{suffix}", file.suggested_filename),
            timeout=1000 * seconds,
        ) as download:
            # The page can shift between aiming and pressing.
            for _ in range(3):
                visitor.tab.evaluate("walkMet.length = 0")
                visitor.insist(f"{MAIN} button", f"{label}$")
                met += visitor.tab.evaluate("walkMet.splice(0)")
                if any(re.fullmatch(f"pointerdown on .*{label}", it) for it in met):
                    break
    except BrowserError:
        met += visitor.tab.evaluate("walkMet")
        is_busy = visitor.tab.evaluate("globalThis.subpairChannel?.isBusy()")
        raise Fault(f"A click on {label} gave no file. Presses: {met}; moving: {is_busy}") from None
    return Path(download.value.path()).read_bytes()


@dataclass(frozen=True)
class Burst:
    number: int
    steps: list[str]
    checks: Counter
    fault: str
    """Empty if all was well."""


def walk(browser, url, log, *, steps, seed, is_phone, screenshots, on_invest=False):
    """Yield each burst once it is checked. This process needs the server's SUBPAIR_HOME."""
    url += SMALL_INVESTMENT if on_invest else ""
    with browser.new_context(**(PHONE if is_phone else DESKTOP)) as device:
        yield from _bursts(device, url, log, steps, seed, is_phone, screenshots, on_invest)


def _bursts(device, url, log, steps, seed, is_phone, screenshots, on_invest):
    visitor = None
    for number in count(1):
        random = Random(f"{seed}/{number}")
        if not visitor:
            visitor = Visitor(device, url, is_phone)
            visitor.rest()
        start, taken, checks, faults = visitor.tab.url, [], Counter(), []
        visitor.console_errors.clear()
        try:
            taken.extend(visitor.burst(random, min(steps, random.randint(*BURST_STEPS)), on_invest))
            checks.update(check(visitor, on_invest))
        except (Fault, BrowserError, SubpairError) as error:
            faults.append(f"{type(error).__name__}: {error}")
        if logged := log.faults():
            faults.append(f"In the server's log:\n{logged}")
        if faults:
            screen = "phone" if is_phone else "desktop"
            picture = Path(screenshots) / f"walk-{screen}-{seed}-{number}.png"
            with suppress(BrowserError):
                visitor.tab.screenshot(path=picture)
            where = f"Seed {seed}, {screen}, burst {number}; see {picture}"
            story = [where, f"From {start}", *(f"  {it}" for it in taken), f"To {visitor.tab.url}"]
            faults = story + faults + [f"In the console: {it}" for it in visitor.console_errors]
        steps -= max(len(taken), 1)
        # Every step on the grid is slow, so the walk does not stay there.
        has_strayed = on_invest and visitor.page().name != "Invest"
        if faults or not steps or has_strayed or visitor.query().get("sites") == GRID:
            visitor.tab.close()
            visitor = None
        yield Burst(number, taken, checks, "\n".join(faults))
        if not steps:
            return
