// Draws a simulated day. A picture depends on the minute alone, so the clock can jump.
const [SERVED, TURNED_AWAY, OUT_OF_REACH] = [0, 1, 2];
const DAY_MINUTES = 1440;
const DRIVE_MINUTES = 22;
const FRESH_MINUTES = 60;
const BAR_MINUTES = 15;
const TURN = 2 * Math.PI;
const GREY = "#8a939f";

// Sizes the canvas to its place on the page, and clears it.
function penOf(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = Math.min(devicePixelRatio, 2);
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  return { pen, width, height, ratio };
}

function circle(pen, [x, y], radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, TURN);
}

function fill(pen, fillStyle, globalAlpha = 1) {
  Object.assign(pen, { fillStyle, globalAlpha }).fill();
}

function stroke(pen, strokeStyle, lineWidth, globalAlpha = 1) {
  Object.assign(pen, { strokeStyle, lineWidth, globalAlpha }).stroke();
}

// Everything that stays the same until the size, the theme or the day changes.
function layOut(canvas, replay, day, theme) {
  const { width, height, ratio } = penOf(canvas);
  const { city } = replay;
  const scale = Math.min(width / city.size[0], height / city.size[1]);
  const [left, top] = [(width - scale * city.size[0]) / 2, (height - scale * city.size[1]) / 2];
  const place = ([x, y]) => [left + scale * x, top + scale * y];
  const unit = Math.max(Math.min(width, height) / 560, 0.62);

  const land = new OffscreenCanvas(canvas.width, canvas.height);
  const pen = land.getContext("2d");
  pen.scale(ratio, ratio);
  for (const ring of city.rings) {
    ring.forEach((corner, at) => pen[at ? "lineTo" : "moveTo"](...place(corner)));
    pen.closePath();
  }
  Object.assign(pen, { fillStyle: GREY, globalAlpha: 0.2 }).fill("evenodd");
  stroke(pen, theme.paper, 0.6, 0.4);
  for (const dot of city.dots) {
    circle(pen, place(dot), (city.dots.length > 500 ? 2 : 5) * unit);
    fill(pen, GREY, 0.25);
  }

  // Drivers of one place lie on a sunflower's spiral around it, or they would hide each other.
  const spread = (city.isStreetLevel ? 2 : city.rings.length ? 11 : 22) * unit;
  const origins = replay.origin.map(place).map(([x, y], driver) => {
    const [far, angle] = [spread * Math.sqrt((driver * 0.7549) % 1), driver * 2.39996];
    return [x + far * Math.cos(angle), y + far * Math.sin(angle)];
  });

  // The plan sets the scale, so that a station keeps its size when the network is switched.
  const ours = replay.days[0].stations.filter(station => !station.isPublic);
  const mostPorts = ours.reduce((most, station) => Math.max(most, station.ports), 16);
  const largest = 14 * unit * Math.min(1, Math.sqrt(60 / ours.length));
  const radiusOf = ({ ports, isPublic }) =>
    Math.max(2.5, largest * Math.min(ports / mostPorts, 1) ** 0.4 * (isPublic ? 0.45 : 1));
  const stations = day.stations.map(station => ({ ...station, at: place(station.at), radius: radiusOf(station) }));
  const drawn = stations.toSorted((a, b) => b.isPublic - a.isPublic || b.ports - a.ports);
  const names = city.names.map(name => ({ ...name, at: place(name.at) }));
  return { replay, day, theme, unit, land, origins, stations, drawn, names };
}

function drawMap(canvas, scene, minute, isStill) {
  const { pen, width, height } = penOf(canvas);
  const { replay, day, unit, origins, theme } = scene;
  pen.globalAlpha = 1;
  pen.drawImage(scene.land, 0, 0, width, height);
  const fresh = [];
  for (let driver = 0; replay.arrival[driver] < minute; driver++) {
    const age = minute - replay.arrival[driver];
    const outcome = day.outcome[driver];
    if (outcome === SERVED) {
      if (age < DRIVE_MINUTES && !isStill) drawDrive(pen, scene, driver, age / DRIVE_MINUTES);
    } else if (outcome === OUT_OF_REACH) {
      const freshness = Math.max(0, 1 - age / FRESH_MINUTES);
      const [[x, y], side] = [origins[driver], (2.2 + 1.6 * freshness) * unit];
      Object.assign(pen, { fillStyle: theme.outcomes[OUT_OF_REACH], globalAlpha: 0.3 + 0.65 * freshness });
      pen.fillRect(x - side / 2, y - side / 2, side, side);
    } else if (age < FRESH_MINUTES) {
      fresh.push([origins[driver], age / FRESH_MINUTES]);
    } else {
      circle(pen, origins[driver], 1.6 * unit);
      fill(pen, theme.outcomes[TURNED_AWAY], 0.45);
    }
  }
  drawRefusals(pen, scene, fresh, isStill);
  for (const station of scene.drawn) drawStation(pen, scene, station, minute / replay.step);
  drawNames(pen, scene);
}

function drawDrive(pen, { origins, stations, day, theme, unit }, driver, done) {
  const [from, to] = [origins[driver], stations[day.station[driver]].at];
  const along = share => from.map((start, axis) => start + (to[axis] - start) * share * share * (3 - 2 * share));
  const strength = Math.sin(Math.PI * done);
  pen.beginPath();
  pen.moveTo(...along(Math.max(done - 0.25, 0)));
  pen.lineTo(...along(done));
  stroke(pen, theme.outcomes[SERVED], unit, 0.35 * strength);
  circle(pen, along(done), 1.4 * unit);
  fill(pen, theme.outcomes[SERVED], 0.9 * strength);
}

// A glass that fills from below.
function drawStation(pen, { theme, unit }, { at, radius, ports, inUse, isPublic }, tick) {
  const [before, after] = [inUse[Math.floor(tick)], inUse[Math.ceil(tick)]];
  const between = (first, second) => first + (second - first) * (tick % 1);
  const level = Math.asin(1 - (2 * between(before, after)) / ports);
  circle(pen, at, radius);
  fill(pen, theme.paper, isPublic ? 0.6 : 0.9);
  pen.beginPath();
  pen.arc(...at, radius, level, Math.PI - level);
  fill(pen, isPublic ? GREY : theme.outcomes[SERVED], isPublic ? 0.65 : 0.95);
  circle(pen, at, radius);
  stroke(pen, isPublic ? GREY : theme.accent, (isPublic ? 0.9 : 1.3) * unit);
  const fullness = between(Number(before === ports), Number(after === ports));
  stroke(pen, theme.full, (isPublic ? 1 : 2.4) * unit, (isPublic ? 0.7 : 1) * fullness);
}

function drawRefusals(pen, { theme, unit }, fresh, isStill) {
  const colour = theme.outcomes[TURNED_AWAY];
  // A crowd gets smaller marks, or it would be one blot.
  const size = unit * Math.max(0.45, Math.min(1, Math.sqrt(40 / fresh.length)));
  for (const [at, age] of fresh) {
    if (!isStill) {
      circle(pen, at, (4 + 14 * Math.sqrt(age)) * size);
      fill(pen, colour, 0.3 * (1 - age) ** 2);
    }
    circle(pen, at, 1.6 * unit + 2.4 * size * (isStill ? 0.7 : 1 - age));
    fill(pen, colour, 1 - 0.55 * age ** 2);
  }
}

function drawNames(pen, { names, theme, unit }) {
  const font = `600 ${Math.max(11, 12.5 * unit)}px ${theme.font}`;
  Object.assign(pen, { font, textBaseline: "middle", lineJoin: "round", lineWidth: 3 });
  Object.assign(pen, { strokeStyle: theme.paper, fillStyle: theme.ink, globalAlpha: 0.72 });
  for (const { text, at, anchor } of names) {
    pen.textAlign = anchor === "middle" ? "center" : anchor;
    pen.strokeText(text, ...at);
    pen.fillText(text, ...at);
  }
}

// For each bar of the strip, its drivers by outcome.
function barsOf(replay, day) {
  const ticks = BAR_MINUTES / replay.step;
  const bar = (_, at) => day.soFar.map(counts => counts[(at + 1) * ticks] - counts[at * ticks]);
  return Array.from({ length: DAY_MINUTES / BAR_MINUTES }, bar);
}

function heightsOf(bars) {
  return bars.map(bar => bar.reduce((sum, count) => sum + count));
}

function drawStrip(canvas, { replay, day, theme }, minute) {
  const { pen, width, height } = penOf(canvas);
  const bars = barsOf(replay, day);
  const [across, up] = [width / bars.length, (height - 4) / Math.max(1, ...heightsOf(bars))];
  bars.forEach((bar, at) => {
    let top = height;
    pen.globalAlpha = at * BAR_MINUTES < minute ? 0.9 : 0.3;
    bar.forEach((count, outcome) => {
      pen.fillStyle = theme.outcomes[outcome];
      pen.fillRect(at * across, (top -= count * up), across * 0.84, count * up);
    });
  });
}
