// Replans: sends this page's requests, and lists them with every answer in the
// recording, whoever asked.

class Replans {
  #requests = []; // {what, id, error}; replaced, not changed, so that show notices

  constructor(run, source, player) {
    Object.assign(this, { run, source, player });
  }

  async request(what, change) {
    const outcome = await this.source.send("replan", change).then((id) => ({ id }), (error) => ({ error: error.message }));
    this.#requests = [...this.#requests, { what, ...outcome }];
  }

  show() {
    const { answers } = this.run, { playing, following, time } = this.player;
    const shown = answers.findLastIndex((answer) => answer.t <= time);
    this.#show(shown, this.source.paced && !(playing && following), this.source.live, answers.length, this.#requests);
  }

  #show = whenChanged((shown, paused, live) => {
    const { answers } = this.run;
    const unanswered = this.#requests.filter(({ id }) => !answers.some((answer) => answer.id === id));
    const waiting = !live ? "The run ended first." : paused ? "Go on with the run to get the answer." : "Planning…";
    const entries = [
      ...answers.map((answer, k) => () => this.#answer(answer, k > shown && !live)),
      ...unanswered.map(({ what, error }) => () => replanEntry(what, error ? el("span.bad", "✕ not sent") : el("span.open", "○ sent"), error ?? waiting)),
    ];
    byId("replans").hidden = !entries.length;
    fill(byId("replans"), el("h2", "Replans"), some(entries.reverse(), (make) => make()));
  });

  #answer({ id, accepted, reason, asked, t }, later) {
    const entry = replanEntry(button("button.link", asked || id || "Request", () => this.player.seek(t)),
      accepted ? el("span.good", "✓ accepted") : el("span.bad", "✕ refused"), [clock(t), reason && ` · ${reason}`]);
    entry.classList.toggle("later", later);
    return entry;
  }
}

function replanEntry(what, state, detail) {
  return el("p", el("span.row", el("span", what), state), el("small", detail));
}
