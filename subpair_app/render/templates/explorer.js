"use strict";
// Every figure and sentence is looked up in `data`. Nothing here chooses a station.
const data = JSON.parse(document.getElementById("data").textContent);
const one = selector => document.querySelector(selector);
const all = selector => [...document.querySelectorAll(selector)];
const names = Object.keys(data.sliders);
const sliders = names.map(name => ({ name, input: document.getElementById(name), ...data.sliders[name] }));
const position = ({ input }) => input.value - input.min;
let shown = data.shown;

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
  return element;
}

function shape(parent, tag, attributes = {}, text = "") {
  const made = set(document.createElementNS(map.namespaceURI, tag), attributes);
  made.textContent = text;
  return parent.appendChild(made);
}

// Gives `parent` a child for each item, and keeps those that it has.
function fill(parent, items, make, update) {
  while (parent.children.length > items.length) parent.lastChild.remove();
  items.forEach((item, at) => update(parent.children[at] ?? parent.appendChild(make()), item, at));
}

// The map is the report's, with its numbered markers and its shading taken over.
const map = one("#map svg");
const marker = one("#map .numbered");
const stations = shape(map, "g");
marker.before(stations);
all("#map .numbered").forEach(each => each.remove());
shape(marker, "title");
const rings = one("#map .rings");
const ring = rings.firstElementChild;
rings.replaceChildren();
const ground = one("#map .surface") ?? one("#map .land") ?? one("#map .rides");
const reachedGround = data.glow && withGlow();
if (!data.zones) {
  paint(ground, data.shades[0]);
  one("#map .shades").hidden = !data.glow;
}

function paint(group, colour) {
  for (const each of group.children) each.setAttribute("fill", colour);
}

// The ground is drawn twice. Overlapping glows show as much of the reached one as is reached.
function withGlow() {
  const copy = ground.cloneNode(true);
  paint(copy, data.shades.at(-1));
  const layers = [["beyond", ground, "#fff", "#000"], ["within", copy, "#000", "#fff"]];
  const [place, definitions] = [ground.nextSibling, shape(map, "defs")];
  for (const [id, layer, far, near] of layers) {
    const gradient = shape(definitions, "radialGradient", { id: `${id}-glow` });
    data.glow.chances.forEach((chance, at, { length }) =>
      shape(gradient, "stop", { offset: at / (length - 1), "stop-color": near, "stop-opacity": chance }));
    const mask = shape(definitions, "mask", { id });
    shape(mask, "rect", { width: "100%", height: "100%", fill: far });
    shape(mask, "g", { class: "glows", fill: `url(#${id}-glow)` });
    map.insertBefore(shape(map, "g", { mask: `url(#${id})` }), place).append(layer);
  }
  return copy;
}

function drawRides(rides) {
  if (rides.images) {
    [ground, reachedGround].forEach((image, at) => image && set(image, { href: rides.images[at] }));
    all("#map .density").forEach((end, at) => write(end, rides.ends[at]));
    return;
  }
  for (const group of all("#map .rides")) {
    [...group.children].forEach((dot, at) => set(dot, { r: rides[at] }));
  }
}

function shadeZones(sites, reach) {
  const missed = new Float32Array(data.zones.count).fill(1);
  for (const site of sites) {
    const chances = atob(data.zones.chances[reach][site]);
    for (let zone = 0; zone < chances.length; zone++) missed[zone] *= 1 - chances.charCodeAt(zone) / 255;
  }
  data.zones.shapes.forEach((zones, at) => {
    const reached = 1 - zones.reduce((sum, zone) => sum + missed[zone], 0) / zones.length;
    set(ground.children[at], { fill: data.shades[Math.round(reached * (data.shades.length - 1))] });
  });
}

function drawMap(sites, hours, reach) {
  const { colour } = data.algorithms[shown];
  const centre = site => ({ cx: data.places[site][0], cy: data.places[site][1] });
  // Last first, so that the first pick lies on top.
  fill(stations, [...sites].reverse(), () => marker.cloneNode(true), ({ children }, site, at) => {
    const [[x, y, name], rank] = [data.places[site], String(sites.length - at)];
    set(children[0], { ...centre(site), fill: colour });
    write(set(children[1], { x, y, "font-size": rank.length < 3 ? 11 : 8 }), rank);
    write(children[2], name);
  });
  one("#map .legend .marker").style.background = colour;
  if (ring) {
    fill(rings, sites, () => ring.cloneNode(), (each, site) => set(each, { ...centre(site), r: data.radii[reach] }));
    write(one("#map .reach").nextSibling, `Reach, ${sliders[2].labels[reach]}`);
  }
  drawRides(data.rides[hours]);
  const standing = [...data.kept, ...sites];
  if (data.zones) shadeZones(standing, reach);
  for (const glows of all("#map .glows")) {
    const r = data.glow.size * data.radii[reach];
    fill(glows, standing, () => shape(glows, "circle"), (each, site) => set(each, { ...centre(site), r }));
  }
}

const chart = one("#chart svg");
const most = data.subjects.length;
const plot = { left: 42, right: 430, top: 8, bottom: 190 };
const xOf = n => plot.left + (n / most) * (plot.right - plot.left);
const yOf = share => plot.bottom - (parseFloat(share) / 100) * (plot.bottom - plot.top);
for (const share of ["0%", "25%", "50%", "75%", "100%"]) {
  shape(chart, "line", { x1: plot.left, x2: plot.right, y1: yOf(share), y2: yOf(share), stroke: "#8884" });
  shape(chart, "text", { x: plot.left - 6, y: yOf(share) + 4, "text-anchor": "end" }, share);
}
const tick = [1, 2, 5, 10, 20, 50, 100, 200].find(step => most / step <= 7);
for (let n = 0; n <= most; n += tick) {
  shape(chart, "text", { x: xOf(n), y: plot.bottom + 16, "text-anchor": "middle" }, n);
}
shape(chart, "text", { x: xOf(most / 2), y: 225, "text-anchor": "middle" }, "New stations");
const cursor = shape(chart, "line", { y1: plot.top, y2: plot.bottom, stroke: "#888", "stroke-dasharray": 3 });
const curves = Object.entries(data.algorithms).map(([name, { colour }]) => {
  const line = shape(chart, "polyline", { fill: "none", stroke: colour, "stroke-linejoin": "round" });
  return { name, line, dot: shape(chart, "circle", { r: 4, fill: colour }) };
});

function drawChart(runs, n) {
  set(cursor, { x1: xOf(n), x2: xOf(n) });
  for (const { name, line, dot } of curves) {
    const points = runs[name].share.map((share, at) => `${xOf(at + 1)},${yOf(share)}`).join(" ");
    set(line, { points, "stroke-width": name === shown ? 3 : 1.6 });
    set(dot, { cx: xOf(n), cy: yOf(runs[name].share[n - 1]) });
  }
}

function row() {
  const made = document.createElement("tr");
  for (const className of ["note", "", "number"]) made.insertCell().className = className;
  return made;
}

function draw() {
  const [hours, at, reach] = sliders.map(position);
  const { line, whole, today, runs } = data.settings[hours][reach];
  const run = runs[shown];
  for (const slider of sliders) {
    const label = slider.labels[position(slider)];
    write(set(slider.input, { "aria-valuetext": label }).previousElementSibling, label);
  }
  write(one("h1"), `${data.subjects[at]} ${run.roughly[at]} ${whole}`);
  write(one("#setting"), line);
  write(one("#today"), today);
  if (data.streets) {
    const shares = [run.streets[at], run.roughly[at]];
    write(one("#streets"), data.streets[run.differs[at]].replaceAll("{}", () => shares.shift()));
    one("#streets").classList.toggle("differs", run.differs[at] === 1);
  }
  for (const card of all(".card")) {
    const name = card.dataset.algorithm;
    const figures = { ...runs[name], work: data.algorithms[name].work };
    card.classList.toggle("shown", name === shown);
    for (const each of card.querySelectorAll("[data-figure]")) write(each, figures[each.dataset.figure][at]);
  }
  one(`[name=show][value="${shown}"]`).checked = true;
  const sites = run.sites.slice(0, at + 1);
  fill(one(".stations tbody"), sites, row, ({ cells }, site, rank) =>
    [String(rank + 1), data.places[site][2], run.share[rank]].forEach((text, cell) => write(cells[cell], text)));
  drawMap(sites, hours, reach);
  drawChart(runs, at + 1);
}

function writeAddress() {
  const pairs = sliders.filter(each => each.values.length > 1).map(each => `${each.name}=${each.values[position(each)]}`);
  const address = `#${[...pairs, ...(shown === data.shown ? [] : [`show=${shown}`])].join("&")}`;
  one("#unknown").hidden = true;
  try {
    history.replaceState(null, "", address);
  } catch {
    location.replace(address); // Safari limits how often the history may change
  }
}

function readAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const offered = new Map([...sliders.map(each => [each.name, each.values]), ["show", Object.keys(data.algorithms)]]);
  const held = (name, start) => (offered.get(name).includes(asked.get(name)) ? asked.get(name) : start);
  for (const { name, input, values, start } of sliders) {
    input.value = Number(input.min) + values.indexOf(held(name, start));
  }
  shown = held("show", data.shown);
  const unknown = [...asked].filter(([name, value]) => !offered.get(name)?.includes(value));
  one("#unknown").hidden = !unknown.length;
  write(one("#unknown"), `This file has no plans for ${unknown.map(each => each.join("=")).join(", ")}, so that is left out.`);
  draw();
}

function show(name) {
  shown = name;
  draw();
  writeAddress();
}

for (const { input } of sliders) {
  input.disabled = false;
  input.addEventListener("input", draw);
  input.addEventListener("change", writeAddress);
}
for (const radio of all("[name=show]")) radio.addEventListener("change", () => show(radio.value));
for (const card of all(".card")) card.addEventListener("click", () => show(card.dataset.algorithm));
chart.addEventListener("click", ({ clientX, clientY }) => {
  const { x } = new DOMPoint(clientX, clientY).matrixTransform(chart.getScreenCTM().inverse());
  sliders[1].input.value = Math.round(((x - plot.left) / (plot.right - plot.left)) * most);
  show(shown);
});
addEventListener("hashchange", readAddress);
readAddress();
