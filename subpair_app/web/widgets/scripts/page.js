// What every page needs of the browser: charts that suit a finger, tables and tabs that fit,
// clicks that count, one step of Back for each action, and one theme for all pages.

const CHART = ".stPlotlyChart";
const THEME_KEY = /^stActiveTheme-(.*)(-v\d+)$/;
const TABLE = ".stHtml :is(.sheet, .scores, .stations):not(.first-rows)";
const OPEN_TAB = '[role="tab"][aria-selected="true"]';
const COUNTED_BUTTON = '[class*="st-key-counted_"] button';
const ANSWER_WITHIN_MS = 3000;

// Plotly takes every touch for a drag. Kept from it, a swipe scrolls and a tap becomes a click.
function leaveTouchToTheBrowser(event) {
  if (event.target.closest?.(CHART)) event.stopPropagation();
}

// Plotly reports the point that was last hovered, which lags behind a quick hand.
function hoverWherePressed({ target, clientX, clientY }) {
  if (!target.matches?.(`${CHART} .nsewdrag`)) return;
  for (const type of ["mouseout", "mousemove"]) {
    target.dispatchEvent(new MouseEvent(type, { clientX, clientY, bubbles: true }));
  }
}

// Streamlit stores the theme under the address at which the visit began. Store it for each page.
function shareTheme(pages) {
  const store = Storage.prototype.setItem;
  const lastPart = new RegExp(`(/(${pages.join("|")}))?/?$`);
  Storage.prototype.setItem = function (key, value) {
    store.call(this, key, value);
    const [, path, version] = THEME_KEY.exec(key) ?? [];
    if (!path) return;
    const root = path.replace(lastPart, "");
    for (const each of [root, `${root}/`, ...pages.map((page) => `${root}/${page}`)]) {
      store.call(this, `stActiveTheme-${each}${version}`, value);
    }
  };
}

// Streamlit writes the address up to three times on its way to another page.
function keepOneStepForEachAction() {
  const push = history.pushState;
  let hasActed = false;
  for (const type of ["pointerdown", "click", "keydown", "input", "drop"]) {
    addEventListener(type, () => (hasActed = true), true);
  }
  addEventListener("popstate", () => (hasActed = false));
  history.pushState = (...entry) => {
    (hasActed ? push : history.replaceState).apply(history, entry);
    hasActed = false;
  };
}

// Streamlit makes one click of all that wait behind a run, so these wait here and go one by one.
function countEveryClick() {
  const app = document.querySelector("[data-test-script-state]");
  const waiting = [];
  let patience = null;
  function next() {
    clearTimeout(patience);
    patience = null;
    while (waiting.length && patience === null) waiting.shift().click();
  }
  addEventListener("click", (event) => {
    const button = event.target.closest?.(COUNTED_BUTTON);
    if (!button) return;
    if (patience === null) {
      patience = setTimeout(next, ANSWER_WITHIN_MS);
    } else {
      event.stopPropagation();
      waiting.push(button);
    }
  }, true);
  new MutationObserver(() => app.dataset.testScriptState === "notRunning" && next())
    .observe(app, { attributeFilter: ["data-test-script-state"] });
}

// A figure that is cut at the edge reads as another figure. See pages.css for the two remedies.
function fit(sheet) {
  const isCut = () => sheet.scrollWidth > sheet.clientWidth + 1;
  sheet.classList.remove("tight", "stacked");
  if (!isCut()) return;
  sheet.classList.add("tight");
  if (!isCut()) return;
  const titles = [...sheet.querySelectorAll("thead th")].map((title) => title.innerText);
  for (const cell of sheet.querySelectorAll("tbody td:not(:first-child)")) {
    cell.dataset.title = titles[cell.cellIndex] ?? "";
  }
  sheet.classList.replace("tight", "stacked");
}

function bringIntoView(tab) {
  const strip = tab.closest('[role="tablist"]');
  const [own, all] = [tab, strip].map((each) => each.getBoundingClientRect());
  strip.scrollLeft += own.left + own.width / 2 - (all.left + all.width / 2);
}

// Calls `adjust` for each such element as it appears, and again when its width changes.
function keepAdjusted(selector, adjust) {
  const widths = new WeakMap();
  function check(element) {
    if (widths.get(element) === element.offsetWidth) return;
    adjust(element);
    widths.set(element, element.offsetWidth);
  }
  const sizes = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (target.isConnected) requestAnimationFrame(() => check(target));
      else sizes.unobserve(target);
    }
  });
  let nextFrame = null;
  function findNew() {
    nextFrame = null;
    for (const element of document.querySelectorAll(selector)) {
      if (widths.has(element)) continue;
      check(element);
      sizes.observe(element);
    }
  }
  // Once before each paint: measuring lays out the page, and one run changes it many times.
  new MutationObserver(() => (nextFrame ??= requestAnimationFrame(findNew)))
    .observe(document.body, { childList: true, subtree: true });
  findNew();
}

export default function ({ data }) {
  if (window.subpairPage) return;
  window.subpairPage = true;
  document.addEventListener("touchstart", leaveTouchToTheBrowser, { capture: true, passive: true });
  document.addEventListener("mousedown", hoverWherePressed, { capture: true });
  shareTheme(data.pages);
  keepOneStepForEachAction();
  countEveryClick();
  keepAdjusted(TABLE, fit);
  keepAdjusted(OPEN_TAB, bringIntoView);
}
