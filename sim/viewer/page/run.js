// Plan and Run: a recording as the page holds it. The format is that of the Go
// package sim/recording, which has checked every index.

/** The mission in force from one record on, with what is derived from it. */
class Plan {
  edges = [];
  tasks = [];
  checks = [];
  #orders = new Map();

  constructor(record, t) {
    Object.assign(this, record, { t });
    for (const state of this.states) state.labels ??= [];
    this.areas = this.states.filter((state) => state.at);
    this.areaNamed = new Map(this.areas.map((area) => [area.name, area]));
    this.agentNamed = new Map(this.agents.map((agent, k) => [agent.name, k]));
    this.labels = [...new Set(this.states.flatMap((state) => state.labels))].sort();
    this.labels.forEach(paintOf);
    for (const agent of this.agents) Object.assign(agent, { neighbours: [], checks: [] });
    for (const task of this.tasks) Object.assign(task, { checks: [], worst: 1, uncovered: 0, sampled: false });
    for (const [a, b] of this.edges) {
      this.agents[a].neighbours.push(b);
      this.agents[b].neighbours.push(a);
    }
    this.checks.forEach((check, k) => {
      const task = this.tasks[check.task];
      this.agents[check.agent].checks.push(k);
      task.checks.push(k);
      if (check.uncovered) task.uncovered++;
      else task.worst = Math.min(task.worst, check.lower_bound);
      task.sampled ||= Boolean(check.sampled);
    });
    this.#layOut();
  }

  /** Places the areas, and gives agents that do not move a tile each, right of the map. */
  #layOut() {
    const { cell = 1, rows = 0, cols = 0 } = this.map ?? {};
    for (const area of this.areas) area.centre = [(area.at[1] + 0.5) * cell, (rows - area.at[0] - 0.5) * cell];
    this.fixed = this.agents.filter((agent) => !agent.robot);
    const across = Math.ceil(Math.sqrt(this.fixed.length));
    const left = cols ? cols + 0.5 : 0;
    const top = Math.max(rows, across && Math.ceil(this.fixed.length / across));
    this.fixed.forEach((agent, k) => {
      agent.centre = [(left + (k % across) + 0.5) * cell, (top - Math.floor(k / across) - 0.5) * cell];
    });
    Object.assign(this, { cell, width: (across ? left + across : cols || 1) * cell, height: (top || 1) * cell });
  }

  /** Returns each agent's index in another plan, or -1. */
  orderIn(other) {
    if (!this.#orders.has(other)) {
      this.#orders.set(other, Int32Array.from(this.agents, (agent) => other.agentNamed.get(agent.name) ?? -1));
    }
    return this.#orders.get(other);
  }
}

/** Everything received so far, each list in order of time. */
class Run {
  plans = [];
  steps = [];
  numbered = new Map(); // the last record of each step
  frames = [];
  answers = [];
  end = null;
  time = 0;

  add(record) {
    const { t } = record;
    const plan = this.plans.at(-1);
    if (record.plan) this.plans.push(new Plan(record.plan, t));
    else if (record.step) this.#addStep({ checks: [], rules: [], ...record.step, t, plan });
    else if (record.poses) this.frames.push({ poses: Int32Array.from(record.poses), t, plan });
    else if (record.answer) this.answers.push({ ...record.answer, t });
    else if (record.end) this.end = record.end;
    this.time = t ?? 0;
  }

  #addStep(step) {
    const { plan } = step;
    step.tallies = plan.tasks.map(() => ({ open: 0, due: 0, held: 0, broken: 0, restarted: 0 }));
    step.broken = new Set();
    const due = new Map(); // by obligation, since many agents owe the same
    step.checks.forEach((verdict, k) => {
      const { owes = "" } = verdict;
      if (!due.has(owes)) due.set(owes, clausesOf(owes, step.number).some((clause) => clause.due));
      verdict.due = due.get(owes);
      const tally = step.tallies[plan.checks[k].task];
      tally[verdictOf(verdict).word]++;
      if (verdict.broken_before) tally.restarted++;
      if (verdict.broken) step.broken.add(plan.checks[k].agent);
    });
    // A plan's expected reward counts from its first step, so what came before is added to it.
    plan.earlier = plan.first_step > 0 ? this.numbered.get(plan.first_step - 1)?.totals.reward : 0;
    this.steps.push(step);
    this.numbered.set(step.number, step);
  }

  /** Returns the plan in force at a time and, once it has one, its step. */
  at(time) {
    const plan = this.plans[lastUpTo(this.plans, time)];
    const step = this.steps[lastUpTo(this.steps, time)];
    return { plan, step: step?.plan === plan ? step : null };
  }

  /** The time of the first record, which is after 0 if the viewer joined late. */
  get start() {
    return this.plans[0].t;
  }

  /** Returns the time of a step's first record or, if it has none, when it is due. */
  timeOf(number) {
    return this.steps.find((step) => step.number === number)?.t ?? number * this.plans[0].step_seconds;
  }

  /** Fills poses with x, y (metres) and heading (degrees) per agent of a plan; NaN where unknown. */
  interpolate(plan, time, poses) {
    poses.fill(NaN);
    if (!this.frames.length) return;
    const k = lastUpTo(this.frames, time);
    const [from, to = from] = this.frames.slice(k, k + 2);
    const share = to.t > from.t ? clamp((time - from.t) / (to.t - from.t), 0, 1) : 0;
    const [before, after, p, q] = [plan.orderIn(from.plan), plan.orderIn(to.plan), from.poses, to.poses];
    for (let agent = 0; agent < before.length; agent++) {
      const i = 3 * before[agent], j = 3 * after[agent];
      if (!(p[i + 2] >= 0)) continue;
      const moves = q[j + 2] >= 0;
      poses[3 * agent] = (p[i] + (moves ? (q[j] - p[i]) * share : 0)) / 100;
      poses[3 * agent + 1] = (p[i + 1] + (moves ? (q[j + 1] - p[i + 1]) * share : 0)) / 100;
      poses[3 * agent + 2] = p[i + 2] + (moves ? (((q[j + 2] - p[i + 2] + 540) % 360) - 180) * share : 0);
    }
  }
}
