// Each vehicle's distance from the ego over the horizon. The ego is the line at zero.
const GAPS = { left: 44, right: 26, top: 8, bottom: 20, labelHeight: 11 }; // [px]
const GAPS_SHOWN = { least: 20, most: 100 }; // [m] to either side

// Those who come into the ego's path, and those whom the decision speaks of.
function gapCurves(picture, branch) {
  const curves = picture.others.filter((car) => car.forecast).map((car) => {
    const points = moments(picture).map((seconds) => {
      const [ego, other] = [egoAt(picture, branch, seconds), otherAt(picture, branch, car, seconds)];
      return { seconds, ahead: other.ahead - ego.ahead, inPath: inLine(ego, other) };
    });
    const nearest = Math.min(...points.map((point) => Math.abs(point.ahead)));
    return { car, points, nearest };
  });
  const isNamed = ({ car }) => car.watched || picture.sources.includes(car.vehicle);
  const isNeighbour = (curve) => curve.points.some((point, i) => point.inPath && !curves.some((other) => isBetween(other.points[i], point)));
  return curves.filter((curve) => curve.nearest < GAPS_SHOWN.most && (isNamed(curve) || isNeighbour(curve)));
}

const isBetween = (other, point) => other.inPath && other.ahead * point.ahead > 0 && Math.abs(other.ahead) < Math.abs(point.ahead);

function drawGaps() {
  const pen = new Pen($("gaps"));
  const { picture } = view;
  const branch = picture?.plan[view.branch];
  $("gaps-note").replaceChildren();
  if (!branch) return pen.text("No plan in this cycle", [pen.width / 2, pen.height / 2], COLOURS.faint);
  const curves = gapCurves(picture, branch);
  const extent = (sign) => clamp(1.1 * largest(curves, ({ points }) => largest(points, (point) => sign * point.ahead)), GAPS_SHOWN.least, GAPS_SHOWN.most);
  const [low, high] = [-extent(-1), extent(1)];
  const [wide, tall] = [pen.width - GAPS.left - GAPS.right, pen.height - GAPS.top - GAPS.bottom];
  const x = (seconds) => GAPS.left + (wide * seconds) / picture.horizon;
  const y = (ahead) => GAPS.top + (tall * (high - ahead)) / (high - low);

  for (const ahead of ticks(low, high, 7)) {
    pen.line([[x(0), y(ahead)], [x(picture.horizon), y(ahead)]], COLOURS.asphalt);
    pen.text(ahead ? `${ahead} m` : "ego", [GAPS.left - 5, y(ahead)], ahead ? COLOURS.faint : COLOURS.ego, "right");
  }
  for (const seconds of ticks(0, picture.horizon, 7)) pen.text(`${seconds} s`, [x(seconds), pen.height - 7], COLOURS.faint);
  pen.line([[x(0), y(0)], [x(picture.horizon), y(0)]], COLOURS.ego, { width: 3 });
  if (view.lookAhead) pen.line([[x(view.lookAhead), y(low)], [x(view.lookAhead), y(high)]], COLOURS.ink);

  const colourOf = (car) => (car.vehicle === picture.feared ? COLOURS.alarm : carColour(car));
  pen.within(GAPS.left, GAPS.top, wide, tall, () => {
    for (const { car, points } of curves) {
      const onScreen = points.map((point) => [x(point.seconds), y(point.ahead)]);
      pen.line(onScreen, colourOf(car), { dash: [2, 3], opacity: 0.8 });
      points.forEach((point, i) => i && point.inPath && pen.line(onScreen.slice(i - 1, i + 1), colourOf(car), { width: 2.5 }));
    }
  });
  let labelled = -Infinity;
  for (const { car, points } of curves.toSorted((a, b) => b.points.at(-1).ahead - a.points.at(-1).ahead)) {
    labelled = Math.max(y(clamp(points.at(-1).ahead, low, high)), labelled + GAPS.labelHeight);
    pen.text(vehicles[car.vehicle].name, [x(picture.horizon) + 4, labelled], colourOf(car), "left", 700);
  }
  $("gaps-note").append("Centre to centre: solid in the ego's path, dotted beside it.");
  const yielding = branch.departures.find((one) => one.side === 0);
  if (yielding) $("gaps-note").append(" Here ", nameTag(yielding.vehicle), " gives way, so it will be further back than its forecast.");
}
