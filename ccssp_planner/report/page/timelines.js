// The whole drive, or a part of it, over time. It is drawn once, and the cursor goes over a copy.
const TIMELINES = { left: 112, right: 8, strip: 11, gap: 5, leastSpan: 1 }; // [px], and [s]
const RISK_FLOOR = 1e-7; // of the logarithmic scale
const duration = Math.max(cycles.at(-1).t, 0.1);
let shownTime = { from: 0, span: duration };
let timelines = null;

function zoomTime(factor, around = cycles[view.index].t) {
  const span = clamp(shownTime.span / factor, Math.min(TIMELINES.leastSpan, duration), duration);
  showTime(around - ((around - shownTime.from) * span) / shownTime.span, span);
  drawCursor();
}

function showTime(from, span) {
  shownTime = { from: clamp(from, 0, duration - span), span };
  drawTimelines();
}

// The first cycle at or after that time, or else the last.
function cycleFrom(time) {
  let [low, high] = [0, cycles.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (cycles[middle].t < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

function timeUnder(event) {
  return shownTime.from + clamp((event.offsetX - TIMELINES.left) / timelines.wide, 0, 1) * shownTime.span;
}

function cycleUnder(event) {
  const time = timeUnder(event);
  const after = cycleFrom(time);
  return after && time - cycles[after - 1].t < cycles[after].t - time ? after - 1 : after;
}

// Rows that are stacked from the top. Each takes a function from a cycle's index to its value.
class TimelineRows {
  constructor(pen) {
    this.pen = pen;
    this.top = 6;
    this.wide = pen.width - TIMELINES.left - TIMELINES.right;
    const first = Math.max(cycleFrom(shownTime.from) - 1, 0);
    this.indices = Array.from({ length: cycleFrom(shownTime.from + shownTime.span) - first + 1 }, (_, i) => first + i);
  }

  x(time) {
    return TIMELINES.left + (this.wide * (time - shownTime.from)) / shownTime.span;
  }

  clipped(draw) {
    this.pen.within(TIMELINES.left, 0, this.wide + TIMELINES.right, this.pen.height, draw);
  }

  // `shareOf` maps a value to its height, from 0 to 1. A curve breaks where it has no value.
  chart(name, tall, shareOf, marks, curves) {
    const { pen, top } = this;
    const y = (value) => top + tall * (1 - clamp(shareOf(value), 0, 1));
    pen.text(name, [0, top + tall / 2], COLOURS.ink, "left");
    for (const [value, label] of marks) {
      pen.line([[TIMELINES.left, y(value)], [pen.width, y(value)]], COLOURS.asphalt);
      pen.text(label, [TIMELINES.left - 5, y(value)], COLOURS.faint, "right");
    }
    for (const { valueOf, colour, dash } of curves) {
      const pieces = [[]];
      for (const index of this.indices) {
        const value = valueOf(index) ?? null;
        if (value !== null) pieces.at(-1).push([this.x(cycles[index].t), y(value)]);
        else if (pieces.at(-1).length) pieces.push([]);
      }
      this.clipped(() => pieces.forEach((points) => pen.line(points, colour, { width: 1.3, dash })));
    }
    this.top += tall + 15;
  }

  // The exceptions to the `usual` colour go on top, so that a single cycle shows in a long drive.
  strip(name, colourOf, usual) {
    this.pen.text(name, [0, this.top + TIMELINES.strip / 2], COLOURS.ink, "left");
    const draw = (index) => {
      const [from, to] = [this.x(cycles[index].t), this.x(cycles[index + 1]?.t ?? Infinity)];
      this.pen.box(from, this.top, Math.min(to, this.pen.width) - from + 1, TIMELINES.strip, colourOf(index) ?? COLOURS.asphalt);
    };
    this.clipped(() => {
      this.indices.filter((index) => colourOf(index) === usual).forEach(draw);
      this.indices.filter((index) => colourOf(index) !== usual).forEach(draw);
    });
    this.top += TIMELINES.strip + TIMELINES.gap;
  }

  timeAxis() {
    for (const time of ticks(shownTime.from, shownTime.from + shownTime.span, this.wide / 55)) {
      const x = this.x(time);
      this.pen.line([[x, this.top - 3], [x, this.top + 1]], COLOURS.faint);
      this.pen.text(`${time} s`, [x, this.top + 9], COLOURS.faint, x > this.pen.width - 20 ? "right" : "center");
    }
  }
}

function drawTimelines() {
  const pen = new Pen($("timelines"));
  const rows = new TimelineRows(pen);
  const before = (index) => expected?.cycles[index];
  const own = (valueOf) => ({ valueOf, colour: COLOURS.ego });
  const theirs = (valueOf) => ({ valueOf, colour: COLOURS.expected });

  const decades = -Math.log10(RISK_FLOOR);
  rows.chart("Risk", 72, (risk) => 1 + Math.log10(Math.max(risk, RISK_FLOOR)) / decades, [1, 1e-2, 1e-4, 1e-6].map((risk) => [risk, percent(risk)]), [
    { valueOf: (index) => cycles[index].bound, colour: COLOURS.alarm, dash: [5, 4] },
    theirs((index) => before(index)?.risk),
    own((index) => cycles[index].risk),
  ]);
  const fastest = Math.max(5 * Math.ceil(fastestEgo / 5), 5);
  rows.chart("Speed", 26, (speed) => speed / fastest, [[0, "0"], [fastest, `${fastest} m/s`]], [own((index) => egoSpeeds[index])]);
  const slowest = Math.max(Math.ceil(largest(cycles, (cycle) => cycle.ms)), 1);
  rows.chart("Cycle", 16, (ms) => ms / slowest, [[0, "0"], [slowest, `${slowest} ms`]], [own((index) => cycles[index].ms)]);
  rows.strip("Manoeuvre", (index) => MANEUVER_COLOURS[cycles[index].m], MANEUVER_COLOURS[0]);
  if (expected) {
    rows.strip("Expected", (index) => MANEUVER_COLOURS[before(index)?.m], MANEUVER_COLOURS[0]);
    rows.strip("Differs", (index) => (differsAt(index) ? COLOURS.alarm : COLOURS.asphalt), COLOURS.asphalt);
  }
  rows.strip("Status", (index) => statusColour(cycles[index].s), statusColour(OK));
  rows.timeAxis();

  const { canvas } = pen.context;
  const backdrop = Object.assign(element("canvas"), { width: canvas.width, height: canvas.height });
  backdrop.getContext("2d").drawImage(canvas, 0, 0);
  timelines = { pen, rows, backdrop, wide: rows.wide };
}

function keepCursorInSight() {
  const { t } = cycles[view.index];
  if (t < shownTime.from || t > shownTime.from + shownTime.span) showTime(t - shownTime.span / 2, shownTime.span);
}

function drawCursor() {
  const { pen, rows, backdrop } = timelines;
  pen.box(0, 0, pen.width, pen.height, COLOURS.card);
  pen.context.drawImage(backdrop, 0, 0, pen.width, pen.height);
  const x = rows.x(cycles[view.index].t);
  rows.clipped(() => pen.line([[x, 0], [x, rows.top]], COLOURS.ink, { width: 1.5 }));
}

function describeCycle(index) {
  const [cycle, speed] = [cycles[index], egoSpeeds[index]];
  return [
    `${cycle.t.toFixed(1)} s · cycle ${index}`,
    `${maneuvers[cycle.m]}, ${statuses[cycle.s]}, risk ${percent(cycle.risk)}`,
    `${speed === null ? "" : `${speed.toFixed(1)} m/s, `}planned in ${cycle.ms} ms`,
  ];
}
