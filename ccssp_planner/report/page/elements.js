// Everything from the data goes into the page as a text node or onto a canvas, never as markup.
const $ = (id) => document.getElementById(id);
const rootStyle = getComputedStyle(document.documentElement);
const COLOURS = Object.fromEntries(
  ["paper", "card", "asphalt", "grid", "ink", "faint", "ego", "plan", "car", "watched", "alarm", "expected"]
    .map((name) => [name, rootStyle.getPropertyValue(`--${name}`)]),
);
const MANEUVER_COLOURS = ["#6b788b", "#52e0a0", "#ffb547", "#3fb6ff", "#b48cff", "#ff6b6b"];
const statusColour = (status) => (status === OK ? COLOURS.plan : status === OVER_BUDGET ? COLOURS.alarm : COLOURS.watched);

function element(tag, className = "", ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function swatch(maneuver) {
  const box = Object.assign(element("i"), { title: maneuvers[maneuver] });
  box.style.background = MANEUVER_COLOURS[maneuver];
  return box;
}

// A vehicle's short name, in the colour that its car has now.
function nameTag(vehicle) {
  const isWatched = view.picture?.others.some((car) => car.vehicle === vehicle && car.watched);
  const tag = element("span", isWatched ? "name watched" : "name", vehicles[vehicle].name);
  tag.title = vehicles[vehicle].id;
  tag.onpointerenter = () => pointAt(vehicle);
  tag.onpointerleave = () => pointAt(null);
  return tag;
}

function phrase(place) {
  return phrases[place].map((part) => (Number.isInteger(part) ? nameTag(part) : part));
}

function showTip(event, lines) {
  const tip = $("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren(...lines.map((line) => element("div", "", line)));
  const margin = 14; // [px]
  tip.style.left = "0"; // so that it is measured at its full width
  tip.style.left = `${clamp(event.clientX + margin, 0, document.documentElement.clientWidth - tip.offsetWidth)}px`;
  tip.style.top = `${Math.max(event.clientY - tip.offsetHeight - margin, 0)}px`;
}
