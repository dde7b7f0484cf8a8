// What passes within and between the clusters of a cut.

/** Whether `forEachExchange` counts every link of the network. */
function isExchangeExact(cut) {
  return HAS_ALL_LINKS || (cut.isFitted && data.links.betweenFitted !== null);
}

/** Call `visit(from, to, value)` for the links between different clusters. */
function forEachExchange(cut, visit) {
  const { source, target, value, betweenFitted } = data.links;
  if (cut.isFitted && betweenFitted) {
    const k = cut.clusters.length;
    betweenFitted.forEach((amount, cell) => {
      const [from, to] = [Math.floor(cell / k), cell % k];
      if (from !== to && amount !== NO_LINK) visit(from, to, amount);
    });
    return;
  }
  const { labels } = cut;
  for (let i = 0; i < value.length; i++) {
    const from = labels[source[i]];
    const to = labels[target[i]];
    if (from !== to && from >= 0 && to >= 0) visit(from, to, value[i]);
  }
}

/** The other clusters, each with what this one `sends` to it and `gets` from it. */
function partnersOf(cut, { label }) {
  const [sends, gets] = [0, 1].map(() => new Float64Array(cut.clusters.length).fill(NO_LINK));
  forEachExchange(cut, (from, to, value) => {
    if (from === label) sends[to] = pooled(sends[to], value);
    if (to === label) gets[from] = pooled(gets[from], value);
  });
  const both = ({ label }) => pooled(sends[label], gets[label]);
  return cut.clusters
    .filter((cluster) => both(cluster) !== NO_LINK)
    .sort((a, b) => strongerFirst(both(a), both(b)))
    .map((cluster) => ({ cluster, sends: sends[cluster.label], gets: gets[cluster.label] }));
}

/** The links between a few clusters, by their places in that list, the strongest first. */
function linksBetween(cut, clusters) {
  const k = clusters.length;
  const place = new Int32Array(cut.clusters.length).fill(-1);
  clusters.forEach(({ label }, index) => (place[label] = index));
  const cells = new Float64Array(k * k).fill(NO_LINK);
  forEachExchange(cut, (from, to, value) => {
    const cell = place[from] * k + place[to];
    if (place[from] >= 0 && place[to] >= 0) cells[cell] = pooled(cells[cell], value);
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
