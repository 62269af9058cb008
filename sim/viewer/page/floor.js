// drawFloor and showLegend: what stays still during a step. That is the areas,
// walls and rubble, and the tiles of agents that do not move.

/** The side, in pixels, below which a square carries no words. */
const SMALLEST_CAPTIONED = 46;

function drawFloor(pen, camera, plan, step) {
  const tiles = plan.areas.map((area) => ({ ...area, square: camera.square(area.centre) }));
  plan.agents.forEach((agent, k) => {
    const state = plan.states[step?.agents[k].state];
    if (!agent.robot) tiles.push({ name: state?.name ?? "", labels: state?.labels ?? [], square: camera.square(agent.centre) });
  });
  const seen = tiles.filter(({ square: [x, y, side] }) => camera.sees(x, y, side));
  if (plan.map) drawWalls(pen, camera, plan.map);
  const richest = plan.areas.reduce((most, area) => Math.max(most, area.reward ?? 0), 0);
  for (const tile of seen) drawTile(pen, tile, richest);
  for (const corners of plan.map?.obstacles ?? []) drawRubble(pen, corners.map((corner) => camera.point(corner)));
  for (const tile of seen) drawCaption(pen, tile);
}

function drawWalls(pen, camera, { rows, cols, cell }) {
  const rim = 3, side = cell * camera.scale;
  pen.fillStyle = INK.wall;
  pen.beginPath();
  pen.roundRect(camera.x(0) - rim, camera.y(rows * cell) - rim, cols * side + 2 * rim, rows * side + 2 * rim, rim + 1);
  pen.fill();
}

function drawTile(pen, { square, labels, reward, blocked }, richest) {
  const [left, top, side] = square;
  const gap = side > 12 ? 0.5 : 0;
  pen.fillStyle = INK.ground;
  pen.fillRect(left, top, side, side);
  const inside = [left + gap, top + gap, side - 2 * gap, side - 2 * gap];
  paintLabels(pen, labels, ...inside);
  if (reward > 0 && !labels.length) {
    pen.fillStyle = `rgb(170 200 240 / ${(0.24 * reward) / richest})`;
    pen.fillRect(...inside);
  }
  if (blocked) drawBlocked(pen, ...square);
}

/** Dims a square, and marks it with hazard tape and a cross. */
function drawBlocked(pen, left, top, side) {
  const tape = clamp(side / 28, 1.5, 5);
  pen.fillStyle = "#080b10c0";
  pen.fillRect(left, top, side, side);
  stroke(pen, INK.accent, tape / 2, 0.45, () => cross(pen, left + side / 2, top + side / 2, side / 2 - tape));
  pen.setLineDash([2 * tape, 1.5 * tape]);
  stroke(pen, INK.accent, tape, 0.9, () => pen.rect(left + tape / 2, top + tape / 2, side - tape, side - tape));
  pen.setLineDash([]);
}

function drawRubble(pen, corners) {
  pen.lineJoin = "round";
  stroke(pen, INK.rubbleEdge, 2, 1, () => {
    for (const corner of corners) pen.lineTo(...corner);
    pen.closePath();
  });
  pen.fillStyle = INK.rubble;
  pen.fill();
}

function drawCaption(pen, { square: [left, top, side], name, labels, reward, blocked }) {
  if (side < SMALLEST_CAPTIONED) return;
  const size = clamp(side / 10, 9.5, 13), pad = size / 2 + (blocked ? 3 : 0), line = pad + size / 2;
  const width = side - 2 * pad;
  write(pen, name, left + pad, top + line, { size, width: reward ? width * 0.65 : width, colour: "#b4c0d0" });
  if (reward) {
    const text = (reward > 0 ? "+" : "") + decimal(reward);
    write(pen, text, left + side - pad, top + line, { size, width: width * 0.4, weight: 600, align: "right" });
  }
  write(pen, blocked ? "blocked" : labels.join(" · "), left + pad, top + side - line,
    { size, width, weight: 600, colour: blocked ? INK.accent : INK.text });
}

function showLegend(plan) {
  const entry = (name, draw) => {
    const swatch = el("canvas");
    draw(freshPen(swatch, 16, 16));
    return el("li", swatch, name);
  };
  for (const name of ["goals", "trails"]) byId("layers").elements[name].parentElement.hidden = !plan.map;
  fill(byId("legend"),
    plan.labels.slice(0, LONGEST_LIST).map((label) => entry(label, (pen) => paintLabels(pen, [label], 0, 0, 16, 16))),
    plan.map?.obstacles && entry("rubble", (pen) => drawRubble(pen, [[2, 6], [9, 2], [14, 8], [11, 14], [4, 13]])),
    plan.areas.some((area) => area.blocked) && entry("blocked", (pen) => drawBlocked(pen, 0, 0, 16)),
    plan.map && entry("robot", (pen) => drawRobot(pen, 8, 8, 6, 45, INK.text)),
    plan.map && entry("goal", (pen) => stroke(pen, INK.text, 1, 0.8, () => traceGoal(pen, 8, 8, 4))),
    entry("task broken", (pen) => drawBroken(pen, 8, 8, 6)));
}
