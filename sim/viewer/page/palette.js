// Colours, textures and canvas helpers. Every label has a texture as well as
// a colour, and every verdict a sign.

const rootStyle = getComputedStyle(document.documentElement);
const INK = {
  floor: "#1b232f",
  wall: "#46505e",
  rubble: "#57524f",
  rubbleEdge: "#8f877f",
  ...Object.fromEntries(["ground", "panel", "raised", "line", "text", "quiet", "accent", "good", "bad", "open"]
    .map((name) => [name, rootStyle.getPropertyValue(`--${name}`)])),
};
const FONT = getComputedStyle(document.body).fontFamily;
const TAU = 2 * Math.PI;

/** The most pressing first. */
const VERDICTS = {
  broken: { sign: "✕", word: "broken", tone: "bad" },
  due: { sign: "!", word: "due", tone: "accent" }, // open, with something that must hold at the next step
  open: { sign: "○", word: "open", tone: "open" },
  held: { sign: "✓", word: "held", tone: "good" },
};
const verdictOf = (v) => (v?.broken ? VERDICTS.broken : v?.held ? VERDICTS.held : v?.due ? VERDICTS.due : VERDICTS.open);

/** A label that names a colour gets it. */
const NAMED_COLOURS = new Map(Object.entries({
  red: "#f2555a", green: "#35c17b", blue: "#4a8ff7", yellow: "#e6cf45", orange: "#f28c38", purple: "#a879f0", pink: "#ee7fc0",
}));
const OTHER_COLOURS = ["#f28c38", "#3cc4d4", "#a879f0", "#b5cf4a", "#ee7fc0", "#4a8ff7", "#35c17b"];

/** Paths on a tile of 12 by 12. Their number is coprime with that of the colours. */
const TEXTURES = [
  "M-3 3l6-6M0 12L12 0M9 15l6-6",
  "M2 3h2M3 2v2M8 9h2M9 8v2",
  "M0 3h12M0 9h12",
  "M-3 9l6 6M0 0l12 12M9-3l6 6",
  "M3 0v12M9 0v12",
  "M0 6h12M6 0v12",
  "M0 8l6-4 6 4",
  "M0 0l12 12M12 0L0 12",
].map((path) => new Path2D(path));

const labelPaints = new Map();

/** Returns the fill of a label, which is chosen when the label is first met. */
function paintOf(label) {
  if (!labelPaints.has(label)) {
    const n = labelPaints.size;
    const tile = new OffscreenCanvas(24, 24).getContext("2d");
    tile.scale(2, 2);
    tile.fillStyle = INK.floor;
    tile.fillRect(0, 0, 12, 12);
    tile.fillStyle = tile.strokeStyle = NAMED_COLOURS.get(label) ?? OTHER_COLOURS[n % OTHER_COLOURS.length];
    tile.globalAlpha = 0.36;
    tile.fillRect(0, 0, 12, 12);
    tile.stroke(TEXTURES[n % TEXTURES.length]);
    const paint = tile.createPattern(tile.canvas, "repeat");
    paint.setTransform(new DOMMatrix().scale(0.5));
    labelPaints.set(label, paint);
  }
  return labelPaints.get(label);
}

/** Fills a rectangle with one upright band per label. */
function paintLabels(pen, labels, x, y, width, height) {
  const paints = labels.length ? labels.map(paintOf) : [INK.floor];
  paints.forEach((paint, k) => {
    const skipped = (width * k) / paints.length;
    pen.fillStyle = paint;
    pen.fillRect(x + skipped, y, width - skipped, height);
  });
}

/** Clears a canvas, matches it to the screen, and returns a pen in CSS pixels. */
function freshPen(canvas, width, height) {
  const [w, h] = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== w || canvas.height !== h) Object.assign(canvas, { width: w, height: h });
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textBaseline = "middle";
  return pen;
}

/** Writes text, cut with an ellipsis where it is wider than width. */
function write(pen, text, x, y, { width = Infinity, size = 11, weight = 400, colour = INK.text, align = "left" } = {}) {
  Object.assign(pen, { font: `${weight} ${size}px ${FONT}`, fillStyle: colour, textAlign: align });
  const wanted = pen.measureText(text).width;
  if (wanted > width) text = `${text.slice(0, Math.max(0, Math.floor((text.length * width) / wanted) - 1))}…`;
  pen.fillText(text, x, y, Math.min(width, 1e4));
}

/** Strokes the path that trace draws. */
function stroke(pen, colour, width, alpha, trace) {
  pen.beginPath();
  trace();
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, globalAlpha: alpha });
  pen.stroke();
  pen.globalAlpha = 1;
}

function segment(pen, x0, y0, x1, y1) {
  pen.moveTo(x0, y0);
  pen.lineTo(x1, y1);
}

function circle(pen, x, y, radius) {
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, TAU);
}

function cross(pen, x, y, reach) {
  segment(pen, x - reach, y - reach, x + reach, y + reach);
  segment(pen, x + reach, y - reach, x - reach, y + reach);
}
