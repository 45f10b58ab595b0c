// The clock, the buttons and the counts of a replayed day. Follows day_map.js.
const SECONDS_A_DAY = 60;
const LONGEST_FRAME_MS = 250;
const players = new WeakMap();

export default function ({ parentElement, data }) {
  // A new plan takes over at the same minute, and the old one shows until the new one has come.
  const earlier = players.get(parentElement);
  earlier?.stop();
  const player = new Player(parentElement, data, earlier?.state);
  players.set(parentElement, player);
  return () => player.stop();
}

class Player {
  constructor(parent, data, state = { minute: 0, isPlaying: false, shown: 0 }) {
    Object.assign(this, { data, state, ending: new AbortController(), isInView: true });
    this.part = name => parent.querySelector(name);
    this.parts = name => [...parent.querySelectorAll(name)];
    this.stillness = matchMedia("(prefers-reduced-motion: reduce)");
    this.label();
    this.listen();
    this.refresh();
    if (state.address !== data.address) this.load();
  }

  stop() {
    this.ending.abort();
    this.observers.forEach(observer => observer.disconnect());
    cancelAnimationFrame(this.frame);
  }

  label() {
    const { outcomes, colours, isPresenting } = this.data;
    const root = this.part(".player");
    root.classList.toggle("presenting", isPresenting);
    ["--served", "--away", "--beyond"].forEach((name, at) => root.style.setProperty(name, colours[at]));
    this.parts(".counts div").forEach((row, at) => {
      row.style.setProperty("--colour", colours[at]);
      row.firstElementChild.textContent = outcomes[at];
    });
  }

  listen() {
    const { state, ending } = this;
    const on = (target, kind, handler) => target.addEventListener(kind, handler, { signal: ending.signal });
    const [clock, map] = [this.part("input"), this.part(".map")];
    on(this.part(".play"), "click", () => {
      const minute = state.minute < DAY_MINUTES ? state.minute : 0;
      this.change({ minute, isPlaying: !state.isPlaying });
    });
    on(clock, "pointerdown", () => this.change({ isPlaying: false }));
    on(clock, "input", () => this.change({ minute: clock.valueAsNumber, isPlaying: false }));
    // In a talk the arrow keys change the story, unless the clock has the focus.
    on(clock, "pointerup", () => this.data.isPresenting && clock.blur());
    this.parts(".networks button").forEach((button, shown) =>
      on(button, "click", () => {
        state.shown = shown;
        this.refresh();
      }),
    );
    on(map, "pointermove", event => (map.title = this.stationAt(event.offsetX, event.offsetY)));
    on(this.part(".player"), "transitionend", () => this.refresh());
    on(document, "visibilitychange", () => this.pace());
    on(this.stillness, "change", () => {
      state.isPlaying = false;
      this.refresh();
    });
    this.observers = [
      new ResizeObserver(() => this.refresh()),
      new IntersectionObserver(entries => {
        this.isInView = entries.at(-1).isIntersecting;
        this.pace();
      }),
    ];
    this.observers.forEach(observer => observer.observe(this.part(".frame")));
  }

  async load() {
    const { state, data, ending } = this;
    const replay = await fetch(data.address, { signal: ending.signal })
      .then(answer => (answer.ok ? answer.json() : null))
      .catch(() => null);
    if (ending.signal.aborted) return;
    this.part(".trouble").hidden = Boolean(replay);
    if (replay && !state.replay) {
      const drivers = heightsOf(barsOf(replay, replay.days[0]));
      if (this.stillness.matches) state.minute = (drivers.indexOf(Math.max(...drivers)) + 1) * BAR_MINUTES;
      state.isPlaying = !this.stillness.matches;
    }
    Object.assign(state, { replay, address: replay && data.address });
    this.refresh();
  }

  refresh() {
    const { state } = this;
    const { replay } = state;
    const map = this.part(".map");
    this.scene = null;
    if (replay && map.clientWidth && map.clientHeight) {
      state.shown = Math.min(state.shown, replay.days.length - 1);
      const day = replay.days[state.shown];
      this.part("input").step = replay.step;
      this.part(".networks").hidden = replay.days.length < 2;
      this.parts(".networks button").forEach((button, at) => (button.ariaPressed = at === state.shown));
      this.part(".of-ours").hidden = day.stations.every(station => station.isPublic);
      this.part(".of-public").hidden = !day.stations.some(station => station.isPublic);
      this.part(".of-dots").hidden = !replay.city.dots.length;
      this.part(".of-motion").hidden = this.stillness.matches;
      this.scene = layOut(map, replay, day, this.theme());
    }
    this.change({});
  }

  theme() {
    const style = getComputedStyle(this.part(".player"));
    const [ink, paper, accent, full] = ["--st-text-color", "--st-background-color", "--st-primary-color", "--full"].map(
      name => style.getPropertyValue(name),
    );
    return { ink, paper, accent, full, font: style.fontFamily, outcomes: this.data.colours };
  }

  change(values) {
    Object.assign(this.state, values);
    this.draw();
    this.pace();
  }

  // Asks for a frame only while there is something to see.
  pace(last = performance.now()) {
    cancelAnimationFrame(this.frame);
    const { state } = this;
    if (!state.isPlaying || !this.scene || !this.isInView || document.hidden) return;
    this.frame = requestAnimationFrame(now => {
      const seconds = Math.max(0, Math.min(now - last, LONGEST_FRAME_MS)) / 1000;
      state.minute = Math.min(state.minute + (seconds * DAY_MINUTES) / SECONDS_A_DAY, DAY_MINUTES);
      state.isPlaying = state.minute < DAY_MINUTES;
      this.draw();
      this.pace(now);
    });
  }

  draw() {
    const { scene, state } = this;
    this.part(".play").ariaLabel = state.isPlaying ? "Pause" : "Play";
    if (!scene) return this.parts("canvas").forEach(penOf);
    const minute = this.tick() * scene.replay.step;
    const time = [Math.floor(minute / 60), minute % 60].map(part => `${part}`.padStart(2, "0")).join(":");
    this.part(".clock").textContent = time;
    Object.assign(this.part("input"), { value: minute, ariaValueText: time });
    this.parts("dd").forEach((count, outcome) => {
      count.textContent = scene.day.soFar[outcome][this.tick()].toLocaleString("en-US");
    });
    drawMap(this.part(".map"), scene, state.minute, this.stillness.matches);
    drawStrip(this.part(".strip"), scene, state.minute);
  }

  tick() {
    return Math.floor(this.state.minute / this.scene.replay.step);
  }

  stationAt(x, y) {
    const station = this.scene?.drawn.findLast(({ at, radius }) => Math.hypot(at[0] - x, at[1] - y) <= radius + 2);
    return station ? `${station.name}\nPorts in use: ${station.inUse[this.tick()]} of ${station.ports}` : "";
  }
}
