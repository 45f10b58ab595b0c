"""axe-core's findings in our own markup."""

from axe_playwright_python.sync_playwright import Axe

# A finding is ours unless it lies in Streamlit's own markup. Going up from it, also out of a
# shadow root, the first Streamlit element decides. If that is one of the two hosts of an app's
# markup, or the map's overlay comes first, it is ours; and so it is if there is none at all.
_FINDINGS = """async () => {
    const isStreamlits = element => {
        if (element === document.documentElement || element === document.body) return true;
        for (let at = element; at; at = at.parentElement ?? at.getRootNode().host) {
            if (at.matches(".map-overlay")) return false;
            const id = at.dataset?.testid ?? "";
            if (/^st[A-Z]/.test(id)) return !/^st(Html|BidiComponent)/.test(id);
        }
        return false;
    };
    const {violations} = await axe.run({resultTypes: ["violations"], elementRef: true});
    return violations.flatMap(({id, nodes}) => nodes
        .filter(node => ["serious", "critical"].includes(node.impact))
        .map(node => ({
            rule: id,
            is_ours: !node.element || !isStreamlits(node.element),
            html: node.html.slice(0, 160),
            why: node.failureSummary,
        })));
}"""


def serious_findings(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    return page.evaluate(_FINDINGS)


def our_findings(page):
    return [finding for finding in serious_findings(page) if finding["is_ours"]]
