// A cut: `labels` by row, and `clusters` by label. A cluster has its `size`, its first `leaders`,
// a `color`, and the rows of its branch. A fitted cluster can have members outside its branch.

const COLORS = ["c0", "c1", "c2", "c3", "c4", "c5", "c6", "c7"];
const N_LEADERS = 3;

/** What `Dendrogram.cut` gives: labels by first appearance in X, and -1 in small clusters. */
function cutAt(resolution, minSize, previous) {
  const level = Math.min(asLevel(resolution), Number.MAX_VALUE);
  const runs = [];
  const runOfRow = new Int32Array(N);
  for (let start = 0, row = 0; row < N; row++) {
    runOfRow[row] = runs.length;
    if (row === N - 1 || data.gaps[row] > level) {
      runs.push(newCluster(-1, start, row + 1));
      start = row + 1;
    }
  }
  const labels = new Int32Array(N);
  const clusters = [];
  for (const row of ROW_OF_NODE) {
    const run = runs[runOfRow[row]];
    if (run.label < 0 && run.stop - run.start >= minSize) run.label = clusters.push(run) - 1;
    labels[row] = run.label;
  }
  return completed({ labels, clusters, resolution, minSize, isFitted: false }, previous);
}

function fittedCut() {
  const { labels, resolution, minSize, branchStart, branchSize } = data.fitted;
  const clusters = Array.from(branchStart, (start, label) =>
    newCluster(label, start, start + branchSize[label]),
  );
  const cut = { labels, clusters, resolution: resolution?.[0] ?? null, minSize, isFitted: true };
  return completed(cut, null);
}

/** What the fit did besides cutting the tree at one resolution, in words, or null if nothing. */
function departureFromTree({ clusters, resolution, minSize, nMoved }) {
  if (resolution === null) return "gave each cluster a resolution of its own";
  if (nMoved > 0) return "placed some nodes after cutting the tree";
  const ofTree = cutAt(resolution, minSize, null);
  const isInTree = ({ leaders, size }) => clusterOf(ofTree, leaders[0])?.size === size;
  const isSame = ofTree.clusters.length === clusters.length && clusters.every(isInTree);
  return isSame ? null : "left some nodes in no cluster";
}

function newCluster(label, start, stop) {
  return { label, start, stop, size: 0, leaders: [], color: "alone" };
}

function completed(cut, previous) {
  cut.nUnlabelled = cut.nMoved = 0;
  for (const row of data.ranking) {
    const cluster = clusterOf(cut, row);
    if (!cluster) cut.nUnlabelled++;
    else if (cluster.size++ < N_LEADERS) cluster.leaders.push(row);
    if (cluster && !holds(cluster, row)) cut.nMoved++;
  }
  /** The clusters of several nodes, the largest first. */
  cut.groups = cut.clusters.filter(({ size }) => size > 1).sort((a, b) => b.size - a.size);
  colorGroups(cut.groups, previous);
  return cut;
}

function clusterOf(cut, row) {
  const label = cut.labels[row];
  return label < 0 ? null : cut.clusters[label];
}

/**
 * The largest groups differ in colour, and so do any two with only smaller ones between them.
 * Where it can, a group keeps the colour that its leader had, so colours hold still in a drag.
 */
function colorGroups(groups, previous) {
  const neighbours = largerNeighbours(groups);
  groups.forEach((group, rank) => {
    const rivals = rank < COLORS.length ? groups.slice(0, rank) : neighbours.get(group);
    const had = previous && clusterOf(previous, group.leaders[0])?.color;
    const fresh = COLORS.map((_, k) => COLORS[(rank + k) % COLORS.length]);
    const choices = COLORS.includes(had) ? [had, ...fresh] : fresh;
    group.color = choices.find((color) => rivals.every((rival) => rival?.color !== color));
  });
}

/** The nearest larger group above and below each, found by unlinking them from the smallest up. */
function largerNeighbours(groups) {
  const inOrder = [...groups].sort((a, b) => a.start - b.start);
  const neighbours = new Map(inOrder.map((group, k) => [group, [inOrder[k - 1], inOrder[k + 1]]]));
  for (const group of [...groups].reverse()) {
    const [above, below] = neighbours.get(group);
    if (above) neighbours.get(above)[1] = below;
    if (below) neighbours.get(below)[0] = above;
  }
  return neighbours;
}

/** Unbroken runs of rows with one label, as fine as a drawing with `rowHeight` can show them. */
function runsOf(cut, view, rowHeight) {
  const step = Math.max(Math.floor(1 / rowHeight), 1);
  const runs = [];
  for (let row = view.start; row < view.stop; row += step) {
    const [cluster, stop] = [clusterOf(cut, row), Math.min(row + step, view.stop)];
    if (runs.at(-1)?.cluster === cluster) runs.at(-1).stop = stop;
    else runs.push({ cluster, start: row, stop });
  }
  return runs.filter((run) => run.cluster);
}

/** A function that gives a branch in view the colour of the group whose branch holds it. */
function branchColors(cut, view) {
  const place = (row) => Math.max(row - view.start, 0);
  const groups = new Array(view.stop - view.start);
  for (const group of cut.groups) groups.fill(group, place(group.start), place(group.stop));
  return ({ start, stop }) => {
    const group = groups[place(start)];
    return group && group.start <= start && stop <= group.stop ? group.color : "plain";
  };
}
