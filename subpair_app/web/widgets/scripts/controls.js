// Sliders with a typed number, and the day's bars. Loaded after channel.js, as one module.

const SQUEEZED_STEPS = 20;
const STEPS_OF_KEY = {
  ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10,
  Home: -Infinity, End: Infinity,
};

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const aroundClock = (hour) => ((hour % 24) + 24) % 24;
const clock = (hour) => `${String(hour).padStart(2, "0")}:00`;
const grouped = (number) => number.toLocaleString("en-US");
const dollars = (amount) =>
  amount >= 1e6 && amount % 1e4 === 0 ? `$${grouped(amount / 1e6)}M` : `$${grouped(amount)}`;

function fromTemplate(root, name) {
  return root.querySelector(`template.${name}`).content.firstElementChild.cloneNode(true);
}

// A place on the track is the value itself up to `roomy`. Above that, values grow by a factor.
function trackOf({ high, roomy }) {
  if (!roomy || high <= roomy + SQUEEZED_STEPS) {
    return { end: high, placeOf: (value) => value, valueAt: (place) => place };
  }
  const growth = Math.log(high / roomy) / SQUEEZED_STEPS;
  return {
    end: roomy + SQUEEZED_STEPS,
    placeOf: (value) => (value <= roomy ? value : roomy + Math.log(value / roomy) / growth),
    valueAt: (place) =>
      place <= roomy ? place : Math.round(roomy * Math.exp((place - roomy) * growth)),
  };
}

// NaN for text that is no number in the slider's unit.
function readTyped(text, { suffixes, is_clock }) {
  const [, hour, half] = text.trim().toLowerCase().match(/^(0?[1-9]|1[0-2])(?::00)? ?([ap])\.?m\.?$/) ?? [];
  if (is_clock && hour) return (hour % 12) + (half === "p" ? 12 : 0);
  const [, digits, suffix] =
    text.trim().toLowerCase().match(/^\$?(\d{1,3}(?:[, ]\d{3})+|\d*[.,]?\d+)\s*(.*)$/) ?? [];
  if (!digits || !Object.hasOwn(suffixes, suffix)) return NaN;
  const number = Number(digits.replace(/[, ](?=\d{3})/g, "").replace(",", "."));
  return Number((number * suffixes[suffix]).toFixed(6));
}

// What may be typed. A bare number may have been meant in a larger unit, as 2 for 2 km.
function hint(text, spec) {
  const [least, most] = spec.typed, unit = spec.unit ? ` ${spec.spoken[1]}` : "";
  if (spec.is_money) return `Type ${dollars(least)} or more, such as ${dollars(spec.usual)}.`;
  const range = `Type a whole number from ${grouped(least)} to ${grouped(most)}${unit}`;
  const meant = Object.keys(spec.suffixes)
    .map((suffix) => `${text.trim()} ${suffix}`)
    .find((each) => isAllowed(readTyped(each, spec), spec));
  return meant ? `${range}, or “${meant}”.` : `${range}.`;
}

function isAllowed(value, { typed: [least, most] }) {
  return Number.isInteger(value) && value >= least && value <= most;
}

// Calls `ended` once, wherever the pointer is let go.
function untilRelease(ended) {
  const listening = new AbortController();
  for (const type of ["pointerup", "pointercancel", "touchend", "touchcancel", "blur"]) {
    addEventListener(type, (event) => {
      // A browser may cancel the pointer of a finger that goes on moving the thumb.
      if (type === "pointercancel" && event.pointerType === "touch") return;
      listening.abort();
      ended();
    }, { signal: listening.signal });
  }
}

// `part` reads the slider's number from its field's value, and writes it into one.
function slider(root, spec, part = { read: (value) => value, write: (number) => number }) {
  const element = fromTemplate(root, "slider");
  const [label, help, tip, range, typed, unit, message] = [
    "label", ".help", ".tip", "[type=range]", "[type=text]", ".unit", ".message",
  ].map((selector) => element.querySelector(selector));
  const id = spec.label.replaceAll(" ", "-");
  const number = () => part.read(channel.value(spec.field) ?? spec.usual);
  const spell = (value) => (spec.is_clock ? clock : spec.is_money ? dollars : grouped)(value);
  let isHeld = false, isTyping = false, refusal = "", shown;

  element.classList.toggle("money", spec.is_money);
  if (spec.is_money || spec.is_clock) typed.inputMode = "text"; // for 40M and 7am
  range.id = label.htmlFor = id;
  tip.id = `${id}-help`;
  message.id = `${id}-message`;
  label.textContent = spec.label;
  range.setAttribute("aria-label", spec.label);
  range.setAttribute("aria-describedby", tip.id);
  help.setAttribute("aria-label", `Help for ${spec.label}`);
  help.setAttribute("aria-describedby", tip.id);
  help.onkeydown = ({ key }) => key === "Escape" && help.blur();
  typed.setAttribute("aria-label", `${spec.label}, as a number`);
  typed.setAttribute("aria-describedby", message.id);

  range.onpointerdown = ({ button }) => {
    if (button) return;
    isHeld = true;
    untilRelease(() => {
      isHeld = false;
      channel.rest();
    });
  };
  range.oninput = () => {
    channel.move(spec.field, part.write(trackOf(spec).valueAt(range.valueAsNumber)), isHeld);
    if (!isHeld) channel.restSoon();
  };
  // The browser's own step would skip stations where the track is squeezed.
  range.onkeydown = (event) => {
    const steps = STEPS_OF_KEY[event.key];
    if (!steps || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    const from = (steps > 0 ? Math.floor : Math.ceil)(number() / spec.step);
    const next = clamp((from + steps) * spec.step, Math.min(spec.low, number()), spec.high);
    channel.move(spec.field, part.write(next), event.repeat);
    channel.restSoon();
  };

  const enter = () => {
    if (!isTyping) return;
    const value = readTyped(typed.value, spec);
    if (isAllowed(value, spec)) {
      [isTyping, refusal] = [false, ""];
      channel.set(spec.field, part.write(value));
    } else {
      refusal = hint(typed.value, spec);
      draw();
    }
  };
  typed.oninput = () => (isTyping = true);
  typed.onfocus = () => typed.select();
  typed.onblur = enter;
  typed.onkeydown = (event) => {
    event.stopPropagation(); // the page has shortcuts, and cannot see that this is a text field
    if (event.key === "Enter") enter();
    if (event.key === "Escape") {
      [isTyping, refusal] = [false, ""];
      draw();
    }
  };

  function draw() {
    const value = number(), { end, placeOf } = trackOf(spec);
    if (value !== shown) [isTyping, refusal, shown] = [false, "", value];
    Object.assign(range, { min: spec.low, max: end, step: spec.step });
    if (!isHeld) range.value = placeOf(value);
    range.style.setProperty("--filled", (range.value - spec.low) / (end - spec.low));
    range.setAttribute("aria-valuetext", `${spell(value)} ${spec.spoken[+(value !== 1)]}`.trim());
    range.disabled = typed.disabled = part.isIdle?.() ?? false;
    if (!isTyping && typed.value !== spell(value)) typed.value = spell(value);
    typed.setAttribute("aria-invalid", Boolean(refusal));
    help.hidden = !spec.help;
    message.classList.toggle("refusal", Boolean(refusal));
    const waits = isHeld && channel.isWaitingForRelease(spec.field);
    write(message, refusal || (waits ? "This takes a while, so it updates when you let go." : ""));
    write(tip, spec.help);
    write(unit, spec.unit);
  }

  return { element, draw, update: (changed) => (spec = changed) };
}

// A screen reader would announce the same text again.
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function timeWindow(root, [startSpec, lengthSpec]) {
  const element = fromTemplate(root, "window");
  const strip = element.querySelector(".bars");
  const bars = Array.from({ length: 24 }, () => strip.appendChild(document.createElement("i")));
  let lastStart = 0;

  // A whole day is spelled without its start, which should be back when the window shrinks.
  function span() {
    const [start, end] = channel.value("hours").split("-").map(Number);
    const length = aroundClock(end - start) || 24;
    if (length < 24) lastStart = start;
    return { start: lastStart, length };
  }
  const spell = (start, length) =>
    length >= 24 ? "0-24" : `${aroundClock(start)}-${aroundClock(start + length) || 24}`;

  const sliders = [
    slider(root, startSpec, {
      read: () => span().start,
      write: (start) => spell(start, span().length),
      isIdle: () => span().length === 24,
    }),
    slider(root, lengthSpec, {
      read: () => span().length,
      write: (length) => spell(span().start, length),
    }),
  ];
  element.append(...sliders.map((each) => each.element));

  // Beyond either end of the bars, the hours go on into the next day or the one before.
  function hourAt({ clientX }) {
    const { left, width } = strip.getBoundingClientRect();
    return Math.floor((24 * (clientX - left)) / width);
  }
  strip.onpointerdown = (down) => {
    if (down.button) return;
    const first = hourAt(down), { start, length } = span();
    const carries = length < 24 && aroundClock(first - start) < length;
    let hasMoved = false;
    strip.setPointerCapture(down.pointerId);
    strip.onpointermove = (event) => {
      const hour = hourAt(event);
      if (!(hasMoved ||= hour !== first)) return;
      const hours = carries
        ? spell(start + hour - first, length)
        : spell(Math.min(first, hour), Math.abs(hour - first) + 1);
      channel.move("hours", hours, true);
    };
    strip.onpointerup = () => hasMoved || channel.set("hours", spell(first, 1));
    // A page that arrives during the drag replaces the bars, which then hear of no release.
    untilRelease(() => {
      strip.onpointermove = strip.onpointerup = null;
      channel.rest();
    });
  };

  function draw() {
    const { start, length } = span();
    const said = `${clock(start)}–${clock(aroundClock(start + length) || 24)}`;
    write(element.querySelector(".title b"), length === 24 ? "all day" : said);
    bars.forEach((bar, hour) => bar.classList.toggle("chosen", aroundClock(hour - start) < length));
    strip.classList.toggle("whole", length === 24);
    sliders.forEach((each) => each.draw());
  }

  function update(day) {
    day.forEach(({ height, title }, hour) => {
      bars[hour].style.setProperty("--height", height);
      bars[hour].title = title;
    });
  }

  return { element, draw, update };
}

export default function ({ parentElement: root, data, setTriggerValue }) {
  const holder = root.querySelector(".controls");
  holder.parts ??= new Map();
  const wanted = data.day ? [["hours", data.day]] : data.sliders.map((each) => [each.field, each]);
  const parts = wanted.map(([field, spec]) => {
    if (!holder.parts.has(field)) {
      holder.parts.set(field, data.day ? timeWindow(root, data.sliders) : slider(root, spec));
    }
    holder.parts.get(field).update(spec);
    return holder.parts.get(field);
  });
  const elements = parts.map((part) => part.element);
  // Putting an element back in its place would end a drag and lose the focus.
  if (elements.length !== holder.children.length || elements.some((each) => !each.isConnected)) {
    holder.replaceChildren(...elements);
  }
  channel.controls.set(root, {
    setTriggerValue,
    draw: () => parts.forEach((part) => part.draw()),
    isInSidebar: Boolean(root.host.closest('[data-testid="stSidebar"]')),
  });
  channel.hear(data, false);
  return () => channel.controls.delete(root);
}
