// Timeline: a column per step, a lane for where the fleet or the selected robot
// is, and a lane for each task. Dragging over it scrubs.

const LANE = 24; // heights in pixels
const AXIS = 22;
const LANE_NAMES = 132; // widths in pixels
const RIGHT_MARGIN = 16;
const SMALLEST_SIGNED = 11; // the narrowest column that carries a sign

class Timeline {
  #view = {}; // replaced when the lanes are resized or scrolled
  #column = 1; // pixels per step

  constructor(run, player) {
    this.run = run;
    const changed = () => (this.#view = {});
    new ResizeObserver(changed).observe(byId("lanes"));
    byId("lanes").onscroll = changed;
    const chart = byId("chart");
    chart.onpointerdown = (event) => {
      chart.setPointerCapture(event.pointerId);
      chart.onpointermove(event);
    };
    chart.onpointermove = (event) => {
      if (!chart.hasPointerCapture(event.pointerId)) return;
      player.playing = false;
      player.seek(((event.offsetX - LANE_NAMES) / this.#column - 0.5) * run.plans[0].step_seconds);
    };
  }

  show(step, time, selection) {
    const latest = this.run.plans.at(-1);
    this.#draw(step, selection, latest, this.run.steps.length, this.#view);
    byId("playhead").style.translate = `${this.#x(Math.min(time / latest.step_seconds, latest.last_step + 0.5))}px`;
  }

  #x(position) {
    return LANE_NAMES + (position + 0.5) * this.#column;
  }

  #draw = whenChanged((current, selection, latest) => {
    const lanes = this.#lanes(selection), box = byId("lanes");
    byId("lanes-height").style.height = `${AXIS + lanes.length * LANE}px`;
    const { clientWidth: width, clientHeight: height, scrollTop } = box;
    byId("chart").style.height = `${height}px`;
    const pen = freshPen(byId("chart"), width, height);
    this.#column = Math.max(1, width - LANE_NAMES - RIGHT_MARGIN) / (latest.last_step + 1);
    lanes.forEach((lane, k) => {
      const top = AXIS + k * LANE - scrollTop;
      if (top > -LANE && top < height) this.#drawLane(pen, lane, top, width, current);
    });
    pen.clearRect(0, 0, width, AXIS);
    this.#drawAxis(pen, latest.last_step, height);
    Object.assign(byId("timeline"), { ariaValueMax: latest.last_step, ariaValueNow: current?.number ?? 0 });
  });

  #lanes(selection) {
    const names = [...new Set(this.run.plans.flatMap((plan) => plan.tasks.map((task) => task.name)))];
    const lanes = names.map((name) => ({ name, cell: (pen, step, box) => drawTally(pen, tallyOf(step, name), box) }));
    // A selected agent takes the fleet's lane. One more lane would resize the map under the pointer.
    const { agent } = selection;
    const first = agent === undefined
      ? { name: "fleet by label", quiet: true, cell: drawShares }
      : { name: agent, selected: true, cell: (pen, step, box) => drawAgentCell(pen, step, agent, box) };
    return [first, ...lanes];
  }

  #drawLane(pen, { name, quiet, selected, cell }, top, width, current) {
    const colour = selected ? INK.accent : quiet ? INK.quiet : INK.text;
    write(pen, name, 16, top + LANE / 2, { size: 12, weight: quiet ? 400 : 600, width: LANE_NAMES - 24, colour });
    pen.fillStyle = INK.ground;
    pen.fillRect(LANE_NAMES, top + 2, width - LANE_NAMES - RIGHT_MARGIN, LANE - 3);
    const gap = this.#column > 5 ? 1 : 0;
    for (const step of this.run.numbered.values()) {
      cell(pen, step, [this.#x(step.number - 0.5) + gap, top + 2, this.#column - 2 * gap, LANE - 3]);
    }
    if (!current) return;
    const later = this.#x(current.number + 0.5);
    pen.fillStyle = `${INK.ground}70`;
    pen.fillRect(later, top + 2, width - RIGHT_MARGIN - later, LANE - 3);
  }

  #drawAxis(pen, last, height) {
    let every = 1;
    for (let k = 0; every * this.#column < 14 + 5 * String(last).length; k++) every *= [2, 2.5, 2][k % 3];
    for (let step = 0; step <= last; step += every) {
      write(pen, String(step), this.#x(step), AXIS / 2, { size: 10.5, colour: INK.quiet, align: "center" });
    }
    for (const plan of this.run.plans.slice(1)) {
      const x = this.#x(plan.first_step + 0.5);
      stroke(pen, INK.text, 1, 0.8, () => segment(pen, x, AXIS - 6, x, height));
      write(pen, "◆", x, AXIS / 2, { size: 10, align: "center" });
    }
  }
}

function tallyOf(step, name) {
  return step.tallies[step.plan.tasks.findIndex((task) => task.name === name)];
}

/** Draws a task's verdicts as shares of a cell, and writes the count of the most pressing. */
function drawTally(pen, tally, [x, y, width, height]) {
  const present = Object.values(VERDICTS).filter(({ word }) => tally?.[word]);
  if (!present.length) return;
  const total = present.reduce((sum, { word }) => sum + tally[word], 0);
  const narrow = width < SMALLEST_SIGNED;
  let top = y;
  for (const { word, tone } of present) {
    pen.fillStyle = INK[tone] + (narrow ? "70" : "38");
    pen.fillRect(x, top, width, (height * tally[word]) / total);
    top += (height * tally[word]) / total;
  }
  const [{ sign, word, tone }] = present;
  if (narrow) {
    // With no room for a sign, each verdict has a tick at its own height.
    pen.fillStyle = INK[tone];
    pen.fillRect(x, y + (Object.keys(VERDICTS).indexOf(word) * (height - 3)) / 3, width, 3);
    return;
  }
  const counted = `${sign}\u200a${tally[word]}`;
  const text = total > 1 && width > 6 * counted.length ? counted : sign;
  write(pen, text, x + width / 2, y + height / 2 + 0.5, { size: 10.5, weight: 600, colour: INK[tone], align: "center" });
}

/** Draws the share of the fleet under each set of labels. */
function drawShares(pen, step, [x, y, width, height]) {
  if (!step.shares) {
    const counts = new Map();
    for (const move of step.agents) {
      const labels = JSON.stringify(step.plan.states[move.state]?.labels ?? []);
      counts.set(labels, (counts.get(labels) ?? 0) + 1);
    }
    step.shares = [...counts.keys()].sort().reverse().map((labels) => [JSON.parse(labels), counts.get(labels) / step.agents.length]);
  }
  for (const [labels, share] of step.shares) {
    paintLabels(pen, labels, x, y, width, share * height);
    y += share * height;
  }
}

function drawAgentCell(pen, step, name, box) {
  const agent = step.plan.agentNamed.get(name);
  const state = step.plan.states[step.agents[agent]?.state];
  if (!state) return;
  const [x, y, width, height] = box;
  paintLabels(pen, state.labels, ...box);
  if (step.broken.has(agent)) drawBroken(pen, x + width / 2, y + height / 2, Math.min(6, width / 2));
  else if (width > 26) write(pen, state.name, x + width / 2, y + height / 2, { size: 9.5, width: width - 2, align: "center" });
}
