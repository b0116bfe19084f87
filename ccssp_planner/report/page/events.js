// The cycles that are worth a look.
const NOTABLE = ["BRAKE", "LEFT_LANE", "RIGHT_LANE"];

function eventAt(index) {
  const [cycle, before] = [cycles[index], cycles[index - 1]];
  if (differsAt(index) && !(index && differsAt(index - 1))) return "The runs differ";
  if (cycle.s !== (before?.s ?? OK)) return cycle.s === OK ? "OK again" : statuses[cycle.s];
  if (before && cycle.lane !== before.lane) return `Heads for lane ${cycle.lane}`;
  return NOTABLE.includes(maneuvers[cycle.m]) && cycle.m !== before?.m ? maneuvers[cycle.m] : null;
}

function findEvents() {
  const plannedRisk = (cycle) => (cycle.alt.length ? cycle.risk : 0); // a fallback's is always 1
  const worst = largest(cycles, plannedRisk);
  const riskiest = cycles.findIndex((cycle) => plannedRisk(cycle) === worst);
  return cycles
    .map((_, index) => ({ index, text: eventAt(index) ?? (index === riskiest ? `Highest risk, ${percent(worst)}` : null) }))
    .filter(({ text }) => text);
}

const events = findEvents();

function listEvents() {
  for (const { index, text } of events) {
    const button = element("button", "", `${cycles[index].t.toFixed(1)} s · ${text}`);
    button.onclick = () => {
      showCycle(index);
      if ($("headline").getBoundingClientRect().top < 0) $("headline").parentElement.scrollIntoView();
    };
    $("events").append(button);
  }
}
