// Stage: the two canvases of the map, and the pointer over them.

const CLICK_SLACK = 4; // pixels that a pointer may move and still click
const PICK_REACH = 5; // pixels around a robot that select it
const ZOOM_STEP = 1.5;

class Stage {
  camera = new Camera();
  #layers = {};
  #size = null;
  #drag = null;

  constructor(run, select) {
    this.fleet = new Fleet(run, this.camera);
    this.select = select;
    const measure = () => (this.#size = [byId("stage").clientWidth, byId("stage").clientHeight]);
    new ResizeObserver(measure).observe(byId("stage"));
    measure();
    byId("layers").onchange = () => {
      this.#layers = Object.fromEntries([...byId("layers").elements].map((box) => [box.name, box.checked]));
    };
    byId("layers").onchange();
    byId("zoom-in").onclick = () => this.camera.zoom(ZOOM_STEP);
    byId("zoom-out").onclick = () => this.camera.zoom(1 / ZOOM_STEP);
    byId("zoom-fit").onclick = () => this.camera.fit();
    this.#listen(byId("fleet"));
  }

  #listen(canvas) {
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#drag = { x: event.offsetX, y: event.offsetY, moved: false };
    };
    canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
      const drag = this.#drag;
      if (!drag) return this.#hover(x, y);
      if (!drag.moved && Math.hypot(x - drag.x, y - drag.y) <= CLICK_SLACK) return;
      this.camera.pan(x - drag.x, y - drag.y);
      this.#drag = { x, y, moved: true };
    };
    canvas.onpointerup = (event) => {
      if (this.#drag?.moved === false) this.select(this.#pick(event.offsetX, event.offsetY));
    };
    canvas.onlostpointercapture = () => (this.#drag = null);
    canvas.onpointerleave = () => (byId("tip").hidden = true);
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.camera.zoom(ZOOM_STEP ** clamp(-event.deltaY / 150, -1, 1), event.offsetX, event.offsetY);
    }, { passive: false });
  }

  /** Returns the selection at a point: the nearest robot within reach, else the square there. */
  #pick(x, y) {
    const { plan } = this.camera, { xs, ys } = this.fleet;
    let nearest = null, reach = this.fleet.radius + PICK_REACH;
    plan.agents.forEach((agent, k) => {
      const distance = Math.hypot(xs[k] - x, ys[k] - y);
      if (distance < reach) [nearest, reach] = [agent, distance];
    });
    const covers = ({ centre }) => {
      const [left, top, side] = this.camera.square(centre);
      return x >= left && x < left + side && y >= top && y < top + side;
    };
    nearest ??= plan.fixed.find(covers);
    return nearest ? { agent: nearest.name } : { area: plan.areas.find(covers)?.name };
  }

  #hover(x, y) {
    const { agent, area } = this.#pick(x, y);
    const tip = byId("tip");
    tip.textContent = agent ?? [area, ...(this.camera.plan.areaNamed.get(area)?.labels ?? [])].join(" · ");
    tip.hidden = !tip.textContent;
    tip.style.translate = `${x + 14}px ${y + 14}px`;
    byId("fleet").style.cursor = tip.hidden ? "" : "pointer";
  }

  show(plan, step, time, selection, frames) {
    this.#frame(plan, this.#size, devicePixelRatio);
    this.#showLegend(plan);
    this.#drawFloor(plan, plan.fixed.length ? step : null, this.camera.version);
    this.#drawFleet(plan, step, time, selection, this.#layers, this.camera.version, frames > 0);
  }

  #frame = whenChanged((plan, size) => this.camera.frame(plan, ...size));
  #showLegend = whenChanged(showLegend);
  #drawFloor = whenChanged((plan, step) => drawFloor(freshPen(byId("floor"), ...this.#size), this.camera, plan, step));
  #drawFleet = whenChanged((...scene) => this.fleet.draw(freshPen(byId("fleet"), ...this.#size), ...scene));
}
