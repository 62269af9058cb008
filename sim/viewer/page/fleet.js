// Fleet: what is drawn anew for every frame. That is the robots with their
// goals, trails and neighbours, and the marks of the selection.
//
// Large fleets stay smooth because robots are copied from a sheet of sprites,
// and their lines are one device pixel wide, which canvases draw far faster.

const HEADINGS = 36; // sprites in the sheet
const LARGEST_SPRITE = 12; // radius in pixels; few robots fit the stage above it
const LARGE_FLEET = 200;
const TRAIL_STEPS = 0.5; // a trail's length
const TRAIL_SEGMENTS = 6000; // at most, in all trails together
const TRAIL_SHADES = [0.42, 0.24, 0.1]; // newest first

function drawRobot(pen, x, y, radius, degrees, colour) {
  stroke(pen, INK.ground, Math.min(2, radius / 2), 0.9, () => circle(pen, x, y, radius));
  pen.fillStyle = colour;
  pen.fill();
  if (radius < 2.5) return;
  pen.beginPath();
  for (const [turn, reach] of [[0, 0.8], [135, 0.66], [180, 0.15], [225, 0.66]]) {
    const angle = ((degrees + turn) * TAU) / 360;
    pen.lineTo(x + radius * reach * Math.cos(angle), y - radius * reach * Math.sin(angle));
  }
  pen.fillStyle = "#27364b";
  pen.fill();
}

function drawBroken(pen, x, y, radius) {
  stroke(pen, INK.ground, 2, 1, () => pen.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, radius / 4));
  pen.fillStyle = INK.bad;
  pen.fill();
  stroke(pen, INK.ground, Math.max(1.2, radius / 3), 1, () => cross(pen, x, y, radius / 2));
}

function traceGoal(pen, x, y, reach) {
  segment(pen, x - reach, y, x + reach, y);
  segment(pen, x, y - reach, x, y + reach);
}

class Fleet {
  #poses = new Float64Array(); // metres and degrees
  #sheet = el("canvas");
  #spriteSide = 0; // in device pixels
  xs = new Float64Array(); // pixels; NaN for a robot whose pose is not known
  ys = new Float64Array();

  constructor(run, camera) {
    Object.assign(this, { run, camera });
  }

  draw(pen, plan, step, time, selection, layers) {
    this.#locate(plan, time);
    const large = plan.agents.length > LARGE_FLEET;
    this.radius = Math.max(large ? 1.5 : 3.5, plan.radius * this.camera.scale);
    this.thin = large ? 1 / devicePixelRatio : 1;
    if (layers.graph) this.#drawGraph(pen, plan);
    if (layers.trails) this.#drawTrails(pen, plan, time, large ? this.thin : clamp(this.radius / 2, 1, 4));
    if (layers.goals && step) this.#drawGoals(pen, step);
    this.#drawRobots(pen, plan);
    for (const k of step?.broken ?? []) drawBroken(pen, this.xs[k], this.ys[k], Math.max(4, this.radius));
    const area = plan.areaNamed.get(selection.area);
    if (area) this.#outline(pen, area.centre);
    const agent = plan.agentNamed.get(selection.agent);
    if (agent !== undefined) this.#drawSelected(pen, plan, step, agent);
  }

  #locate(plan, time) {
    const n = plan.agents.length;
    if (this.xs.length !== n) [this.#poses, this.xs, this.ys] = [3 * n, n, n].map((size) => new Float64Array(size));
    this.run.interpolate(plan, time, this.#poses);
    plan.agents.forEach(({ centre }, k) => {
      this.xs[k] = this.camera.x(centre ? centre[0] : this.#poses[3 * k]);
      this.ys[k] = this.camera.y(centre ? centre[1] : this.#poses[3 * k + 1]);
    });
  }

  /** Draws the edges, fainter the more there are. */
  #drawGraph(pen, { edges }) {
    const { xs, ys } = this;
    stroke(pen, INK.open, 1 / devicePixelRatio, clamp(1.9 / Math.sqrt(edges.length), 0.1, 0.5) * Math.sqrt(devicePixelRatio), () => {
      for (const [a, b] of edges) if (!Number.isNaN(xs[a] + xs[b])) segment(pen, xs[a], ys[a], xs[b], ys[b]);
    });
  }

  #drawTrails(pen, plan, time, width) {
    const { frames } = this.run;
    if (!frames.length) return;
    const newest = lastUpTo(frames, time);
    const span = newest - lastUpTo(frames, time - TRAIL_STEPS * plan.step_seconds);
    const stride = Math.max(1, Math.ceil((span * plan.agents.length) / TRAIL_SEGMENTS));
    const kept = []; // at fixed multiples of the stride, so that trails do not shimmer
    for (let k = newest - (newest % stride); k >= newest - span; k -= stride) kept.push(frames[k]);
    const xs = this.xs.slice(), ys = this.ys.slice();
    const share = Math.ceil(kept.length / TRAIL_SHADES.length);
    pen.lineJoin = "round";
    TRAIL_SHADES.forEach((alpha, shade) => stroke(pen, INK.text, width, alpha, () => {
      const part = kept.slice(shade * share, (shade + 1) * share);
      const orders = part.map((frame) => plan.orderIn(frame.plan));
      for (let agent = 0; agent < xs.length; agent++) this.#traceTrail(pen, agent, part, orders, xs, ys);
    }));
  }

  /** Extends one trail back through some frames. xs and ys hold where it has got to. */
  #traceTrail(pen, agent, frames, orders, xs, ys) {
    let begun = false;
    for (let k = 0; k < frames.length; k++) {
      const { poses } = frames[k], i = 3 * orders[k][agent];
      const x = this.camera.x(poses[i] / 100), y = this.camera.y(poses[i + 1] / 100);
      if (!(poses[i + 2] >= 0 && Math.abs(x - xs[agent]) + Math.abs(y - ys[agent]) > 1)) continue;
      if (!begun) pen.moveTo(xs[agent], ys[agent]);
      begun = true;
      pen.lineTo((xs[agent] = x), (ys[agent] = y));
    }
  }

  /** Marks the goals that robots have yet to reach. */
  #drawGoals(pen, step) {
    const { xs, ys, camera, radius } = this;
    const ahead = [];
    step.agents.forEach(({ goal }, k) => {
      const x = goal && camera.x(goal[0]), y = goal && camera.y(goal[1]);
      if (Math.hypot(x - xs[k], y - ys[k]) > 2 * radius) ahead.push([xs[k], ys[k], x, y]);
    });
    stroke(pen, INK.text, this.thin, 0.7, () => ahead.forEach(([, , x, y]) => traceGoal(pen, x, y, clamp(radius * 0.6, 1.5, 7))));
    if (xs.length > LARGE_FLEET) return;
    pen.setLineDash([1.5, 4]);
    stroke(pen, INK.text, 1, 0.4, () => ahead.forEach(([x0, y0, x, y]) => segment(pen, x, y, x0, y0)));
    pen.setLineDash([]);
  }

  #drawRobots(pen, plan) {
    const { xs, ys, radius } = this;
    const sprites = radius <= LARGEST_SPRITE && xs.length > LARGE_FLEET;
    if (sprites) this.#drawSheet(radius, devicePixelRatio);
    const ratio = devicePixelRatio, side = this.#spriteSide, size = side / ratio;
    for (let k = 0; k < xs.length; k++) {
      if (!plan.agents[k].robot || !this.camera.sees(xs[k], ys[k], radius)) continue;
      const degrees = this.#poses[3 * k + 2];
      if (!sprites) drawRobot(pen, xs[k], ys[k], radius, degrees, INK.text);
      else {
        const sprite = Math.round((degrees / 360 + 1) * HEADINGS) % HEADINGS;
        pen.drawImage(this.#sheet, sprite * side, 0, side, side, xs[k] - size / 2, ys[k] - size / 2, size, size);
      }
    }
  }

  #drawSheet = whenChanged((radius, ratio) => {
    this.#spriteSide = Math.ceil((2 * radius + 3) * ratio);
    const size = this.#spriteSide / ratio;
    const pen = freshPen(this.#sheet, HEADINGS * size, size);
    for (let k = 0; k < HEADINGS; k++) drawRobot(pen, (k + 0.5) * size, size / 2, radius, (k * 360) / HEADINGS, INK.text);
  });

  #outline(pen, centre) {
    const [left, top, side] = this.camera.square(centre);
    stroke(pen, INK.text, 2.5, 1, () => pen.rect(left + 1, top + 1, side - 2, side - 2));
  }

  #drawSelected(pen, plan, step, agent) {
    const { xs, ys, radius } = this;
    const { name, neighbours, centre } = plan.agents[agent];
    const x = xs[agent], y = ys[agent], move = step?.agents[agent];
    if (Number.isNaN(x)) return;
    for (const k of move?.rules ?? []) this.#drawRule(pen, plan, step.rules[k]);
    stroke(pen, INK.open, 1.5, 1, () => {
      for (const k of neighbours.filter((other) => !Number.isNaN(xs[other]))) {
        segment(pen, x, y, xs[k], ys[k]);
        circle(pen, xs[k], ys[k], radius + 3);
      }
    });
    if (centre) this.#outline(pen, centre);
    else {
      if (move?.goal) stroke(pen, INK.accent, 2, 1, () => traceGoal(pen, ...this.camera.point(move.goal), 6));
      if (!step?.broken.has(agent)) drawRobot(pen, x, y, Math.max(4, radius), this.#poses[3 * agent + 2], INK.accent);
      stroke(pen, INK.accent, 2, 1, () => circle(pen, x, y, Math.max(4, radius) + 4));
    }
    const tag = { size: 12, weight: 600, align: "center", colour: INK.accent, width: 160 };
    pen.font = `${tag.weight} ${tag.size}px ${FONT}`;
    const width = Math.min(tag.width, pen.measureText(name).width) + 12;
    pen.fillStyle = INK.ground;
    pen.beginPath();
    pen.roundRect(x - width / 2, y - radius - 28, width, 19, 4);
    pen.fill();
    write(pen, name, x, y - radius - 18, tag);
  }

  /** Shows what a policy does in one area: arrows to other areas, a ring for staying. */
  #drawRule(pen, plan, rule) {
    const from = plan.states[rule.state];
    if (!from.at) return;
    const [x, y] = this.camera.point(from.centre);
    const head = clamp((plan.cell * this.camera.scale) / 16, 2, 9);
    for (const { action, p } of rule.do) {
      const to = plan.areaNamed.get(action);
      if (!to) continue;
      const [dx, dy] = this.camera.point(to.centre).map((end, k) => (end - [x, y][k]) * 0.24);
      const angle = Math.atan2(dy, dx);
      stroke(pen, INK.accent, 1 + (p * head) / 5, 0.3 + 0.55 * p, () => {
        if (to === from) return circle(pen, x, y, head);
        segment(pen, x, y, x + dx, y + dy);
        pen.moveTo(x + dx - head * Math.cos(angle - 0.6), y + dy - head * Math.sin(angle - 0.6));
        pen.lineTo(x + dx, y + dy);
        pen.lineTo(x + dx - head * Math.cos(angle + 0.6), y + dy - head * Math.sin(angle + 0.6));
      });
    }
  }
}
