// Where everyone is some seconds into one branch of the plan.
const SKETCHED_CHANGE = 3; // [s] that another driver's lane change is drawn to take

function pointAlong(points, place) {
  const before = clamp(Math.floor(place), 0, points.length - 2);
  const [from, to, share] = [points[before], points[before + 1], clamp(place - before, 0, 1)];
  return { ahead: from.ahead + share * (to.ahead - from.ahead), lateral: from.lateral + share * (to.lateral - from.lateral) };
}

function egoAt(picture, branch, seconds) {
  if (!seconds) return picture.ego;
  return { ...picture.ego, yaw: 0, ...pointAlong(branch.path, seconds / picture.step) };
}

// A forecast keeps to its lane. A change is added where the branch sees one, or else if it is likely.
function otherAt(picture, branch, car, seconds) {
  if (!seconds) return car;
  if (!car.forecast) return null;
  const later = { ...car, yaw: 0, ...pointAlong(car.forecast, seconds / picture.step) };
  const seen = branch.departures.filter((one) => one.vehicle === car.vehicle);
  later.givesWay = seen.some((one) => one.side === 0);
  const likelySide = car.left > 50 ? 1 : car.right > 50 ? -1 : 0;
  const change = seen.find((one) => one.side) ?? { side: likelySide, step: 1 };
  const goal = change.side ? centreBeside(picture, car.lateral, change.side) : null;
  if (goal !== null) {
    const share = clamp((seconds - (change.step - 1) * picture.step) / SKETCHED_CHANGE, 0, 1);
    later.lateral += share * (goal - later.lateral);
  }
  return later;
}

function centreBeside({ lines }, lateral, side) {
  const lane = lines.findLastIndex((line) => line <= lateral) + side;
  return lane >= 0 && lane < lines.length - 1 ? (lines[lane] + lines[lane + 1]) / 2 : null;
}

const inLine = (one, other) => Math.abs(one.lateral - other.lateral) < (one.width + other.width) / 2;
const abreast = (one, other) => Math.abs(one.ahead - other.ahead) < (one.length + other.length) / 2;

// Every tenth of a second of the horizon.
function moments(picture) {
  return Array.from({ length: Math.round(10 * picture.horizon) + 1 }, (_, tenth) => tenth / 10);
}
