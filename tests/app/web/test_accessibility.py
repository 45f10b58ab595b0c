"""No serious or critical finding of axe-core in our own markup."""

from accessibility import our_findings, serious_findings
from browsing import settle

from subpair_app.web.widgets.navigation import BUILD, PAGES

TEXT_SUITS = """scheme => {
    const title = document.querySelector("h1");
    const red = title && getComputedStyle(title).color.match(/[0-9]+/)[0];
    return title && red > 128 === (scheme === "dark");
}"""
# Puts an image without a text into each kind of place, and names it after that. Fades a note.
SPOIL = """() => {
    const component = [...document.querySelectorAll("[data-testid=stSidebar] *")]
        .find(each => each.shadowRoot);
    const places = {
        html: document.querySelector(".heading"),
        shadow: component.shadowRoot,
        overlay: document.querySelector(".map-overlay"),
        loose: document.body,
        streamlit: document.querySelector("[data-testid=stSelectbox]"),
    };
    for (const [id, place] of Object.entries(places)) {
        place.append(Object.assign(document.createElement("img"), {id, width: 9, height: 9}));
    }
    document.querySelector(".heading .note").style.opacity = 0.3;
}"""


def in_both_schemes(page, name):
    settle(page)
    found = {}
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        page.wait_for_function(TEXT_SUITS, arg=scheme)
        found[name, scheme] = our_findings(page)
    return found


def test_no_page_has_a_serious_finding(server, page):
    page.goto(f"{server}/?n=5")
    found = {}
    for name in PAGES:
        if name == BUILD:
            page.get_by_role("link", name="Plan").first.click()
        page.get_by_role("link", name=name).first.click()
        page.wait_for_function("name => document.title.startsWith(name)", arg=name)
        found |= in_both_schemes(page, name)
    page.get_by_role("button", name="Present").click()
    page.locator(".presenter").wait_for()
    found |= in_both_schemes(page, "Present")
    assert {where: each for where, each in found.items() if each} == {}


def test_the_check_finds_a_fault_wherever_our_markup_lies(server, page):
    page.goto(f"{server}/?n=5")
    settle(page)
    page.locator(".map-overlay").wait_for(state="attached")
    page.evaluate(SPOIL)
    findings = serious_findings(page)
    assert any(each["is_ours"] and each["rule"] == "color-contrast" for each in findings)
    is_ours = {
        each["html"].split('"')[1]: each["is_ours"]
        for each in findings
        if each["rule"] == "image-alt"
    }
    assert is_ours == dict.fromkeys(["html", "shadow", "overlay", "loose"], True) | {
        "streamlit": False
    }
