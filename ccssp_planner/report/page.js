"use strict";
// Everything from the data goes into the page through textContent or a canvas, never as markup.
const $ = (id) => document.getElementById(id);
const { cycles, texts, roads, notes, maneuvers, statuses } = JSON.parse($("data").textContent);
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
const MANEUVER_COLOURS = ["#5b6778", "#52e0a0", "#ffb547", "#3fb6ff", "#b48cff", "#ff6b6b"];
const statusColour = (status) => colour(["plan", "alarm"][status] ?? "watched");
const percent = (share) => (share < 1e-8 ? "0%" : `${+(100 * share).toPrecision(2)}%`);
const shortIds = (text) => text.replace(/\b[0-9a-f]{26}([0-9a-f]{6})\b/g, "…$1");
const speedOf = (cycle) => cycle.cars?.[0][3];
const most = (value) => cycles.reduce((top, cycle) => Math.max(top, value(cycle) ?? 0), 0);
const LEFT = 96; // [px] for the timelines' labels
let current = 0;
let timer = null;
let backdrop = null;

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function swatch(maneuver) {
  const box = element("i");
  box.style.background = MANEUVER_COLOURS[maneuver];
  box.title = maneuvers[maneuver];
  return box;
}

function pen(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const g = canvas.getContext("2d");
  g.scale(devicePixelRatio, devicePixelRatio);
  g.font = "11px system-ui, sans-serif";
  g.textBaseline = "middle";
  return [g, width, height];
}

function line(g, points, style, width = 1, dash = []) {
  Object.assign(g, { strokeStyle: style, lineWidth: width, lineJoin: "round" });
  g.setLineDash(dash);
  g.beginPath();
  points.forEach(([x, y]) => g.lineTo(x, y));
  g.stroke();
}

function label(g, text, x, y, style, align = "left") {
  Object.assign(g, { fillStyle: style, textAlign: align });
  g.fillText(text, x, y);
}

function drawScene(cycle) {
  const [g, width, height] = pen($("scene"));
  if (!cycle.cars) return label(g, "No scene in this cycle", width / 2, height / 2, colour("faint"), "center");
  const { lines, gaps } = roads[cycle.road];
  const metres = Math.min(Math.max(width / 7, 70), 190);
  const along = width / metres;
  const across = Math.min(height / (lines.at(-1) - lines[0] + 1), 13);
  const X = (ahead) => (ahead + 0.2 * metres) * along;
  const Y = (lateral) => height / 2 - (lateral - (lines[0] + lines.at(-1)) / 2) * across;

  gaps.forEach((own, lane) => {
    const [top, tall] = [Y(lines[lane + 1]), (lines[lane + 1] - lines[lane]) * across + 0.5];
    g.fillStyle = colour("asphalt");
    g.fillRect(0, top, width, tall);
    for (const [first, last] of own) {
      const [from, to] = [first, last].map((s) => Math.min(Math.max(X(s - cycle.at), 0), width));
      g.clearRect(from, top, to - from, tall);
    }
  });
  g.lineDashOffset = (((cycle.at % 12) + 12) % 12) * along;
  for (const y of lines.slice(1, -1).map(Y)) line(g, [[0, y], [width, y]], "#5b6778", 1, [3 * along, 9 * along]);

  cycle.plan.toReversed().forEach(([probability, , , flat]) => {
    const points = flat.filter((_, i) => i % 2 === 0).map((x, i) => [X(x), Y(flat[2 * i + 1])]);
    g.globalAlpha = 0.45 + 0.55 * probability;
    line(g, points, colour("plan"), 1 + 3 * probability);
    g.fillStyle = colour("plan");
    points.forEach(([x, y]) => g.fillRect(x - 2, y - 2, 4, 4));
  });
  g.globalAlpha = 1;
  const sources = new Set(cycle.src.filter(([, risk]) => risk > cycle.bound / 10).map(([id]) => id));
  cycle.cars.forEach(([id, ahead, lateral, speed, length, breadth, left, right, watched], index) => {
    const style = colour(index === 0 ? "ego" : watched ? "watched" : "car");
    for (const [chance, side] of [[left, 1], [right, -1]].filter(([chance]) => chance >= 10)) {
      const [x, y] = [X(ahead + length / 2 + 5), Y(lateral + 2.2 * side)];
      line(g, [[X(ahead + length / 2), Y(lateral)], [x, y], [x - 6, y + side], [x, y], [x - 2, y + 6 * side]], style, 1 + chance / 50);
      label(g, `${chance}%`, x + 4, y, style);
    }
    g.beginPath();
    g.roundRect(X(ahead - length / 2), Y(lateral + breadth / 2), length * along, breadth * across, 3);
    Object.assign(g, { fillStyle: style, strokeStyle: colour("alarm"), lineWidth: 2 });
    g.setLineDash([]);
    g.fill();
    if (index && sources.has(id)) {
      g.stroke();
      label(g, shortIds(texts[id]).slice(0, 12), X(ahead - length / 2) - 4, Y(lateral) - 9, colour("alarm"), "right");
    }
    if (length * along > 16) label(g, speed.toFixed(0), X(ahead), Y(lateral), colour("paper"), "center");
  });
}

function drawTimelines() {
  const [g, width] = pen($("timelines"));
  const X = (index) => LEFT + (index / Math.max(cycles.length - 1, 1)) * (width - LEFT - 4);
  const curve = (name, note, y, tall, top, value) => {
    const Y = (amount) => y + tall * (1 - Math.min(amount / top, 1));
    line(g, [[LEFT, y + tall], [width, y + tall]], colour("asphalt"));
    const points = cycles.map((cycle, i) => [X(i), Y(value(cycle))]).filter(([, at]) => at >= 0);
    line(g, points, colour("ego"), 1.3);
    label(g, name, 0, y + tall / 2 - 7, colour("ink"));
    label(g, note, 0, y + tall / 2 + 7, colour("faint"));
    return Y;
  };
  const strip = (name, y, style) => {
    label(g, name, 0, y + 6, colour("ink"));
    cycles.forEach((cycle, i) => {
      g.fillStyle = style(cycle);
      g.fillRect(X(i), y, X(1) - LEFT + 0.6, 12);
    });
  };
  const ceiling = Math.max(1.3 * most((cycle) => cycle.bound), 1e-4);
  const riskY = curve("Risk", `Δ = ${+(100 * cycles[0].bound).toPrecision(3)}%, dashed`, 4, 62, ceiling, (cycle) => cycle.risk);
  line(g, cycles.map((cycle, i) => [X(i), riskY(cycle.bound)]), colour("alarm"), 1, [5, 4]);
  const [fastest, slowest] = [most(speedOf), most((cycle) => cycle.ms)];
  curve("Speed", `0 to ${fastest.toFixed(0)} m/s`, 76, 48, fastest || 1, speedOf);
  strip("Manoeuvre", 134, (cycle) => MANEUVER_COLOURS[cycle.m]);
  const palette = statuses.map((_, status) => statusColour(status));
  strip("Status", 152, (cycle) => palette[cycle.s]);
  curve("Cycle time", `0 to ${slowest.toFixed(0)} ms`, 174, 42, slowest || 1, (cycle) => cycle.ms);
  const image = Object.assign(element("canvas"), { width: g.canvas.width, height: g.canvas.height });
  image.getContext("2d").drawImage(g.canvas, 0, 0);
  backdrop = { g, X, image, width };
}

function fill(table, rows) {
  $(table).replaceChildren(...rows.map(([className, ...cells]) => {
    const row = element("tr", "", className);
    row.append(...cells);
    return row;
  }));
}

function show(index) {
  current = Math.min(Math.max(index, 0), cycles.length - 1);
  const cycle = cycles[current];
  $("slider").value = current;
  $("clock").textContent = `${cycle.t.toFixed(1)} s · cycle ${current}`;
  $("maneuver").textContent = maneuvers[cycle.m];
  $("status").textContent = statuses[cycle.s];
  $("status").style.background = statusColour(cycle.s);
  const [anHour, byDistance] = (cycle.s <= 1 && cycle.risk >= 1e-8 && cycle.rates) || [];
  const rates = anHour ? ` (${anHour} an hour${byDistance ? `, ${byDistance} a million km` : ""})` : "";
  $("targets").textContent = `risk ${percent(cycle.risk)}${rates} · lane ${cycle.lane} · to ${cycle.v} m/s at ${cycle.a} m/s²`;
  $("why").textContent = texts[cycle.why];
  const sources = cycle.src.map(([id, risk]) => `${shortIds(texts[id])} (${percent(risk)})`);
  $("sources").textContent = sources.length ? `Risk from ${sources.join(", ")}` : "";
  fill("alternatives", cycle.alt.map(([maneuver, cost, risk]) => {
    const name = element("td", ` ${maneuvers[maneuver]}`);
    name.prepend(swatch(maneuver));
    const riskCell = element("td", percent(risk), risk > cycle.bound ? "number over" : "number");
    return [maneuver === cycle.m ? "chosen" : "", name, element("td", cost.toFixed(1), "number"), riskCell];
  }));
  fill("branches", (cycle.plan ?? []).map(([probability, condition, steps]) => {
    const boxes = element("td", "", "steps");
    boxes.append(...steps.map(swatch));
    const when = condition ? `if ${shortIds(texts[condition])}` : "most likely";
    return ["", element("td", `${(100 * probability).toFixed(1)}%`, "number"), boxes, element("td", when)];
  }));
  drawScene(cycle);
  backdrop.g.clearRect(0, 0, backdrop.width, 220);
  backdrop.g.drawImage(backdrop.image, 0, 0, backdrop.width, 220);
  line(backdrop.g, [[backdrop.X(current), 0], [backdrop.X(current), 220]], colour("ink"));
}

function eventAt(cycle, before) {
  if (cycle.s !== (before?.s ?? 0)) return cycle.s ? statuses[cycle.s] : "OK again";
  if (before && cycle.lane !== before.lane) return `Heads for lane ${cycle.lane}`;
  const notable = ["BRAKE", "LEFT_LANE", "RIGHT_LANE"].includes(maneuvers[cycle.m]);
  return notable && cycle.m !== before?.m ? maneuvers[cycle.m] : null;
}

function listEvents() {
  const worst = most((cycle) => cycle.risk);
  const riskiest = cycles.findIndex((cycle) => cycle.risk === worst);
  cycles.forEach((cycle, index) => {
    const text = eventAt(cycle, cycles[index - 1]) ?? (index === riskiest ? `Highest risk, ${percent(worst)}` : null);
    if (!text) return;
    const button = element("button", `${cycle.t.toFixed(1)} s · ${text}`);
    button.onclick = () => show(index);
    $("events").append(button);
  });
}

function togglePlaying() {
  if (timer) {
    timer = clearInterval(timer);
  } else {
    if (current === cycles.length - 1) show(0);
    const period = 1000 * ((cycles[1]?.t ?? 0.1) - cycles[0].t);
    timer = setInterval(() => (current < cycles.length - 1 ? show(current + 1) : togglePlaying()), period);
  }
  $("play").textContent = timer ? "Pause" : "Play";
}

function scrub(event) {
  const share = (event.offsetX - LEFT) / ($("timelines").clientWidth - LEFT - 4);
  if (event.buttons) show(Math.round(share * (cycles.length - 1)));
}

const fine = cycles.filter((cycle) => cycle.s === 0).length;
$("summary").textContent = [`${cycles.at(-1).t.toFixed(1)} s`, `${cycles.length} decisions, ${fine} OK`, ...notes].join(" · ");
maneuvers.forEach((name, maneuver) => {
  const entry = element("span", name);
  entry.prepend(swatch(maneuver));
  $("key").append(entry, " ");
});
$("slider").max = cycles.length - 1;
$("slider").oninput = (event) => show(Number(event.target.value));
$("play").onclick = togglePlaying;
$("timelines").onpointerdown = $("timelines").onpointermove = scrub;
window.onresize = () => {
  drawTimelines();
  show(current);
};
listEvents();
window.onresize();
