// What every page needs of the browser: charts that suit a finger, and one theme for all pages.

const CHART = ".stPlotlyChart";
const THEME_KEY = /^stActiveTheme-(.*)(-v\d+)$/;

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

export default function ({ data }) {
  if (window.subpairPage) return;
  window.subpairPage = true;
  document.addEventListener("touchstart", leaveTouchToTheBrowser, { capture: true, passive: true });
  document.addEventListener("mousedown", hoverWherePressed, { capture: true });
  shareTheme(data.pages);
}
