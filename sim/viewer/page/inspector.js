// Inspector: the selected robot's policy and obligations, or the selected
// area with the controls that block and relabel it.

class Inspector {
  #rulesOpen = false;
  #occupants = el("p.wrap");

  constructor(select, replans) {
    Object.assign(this, { select, replans });
  }

  /** changeable is the plan that a request would change, or null if none can be sent. */
  show(plan, step, selection, changeable) {
    const agent = plan.agentNamed.get(selection.agent), area = plan.areaNamed.get(selection.area);
    // Only an agent's panel is rebuilt at each step, so that typing in an area's is not disturbed.
    this.#show(plan, agent === undefined ? null : step, agent, area, changeable);
    this.#showOccupants(step, area);
  }

  #show = whenChanged((plan, step, agent, area, changeable) => {
    if (agent !== undefined) fill(byId("inspector"), this.#agent(plan, step, agent));
    else if (area) fill(byId("inspector"), this.#area(area, changeable));
    else fill(byId("inspector"), this.#overview(plan, changeable));
  });

  #showOccupants = whenChanged((step, area) => {
    const here = step?.plan.agents.filter((_, k) => step.plan.states[step.agents[k].state] === area) ?? [];
    fill(this.#occupants, here.length ? agentLinks(here.map(({ name }) => name), this.select, 12) : el("span.quiet", "No robot"));
  });

  #title(name) {
    return el("h2", name, Object.assign(button("button", "Close", () => this.select({})), { title: "Close (Esc)" }));
  }

  #overview(plan, changeable) {
    return [
      el("h2", "Tasks"),
      some(plan.tasks, (task) => el("p", el("b", task.name), el("span.quiet", ` at ${count(task.checks.length, "agent")}`), el("code", task.formula)), 3),
      el("p.quiet", `Click ${plan.map ? "a robot" : "an agent"} for its policy and open obligations.`),
      changeable?.map && el("p.quiet", "Click an area to block or relabel it, and the fleet replans."),
    ];
  }

  #agent(plan, step, agent) {
    const { name, checks, neighbours } = plan.agents[agent];
    const move = step?.agents[agent], state = plan.states[move?.state];
    return [
      this.#title(name),
      state ? el("div", "In ", el("b", state.name), el("span.quiet", state.labels.map((label) => ` · ${label}`)), describeAction(state, move))
        : el("div.quiet", "Not heard from at this step"),
      checks.length > 0 && el("h3", "Obligations"),
      some(checks, (k) => describeCheck(plan, step, k)),
      state && this.#policy(plan, step, move),
      neighbours.length > 0 && el("h3", "Neighbours"),
      el("div.wrap", agentLinks(neighbours.map((k) => plan.agents[k].name), this.select)),
    ];
  }

  #policy(plan, step, move) {
    const rules = (move.rules ?? []).map((k) => step.rules[k]);
    const here = rules.find((rule) => rule.state === move.state);
    const others = rules.filter((rule) => rule !== here);
    const named = (rule, action) => (action === plan.states[rule.state].name ? "stay" : action);
    const table = el("details", el("summary", "In other states"), el("table", el("tbody", others.map((rule) =>
      row(plan.states[rule.state].name, rule.do.map(({ action, p }) => el("div", `${named(rule, action)} ${percent(p, 3)}`)))))));
    table.open = this.#rulesOpen;
    table.ontoggle = () => (this.#rulesOpen = table.open);
    return rules.length > 0 && [
      el("h3", `Policy at step ${step.number}, memory ${move.memory ?? 0}`),
      here?.do.map(({ action, p }) => {
        const bar = el("span.bar");
        bar.style.setProperty("--share", percent(p));
        return el("div.chance", el("span", named(here, action), action === move.action && el("span.quiet", " (drawn)")), bar, el("span", percent(p, 3)));
      }),
      move.route && el("p", el("span.quiet", "Likeliest next: "), move.route.map((k) => plan.states[k].name).join(" → ")),
      others.length > 0 && table,
    ];
  }

  #area(area, changeable) {
    const now = changeable?.areaNamed.get(area.name);
    return [
      this.#title(`Area ${area.name}`),
      el("div", area.labels.join(" · ") || "No label", el("span.quiet", ` · reward ${decimal(area.reward ?? 0)}`), area.blocked && el("b.accent", " · blocked")),
      now && el("h3", "Change it and replan"),
      now && this.#controls(now),
      el("h3", "Here as the step began"),
      this.#occupants,
    ];
  }

  #controls({ name, labels, blocked }) {
    const input = Object.assign(el("input"), { id: "labels", value: labels.join(", "), placeholder: "labels, with commas", ariaLabel: "Labels", autocomplete: "off" });
    const verb = blocked ? "Unblock" : "Block";
    const block = button("button.primary", verb, () => this.replans.request(`${verb} ${name}`, { [verb.toLowerCase()]: [name] }));
    const form = el("form", input, el("button", "Relabel"), Object.assign(block, { id: "block" }));
    form.onsubmit = (event) => {
      event.preventDefault();
      const wanted = input.value.split(/[,\s]+/).filter(Boolean);
      this.replans.request(`Label ${name}: ${wanted.join(", ") || "nothing"}`, { relabel: { [name]: wanted } });
    };
    return form;
  }
}

function describeAction(state, { action }) {
  if (!action) return null;
  if (action === state.name) return ", staying";
  return [state.at ? ", going to " : ", doing ", el("b", action)];
}

function describeCheck(plan, step, k) {
  const check = plan.checks[k], task = plan.tasks[check.task];
  const verdict = step?.checks[k], { sign, word, tone } = verdictOf(verdict);
  const decided = verdict?.held || verdict?.broken;
  const clauses = decided ? [] : clausesOf(verdict?.owes || task.formula, step?.number);
  return el("div",
    el("div.row", el("span", el("b", task.name), " ", el("span.quiet", check.uncovered ? "not covered" : boundOf(check.lower_bound, task))), el(`span.${tone}`, `${sign} ${word}`)),
    verdict?.broken_before && el("small", "It broke earlier, and a replan restarted it."),
    clauses.map(({ when, what, due }) => el("code", when && el(due ? "b.accent" : "b.open", when), what)));
}
