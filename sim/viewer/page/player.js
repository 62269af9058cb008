// Player: the time that is shown, and the controls that move it.

const SPEEDS = [0.5, 1, 2, 4, 8, 16, 32, 64];

/** The seconds that a step takes on the screen at first, roughly. */
const STEP_ON_SCREEN = 3;

/** How far behind a live run the picture stays, in seconds, so that it moves smoothly between records. */
const LIVE_LAG = 0.35;

class Player {
  time = 0;
  speed = 1;
  playing = true;
  following = true; // at the newest record of a live run

  constructor(run, source) {
    Object.assign(this, { run, source });
    fill(byId("speed"), SPEEDS.map((speed) => new Option(`${speed}×`, speed)));
    byId("speed").onchange = (event) => (this.speed = Number(event.target.value));
    byId("play").onclick = () => this.toggle();
    byId("back").onclick = () => this.skip(-1);
    byId("forward").onclick = () => this.skip(1);
    byId("live").onclick = () => this.goLive();
  }

  begin(plan) {
    this.time = plan.t;
    this.speed = SPEEDS.findLast((speed) => speed <= plan.step_seconds / STEP_ON_SCREEN) ?? 1;
    this.following = this.source.live;
    this.playing = this.source.live || !matchMedia("(prefers-reduced-motion: reduce)").matches;
  }

  /** Moves on by some real seconds. While a recording is still loading, its end is not yet known. */
  advance(seconds, loading) {
    const newest = this.run.time;
    if (!this.playing) return;
    const catchUp = this.following ? (newest - this.time) * (1 - Math.exp(-seconds / LIVE_LAG)) : 0;
    const steady = this.following && this.source.live ? 0 : seconds * this.speed;
    this.time = Math.min(newest, this.time + Math.max(catchUp, steady));
    if (newest - this.time > 1e-3) return;
    this.time = newest;
    this.following = this.source.live;
    this.playing = loading;
  }

  toggle() {
    this.playing = !this.playing;
    if (this.playing && !this.source.live && this.time >= this.run.time) this.seek(0);
    if (!this.playing && !this.source.paced) this.following = false;
  }

  seek(time) {
    this.time = clamp(time, this.run.start, this.run.time);
    this.following = this.source.live && time >= this.run.time;
  }

  /** Pauses at the start of a later or an earlier step. */
  skip(steps) {
    const number = this.run.at(this.time).step?.number ?? 0;
    const partWay = steps < 0 && this.time > this.run.timeOf(number);
    this.playing = false;
    this.seek(this.run.timeOf(partWay ? number : number + steps));
  }

  shiftSpeed(by) {
    this.speed = SPEEDS[clamp(SPEEDS.indexOf(this.speed) + by, 0, SPEEDS.length - 1)];
  }

  goLive() {
    this.seek(Infinity);
    this.playing = this.source.live;
  }

  show() {
    this.#showControls(this.playing, this.speed, this.following, this.source.live);
    setText(byId("clock"), clock(this.time));
  }

  #showControls = whenChanged((playing, speed, following, live) => {
    byId("play").classList.toggle("playing", playing);
    byId("play").ariaLabel = playing ? "Pause" : "Play";
    byId("speed").value = speed;
    byId("live").hidden = !live || following;
    // A failure here means that the server is gone, which the recording's stream reports.
    if (this.source.paced) this.source.send("speed", playing && following ? speed : 0).catch(() => {});
  });
}
