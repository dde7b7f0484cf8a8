// The drawing of the tree: names, a stripe of clusters, the branches and the cut.

const AXIS_HEIGHT = 42;
const STRIPE_WIDTH = 24;
const NAMED_ROW = 10;
const WIDEST_NAME = Math.max(...leadingRows(() => true, 300).map((row) => widthOf(nameOf(row))));

/** The layout of some rows in the space that there is. It is drawn anew for each cut. */
class TreePicture {
  constructor(view, { width, height }) {
    Object.assign(this, { view, width, height });
    this.rowHeight = Math.min(
      Math.max(height - AXIS_HEIGHT - 20, 100) / (view.stop - view.start),
      30,
    );
    this.isNamed = this.rowHeight >= NAMED_ROW;
    this.step = rowsPerFold(this.rowHeight);
    this.branches = foldedBranches(view, this.step);
    this.merges = this.branches.filter(
      ({ children, height }) => children.length && height < Infinity,
    );
    this.namesWidth = clamp(WIDEST_NAME + 12, 130, Math.max(0.4 * width, 130));
    const left = this.namesWidth + STRIPE_WIDTH + 3;
    this.scale = new Scale(left, Math.max(width - 28, left + 50));
    this.bottom = this.y(view.stop);
    setChildren(byId("axis"), this.#axis());
  }

  /** The top of a row, or the nearest edge of the view. */
  y(row) {
    const { start, stop } = this.view;
    return AXIS_HEIGHT + (clamp(row, start, stop) - start) * this.rowHeight;
  }

  rowAt(y) {
    const row = this.view.start + Math.floor((y - AXIS_HEIGHT) / this.rowHeight);
    return holds(this.view, row) ? row : null;
  }

  /** The merge whose upright line is nearest to a point, if one is near. */
  mergeNear({ x, y }) {
    let [nearest, least] = [null, 7];
    for (const merge of this.merges) {
      const place = this.#place(merge);
      const toLine = Math.hypot(x - place.x, y - clamp(y, place.top, place.bottom));
      const toDot = Math.hypot(x - place.x, y - place.y);
      const distance = Math.min(toLine + 2, toDot);
      if (distance < least) [nearest, least] = [merge, distance];
    }
    return nearest;
  }

  draw({ cut, selection, found }) {
    const runs = runsOf(cut, this.view, this.rowHeight);
    const chosen = selection.cluster ? runs.filter((run) => run.cluster === selection.cluster) : [];
    byId("tree-drawing").style.setProperty("--stroke", this.rowHeight < 5 ? 1 : 1.5);
    setChildren(
      byId("tree-drawing"),
      this.#highlight(selection.merge ? [selection.merge] : chosen),
      this.#branches(cut),
      this.#stripe(runs),
      this.isNamed ? this.#names(cut, found) : this.#captions(cut, found),
      this.merges
        .filter(({ gap }) => gap === selection.merge?.gap)
        .map((merge) => this.#circle(merge, { class: "chosen", r: 6 })),
    );
  }

  #axis() {
    const { scale } = this;
    const title = `Resolution${data.stretch ? " (uneven scale)" : ""}`;
    const middle = (scale.left + scale.right) / 2;
    return [
      svg("text", { class: "faint middle", x: middle, y: this.bottom + 12 }, title),
      scale
        .ticks()
        .map(({ x, text }) => [
          svg("path", { class: "grid", d: `M${x},${AXIS_HEIGHT - 4}V${this.bottom}` }),
          svg("text", { class: "faint middle", x, y: AXIS_HEIGHT - 11 }, text),
        ]),
    ];
  }

  #highlight(runs) {
    const paths = new Paths();
    for (const { start, stop } of runs) {
      paths.addBox("chosen-rows", 0, this.y(start), this.width, this.y(stop) - this.y(start));
    }
    return paths.elements();
  }

  #branches(cut) {
    const [paths, dots] = [new Paths(), []];
    const colorOf = branchColors(cut, this.view);
    for (const branch of this.branches) {
      const { start, stop, height, parent, children, gap } = branch;
      const { x, y, top, bottom } = this.#place(branch);
      const end = parent ? this.scale.x(parent.height) : x;
      if (height === Infinity) {
        if (!children.length) paths.add("branch plain never", `M${this.scale.left},${y}H${end}`);
        continue;
      }
      const [color, shade] = [colorOf(branch), shadeOf(branch)];
      const stem =
        parent?.height === Infinity ? "plain never" : `${colorOf(parent ?? branch)} ${shade}`;
      paths.add(`branch ${stem}`, `M${x},${y}H${end}`);
      if (children.length) paths.add(`branch ${color} ${shade}`, `M${x},${top}V${bottom}`);
      else if (stop - start > 1) {
        const { left } = this.scale;
        paths.add(`fold ${color}`, `M${left},${this.y(start)}V${this.y(stop)}L${x},${y}z`);
      }
      if (bottom - top >= NAMED_ROW) {
        dots.push(this.#circle(branch, { class: `dot ${color}`, r: 3, "data-gap": gap }));
      }
    }
    return [paths.elements(), dots];
  }

  /** Where a branch forms, and the ends of its upright line. */
  #place({ height, parent, row, children }) {
    return {
      x: this.scale.x(Math.min(height, parent?.height ?? Infinity)),
      y: this.y(row),
      top: this.y(children[0]?.row ?? row),
      bottom: this.y(children.at(-1)?.row ?? row),
    };
  }

  #circle(merge, attributes) {
    return svg("circle", { cx: this.scale.x(merge.height), cy: this.y(merge.row), ...attributes });
  }

  #stripe(runs) {
    const [paths, labels] = [new Paths(), []];
    for (const { cluster, start, stop } of runs) {
      const [top, height] = [this.y(start), this.y(stop) - this.y(start)];
      const margin = height > 4 ? 0.5 : 0;
      paths.addBox(
        `stripe ${cluster.color}`,
        this.namesWidth,
        top + margin,
        STRIPE_WIDTH,
        height - 2 * margin,
      );
      if (height >= NAMED_ROW) {
        const place = { x: this.namesWidth + STRIPE_WIDTH / 2, y: top + height / 2 };
        labels.push(svg("text", { class: `label ${cluster.color}`, ...place }, cluster.label));
      }
    }
    return [paths.elements(), labels];
  }

  #name(y, { text, suffix = "", className = "" }) {
    const room = (this.namesWidth - 6) / (className === "strong" ? 1.15 : 1) - widthOf(suffix);
    const attributes = { class: `end ${className}`, x: this.namesWidth - 5, y };
    return svg("text", attributes, shortened(text, room), svg("tspan", { class: "faint" }, suffix));
  }

  #names(cut, found) {
    const paths = new Paths();
    const names = Array.from({ length: this.view.stop - this.view.start }, (_, k) => {
      const row = this.view.start + k;
      if (row === found) paths.addBox("found-name", 0, this.y(row), this.width, this.rowHeight);
      const className = row === found ? "strong" : clusterOf(cut, row)?.size > 1 ? "" : "faint";
      return this.#name(this.y(row + 0.5), { text: nameOf(row), className });
    });
    return [paths.elements(), names];
  }

  /** Where names do not fit: the leaders of each cluster that has room, and the node found. */
  #captions(cut, found) {
    const foundY = found !== null && holds(this.view, found) ? this.y(found + 0.5) : Infinity;
    const captions = [];
    for (const { start, stop, size, leaders } of cut.groups) {
      const [top, bottom] = [this.y(start), this.y(stop)];
      const lines = captionLines(leaders, size, Math.floor((bottom - top) / LINE_HEIGHT));
      lines.forEach((line, k) => {
        const y = (top + bottom) / 2 + (k - (lines.length - 1) / 2) * LINE_HEIGHT;
        if (Math.abs(y - foundY) >= LINE_HEIGHT) captions.push(this.#name(y, line));
      });
    }
    if (foundY < Infinity) {
      const d = `M${this.namesWidth - 3},${foundY}H${this.width}`;
      captions.push(
        this.#name(foundY, { text: nameOf(found), className: "strong" }),
        svg("path", { class: "found-row", d }),
      );
    }
    return captions;
  }
}

/** As many leaders as fit in some lines, and the number of other members. */
function captionLines(leaders, size, nLines) {
  const lines = leaders.map((row) => ({ text: nameOf(row) }));
  if (size <= Math.min(nLines, lines.length)) return lines;
  if (nLines < 1) return [];
  if (nLines < 3) return [{ ...lines[0], suffix: ` +${WHOLE.format(size - 1)}` }];
  const named = lines.slice(0, nLines - 1);
  return [...named, { text: `+ ${WHOLE.format(size - named.length)} more`, className: "faint" }];
}
