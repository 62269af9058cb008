// Camera: from metres in the map frame to CSS pixels on the stage.

const MAP_MARGIN = 16;
const LEGEND_WIDTH = 128;
const NARROW_STAGE = 560; // below it the legend lies above the map

/** The most pixels that one area may span. */
const LARGEST_AREA = 2000;

class Camera {
  version = 0; // changes whenever the view does
  #fitted = true;

  /** Sets the size of the stage and what it shows, keeping a view that the user chose. */
  frame(plan, width, height) {
    Object.assign(this, { plan, width, height });
    const [left, top] = width > NARROW_STAGE ? [LEGEND_WIDTH, 0] : [0, 24];
    const [across, down] = [width - left, height - top].map((side) => Math.max(1, side - 2 * MAP_MARGIN));
    this.fitScale = Math.min(across / plan.width, down / plan.height);
    if (this.#fitted) {
      this.scale = this.fitScale;
      this.left = Math.max(left + MAP_MARGIN, (width - plan.width * this.scale) / 2);
      this.bottom = (height + top + plan.height * this.scale) / 2;
    }
    this.version++;
  }

  fit() {
    this.#fitted = true;
    this.frame(this.plan, this.width, this.height);
  }

  pan(dx, dy) {
    this.left += dx;
    this.bottom += dy;
    this.#fitted = false;
    this.version++;
  }

  /** Zooms about a point of the stage. */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    factor = clamp(this.scale * factor, this.fitScale / 2, LARGEST_AREA / this.plan.cell) / this.scale;
    this.scale *= factor;
    this.pan((this.left - x) * (factor - 1), (this.bottom - y) * (factor - 1));
  }

  x(metres) {
    return this.left + metres * this.scale;
  }

  y(metres) {
    return this.bottom - metres * this.scale;
  }

  point([x, y]) {
    return [this.x(x), this.y(y)];
  }

  /** Returns the left, top and side of the square around a centre. */
  square(centre) {
    const side = this.plan.cell * this.scale;
    return [this.x(centre[0]) - side / 2, this.y(centre[1]) - side / 2, side];
  }

  sees(x, y, reach) {
    return x > -reach && x < this.width + reach && y > -reach && y < this.height + reach;
  }
}
