// App: joins the parts, and brings each up to date once per frame.

/** The longest frame, in seconds, that playback makes up for; a hidden tab gets none. */
const LONGEST_FRAME = 0.25;

class App {
  run = new Run();
  source = new Source();
  player = new Player(this.run, this.source);
  selection = {}; // {agent} or {area}, by name, so that it outlasts a replan
  loading = true;
  #lastFrame = 0;

  select = (selection) => (this.selection = selection);

  async start() {
    try {
      await this.source.read((record) => {
        this.run.add(record);
        if (record.plan && this.run.plans.length === 1) this.#begin(this.run.plans[0]);
      });
    } catch (error) {
      const cause = this.source.saved ? "The recording is damaged" : "The connection to muster was lost";
      fill(byId("notice"), `${cause} (${error.message}). What came before can still be played.`).hidden = false;
    }
    this.loading = false;
    if (!this.run.plans.length) setText(byId("status"), "Nothing was recorded");
  }

  #begin(plan) {
    this.replans = new Replans(this.run, this.source, this.player);
    this.inspector = new Inspector(this.select, this.replans);
    this.stage = new Stage(this.run, this.select);
    this.timeline = new Timeline(this.run, this.player);
    this.player.begin(plan);
    byId("save").hidden = Boolean(this.source.saved);
    byId("find").oninput = (event) => this.#find(event.target.value.trim());
    byId("find").onfocus = () => this.#listNames(this.run.at(this.player.time).plan);
    addEventListener("keydown", (event) => this.#key(event));
    requestAnimationFrame(this.#frame);
  }

  #frame = (now) => {
    requestAnimationFrame(this.#frame);
    this.player.advance(Math.min(LONGEST_FRAME, (now - this.#lastFrame) / 1000), this.loading);
    this.#lastFrame = now;
    this.show();
  };

  show() {
    const { run, selection, player: { time } } = this;
    const { plan, step } = run.at(time);
    this.#showPlan(plan);
    this.#showStep(plan, step, time >= run.time ? run.end : null);
    this.#showStatus(...this.#status());
    this.player.show();
    this.stage.show(plan, step, time, selection, run.frames.length);
    this.timeline.show(step, time, selection);
    this.inspector.show(plan, step, selection, this.source.canReplan ? run.plans.at(-1) : null);
    this.replans.show();
  }

  #showPlan = whenChanged((plan) => {
    document.title = `${plan.mission} · muster`;
    byId("save").download = `${plan.mission}.html`;
    setText(byId("mission"), plan.mission);
    const parts = [count(plan.agents.length, plan.fixed.length ? "agent" : "robot"), plan.map && count(plan.areas.length, "area"), count(plan.tasks.length, "task")];
    setText(byId("summary"), parts.filter(Boolean).join(" · "));
  });

  #showStep = whenChanged((plan, step, end) => {
    setText(byId("step"), `Step ${step?.number ?? plan.first_step} of ${plan.last_step}`);
    showCertificate(plan, step, end, this.select);
  });

  #status() {
    const { playing, following, time } = this.player;
    if (this.source.live && playing && following) return ["● Live", "good"];
    if (this.source.live) return [this.source.paced ? "Run paused" : "Behind the live run", "accent"];
    if (!this.loading && !this.run.end) return ["Cut short", "accent"];
    return [time >= this.run.time && this.run.end ? "Finished" : "Replay", "open"];
  }

  #showStatus = whenChanged((text, tone) => Object.assign(byId("status"), { textContent: text, className: `pill ${tone}` }));

  #listNames = whenChanged((plan) => {
    byId("names").replaceChildren();
    for (const { name } of [...plan.agents, ...plan.areas]) byId("names").append(new Option(name, name));
  });

  #find(name) {
    const { plan } = this.run.at(this.player.time);
    if (plan.agentNamed.has(name)) this.select({ agent: name });
    else if (plan.areaNamed.has(name)) this.select({ area: name });
  }

  #key(event) {
    const { player } = this;
    const typing = event.target.matches("input:not([type=checkbox]), select") && event.key !== "Escape";
    const pressing = event.key === " " && event.target.matches("button, summary, input");
    if (typing || pressing || event.ctrlKey || event.metaKey || event.altKey) return;
    const action = new Map(Object.entries({
      " ": () => player.toggle(),
      ArrowLeft: () => player.skip(-1),
      ArrowRight: () => player.skip(1),
      Home: () => player.seek(0),
      End: () => player.goLive(),
      "+": () => player.shiftSpeed(1),
      "=": () => player.shiftSpeed(1),
      "-": () => player.shiftSpeed(-1),
      0: () => this.stage.camera.fit(),
      "/": () => byId("find").select(),
      Escape: () => this.select({}),
    })).get(event.key);
    if (!action) return;
    event.preventDefault();
    action();
  }
}

// The browser tests and the console reach the page through this name.
window.muster = new App();
window.muster.start();
