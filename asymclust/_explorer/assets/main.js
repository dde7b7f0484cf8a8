// Connects the pointer, the keyboard and the controls to the actions, and starts the page.

const MOST_NAMED = 75;

function connectTree() {
  const element = byId("tree");
  /** The gesture under way, and the last one if it did not move. */
  let [gesture, press] = [null, null];

  const isOnCut = ({ x, y }) => {
    const { scale } = pictures.tree;
    const isOnAxis = y < AXIS_HEIGHT && x >= scale.left - 30;
    return isOnAxis || Math.abs(x - scale.x(handleResolution())) < 6;
  };
  const dragCutTo = ({ x }) => moveCut(roundedResolution(pictures.tree.scale.resolution(x)));

  element.onpointerdown = (event) => {
    if (event.button !== 0) return;
    const point = pointIn(element, event);
    gesture = { from: point, view: state.view, isOnCut: isOnCut(point), hasMoved: false };
    element.setPointerCapture(event.pointerId);
    showTooltip(null);
  };
  element.onpointermove = (event) => {
    const point = pointIn(element, event);
    if (!gesture) {
      const isOnAxis = point.y < AXIS_HEIGHT;
      const movesCut = isOnCut(point) && (isOnAxis || !pictures.tree.mergeNear(point));
      element.style.cursor = movesCut ? "ew-resize" : isOnAxis ? "default" : "pointer";
      showTooltip(describeTreeAt(point), event);
      return;
    }
    gesture.hasMoved ||= Math.hypot(point.x - gesture.from.x, point.y - gesture.from.y) > 3;
    if (!gesture.hasMoved) return;
    if (gesture.isOnCut) dragCutTo(point);
    else if (rowsInView() < N) {
      const dragged = (gesture.from.y - point.y) / pictures.tree.rowHeight;
      panBy(gesture.view.start + dragged - state.view.start);
    }
  };
  element.onpointerup = () => {
    if (gesture?.isOnCut) byId("cut").focus({ preventScroll: true, focusVisible: false });
    [press, gesture] = [gesture?.hasMoved ? null : gesture, null];
  };
  // A selection may scroll the page. Any earlier, and a tap would click what then lies beneath it.
  element.onclick = () => {
    if (!press) return;
    const { from } = press;
    const isOnHandle = Math.abs(from.x - pictures.tree.scale.x(handleResolution())) < 27;
    if (from.y >= AXIS_HEIGHT) clickTreeAt(from);
    else if (press.isOnCut && !(isOnHandle && from.y < 22)) dragCutTo(from);
  };
  element.onpointercancel = () => (gesture = null);
  element.onpointerleave = () => showTooltip(null);
  element.addEventListener("wheel", scrollTree, { passive: false });
}

function clickTreeAt(point) {
  const { tree } = pictures;
  const [merge, row] = [tree.mergeNear(point), tree.rowAt(point.y)];
  if (merge && point.x > tree.scale.left - 3) selectMerge(merge);
  else if (row === null) clearSelection();
  else if (tree.isNamed && point.x < tree.namesWidth) selectNode(row);
  else selectCluster(row);
}

function describeTreeAt(point) {
  const [merge, row] = [pictures.tree.mergeNear(point), pictures.tree.rowAt(point.y)];
  if (merge) {
    const nodes = counted(merge.stop - merge.start, "node");
    const text = `${nodes} merge at ${resolutionText(merge.height)}`;
    return [text, supportText(merge.gap)].filter(Boolean).join("\n");
  }
  if (row === null) return null;
  const cluster = clusterOf(state.cut, row);
  const home = cluster && `Cluster ${cluster.label}, ${counted(cluster.size, "node")}`;
  return `${nameOf(row)}\n${home ?? "In no cluster"}`;
}

/** The wheel zooms with Ctrl, as a pinch does. Alone it pans, or else leaves the page to scroll. */
function scrollTree(event) {
  const { tree } = pictures;
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 16);
  const canPan = pixels < 0 ? state.view.start > 0 : state.view.stop < N;
  if (event.ctrlKey || event.metaKey) {
    const fixed = tree.rowAt(pointIn(byId("tree"), event).y) ?? state.view.start;
    zoomBy(1.25 ** Math.sign(pixels), fixed);
  } else if (canPan) panBy(Math.sign(pixels) * Math.ceil(Math.abs(pixels) / tree.rowHeight));
  else return;
  event.preventDefault();
}

/** On the cut and in its field, keys step from one level to the next. */
function connectCutKeys() {
  const leap = Math.ceil(LEVELS.length / 20);
  const stepBy = (steps) => (event) => {
    if (!(event.key in steps)) return;
    const index = clamp(levelIndex(handleResolution()) + steps[event.key], 0, LEVELS.length - 1);
    moveCut(roundedResolution(LEVELS[index]));
    event.preventDefault();
  };
  const upright = { ArrowUp: 1, ArrowDown: -1, PageUp: leap, PageDown: -leap };
  const sideways = { ArrowRight: 1, ArrowLeft: -1, End: Infinity, Home: -Infinity };
  byId("resolution").addEventListener("keydown", stepBy(upright));
  byId("cut").addEventListener("keydown", stepBy({ ...upright, ...sideways }));
}

function connectMatrix() {
  const element = byId("matrix");
  element.onpointermove = (event) => {
    showTooltip(pictures.matrix.describe(pointIn(element, event)), event);
  };
  element.onpointerleave = () => showTooltip(null);
  element.onclick = (event) => {
    const point = pointIn(element, event);
    const row = pictures.matrix.rowAt(point.y);
    if (row !== null && point.x < MATRIX_MARGIN + pictures.matrix.side) selectCluster(row);
  };
}

/**
 * A number takes effect as it is typed. If it waited until the field was left, the click that
 * leaves the field would redraw the very thing that it is aimed at, and be lost.
 */
function connectFields() {
  const onNumber = (field, use) => {
    field.oninput = () => field.value !== "" && field.validity.valid && use(field.valueAsNumber);
    field.onblur = drawControls;
    field.addEventListener("keydown", ({ key }) => key === "Enter" && field.reportValidity());
  };
  onNumber(byId("resolution"), (resolution) => moveCut(resolution));
  onNumber(byId("min-size"), (minSize) => moveCut(handleResolution(), minSize));
}

function connectButtons() {
  const focusOfZoom = () => {
    const row = state.selection.row ?? state.selection.merge?.gap;
    return holds(state.view, row) ? row : (state.view.start + state.view.stop) / 2;
  };
  const actions = {
    fitted: () => update({ cut: fittedCut() }),
    download: () => downloadLabels(state.cut),
    copy: async () => {
      byId("copy").textContent = (await copyLabels(state.cut)) ? "Copied" : "Not allowed here";
      setTimeout(() => (byId("copy").textContent = "Copy"), 2000);
    },
    theme: () => setTheme(document.documentElement.dataset.theme !== "dark"),
    "zoom-in": () => zoomBy(1 / 2, focusOfZoom()),
    "zoom-out": () => zoomBy(2, focusOfZoom()),
    "zoom-all": () => update({ view: { start: 0, stop: N } }),
    "pan-up": () => panBy(-rowsInView() / 2),
    "pan-down": () => panBy(rowsInView() / 2),
    "show-matrix": () => update({ picture: "matrix" }),
    "show-ring": () => update({ picture: "ring" }),
  };
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
  document.onkeydown = ({ key, target }) => {
    if (key === "Escape" && target.tagName !== "INPUT") clearSelection();
  };
}

function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  byId("theme").textContent = isDark ? "Light" : "Dark";
}

function start() {
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  prefersDark.onchange = () => setTheme(prefersDark.matches);
  setTheme(prefersDark.matches);
  byId("without-scripts").remove();
  byId("controls").hidden = document.querySelector("main").hidden = false;
  if (N <= MOST_NAMED) {
    byId("tree-box").style.setProperty("--height-for-names", `${N * 11 + AXIS_HEIGHT + 20}px`);
  }
  if (data.mergesBy) setChildren(byId("merges-note"), mergesByText()).hidden = false;
  if (data.support) drawSupportKey();
  if (!HAS_ALL_LINKS) {
    const [held, total] = [data.links.value.length, data.links.total].map(WHOLE.format);
    const text = `This page holds only the strongest links: ${held} of ${total}.`;
    setChildren(byId("links-note"), text).hidden = false;
  }
  connectTree();
  connectCutKeys();
  connectMatrix();
  connectFields();
  connectButtons();
  connectSearch();
  update(state);
  const observer = new ResizeObserver(() =>
    requestAnimationFrame(() => update({ view: state.view })),
  );
  for (const id of ["tree-box", "matrix-box", "ring-box"]) observer.observe(byId(id));
}

start();
