// The road from above: straightened, wider than to scale, and moving with the ego.
const ROAD = {
  egoFromLeft: 0.2, // of the width
  axisHeight: 18, // [px]
  heights: [100, 280], // [px] least and most
  verge: 0.8, // [m] to each side
  metreAcross: 10, // [px] across the road
  lineWidth: 0.6, // [m] that a drawn path takes up
  leastChance: 10, // [%] of a lane change that gets an arrow
  dash: 3, // [m] of a lane marking,
  dashPeriod: 12, // [m] and from one to the next
};
let roadZoom = 1;
let carsOnScreen = []; // with their outlines, for the pointer

function zoomRoad(factor) {
  roadZoom = clamp(roadZoom * factor, 0.3, 5);
  drawRoad();
}

const fastestEgo = largest(egoSpeeds, (speed) => speed);

function roadScale(pen, picture, ego) {
  const metres = clamp(Math.min(8 * fastestEgo, pen.width / 6), 80, 200) / roadZoom;
  const [right, left] = [picture.lines[0], picture.lines.at(-1)];
  const tall = pen.height - ROAD.axisHeight;
  const [along, across] = [pen.width / metres, Math.min(tall / (left - right + 2 * ROAD.verge), ROAD.metreAcross)];
  const first = ego.ahead - ROAD.egoFromLeft * metres;
  const x = (ahead) => (ahead - first) * along;
  const y = (lateral) => tall / 2 - (lateral - (right + left) / 2) * across;
  return { first, last: first + metres, along, x, y, at: (point) => [x(point.ahead), y(point.lateral)] };
}

// One height for the whole drive, so that the page holds still.
function sizeRoad() {
  const widest = largest(drive.roads, ({ lines }) => lines.at(-1) - lines[0]) + 2 * ROAD.verge;
  $("scene").style.height = `${clamp(widest * ROAD.metreAcross + ROAD.axisHeight, ...ROAD.heights)}px`;
}

function drawRoad() {
  const pen = new Pen($("scene"));
  const { picture, lookAhead } = view;
  carsOnScreen = [];
  if (!picture) return pen.text("No scene in this cycle", [pen.width / 2, pen.height / 2], COLOURS.faint);
  const branch = picture.plan[view.branch];
  const ego = egoAt(picture, branch, lookAhead);
  const scale = roadScale(pen, picture, ego);
  drawLanes(pen, scale, picture);
  if (!lookAhead) picture.others.filter((car) => car.forecast).forEach((car) => drawForecast(pen, scale, picture, car));
  const others = picture.others.map((car) => otherAt(picture, branch, car, lookAhead)).filter(Boolean);
  drawPlan(pen, scale, picture, branch, others);
  for (const car of [...others, ego]) drawCar(pen, scale, picture, car);
  if (branch) drawTimes(pen, scale, picture, branch, others);
  if (!lookAhead) others.forEach((car) => drawIntent(pen, scale, car));
  drawOutOfSight(pen, scale, others.find((car) => car.vehicle === picture.feared), ego);
  drawLaneNumbers(pen, scale, picture);
}

function drawLanes(pen, { x, y, along, first, last }, { lines, gaps, station }) {
  const onScreen = (ahead) => clamp(x(ahead), 0, pen.width);
  gaps.forEach((_, lane) => pen.box(0, y(lines[lane + 1]), pen.width, y(lines[lane]) - y(lines[lane + 1]) + 0.5, COLOURS.asphalt));
  const dashes = { dash: [ROAD.dash * along, (ROAD.dashPeriod - ROAD.dash) * along], dashOffset: ((station + first) % ROAD.dashPeriod) * along };
  for (const lateral of lines.slice(1, -1)) pen.line([[0, y(lateral)], [pen.width, y(lateral)]], COLOURS.grid, dashes);
  gaps.forEach((own, lane) => {
    for (const [from, to] of own.map((gap) => gap.map((end) => onScreen(end - station)))) {
      pen.box(from, y(lines[lane + 1]) - 1, to - from, y(lines[lane]) - y(lines[lane + 1]) + 2, COLOURS.card);
    }
  });
  for (const ahead of ticks(first + 20 / along, last - 20 / along, pen.width / 70)) {
    pen.text(`${ahead} m`, [x(ahead), pen.height - ROAD.axisHeight / 2 + 3], COLOURS.faint);
  }
}

const isWide = (pen) => pen.width > 600;
const laneLabelWidth = (pen) => (isWide(pen) ? 42 : 14);

function drawLaneNumbers(pen, { y }, { lines, uncountedLanes }) {
  pen.box(0, 0, laneLabelWidth(pen), y(lines[0]) + 1, COLOURS.card);
  for (let lane = uncountedLanes; lane < lines.length - 1; lane++) {
    pen.text(`${isWide(pen) ? "lane " : ""}${lane - uncountedLanes}`, [0, y((lines[lane] + lines[lane + 1]) / 2)], COLOURS.faint, "left");
  }
}

const carColour = (car) => (car.vehicle === EGO ? COLOURS.ego : car.watched ? COLOURS.watched : COLOURS.car);
const secondsAt = (picture, step) => `${+(step * picture.step).toFixed(2)} s`;

// Times are written along the forecast of the vehicle under the pointer.
function drawForecast(pen, scale, picture, car) {
  const isPointedAt = car.vehicle === view.pointedAt;
  const opacity = isPointedAt ? 1 : car.watched || car.vehicle === picture.feared ? 0.7 : 0.2;
  const points = car.forecast.map(scale.at).map(([x, y]) => [x, y + 5]); // clear of a plan in the same lane
  pen.line(points, carColour(car), { dash: [1.5, 3], opacity });
  points.slice(1).forEach((point) => pen.dot(point, 2, carColour(car), opacity));
  if (isPointedAt) labelSteps(pen, picture, points, 10, carColour(car));
}

function labelSteps(pen, picture, points, below, colour) {
  const room = 24; // [px] that a label needs
  let [written] = points[0];
  points.forEach(([x, y], step) => {
    if (x - written < room) return;
    pen.label(secondsAt(picture, step), [x, y + below], colour);
    written = x;
  });
}

// The cars are drawn at one moment, and a path spans many. So a line ends where it comes to a car,
// and from there on only the plan's times are marked.
function drawPlan(pen, scale, picture, branch, others) {
  const shown = (path, secondsApart) => upToACar(picture, path, secondsApart, others);
  for (const other of picture.plan.filter((one) => one !== branch)) {
    pen.line(shown(other.path, picture.step).points.map(scale.at), COLOURS.plan, { opacity: 0.35 });
  }
  if (picture.trajectory.length > 1) {
    pen.line(shown(picture.trajectory, drive.trajectoryStep).points.map(scale.at), COLOURS.ego, { width: 6, opacity: 0.55 });
  }
  if (!branch) return;
  pen.line(shown(branch.path, picture.step).points.map(scale.at), COLOURS.plan, { width: 1.5 });
  branch.path.slice(1).forEach((point) => pen.dot(scale.at(point), 3.5, COLOURS.plan));
}

function drawTimes(pen, scale, picture, branch, others) {
  labelSteps(pen, picture, branch.path.map(scale.at), -13, COLOURS.plan);
  const { car, seconds } = upToACar(picture, branch.path, picture.step, others);
  if (car?.forecast && !view.lookAhead) drawMovedOn(pen, scale, picture, branch, car, Math.min(Math.ceil(seconds / picture.step), branch.maneuvers.length));
}

// The path from the moment that is shown until it comes to one of those cars, which it then names.
function upToACar(picture, path, secondsApart, others) {
  const [points, fine] = [[], 0.05]; // [s]
  const ahead = others.filter((car) => car.ahead > pointAlong(path, view.lookAhead / secondsApart).ahead);
  for (let seconds = view.lookAhead; seconds <= (path.length - 1) * secondsApart + fine / 2; seconds += fine) {
    const ego = { ...picture.ego, width: ROAD.lineWidth, ...pointAlong(path, seconds / secondsApart) };
    const car = ahead.find((one) => inLine(ego, one) && abreast(ego, one));
    if (car) return { points, car, seconds };
    points.push(ego);
  }
  return { points };
}

// Where that car is by the time the ego has taken its place.
function drawMovedOn(pen, scale, picture, branch, car, step) {
  const later = otherAt(picture, branch, car, step * picture.step);
  if (abreast(later, car)) return;
  pen.line(outline(scale, later), carColour(car), { closed: true, dash: [3, 2] });
  const [x, y] = scale.at({ ahead: later.ahead, lateral: later.lateral - later.width / 2 });
  pen.label(`${vehicles[car.vehicle].name} at ${secondsAt(picture, step)}`, [x, y + 7], carColour(car));
}

function drawOutOfSight(pen, { first, last, y }, car, ego) {
  if (!car || (first < car.ahead && car.ahead < last)) return;
  const words = `${vehicles[car.vehicle].name}, ${Math.abs(car.ahead - ego.ahead).toFixed(0)} m`;
  if (car.ahead > last) pen.text(`${words} →`, [pen.width - 2, y(car.lateral) + 11], COLOURS.alarm, "right", 700);
  else pen.text(`← ${words}`, [laneLabelWidth(pen) + 2, y(car.lateral) + 11], COLOURS.alarm, "left", 700);
}

function outline(scale, car) {
  const [cos, sin] = [Math.cos(car.yaw), Math.sin(car.yaw)];
  return [[1, 1], [1, -1], [-1, -1], [-1, 1]].map(([front, left]) => {
    const [along, across] = [(front * car.length) / 2, (left * car.width) / 2];
    return scale.at({ ahead: car.ahead + along * cos - across * sin, lateral: car.lateral + along * sin + across * cos });
  });
}

function drawCar(pen, scale, picture, car) {
  const [corners, colour] = [outline(scale, car), carColour(car)];
  if (car.givesWay) pen.line(corners, colour, { closed: true, dash: [3, 2] });
  else pen.shape(corners, colour);
  if (car.vehicle === view.pointedAt) pen.line(corners, COLOURS.ink, { width: 3, closed: true });
  else if (car.vehicle === picture.feared) pen.line(corners, COLOURS.alarm, { width: 2.5, closed: true });
  const name = car.vehicle === EGO ? "ego" : vehicles[car.vehicle].name;
  const [x, y] = scale.at(car);
  const fits = car.length * scale.along > 7 * name.length;
  if (fits) pen.text(name, [x, y + 1], car.givesWay ? colour : COLOURS.paper, "center", 700);
  else if (car.vehicle !== EGO) pen.text(name, [corners[2][0] - 3, y], colour, "right", 700);
  carsOnScreen.push({ car, corners });
}

function drawIntent(pen, scale, car) {
  for (const [chance, side] of [[car.left, 1], [car.right, -1]]) {
    if (!(chance >= ROAD.leastChance)) continue;
    const [fromX, fromY] = scale.at({ ahead: car.ahead + car.length / 2, lateral: car.lateral });
    const [x, y] = [fromX + 18, fromY - 14 * side];
    pen.line([[fromX, fromY], [x, y], [x - 6, y], [x, y], [x - 2, y + 6 * side]], carColour(car), { width: 1 + chance / 60 });
    pen.text(`${chance}%`, [x + 3, y], carColour(car), "left");
  }
}

function carUnder({ offsetX, offsetY }) {
  const margin = 5; // [px]
  const spans = (values, value) => Math.min(...values) - margin <= value && value <= Math.max(...values) + margin;
  return carsOnScreen.findLast(({ corners }) => spans(corners.map(([x]) => x), offsetX) && spans(corners.map(([, y]) => y), offsetY))?.car;
}

function describeCar(car) {
  const size = `${car.speed.toFixed(1)} m/s now, ${car.length} m by ${car.width} m`;
  if (car.vehicle === EGO) return ["The ego", size];
  const { name, id } = vehicles[car.vehicle];
  if (!car.forecast) return [`${name} is ${id}`, size, "The plan has no forecast of it."];
  return [
    `${name} is ${id}`,
    size,
    `Changes left ${car.left}%, right ${car.right}%`,
    `Its forecast is ±${car.finalSpread} m at ${view.picture.horizon} s`,
  ];
}
