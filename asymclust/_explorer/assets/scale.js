// The axis of resolutions. Where merges crowd, it is stretched as that of plot_dendrogram is.

class Scale {
  constructor(left, right) {
    const { centre, width } = data.stretch ?? {};
    this.forward = data.stretch ? (value) => Math.asinh((value - centre) / width) : (t) => t;
    this.inverse = data.stretch ? (t) => centre + width * Math.sinh(t) : (t) => t;
    const highest = LEVELS.at(-1) || 1;
    const lowest = LEVELS.length < 3 || data.gaps.includes(0) ? 0 : LEVELS[1];
    const span = this.forward(highest) - this.forward(lowest);
    this.low = Math.max(this.forward(lowest) - 0.04 * span, this.forward(0));
    this.high = this.forward(highest) + 0.02 * span;
    [this.left, this.right] = [left, right];
  }

  x(resolution) {
    const share = (this.forward(resolution) - this.low) / (this.high - this.low);
    return this.left + clamp(share, 0, 1) * (this.right - this.left);
  }

  resolution(x) {
    const share = clamp((x - this.left) / (this.right - this.left), 0, 1);
    return clamp(this.inverse(this.low + share * (this.high - this.low)), 0, Number.MAX_VALUE);
  }

  /** Round values whose texts do not touch, the roundest first. */
  ticks() {
    const [low, high] = [this.resolution(this.left), this.resolution(this.right)];
    const xs = Array.from(
      { length: 41 },
      (_, i) => this.left + (i / 40) * (this.right - this.left),
    );
    const spots = xs.map((x) => this.resolution(x));
    const ticks = [];
    for (const step of this.#steps(low, high)) {
      for (const spot of spots) {
        const value = Number((Math.round(spot / step) * step).toPrecision(12));
        const tick = { x: this.x(value), text: numberText(value, 12) };
        tick.room = widthOf(tick.text) / 2 + 9;
        const isClear = ticks.every((other) => Math.abs(other.x - tick.x) > other.room + tick.room);
        if (low <= value && value <= high && isClear) ticks.push(tick);
      }
    }
    return ticks;
  }

  /** Falling round steps: one for an even axis, and several for a stretched one. */
  #steps(low, high) {
    const finest = data.stretch
      ? data.stretch.width / 4
      : ((high - low) * (widthOf(numberText(high)) + 24)) / (this.right - this.left);
    const power = Math.ceil(Math.log10(high));
    const steps = Array.from(
      { length: 60 },
      (_, i) => [1, 0.5, 0.2][i % 3] * 10 ** (power - Math.floor(i / 3)),
    );
    const coarse = steps.filter((step) => step >= finest);
    return data.stretch ? coarse : coarse.slice(-1);
  }
}
