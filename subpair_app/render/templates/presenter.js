const STEPS = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1 };
const TYPED_IN = "textarea, select, [contenteditable], input:not([type=range], [type=checkbox], [type=radio])";
const USES_ARROWS = "input, [role=slider]";
// A change of page drops a press, and a busy server can take long to draw the page that repeats it.
const REPEAT_FOR_MS = 60000;
const CHECK_MS = 1000;
const IDLE_CHECKS = 3;

const isIdle = () => document.querySelector('[data-test-script-state="notRunning"]') !== null;

export default function ({ parentElement, data, setTriggerValue }) {
  const part = name => parentElement.querySelector(`.${name}`);
  part("place").textContent = data.place ? `${data.place} / ${data.last}` : "";
  part("title").textContent = data.title;
  part("question").textContent = data.question;
  part("progress").style.width = `${(100 * data.place) / data.last}%`;
  // Not `disabled`: a button that has the focus would then swallow the keys.
  part("previous").ariaDisabled = data.place === data.first;
  part("next").ariaDisabled = data.place === data.last;

  // The style and the keys belong to the document, so that they outlast a change of page.
  const talk = (window.subpairTalk ??= begin(data.style));
  Object.assign(talk, { data, send: setTriggerValue });
  repeat(talk);
  part("previous").onclick = () => step(talk, -1);
  part("next").onclick = () => step(talk, 1);
  part("leave").onclick = () => leave(talk);
}

function begin(css) {
  const style = Object.assign(document.createElement("style"), { textContent: css });
  document.head.append(style);
  const talk = { style, keys: new AbortController(), wanted: null, askedAt: 0, checksWithoutBar: 0 };
  talk.timer = setInterval(() => check(talk), CHECK_MS);
  addEventListener("popstate", () => (talk.wanted = null), { signal: talk.keys.signal });
  addEventListener("keydown", event => press(talk, event), { capture: true, signal: talk.keys.signal });
  return talk;
}

function repeat(talk) {
  if (talk.wanted === talk.data.place || performance.now() - talk.askedAt > REPEAT_FOR_MS) talk.wanted = null;
  if (talk.wanted !== null) talk.send("go", talk.wanted);
}

// A repeat can be dropped too. And a restart of the server ends the talk: then the controls must come back.
function check(talk) {
  const hasBar = document.querySelector(".presenter") !== null;
  talk.checksWithoutBar = isIdle() && !hasBar ? talk.checksWithoutBar + 1 : 0;
  if (talk.checksWithoutBar > IDLE_CHECKS) end(talk);
  else if (hasBar && isIdle() && performance.now() - talk.askedAt > CHECK_MS) repeat(talk);
}

function press(talk, event) {
  const [target] = event.composedPath();
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (target.matches?.(TYPED_IN)) return;
  if (event.key.startsWith("Arrow") && target.matches?.(USES_ARROWS)) return;
  if (event.key === "Escape") return leave(talk);
  if (!Object.hasOwn(STEPS, event.key)) return;
  event.preventDefault();
  event.stopPropagation();
  if (!event.repeat) step(talk, STEPS[event.key]);
}

// Counts from the place last asked for, so that quick presses add up.
function step(talk, by) {
  const place = (talk.wanted ?? talk.data.place) + by;
  if (place < talk.data.first || place > talk.data.last) return;
  Object.assign(talk, { wanted: place, askedAt: performance.now() });
  talk.send("go", place);
  document.querySelector("[data-testid=stMain]")?.scrollTo(0, 0);
}

function leave(talk) {
  talk.send("leave", true);
  end(talk);
}

function end(talk) {
  clearInterval(talk.timer);
  talk.keys.abort();
  talk.style.remove();
  if (window.subpairTalk === talk) delete window.subpairTalk;
}
