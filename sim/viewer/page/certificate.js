// showCertificate: what the plan promises, beside what this run has done.

function showCertificate(plan, step, end, select) {
  const totals = end ?? step?.totals;
  const title = plan.certified ? el("span.pill.good", "✓ Certified") : el("span.pill.bad", "✕ Not certified");
  const broken = [...(step?.broken ?? [])].map((agent) => plan.agents[agent].name);
  const scrolled = byId("certificate").querySelector(".scroll")?.scrollTop ?? 0;
  const table = el("div.scroll", el("table",
    el("thead", el("tr", el("th", plan.first_step ? `Plan of step ${plan.first_step}` : ""), el("th", "Promised"), el("th", "This run"))),
    el("tbody",
      rewardRow(plan, totals, step?.number === plan.last_step),
      plan.map && lateRow(plan, totals),
      totals?.collisions !== undefined && row("Collisions", "", totals.collisions ? el("span.bad", `✕ ${totals.collisions}`) : "0"),
      plan.checks.length > 1 && allTasksRow(plan, step),
      taskRows(plan, step))));
  fill(byId("certificate"),
    el("h2", "Certificate", title),
    table,
    step?.warning && el("p.bad", `⚠ ${step.warning}`),
    broken.length > 0 && el("p.wrap", el("span.bad", "✕ Broken at"), agentLinks(broken, select, 6)));
  table.scrollTop = scrolled;
}

const row = (name, ...cells) => el("tr", el("th", name), cells.map((cell) => el("td", cell)));

function agentLinks(names, select, most) {
  return some(names, (agent) => button("button.link", agent, () => select({ agent })), most);
}

/** The tasks, those broken at the most agents first. */
function taskRows(plan, step) {
  const tasks = plan.tasks.map((task, k) => ({ task, tally: step?.tallies[k] }));
  tasks.sort((a, b) => (b.tally?.broken ?? 0) - (a.tally?.broken ?? 0));
  return tasks.slice(0, LONGEST_LIST).map(({ task, tally }) => row(
    [el("b", task.name), el("small", `needs ${percent(task.required)}${task.checks.length > 1 ? " each" : ""}`)],
    [task.uncovered < task.checks.length && [boundOf(task.worst, task), el("small", task.sampled ? "sampled" : "exact")],
      task.uncovered > 0 && el("small", `${decimal(task.uncovered)} not covered`)],
    [Object.values(VERDICTS).filter(({ word }) => tally?.[word]).map(({ sign, word, tone }) =>
      el(`div.${tone}`, task.checks.length > 1 ? `${sign} ${decimal(tally[word])} ${word}` : `${sign} ${word}`)),
    tally?.restarted > 0 && el("small", `${decimal(tally.restarted)} broke and restarted`)]));
}

function boundOf(bound, { required }) {
  return bound >= required - ROUNDOFF ? atLeast(bound) : el("span.bad", `✕ ${atLeast(bound)}`);
}

function allTasksRow(plan, step) {
  const verdict = verdictOf({ broken: step?.broken.size, held: step?.checks.every((check) => check.held) });
  return row("All tasks at once", atLeast(plan.all_tasks), el(`span.${verdict.tone}`, `${verdict.sign} ${verdict.word}`));
}

function rewardRow(plan, totals, over) {
  const earlier = plan.earlier ?? 0;
  const bound = plan.upper_bound === undefined ? "expected" : `bound ${decimal(Math.ceil(10 * (earlier + plan.upper_bound) - 1e-3) / 10)}`;
  const note = plan.earlier === undefined ? `from step ${plan.first_step} on` : bound;
  return row("Reward", [decimal(earlier + plan.reward), el("small", note)], [decimal(totals?.reward ?? 0), !over && el("small", "so far")]);
}

function lateRow(plan, totals) {
  const { moves = 0, late_moves: late = 0 } = totals ?? {};
  const rate = moves ? late / moves : 0;
  const seen = rate > plan.slip ? el("span.accent", `▲ ${percent(rate, 2)}`) : percent(rate, 2);
  return row("Late moves", [percent(plan.slip), el("small", "assumed")], [seen, el("small", `${decimal(late)} of ${decimal(moves)}`)]);
}
