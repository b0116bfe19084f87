// The drive, as html_report.py packed it, and what of it the reader is looking at.
const drive = JSON.parse(document.getElementById("data").textContent);
const { cycles, phrases, maneuvers, statuses, expected } = drive;
const vehicles = drive.vehicles.map(([name, id]) => ({ name, id }));
const OK = statuses.indexOf("OK");
const OVER_BUDGET = statuses.indexOf("OVER_BUDGET");
const LEAST_RISK = 1e-8; // any less is shown as none
const EGO = -1; // in place of a vehicle's number

const view = {
  index: 0, // of the cycle
  picture: null, // of that cycle, if it has a scene
  branch: 0, // of its plan
  lookAhead: 0, // [s]
  pointedAt: null, // a vehicle's number
};

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const percent = (share) => (share < LEAST_RISK ? "0%" : `${(100 * share).toLocaleString("en", { maximumSignificantDigits: 2 })}%`);
const largest = (list, value) => list.reduce((top, one) => Math.max(top, value(one) ?? 0), 0);

// Undoes packing.py.
class Unpacker {
  static DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_";
  static BASE = 32;

  constructor(text) {
    this.text = text;
    this.place = 0;
  }

  hasMore() {
    return this.place < this.text.length;
  }

  whole() {
    let [value, weight, digit] = [0, 1, 0];
    do {
      digit = Unpacker.DIGITS.indexOf(this.text[this.place++]);
      value += (digit % Unpacker.BASE) * weight;
      weight *= Unpacker.BASE;
    } while (digit >= Unpacker.BASE);
    return value % 2 ? -(value + 1) / 2 : value / 2;
  }

  tenths() {
    return this.whole() / 10;
  }

  smoothSeries() {
    const length = this.whole();
    const tenths = length ? [this.whole()] : [];
    for (let slope = 0; tenths.length < length; ) {
      slope += this.whole();
      tenths.push(tenths.at(-1) + slope);
    }
    return tenths.map((value) => value / 10);
  }

  line(origin = { ahead: 0, lateral: 0 }) {
    const [ahead, lateral] = [this.smoothSeries(), this.smoothSeries()];
    return ahead.map((_, i) => ({ ahead: origin.ahead + ahead[i], lateral: origin.lateral + lateral[i] }));
  }
}

function readCar(text) {
  const numbers = new Unpacker(text);
  const [vehicle, length, width] = drive.bodies[numbers.whole()];
  const yaw = (numbers.whole() * Math.PI) / 180;
  const car = { vehicle, length, width, yaw, ahead: numbers.tenths(), lateral: numbers.tenths(), speed: numbers.tenths() };
  if (!numbers.hasMore()) return car;
  const intent = { left: numbers.whole(), right: numbers.whole(), watched: numbers.whole() === 1 };
  return { ...car, ...intent, forecast: numbers.line(car), finalSpread: numbers.whole() };
}

function readBranch([probability, condition, text]) {
  const numbers = new Unpacker(text);
  const branch = { probability, condition, parent: numbers.whole(), forksAt: numbers.whole(), path: numbers.line() };
  branch.maneuvers = branch.path.slice(1).map(() => numbers.whole());
  branch.departures = [];
  while (numbers.hasMore()) branch.departures.push({ vehicle: numbers.whole(), step: numbers.whole(), side: numbers.whole() });
  return branch;
}

function readPicture(cycle) {
  if (!cycle.cars) return null;
  const [ego, ...others] = cycle.cars.split(" ").map(readCar);
  const plan = cycle.plan.map(readBranch);
  const sources = cycle.src.filter(([, risk]) => risk >= LEAST_RISK).map(([event]) => phrases[event].find(Number.isInteger));
  return {
    ...drive.roads[cycle.road],
    station: cycle.at,
    uncountedLanes: cycle.uncounted, // on the right, which lane numbers skip here
    step: cycle.step,
    horizon: plan.length ? plan[0].maneuvers.length * cycle.step : 0,
    ego,
    others,
    plan,
    trajectory: cycle.trajectory ? new Unpacker(cycle.trajectory).line() : [],
    sources, // of the risk, as vehicles' numbers; undefined for what is no vehicle
    feared: sources[0],
  };
}

const egoSpeeds = cycles.map((cycle) => (cycle.cars ? readCar(cycle.cars.split(" ", 1)[0]).speed : null));

// Null where no lane is.
function laneNumber(picture, lateral, ahead) {
  const lane = picture.lines.findLastIndex((line) => line <= lateral);
  const station = picture.station + ahead;
  const isThere = picture.gaps[lane]?.every(([first, last]) => station < first || station > last);
  return isThere && lane >= picture.uncountedLanes ? lane - picture.uncountedLanes : null;
}
