// What the reader can do, and the page's start.
const ZOOM_STEP = 1.6;
const LINK_DELAY = 150; // [ms]; browsers limit how often the address may change
let player = null;
let linkTimer = null;

function showCycle(index) {
  const wanted = clamp(index, 0, cycles.length - 1);
  if (wanted !== view.index) view.branch = 0;
  const cycle = cycles[wanted];
  Object.assign(view, { index: wanted, picture: readPicture(cycle), pointedAt: null });
  $("slider").value = wanted;
  $("clock").textContent = `${cycle.t.toFixed(1)} s · cycle ${wanted}`;
  $("clock").href = `#cycle=${wanted}`;
  clearTimeout(linkTimer);
  linkTimer = setTimeout(() => history.replaceState(null, "", $("clock").hash), LINK_DELAY);
  writeDecision();
  if (expected) writeComparison();
  drawTree();
  markPickedBranch();
  keepCursorInSight();
  drawCursor();
  lookAhead(view.lookAhead);
}

function lookAhead(seconds) {
  const horizon = view.picture?.horizon ?? 0;
  view.lookAhead = clamp(seconds, 0, horizon);
  Object.assign($("ahead"), { max: horizon, value: view.lookAhead, disabled: !horizon });
  $("ahead-time").textContent = view.lookAhead ? `+${view.lookAhead.toFixed(1)} s` : "now";
  drawRoad();
  drawGaps();
}

function pickBranch(index) {
  view.branch = index;
  markPickedBranch();
  lookAhead(view.lookAhead);
}

function pickNextBranch() {
  if (!view.picture?.plan.length) return;
  const order = branchesInOrder(view.picture.plan);
  pickBranch(order[(order.indexOf(view.branch) + 1) % order.length]);
}

function pointAt(vehicle) {
  if (vehicle === view.pointedAt) return;
  view.pointedAt = vehicle;
  drawRoad();
}

function togglePlaying() {
  if (player) {
    player = clearInterval(player);
  } else {
    if (view.index === cycles.length - 1) showCycle(0);
    const period = 1000 * ((cycles[1]?.t ?? 0.1) - cycles[0].t);
    player = setInterval(() => (view.index < cycles.length - 1 ? showCycle(view.index + 1) : togglePlaying()), period);
  }
  $("play").textContent = player ? "Pause" : "Play";
}

function linkedCycle() {
  const [, number] = location.hash.match(/^#cycle=(\d+)$/) ?? [];
  return number === undefined ? null : Number(number);
}

const KEYS = {
  ArrowLeft: (event) => showCycle(view.index - (event.shiftKey ? 10 : 1)),
  ArrowRight: (event) => showCycle(view.index + (event.shiftKey ? 10 : 1)),
  Home: () => showCycle(0),
  End: () => showCycle(cycles.length - 1),
  " ": togglePlaying,
  p: () => showCycle(events.findLast(({ index }) => index < view.index)?.index ?? view.index),
  n: () => showCycle(events.find(({ index }) => index > view.index)?.index ?? view.index),
  ",": () => lookAhead(view.lookAhead - 0.5),
  ".": () => lookAhead(view.lookAhead + 0.5),
  b: pickNextBranch,
  "-": () => zoomTime(1 / ZOOM_STEP),
  "+": () => zoomTime(ZOOM_STEP),
  "=": () => zoomTime(ZOOM_STEP),
};

function onKey(event) {
  const isForBrowser = event.ctrlKey || event.metaKey || event.altKey;
  const isForButton = event.key === " " && event.target.matches("button");
  const isForLookAhead = event.target === $("ahead") && event.key.startsWith("Arrow");
  if (isForBrowser || isForButton || isForLookAhead || !Object.hasOwn(KEYS, event.key)) return;
  event.preventDefault();
  KEYS[event.key](event);
}

// A plain wheel scrolls the page. A pinch on a touchpad arrives as a wheel with Ctrl.
function zoomsByWheel(canvas, zoom) {
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(ZOOM_STEP ** clamp(-event.deltaY / 50, -1, 1), event);
  }, { passive: false });
}

function connectControls() {
  $("slider").max = cycles.length - 1;
  $("slider").oninput = (event) => showCycle(Number(event.target.value));
  $("ahead").oninput = (event) => lookAhead(Number(event.target.value));
  $("play").onclick = togglePlaying;
  $("previous").onclick = () => showCycle(view.index - 1);
  $("next").onclick = () => showCycle(view.index + 1);
  $("road-in").onclick = () => zoomRoad(ZOOM_STEP);
  $("road-out").onclick = () => zoomRoad(1 / ZOOM_STEP);
  $("time-in").onclick = () => zoomTime(ZOOM_STEP);
  $("time-out").onclick = () => zoomTime(1 / ZOOM_STEP);
  zoomsByWheel($("scene"), zoomRoad);
  zoomsByWheel($("timelines"), (factor, event) => zoomTime(factor, timeUnder(event)));
  $("scene").onpointerdown = $("scene").onpointermove = (event) => {
    const car = carUnder(event);
    pointAt(car?.vehicle ?? null);
    showTip(event, car && describeCar(car));
  };
  $("timelines").onpointerdown = $("timelines").onpointermove = (event) => {
    if (event.type === "pointerdown") event.target.setPointerCapture(event.pointerId);
    if (event.buttons) showCycle(cycleUnder(event));
    showTip(event, event.pointerType === "mouse" && describeCycle(cycleUnder(event)));
  };
  $("scene").onmouseleave = $("timelines").onmouseleave = window.onscroll = (event) => {
    pointAt(null);
    showTip(event, null);
  };
  window.onkeydown = onKey;
  window.onhashchange = () => showCycle(linkedCycle() ?? view.index);
  window.onresize = () => {
    drawTimelines();
    showCycle(view.index);
  };
}

function writeSummary() {
  const fine = cycles.filter((cycle) => cycle.s === OK).length;
  $("summary").append(`${cycles.at(-1).t.toFixed(1)} s · ${cycles.length} decisions, ${fine} OK`);
  for (const note of drive.notes) $("summary").append(" · ", ...phrase(note));
  maneuvers.forEach((name, maneuver) => $("key").append(element("span", "", swatch(maneuver), name), " "));
  const bound = element("i", "line");
  bound.style.borderTop = `2px dashed ${COLOURS.alarm}`;
  $("key").append(element("span", "", bound, "risk bound"), " ");
}

writeSummary();
if (expected) writeVerdict();
listEvents();
connectControls();
sizeRoad();
drawTimelines();
showCycle(linkedCycle() ?? cycles.findIndex((_, index) => differsAt(index)));
