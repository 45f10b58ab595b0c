// What st.pydeck_chart cannot do: fit the city to the frame, name places, move maps together, and
// link stations to table rows. A map whose deck.gl instance is not found stays as Streamlit drew it.

const FRAME = '[data-testid="stDeckGlJsonChart"]';
const LINKED = '[class*="st-key-linked_maps"]';
const MIN_HEIGHT = 300;
const MAX_CLICK_MS = 10000;
const LOOK_AFTER_MS = 120;
const MAX_LOOKS = 250;
const ANCHORS = { start: 0, middle: 0.5, end: 1 };
const NUDGES = [0, 9, -9, 18, -18, 27, -27, 36, -36, 45, -45];

const maps = new Map();
let pointed = null;
let tapped;
let nextLook;
let looksLeft = 0;

function deckOf(canvas) {
  const key = Object.keys(canvas).find((name) => name.startsWith("__reactFiber"));
  for (let fiber = canvas[key], up = 0; fiber && up < 10; fiber = fiber.return, up++) {
    for (let hook = fiber.memoizedState; hook; hook = hook.next) {
      const deck = hook.memoizedState?.current?.deck;
      if (deck?.isInitialized) return deck;
    }
  }
}

// deck.gl calls these in its own loop, which an exception would end.
const quietly = (work) => (...values) => {
  try {
    work(...values);
  } catch (error) {
    console.debug(error);
  }
};

function add(parent, tag, className, textContent = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent }));
}

const isSameView = (a, b) =>
  ["longitude", "latitude", "zoom", "bearing", "pitch"].every(
    (name) => Math.abs((a[name] ?? 0) - (b[name] ?? 0)) < 1e-7,
  );
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
const moveTo = (element, x, y) => {
  element.style.transform = `translate(${Math.round(x)}px, ${Math.round(y)}px)`;
};

class CityMap {
  asked = [];
  names = [];
  isMoved = false;

  constructor(frame, deck) {
    Object.assign(this, { frame, deck });
    this.overlay = add(frame, "div", "map-overlay");
    // Above the map, and below its tooltip.
    frame.querySelector(".deck-widgets-root")?.before(this.overlay);
    this.ring = add(this.overlay, "div", "pointer");
    this.caption = add(this.overlay, "div", "caption");
    this.reset = add(this.overlay, "button", "", "Whole city");
    this.ring.hidden = this.caption.hidden = this.reset.hidden = true;
    this.reset.onclick = () => [this, ...this.partners()].forEach((map) => map.fit());

    // deck.gl drops a press of over 250 ms, which a busy computer makes of a quick one too.
    deck.eventManager?.manager?.get("click")?.set({ time: MAX_CLICK_MS });

    // Streamlit sets its own onClick with each render.
    const setProps = deck.setProps.bind(deck);
    let theirs = deck.props.onClick;
    const onClick = (info, event) => this.takesTap(info, event) || theirs?.(info, event);
    setProps({
      onClick,
      onAfterRender: quietly(() => this.update()),
      onHover: quietly((info, event) => {
        // The tooltip opens towards the middle, as the frame would cut it off.
        const shifts = [info.x / deck.width, info.y / deck.height].map((share) =>
          share > 0.5 ? "calc(-100% - 12px)" : "12px",
        );
        frame.querySelector(".deck-tooltip")?.style.setProperty("translate", shifts.join(" "));
        // This comes a frame late, when the pointer may be on the table already.
        if (event?.pointerType === "touch" || !frame.matches(":hover")) return;
        point(this.stationOf(info), { scrolls: true });
      }),
    });
    deck.setProps = (props) => {
      if ("onClick" in props) theirs = props.onClick;
      setProps({ ...props, onClick });
    };
  }

  layers(name) {
    return this.deck.props.layers.flat().filter((layer) => layer.id.startsWith(name));
  }

  stations() {
    return this.layers("markers").flatMap((layer) => layer.props.data);
  }

  stationOf(info) {
    return info.layer?.id.startsWith("markers") ? info.object?.site : undefined;
  }

  // A finger cannot hover, so its first tap on a station only points.
  takesTap(info, event) {
    const site = this.stationOf(info);
    if (event?.pointerType !== "touch" || site === tapped) return false;
    tapped = site;
    point(site, { scrolls: true, isNamed: true });
    return site !== undefined;
  }

  partners() {
    const group = this.frame.closest(LINKED);
    return [...maps.values()].filter((map) => map !== this && map.city && group?.contains(map.frame));
  }

  look(viewState, isMoved) {
    this.isMoved = isMoved;
    this.asked = [viewState, ...this.asked.slice(0, 30)];
    // Not from within a render, where the DeckGL component would put it off.
    queueMicrotask(quietly(() => this.deck.props.onViewStateChange({ viewState })));
  }

  whole() {
    const { longitude, latitude, zoom } = this.deck.getViewports()[0].fitBounds(this.city.corners);
    return { longitude, latitude, zoom };
  }

  fit() {
    this.asked = [];
    this.look(this.whole(), false);
  }

  update() {
    const { deck } = this;
    const city = this.layers("hover")[0]?.props.city;
    // In WebKit, deck.gl first draws at a canvas's default size, to which the city must not be fitted.
    const isSized = Math.abs(deck.width - deck.getCanvas().clientWidth) < 2;
    if (!city || !isSized || deck.width < 50 || deck.height < 50) return;
    this.frame.classList.add("is-drawn");
    const [view, before] = [deck.props.viewState, this.view];
    const isNewCity = JSON.stringify(city) !== JSON.stringify(this.city);
    const isResized = `${deck.width} ${deck.height}` !== this.size;
    Object.assign(this, { city, view, size: `${deck.width} ${deck.height}` });
    if (isNewCity) {
      this.names.forEach((label) => label.remove());
      this.names = city.names.map(({ text, is_minor }) =>
        add(this.overlay, "span", `place-name${is_minor ? " minor" : ""}`, text),
      );
      const leader = !before && this.partners().find((map) => map.isMoved);
      leader ? this.follow(leader) : this.fit();
    } else if (!isSameView(view, before) && !this.asked.some((each) => isSameView(view, each))) {
      this.isMoved = true;
      this.partners().forEach((map) => map.follow(this));
    } else if (isResized && !this.isMoved) {
      this.look(this.whole(), false);
    }
    this.reset.hidden = !this.isMoved;
    this.forgetOldPlan();
    this.placeNames();
    this.placeRing();
  }

  // deck.gl renews a tooltip only when the pointer moves.
  forgetOldPlan() {
    if (this.deck.props.layers === this.drawnLayers) return;
    const before = this.plan;
    this.drawnLayers = this.deck.props.layers;
    this.plan = this.stations().map(({ tip }) => tip).join();
    if (before === undefined || before === this.plan) return;
    this.frame.querySelector(".deck-tooltip")?.style.setProperty("display", "none");
    const isFromTable = pointed?.isNamed && tapped === undefined;
    if (!isFromTable) point(undefined);
    tapped = undefined;
  }

  // An enlarged map shows the same part of the city as its small partners.
  follow(leader) {
    const { longitude, latitude, zoom, bearing, pitch } = leader.view;
    const closer = this.whole().zoom - leader.whole().zoom;
    this.look({ longitude, latitude, zoom: zoom + closer, bearing, pitch }, true);
  }

  // A name steps aside for stations and earlier names, or else is left out.
  placeNames() {
    const viewport = this.deck.getViewports()[0];
    const taken = this.stations().map(({ at }) => {
      const [x, y] = viewport.project(at);
      return [x - 7, y - 7, x + 7, y + 7];
    });
    this.city.names.forEach(({ at, anchor, is_minor }, position) => {
      const label = this.names[position];
      const width = (label.textWidth ||= label.offsetWidth);
      const [x, y] = viewport.project(at);
      const left = Math.max(2, Math.min(x - ANCHORS[anchor] * width, viewport.width - width - 2));
      const box = NUDGES.slice(0, is_minor ? 5 : undefined)
        .map((down) => [left, y + down - 6, left + width, y + down + 6])
        .find((each) => !taken.some((other) => overlap(each, other)));
      const isShown = box && x > 0 && x < viewport.width;
      label.style.visibility = isShown ? "" : "hidden";
      if (!isShown) return;
      taken.push(box);
      moveTo(label, box[0], box[1]);
    });
  }

  placeRing() {
    const station = pointed && this.stations().find(({ site }) => site === pointed.site);
    this.ring.hidden = !station;
    this.caption.hidden = !(station && pointed.isNamed);
    if (!station) return;
    const [x, y] = this.deck.getViewports()[0].project(station.at);
    moveTo(this.ring, x, y);
    this.caption.textContent = station.tip.split("\n")[0];
    const width = this.caption.offsetWidth;
    const left = Math.max(2, Math.min(x - width / 2, this.deck.width - width - 2));
    moveTo(this.caption, left, y < 50 ? y + 20 : y - 46);
  }
}

function point(site, { scrolls = false, isNamed = false } = {}) {
  if (site === undefined && !pointed) return;
  if (site === pointed?.site && (pointed?.isNamed || !isNamed)) return;
  pointed = site === undefined ? null : { site, isNamed };
  document.querySelectorAll("[data-site].pointed").forEach((row) => row.classList.remove("pointed"));
  maps.forEach((map) => map.placeRing());
  const row = document.querySelector(`[data-site="${site}"]`);
  row?.classList.add("pointed");
  const list = scrolls && row?.closest('[role="region"]');
  if (!list) return;
  // Only the table scrolls: the map must stay under the pointer.
  const [inner, outer] = [row.getBoundingClientRect(), list.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    list.scrollTop += inner.top - outer.top - outer.height / 2;
  }
}

function pointFromTable({ target, type, pointerType }) {
  if (target.closest?.(FRAME) || (type === "pointerover" && pointerType === "touch")) return;
  if (type === "click") tapped = undefined;
  const row = target.closest?.("[data-site]");
  point(row ? Number(row.dataset.site) : undefined, { isNamed: true });
}

// A table is one stop for the Tab key, and the arrows go through its rows.
function stepThroughRows(event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const list = step && event.target.closest?.('[role="region"]');
  const rows = list ? [...list.querySelectorAll("[data-site]")] : [];
  const next = rows[rows.indexOf(event.target.closest?.("[data-site]")) + step];
  if (!next) return;
  event.preventDefault();
  next.tabIndex = -1;
  next.focus();
}

function giveMapTheRoomLeft() {
  const map = document.querySelector(`[class*="st-key-plan_map"], .st-key-invest_map > :has(${FRAME})`);
  const legend = map?.parentElement.querySelector(".legend");
  if (!legend) return;
  const { top, width } = map.getBoundingClientRect();
  const above = top + map.closest('[data-testid="stMain"]').scrollTop;
  const room = Math.min(innerHeight - above - legend.offsetHeight - 20, 1.25 * width);
  const height = `${Math.floor(Math.max(room, MIN_HEIGHT))}px`;
  const { style } = map.closest('[data-testid="stHorizontalBlock"]');
  if (style.getPropertyValue("--map-room") !== height) style.setProperty("--map-room", height);
}

function lookAround() {
  for (const frame of maps.keys()) if (!frame.isConnected) maps.delete(frame);
  for (const canvas of document.getElementsByTagName("canvas")) {
    const frame = canvas.closest(FRAME);
    const deck = frame && !maps.has(frame) && deckOf(canvas);
    if (!deck) continue;
    maps.set(frame, new CityMap(frame, deck));
    maps.get(frame).update();
  }
  if (!maps.size) return;
  const page = getComputedStyle(document.querySelector(".stApp")).backgroundColor;
  maps.forEach(({ overlay }) => overlay.style.setProperty("--page", page));
}

// deck.gl does not announce that it is ready, so a new map is looked at until it is.
function lookSoon() {
  nextLook ??= setTimeout(() => {
    nextLook = undefined;
    [giveMapTheRoomLeft, lookAround].forEach((work) => quietly(work)());
    if (document.querySelectorAll(FRAME).length > maps.size && looksLeft-- > 0) lookSoon();
  }, LOOK_AFTER_MS);
}

function watchThePage() {
  const changed = () => {
    looksLeft = MAX_LOOKS;
    lookSoon();
  };
  const [app, changes] = [document.querySelector(".stApp"), new MutationObserver(changed)];
  changes.observe(document.body, { childList: true, characterData: true, subtree: true });
  changes.observe(app, { attributeFilter: ["class"] }); // the theme
  const content = app.querySelector('[data-testid="stMainBlockContainer"]');
  const sizes = new ResizeObserver(changed);
  for (const element of [app, content]) sizes.observe(element);
}

export default function () {
  if (window.subpairMaps) return;
  window.subpairMaps = maps;
  for (const type of ["pointerover", "focusin", "click"]) {
    document.addEventListener(type, quietly(pointFromTable));
  }
  document.addEventListener("keydown", quietly(stepThroughRows));
  watchThePage();
}
