// A decision in words and numbers.
const cell = (className, ...children) => element("td", className, ...children);
const heading = (...names) => element("tr", "", ...names.map((name, column) => element("th", column ? "number" : "", name)));

function sentences(cycle) {
  return [cycle.why, cycle.fear].map((place) => element("span", "", ...phrase(place), " "));
}

function alternativeRows(cycle) {
  if (!cycle.alt.length) return [element("tr", "", cell("", "None was weighed in this cycle."))];
  const rows = cycle.alt.toSorted(([, one], [, other]) => one - other).map(([maneuver, cost, risk]) =>
    element("tr", maneuver === cycle.m ? "chosen" : "",
      cell("whole", swatch(maneuver), maneuvers[maneuver]),
      cell("number", cost.toFixed(1)),
      cell(risk > cycle.bound ? "number over" : "number", percent(risk))));
  return [heading("", "cost", "risk"), ...rows];
}

function sourceRows(cycle) {
  const sources = cycle.src.filter(([, risk]) => risk >= LEAST_RISK);
  if (!sources.length) return [element("tr", "", cell("", cycle.alt.length ? "Nothing to speak of." : "It is not known."))];
  return sources.map(([event, risk]) => element("tr", "", cell("", ...phrase(event)), cell("number", percent(risk))));
}

function vehicleRows(picture) {
  if (!picture?.others.length) return [element("tr", "", cell("", "None is in sight."))];
  const head = heading("", "lane", "ahead", "speed");
  head.append(element("th", "id", "id"));
  return [head, ...picture.others.map((car) =>
    element("tr", "",
      cell("", nameTag(car.vehicle)),
      cell("number", laneNumber(picture, car.lateral, car.ahead) ?? "none"),
      cell("number", `${car.ahead.toFixed(0)} m`),
      cell("number", `${car.speed.toFixed(1)} m/s`),
      cell("id", vehicles[car.vehicle].id)))];
}

function riskInWords(cycle) {
  if (!cycle.alt.length) return "no risk was worked out, so it is given as 100%";
  const [anHour, byDistance] = (cycle.risk >= LEAST_RISK && cycle.rates) || [];
  const short = (rate) => rate.toLocaleString("en", { maximumSignificantDigits: 2 });
  const rates = anHour ? ` (${short(anHour)} an hour${byDistance ? `, ${short(byDistance)} a million km` : ""})` : "";
  return `risk ${percent(cycle.risk)}${rates} · bound ${+(100 * cycle.bound).toPrecision(3)}%`;
}

function writeDecision() {
  const cycle = cycles[view.index];
  $("maneuver").textContent = maneuvers[cycle.m];
  $("status").textContent = statuses[cycle.s];
  $("status").style.background = statusColour(cycle.s);
  const lane = cycle.lane < 0 ? "no lane" : `lane ${cycle.lane}`;
  $("targets").textContent = `${lane} · to ${cycle.v} m/s at ${cycle.a} m/s² · ${riskInWords(cycle)}`;
  $("sentence").replaceChildren(...sentences(cycle));
  $("why").replaceChildren(...phrase(cycle.notice));
  $("alternatives").replaceChildren(...alternativeRows(cycle));
  $("sources").replaceChildren(...sourceRows(cycle));
  $("vehicles").replaceChildren(...vehicleRows(view.picture));
}
