// Reports a click, or Enter, on a station's row in the table that `data.within` selects.
const stops = new WeakMap();

export default function ({ parentElement, data, setTriggerValue }) {
  const choose = (event) => {
    if (event.type === "keydown" && event.key !== "Enter") return;
    const row = event.target.closest?.(`${data.within} [data-site]`);
    // Selecting a name in order to copy it ends in a click too.
    if (row && getSelection().isCollapsed) setTriggerValue("site", row.dataset.site);
  };
  stops.get(parentElement)?.abort();
  const stop = new AbortController();
  stops.set(parentElement, stop);
  for (const type of ["click", "keydown"]) {
    document.addEventListener(type, choose, { signal: stop.signal });
  }
  return () => stop.abort();
}
