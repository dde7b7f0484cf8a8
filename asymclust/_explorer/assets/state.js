// What the page shows, the actions that change it, and the one function that draws it.

const FEWEST_ROWS = 20;

const state = {
  cut: fittedCut(),
  /** The rows in view. */
  view: { start: 0, stop: N },
  /** Nothing, a `merge`, or a `row` with its `cluster`, which follows the cut. */
  selection: {},
  /** The row of the node that was last asked for, or null. */
  found: null,
  /** What shows beside the tree where there is room for one: "matrix" or "ring". */
  picture: "matrix",
};

const DEPARTURE = departureFromTree(state.cut);

/** The layouts of the present view. One that is hidden is null. */
const pictures = { tree: null, matrix: null, ringSize: null };

function update(changes) {
  Object.assign(state, changes);
  if (changes.view || changes.picture) layOut();
  const { selection } = state;
  if (selection.row !== undefined) selection.cluster = clusterOf(state.cut, selection.row);

  drawTreePane();
  drawPicturePane();
  drawControls();
  if (changes.cut || changes.selection) {
    const hadFocus = byId("details").contains(document.activeElement);
    drawDetails(state);
    if (changes.selection) byId("details").scrollTop = 0;
    if (hadFocus) byId("details").focus({ preventScroll: true });
  }
}

/** The style shows the matrix, the ring or both, as there is room. A hidden box has no width. */
function layOut() {
  byId("picture-pane").dataset.shows = state.picture;
  const [tree, matrix, ring] = ["tree-box", "matrix-box", "ring-box"].map((id) => {
    const { clientWidth: width, clientHeight: height } = byId(id);
    return { width, height };
  });
  pictures.tree = new TreePicture(state.view, tree);
  pictures.matrix = matrix.width ? new MatrixPicture(state.view, matrix) : null;
  pictures.ringSize = ring.width ? ring : null;
}

function moveCut(resolution, minSize = state.cut.minSize) {
  update({ cut: cutAt(resolution, minSize, state.cut) });
}

/** Where the handle rests. Fitted clusters with no one resolution put it amid their own. */
function handleResolution() {
  const { resolution, groups } = state.cut;
  if (resolution !== null) return state.cut.isFitted ? roundedResolution(resolution) : resolution;
  const heights = groups.map((group) => branchHolding(group).height).sort((a, b) => a - b);
  return roundedResolution(heights[Math.floor(heights.length / 2)] ?? 0);
}

/** Select something, and scroll just far enough to show the start of what is said about it. */
function select(changes) {
  update(changes);
  byId("opening").scrollIntoView({ block: "nearest" });
}

function selectCluster(row) {
  select({ selection: { row }, found: null, ...viewShowing(row) });
}

function selectNode(row) {
  select({ selection: { row }, found: row, ...viewShowing(row) });
}

function selectMerge({ gap }) {
  select({ selection: { merge: mergeAt(gap) } });
}

function clearSelection() {
  update({ selection: {}, found: null });
}

function rowsInView() {
  return state.view.stop - state.view.start;
}

function viewAround(middle, nRows) {
  const size = clamp(Math.round(nRows), Math.min(FEWEST_ROWS, N), N);
  const start = clamp(Math.round(middle - size / 2), 0, N - size);
  return { start, stop: start + size };
}

function viewShowing(row) {
  return holds(state.view, row) ? {} : { view: viewAround(row, rowsInView()) };
}

function zoomTo({ start, stop }) {
  update({ view: viewAround((start + stop) / 2, stop - start) });
  byId("tree-box").scrollIntoView({ block: "nearest" });
}

function zoomUntilNamed(row) {
  if (!pictures.tree.isNamed) update({ view: viewAround(row, pictures.tree.height / 16) });
}

/** Show `factor` times as many rows, and keep the row `fixed` where it is. */
function zoomBy(factor, fixed) {
  const middle = (state.view.start + state.view.stop) / 2;
  const size = clamp(rowsInView() * factor, Math.min(FEWEST_ROWS, N), N);
  update({ view: viewAround(fixed + ((middle - fixed) * size) / rowsInView(), size) });
}

function panBy(nRows) {
  update({ view: viewAround((state.view.start + state.view.stop) / 2 + nRows, rowsInView()) });
}

function drawTreePane() {
  const { tree } = pictures;
  tree.draw(state);
  const resolution = handleResolution();
  byId("cut-line").setAttribute("y2", tree.bottom);
  setAttributes(byId("cut"), {
    transform: `translate(${tree.scale.x(resolution)})`,
    class: state.cut.resolution === null ? "unused" : "",
    "aria-valuemin": 0,
    "aria-valuemax": Math.max(LEVELS.at(-1), resolution),
    "aria-valuenow": resolution,
  });
  const { start, stop } = state.view;
  const remarks = [
    tree.step > 1 &&
      `Small branches are folded, about ${WHOLE.format(tree.step)} nodes to a wedge: zoom in to open them.`,
    rowsInView() < N &&
      `Rows ${WHOLE.format(start + 1)} to ${WHOLE.format(stop)} of ${WHOLE.format(N)}.`,
    "Drag the cut. Click a cluster or a merge.",
    data.gaps.includes(Infinity) && "Parts that end in dots never merge.",
  ];
  byId("tree-note").textContent = remarks.filter(Boolean).join(" ");
}

function drawPicturePane() {
  const { matrix, ringSize } = pictures;
  if (matrix) byId("matrix-note").textContent = matrix.draw(state);
  if (ringSize) byId("ring-note").textContent = drawRing(state, ringSize);
}

function statusOf(cut) {
  const nSingle = cut.clusters.length - cut.groups.length;
  const level = cut.resolution === null ? "" : ` at resolution ${handleResolution()}`;
  const remarks = [
    `${counted(cut.clusters.length, "cluster")}${level}${cut.isFitted ? ", as fitted" : ""}`,
    counted(N, "node"),
    nSingle && `${WHOLE.format(nSingle)} alone`,
    cut.nUnlabelled && `${WHOLE.format(cut.nUnlabelled)} in no cluster`,
    cut.nMoved && `${WHOLE.format(cut.nMoved)} placed outside their branch`,
  ];
  return remarks.filter(Boolean).join(" · ");
}

/** Why the smallest change to a field can give quite other clusters than the fitted ones. */
function cutNote({ isFitted }) {
  return isFitted
    ? `The fit ${DEPARTURE}. A change to either number shows a plain cut of the tree instead.`
    : `This plain cut of the tree can have more clusters than the fit, which ${DEPARTURE}.`;
}

/** What is being typed, such as "0.50", stays as it is. */
function showNumber(field, value) {
  if (field.valueAsNumber !== value) field.value = value;
}

function drawControls() {
  const { cut, view, picture } = state;
  byId("status").textContent = statusOf(cut);
  if (DEPARTURE) setChildren(byId("cut-note"), cutNote(cut)).hidden = false;
  showNumber(byId("resolution"), cut.resolution === null ? "" : handleResolution());
  showNumber(byId("min-size"), cut.minSize);
  byId("show-matrix").setAttribute("aria-pressed", picture === "matrix");
  byId("show-ring").setAttribute("aria-pressed", picture === "ring");
  const isIdle = {
    fitted: cut.isFitted,
    "zoom-in": rowsInView() <= FEWEST_ROWS,
    "zoom-out": rowsInView() === N,
    "zoom-all": rowsInView() === N,
    "pan-up": view.start === 0,
    "pan-down": view.stop === N,
  };
  for (const [id, idle] of Object.entries(isIdle)) byId(id).setAttribute("aria-disabled", idle);
}
