// Elements and numbers. Names reach the page only as text nodes or canvas
// text, and are looked up only in Maps, so no name can be markup or a property.

const byId = (id) => document.getElementById(id);

/** Makes an element from "tag.class.class". Strings become text; false and null are skipped. */
function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.className = classes.join(" ");
  return fill(element, ...children);
}

function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

function button(selector, text, onclick) {
  return Object.assign(el(selector, text), { type: "button", onclick });
}

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Returns a function that calls show only when its arguments differ from the last ones. */
function whenChanged(show) {
  let shown = null;
  return (...values) => {
    if (shown?.every((value, k) => value === values[k])) return;
    shown = values;
    show(...values);
  };
}

const clamp = (x, low, high) => Math.max(low, Math.min(high, x));
const decimal = new Intl.NumberFormat("en", { maximumFractionDigits: 1 }).format;
const count = (n, noun) => `${decimal(n)} ${noun}${n === 1 ? "" : "s"}`;
const percent = (p, digits = 6) => `${Number((p * 100).toPrecision(digits))}%`;

/** The error that summing an exact distribution may leave, as in the certifier. */
const ROUNDOFF = 1e-12;

/** A lower bound, rounded down so that it stays one. */
const atLeast = (p) => `≥ ${Math.floor((p + ROUNDOFF) * 1e4) / 100}%`;

function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

/** Returns the index of the last item that is not after a time, or 0. */
function lastUpTo(items, time) {
  let low = 0;
  for (let high = items.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (items[middle].t <= time) low = middle;
    else high = middle;
  }
  return low;
}

/** The most entries that a list shows before it says how many more there are. */
const LONGEST_LIST = 100;

/** Makes the first entries of a list. */
function some(items, make, most = LONGEST_LIST) {
  const more = items.length - most;
  return [items.slice(0, most).map(make), more > 0 && el("span.quiet", `and ${decimal(more)} more`)];
}
