// This run beside the one that --expect compared it with.
const differsAt = (index) => Boolean(expected) && (expected.cycles[index]?.differs.length ?? 1) > 0;

function writeVerdict() {
  const shared = expected.cycles.length;
  const differing = expected.cycles.filter((cycle) => cycle.differs.length).length;
  const lengths = expected.count === cycles.length ? "" : ` This run has ${cycles.length} cycles, and that one ${expected.count}.`;
  $("verdict").textContent = `${differing} of ${shared} cycles differ from ${expected.name}.${lengths}`;
  $("comparison").hidden = false;
  $("timelines").classList.add("compared");
  $("key").append(element("span", "", element("i", "line expected"), "expected risk"));
}

function runColumn(title, cycle, differences) {
  const head = element("h3", "", title);
  if (!cycle) return [head, element("p", "", "It ends before this cycle.")];
  const facts = [maneuvers[cycle.m], statuses[cycle.s], `to ${cycle.v} m/s`, `risk ${percent(cycle.risk)}`];
  const column = [head, element("b", "", facts.filter(Boolean).join(" · ")), element("p", differences.length ? "differs" : "", differences.join(" · ") || "The runs agree here.")];
  if (!cycle.alt) return [...column, element("p", "", "The file does not say why.")];
  return [...column, element("table", "", ...alternativeRows(cycle)), element("p", "", ...sentences(cycle), ...phrase(cycle.notice))];
}

function writeComparison() {
  const before = expected.cycles[view.index];
  const now = before?.differs.map(([key, value]) => `${key} ${value}`) ?? ["Only this run has this cycle."];
  const then = before?.differs.map(([key, , value]) => `${key} ${value}`);
  $("this-run").replaceChildren(...runColumn("This run", cycles[view.index], now));
  $("expected-run").replaceChildren(...runColumn("Expected", before, then));
}
