// What passes within and between the clusters of a cut.

/** Whether `forEachExchange` counts every link of the network. */
function isExchangeExact(cut) {
  return HAS_ALL_LINKS || (cut.isFitted && data.links.betweenFitted !== null);
}

/** Call `visit(from, to, value)` for the links between different labels, of which -1 is one. */
function forEachExchange(cut, visit) {
  const { source, target, value, betweenFitted } = data.links;
  if (cut.isFitted && betweenFitted) {
    const side = cut.clusters.length + 1;
    betweenFitted.forEach((amount, cell) => {
      const [from, to] = [Math.floor(cell / side) - 1, (cell % side) - 1];
      if (from !== to && amount !== NO_LINK) visit(from, to, amount);
    });
    return;
  }
  const { labels } = cut;
  for (let i = 0; i < value.length; i++) {
    const from = labels[source[i]];
    const to = labels[target[i]];
    if (from !== to) visit(from, to, value[i]);
  }
}

/** What this cluster `sends` to each other and `gets` from it. Null stands for no cluster. */
function partnersOf(cut, { label }) {
  const others = [null, ...cut.clusters];
  const [sends, gets] = [0, 1].map(() => new Float64Array(others.length).fill(NO_LINK));
  forEachExchange(cut, (from, to, value) => {
    if (from === label) sends[to + 1] = pooled(sends[to + 1], value);
    if (to === label) gets[from + 1] = pooled(gets[from + 1], value);
  });
  const both = ({ sends, gets }) => pooled(sends, gets);
  return others
    .map((cluster, k) => ({ cluster, sends: sends[k], gets: gets[k] }))
    .filter((partner) => both(partner) !== NO_LINK)
    .sort((a, b) => strongerFirst(both(a), both(b)));
}

/** The links between a few clusters, by their places in that list, the strongest first. */
function linksBetween(cut, clusters) {
  const k = clusters.length;
  const place = new Int32Array(cut.clusters.length).fill(-1);
  clusters.forEach(({ label }, index) => (place[label] = index));
  const cells = new Float64Array(k * k).fill(NO_LINK);
  forEachExchange(cut, (from, to, value) => {
    if (from < 0 || to < 0 || place[from] < 0 || place[to] < 0) return;
    const cell = place[from] * k + place[to];
    cells[cell] = pooled(cells[cell], value);
  });
  return Array.from(cells, (value, i) => ({ source: Math.floor(i / k), target: i % k, value }))
    .filter(({ value }) => value !== NO_LINK)
    .sort((a, b) => strongerFirst(a.value, b.value));
}

/** All that a cluster sends and receives, and what of it stays inside. It is always exact. */
function flowTotalsOf(cut, cluster) {
  const { sent, received, own, across, insideFitted } = data.flows;
  const totals = { sent: 0, received: 0, inside: cut.isFitted ? insideFitted[cluster.label] : 0 };
  for (let row = 0; row < N; row++) {
    if (cut.labels[row] !== cluster.label) continue;
    totals.sent += sent[row];
    totals.received += received[row];
    if (!cut.isFitted) totals.inside += own[row] + (row + 1 < cluster.stop ? across[row] : 0);
  }
  return totals;
}
