// Marks on a ring with arrows between them: a merge's chains, a cluster's links, or all clusters.

const MOST_MARKS = 16;
const MOST_NEIGHBOURS = 10;
const ARROWS_PER_MARK = 1.5;

/** Draw what is selected, and return the caption. */
function drawRing({ cut, selection }, size) {
  const { merge, cluster } = selection;
  const cause = merge && causeOf(merge.gap);
  let ring;
  if (cause && cause.links.length <= 2 * MOST_MARKS) ring = ringOfChains(cut, cause);
  else if (merge) ring = ringOfMembers(cut, (row) => holds(merge, row), merge.stop - merge.start);
  else if (cluster?.size > 1) {
    ring = ringOfMembers(cut, (row) => cut.labels[row] === cluster.label, cluster.size);
  } else if (selection.row !== undefined) ring = ringOfNeighbours(cut, selection.row);
  else ring = ringOfClusters(cut);
  drawMarksAndArrows(ring, size);
  return ring.caption;
}

function ringOfRows(cut, rows, links, caption) {
  const marks = rows.map((row) => {
    const color = clusterOf(cut, row)?.color ?? "alone";
    return { row, name: nameOf(row), suffix: "", color, radius: 5 };
  });
  const arrows = links.map((link) => {
    return { ...link, source: rows.indexOf(link.source), target: rows.indexOf(link.target) };
  });
  return { marks, arrows, caption };
}

function endsOf(links) {
  return links.flatMap(({ source, target }) => [source, target]);
}

/** Of links that have the strongest first: the first few, and each mark's first out and in. */
function worthDrawing(links, nMarks) {
  const [sources, targets] = [new Set(), new Set()];
  return links.filter(({ source, target }, rank) => {
    const isFirst = !sources.has(source) || !targets.has(target);
    sources.add(source);
    targets.add(target);
    return isFirst || rank < ARROWS_PER_MARK * nMarks;
  });
}

function ringOfChains(cut, { a, links }) {
  const arrows = links.map((link) => {
    return { ...link, width: link.decides ? 3 : 1.5, text: resolutionText(link.value) };
  });
  const sentences = [
    data.chains.isMean && "The resolution is a weighted mean of those of the combined methods.",
    links.some(({ isBack }) => isBack)
      ? "The chain there, and dashed, the chain back."
      : "The links that join them, in either direction.",
    data.chains.isMean && "They come from the method that merges each step first.",
    links.some(({ decides }) => decides)
      ? "A thick link decides the merge."
      : "No single link decides the merge.",
  ];
  const caption = sentences.filter(Boolean).join(" ");
  return ringOfRows(cut, [...new Set([a, ...endsOf(links)])], arrows, caption);
}

function ringOfMembers(cut, isMember, size) {
  const rows = leadingRows(isMember, MOST_MARKS).sort((a, b) => a - b);
  const isDrawn = new Uint8Array(N);
  for (const row of rows) isDrawn[row] = 1;
  const all = linksWhere((source, target) => isDrawn[source] && isDrawn[target]);
  const links = worthDrawing(
    all.map((index) => linkAt(index)),
    rows.length,
  );
  const among =
    size > rows.length ? `${rows.length} leading members, of ${WHOLE.format(size)}` : "members";
  return ringOfRows(cut, rows, links, `The strongest links between the ${among}.`);
}

function ringOfNeighbours(cut, row) {
  const all = linksWhere((source, target) => source === row || target === row);
  const links = all.slice(0, MOST_NEIGHBOURS).map((index) => linkAt(index));
  const which = links.length < all.length ? `${links.length} strongest links` : "links";
  const caption = links.length ? `The ${which} of this node.` : "No links to draw.";
  return ringOfRows(cut, [...new Set([row, ...endsOf(links)])], links, caption);
}

function ringOfClusters(cut) {
  const largest = (cut.groups.length > 1 ? cut.groups : cut.clusters).slice(0, 12);
  const biggest = Math.max(...largest.map(({ size }) => size));
  largest.sort((a, b) => a.start - b.start);
  const marks = largest.map(({ label, size, color, leaders: [row] }) => {
    const suffix = size > 1 ? ` +${WHOLE.format(size - 1)}` : "";
    return { row, name: nameOf(row), suffix, color, label, radius: 8 + 6 * Math.sqrt(size / biggest) };
  });
  const arrows = worthDrawing(linksBetween(cut, largest), marks.length);
  const which = largest.length < cut.clusters.length ? `the ${largest.length} largest ` : "";
  const kind = data.flows ? "largest flows" : "cheapest links";
  return { marks, arrows, caption: `The ${kind} between ${which}clusters.` };
}

function drawMarksAndArrows({ marks, arrows }, { width, height }) {
  const longest = Math.max(0, ...marks.map(({ name, suffix }) => widthOf(name + suffix)));
  const across = clamp(width / 2 - longest - 20, 0.2 * width, 0.4 * Math.min(width, height));
  const down = Math.min(height / 2 - 18, 1.5 * across, 50 + 14 * marks.length);
  marks.forEach((mark, k) => {
    // With an odd number of marks, the ring turns so that none is at the bottom, between two names.
    const angle = (2 * Math.PI * (k + (marks.length % 2 ? 0.25 : 0.5))) / marks.length;
    mark.x = width / 2 + across * Math.sin(angle);
    mark.y = height / 2 - down * Math.cos(angle);
  });
  const nLines = marks.length <= 6 ? 3 : marks.length <= 8 ? 2 : 1;
  const widths = arrows.map(({ value }, rank) =>
    data.flows ? 0.7 + (2.8 * value) / arrows[0].value : 2.5 - (1.8 * rank) / arrows.length,
  );
  setChildren(
    byId("ring"),
    arrows.map((arrow, k) => arrowElement(arrow, marks, arrow.width ?? widths[k])).reverse(),
    marks.map((mark) => markElements(mark, width, nLines)),
  );
}

function markElements({ row, name, suffix, color, label, radius, x, y }, width, nLines) {
  const isLeft = x < width / 2;
  const room = (isLeft ? x : width - x) - radius - 5;
  const place = { x: x + (isLeft ? -1 : 1) * (radius + 4), class: isLeft ? "end" : "" };
  const lines = wrapped(name, suffix, room, nLines);
  return svg(
    "g",
    { onclick: () => selectNode(row) },
    svg("title", {}, name + suffix),
    svg("circle", { class: `dot ${color}`, cx: x, cy: y, r: radius }),
    label !== undefined && svg("text", { class: `label ${color}`, x, y }, label),
    lines.map((line, k) =>
      svg("text", { ...place, y: y + (k - (lines.length - 1) / 2) * LINE_HEIGHT }, line),
    ),
  );
}

/** A curve that keeps inside the ring, and to its left, so the link back takes another way. */
function arrowElement({ source, target, value, text, decides, isBack }, marks, width) {
  const [from, to] = [marks[source], marks[target]];
  const pull = marks.length > 4 ? 0.3 : 0;
  const inwards = (axis) => {
    const centre = marks.reduce((sum, mark) => sum + mark[axis], 0) / marks.length;
    return ((1 - pull) * (from[axis] + to[axis])) / 2 + pull * centre;
  };
  const bend = {
    x: inwards("x") + 0.14 * (to.y - from.y),
    y: inwards("y") - 0.14 * (to.x - from.x),
  };
  const towardsBend = ({ x, y }, distance, aside = 0) => {
    const angle = Math.atan2(bend.y - y, bend.x - x);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    return `${x + distance * cos - aside * sin},${y + distance * sin + aside * cos}`;
  };
  const [tip, base, half] = [to.radius + 1, to.radius + 7 + width, 2.2 + 0.7 * width];
  const curve = `M${towardsBend(from, from.radius)}Q${bend.x},${bend.y} ${towardsBend(to, base)}`;
  const head = `M${towardsBend(to, tip)}L${towardsBend(to, base, half)} ${towardsBend(to, base, -half)}z`;
  const ends = [from, to].map(({ name, suffix }) => name + suffix);
  return svg(
    "g",
    { class: `${decides ? "decides" : ""} ${isBack ? "back" : ""}` },
    svg("title", {}, `${ends.join(" → ")}: ${text ?? valueText(value)}`),
    svg("path", { class: "arrow", d: curve, "stroke-width": width }),
    svg("path", { class: "arrowhead", d: head }),
  );
}
