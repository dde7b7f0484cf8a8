// The matrix of the rows in view, from rows to columns, with the clusters outlined.

const OPACITIES = [1, 0.72, 0.48, 0.28, 0.15, 0.07];
const MATRIX_MARGIN = 9;
const HAS_OWN_FLOWS = data.flows?.own.some((flow) => flow > 0);

/** The cells are painted once for a view. Only the outlines change with the cut. */
class MatrixPicture {
  constructor(view, { width, height }) {
    const nRows = view.stop - view.start;
    this.view = view;
    this.side = Math.max(Math.min(width, height) - MATRIX_MARGIN - 2, 1);
    this.rowsPerCell = Math.ceil(nRows / Math.max(this.side / 2.5, 1));
    this.nCells = Math.ceil(nRows / this.rowsPerCell);
    this.rowHeight = this.side / (this.nCells * this.rowsPerCell);
    this.cells = this.#pooledCells();
    this.#paint();
  }

  #pooledCells() {
    const { view, nCells, rowsPerCell } = this;
    const { source, target, value } = data.links;
    const cells = new Float64Array(nCells * nCells).fill(NO_LINK);
    const index = (row) => Math.floor((row - view.start) / rowsPerCell);
    for (let i = 0; i < value.length; i++) {
      if (!holds(view, source[i]) || !holds(view, target[i])) continue;
      const cell = index(source[i]) * nCells + index(target[i]);
      cells[cell] = pooled(cells[cell], value[i]);
    }
    return cells;
  }

  /** Each shade holds about twice as many cells as the next darker. */
  #paint() {
    const values = this.cells.filter((value) => value !== NO_LINK).sort();
    if (data.flows) values.reverse();
    const shares = OPACITIES.map((_, k) => 2 ** (k + 1 - OPACITIES.length));
    const quantiles = shares.map((share) => values[Math.ceil(share * values.length) - 1]);
    const bounds = values.length ? [...new Set(quantiles)] : [];
    // Where links are rare, the weakest must stand out from the blank.
    const floor = values.length < this.cells.length / 3 ? 0.2 : 0;
    const opacities = bounds.map((_, k) => {
      const shade = Math.round((k * (OPACITIES.length - 1)) / Math.max(bounds.length - 1, 1));
      return floor + (1 - floor) * OPACITIES[shade];
    });
    const image = new ImageData(this.nCells, this.nCells);
    this.cells.forEach((value, cell) => {
      const shade = bounds.findIndex((bound) => strongerFirst(value, bound) <= 0);
      if (shade >= 0) image.data.set([28, 30, 34, 255 * opacities[shade]], 4 * cell);
    });
    const canvas = byId("cells");
    canvas.width = canvas.height = this.nCells;
    canvas.getContext("2d").putImageData(image, 0, 0);
    canvas.style.left = canvas.style.top = `${MATRIX_MARGIN}px`;
    canvas.style.width = canvas.style.height = `${this.side}px`;

    const format = formatFor(bounds, 3);
    const entries = bounds.map((bound, k) => {
      const swatch = html("i", { style: `opacity: ${opacities[k]}` });
      return html("span", {}, swatch, `${data.flows ? "≥" : "≤"} ${format(bound)}`);
    });
    setChildren(byId("matrix-key"), entries);
  }

  /** The top of a row, which is also the left of its column. */
  offset(row) {
    const { start, stop } = this.view;
    return MATRIX_MARGIN + (clamp(row, start, stop) - start) * this.rowHeight;
  }

  rowAt(offset) {
    const row = this.view.start + Math.floor((offset - MATRIX_MARGIN) / this.rowHeight);
    return holds(this.view, row) ? row : null;
  }

  /** Draw the outlines, and return the caption. */
  draw({ cut, selection }) {
    const paths = new Paths();
    const square = (className, { start, stop }) => {
      const [corner, size] = [this.offset(start), this.offset(stop) - this.offset(start)];
      if (size >= 3) paths.addBox(className, corner, corner, size, size);
    };
    square("frame", this.view);
    for (const { cluster, start, stop } of runsOf(cut, this.view, this.rowHeight)) {
      const [from, length] = [this.offset(start), this.offset(stop) - this.offset(start)];
      paths.addBox(`stripe ${cluster.color}`, 0, from, MATRIX_MARGIN - 3, length);
      paths.addBox(`stripe ${cluster.color}`, from, 0, length, MATRIX_MARGIN - 3);
    }
    for (const group of cut.groups) square(`outline ${group.color}`, group);
    const chosen = selection.merge ?? selection.cluster;
    if (chosen) square("chosen", chosen);
    setChildren(byId("matrix"), paths.elements());

    const pooling = data.flows ? "adds up the flows" : "shows the cheapest link";
    const cell = ` A cell ${pooling} between two runs of ${this.rowsPerCell} nodes.`;
    const own = HAS_OWN_FLOWS ? " What stays within a node is not drawn." : "";
    return `${MEASURE} from rows to columns.${this.rowsPerCell > 1 ? cell : ""}${own}`;
  }

  /** What lies under a point, in words. */
  describe({ x, y }) {
    const rows = [this.rowAt(y), this.rowAt(x)];
    if (rows.includes(null)) return null;
    const [i, j] = rows.map((row) => Math.floor((row - this.view.start) / this.rowsPerCell));
    const [from, to] = rows.map((row) => nameOf(row) + (this.rowsPerCell > 1 ? " and others" : ""));
    if (this.rowsPerCell === 1 && i === j) return from;
    const value = this.cells[i * this.nCells + j];
    const blank = HAS_ALL_LINKS ? "No link" : "No link in this page";
    return `${from} → ${to}\n${value === NO_LINK ? blank : `${MEASURE}: ${valueText(value)}`}`;
  }
}
