// Pieces of the page, and numbers in words. Text only ever enters the page as text nodes.

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

/** Wrap a user's text in <bdi>, so that right-to-left characters cannot reorder what is around it. */
function quoted(text, className = "") {
  return Object.assign(element("bdi", className, text), { title: text });
}

const figure = (value, words, className = "") =>
  element("div", className, element("dt", "", words), element("dd", "", value));

function sparkline(values, low = Math.min(...values), high = Math.max(...values)) {
  const space = "http://www.w3.org/2000/svg";
  const picture = document.createElementNS(space, "svg");
  const line = document.createElementNS(space, "polyline");
  const height = (value) => (high > low ? (high - value) / (high - low) : 0.5);
  const points = values.map((value, at) => `${at},${height(value)}`);
  line.setAttribute("points", values.length === 1 ? "0,0.5 1,0.5" : points.join(" "));
  picture.setAttribute("viewBox", `0 0 ${Math.max(values.length - 1, 1)} 1`);
  picture.setAttribute("preserveAspectRatio", "none");
  picture.setAttribute("aria-hidden", "true");
  picture.classList.add("sparkline");
  picture.append(line);
  return picture;
}

const whole = (number) => number.toLocaleString("en-US");

const counted = (count, one, many = `${one}s`) => `${whole(count)} ${count === 1 ? one : many}`;

function brief(number) {
  if (number === null) return "–";
  const size = Math.abs(number);
  if (size >= 1e6 || (size > 0 && size < 1e-3)) return number.toExponential(1);
  return size >= 999.5 ? whole(Math.round(number)) : number.toPrecision(3);
}

/** Format a share as a percentage, rounded down so that 100% means all. */
const percent = (share) => `${Math.floor(share * 1000 + 1e-9) / 10}%`;

/** A time without seconds that are zero. */
const clock = (time) =>
  time.replace(/( \d\d:\d\d):00(?![.\d])/, "$1").replace(/(\.\d{3})000/, "$1");

function period([start, end]) {
  const sameDay = start.slice(0, 10) === end.slice(0, 10);
  return `${clock(start)} to ${clock(end).slice(sameDay ? 11 : 0)}`;
}
