// The panel of text: all clusters, one cluster or one merge. Whatever can be clicked in a drawing
// can be reached from here with the keyboard.

const SHORT_LIST = 8;
const LONG_LIST = 30;

function drawDetails({ cut, selection, found }) {
  const { merge, cluster, row } = selection;
  let content;
  if (merge) content = aboutMerge(merge);
  else if (cluster) content = aboutCluster(cut, cluster, found);
  else if (row !== undefined) content = aboutUnlabelled(row);
  else content = aboutCut(cut);
  setChildren(byId("details"), html("div", { id: "opening" }), content);
}

function aboutCut(cut) {
  const clusters = cut.groups.concat(cut.clusters.filter(({ size }) => size === 1));
  const toRow = (cluster) => cells([clusterButton(cluster), WHOLE.format(cluster.size)]);
  return [
    html("h2", {}, counted(clusters.length, "cluster")),
    table("clusters", ["Leading members", "Nodes"], clusters, toRow, LONG_LIST),
  ];
}

function aboutCluster(cut, cluster, found) {
  const isMember = (row) => cut.labels[row] === cluster.label;
  const isOwn =
    cluster.size > 1 ? (s, t) => isMember(s) && isMember(t) : (s, t) => isMember(s) || isMember(t);
  const members = leadingRows(isMember, cluster.size);
  const nMoved = members.filter((row) => !holds(cluster, row)).length;
  const jaccard = cut.isFitted ? data.support?.jaccard?.[cluster.label] : undefined;
  const isFound = found !== null && isMember(found);
  if (isFound) members.unshift(...members.splice(members.indexOf(found), 1));
  return [
    heading(["Cluster ", chip(cluster)], cluster),
    data.flows && flowTotals(flowTotalsOf(cut, cluster)),
    jaccard !== undefined &&
      html("p", {}, `Mean overlap with its match in a refit: ${numberText(jaccard, 2)}.`),
    cluster.stop > cluster.start && lifeOf(branchHolding(cluster)),
    nMoved > 0 && note(`The fit added ${counted(nMoved, "node")} from outside its branch.`),
    html("h3", {}, counted(cluster.size, "member")),
    memberList(members, found),
    isFound && cluster.size > 1 && firstMergeOf(found),
    linkTable(isOwn),
    exchangeTable(cut, cluster),
  ];
}

function aboutUnlabelled(row) {
  return [
    heading(nameOf(row), { start: row, stop: row + 1 }),
    html("p", {}, "It is in no cluster, so its label is -1."),
    firstMergeOf(row),
    linkTable((source, target) => source === row || target === row),
  ];
}

function aboutMerge(merge) {
  const sizeOf = ({ start, stop }) => stop - start;
  const parts = partsOf(merge).sort((a, b) => sizeOf(b) - sizeOf(a));
  const toRow = (part) => {
    const text = leadersText(
      leadingRows((row) => holds(part, row), N_LEADERS),
      sizeOf(part),
    );
    const choose = () => (sizeOf(part) > 1 ? selectMerge(part) : selectNode(part.start));
    return cells([linkButton(text, choose), WHOLE.format(sizeOf(part))]);
  };
  const [parent, cause] = [parentOf(merge), causeOf(merge.gap)];
  const cutHere = () => moveCut(roundedResolution(merge.height));
  return [
    heading(`Merge at ${resolutionText(merge.height)}`, merge),
    html(
      "p",
      {},
      linkButton("Cut here", cutHere),
      parent && [" · Next merge at ", mergeButton(parent)],
    ),
    data.mergesBy && html("p", {}, mergesByText()),
    supportText(merge.gap) && html("p", {}, supportText(merge.gap)),
    cause && chainSection(merge, cause),
    html("h3", {}, `It joins ${counted(parts.length, "part")}`),
    table("parts", ["Leading members", "Nodes"], parts, toRow, SHORT_LIST),
    !cause && linksAcrossSection(merge, parts),
  ];
}

function chainSection(merge, { a, b, reason, links }) {
  const toRow = (link) => {
    const text = [linkText(link), link.decides && " (decides)"];
    return cells([text, resolutionText(link.value)], link.decides ? "decides" : "");
  };
  const chainTable = (way, chain) =>
    chain.length > 0 && table(way, [`Chain ${way}`, "Dissimilarity"], chain, toRow, LONG_LIST);
  return [
    html("h3", {}, `Why ${nameOf(a)} merges with ${nameOf(b)}`),
    html("p", {}, `They merge at ${resolutionText(merge.height)}. ${reason}`),
    chainTable(
      "there",
      links.filter(({ isBack }) => !isBack),
    ),
    chainTable(
      "back",
      links.filter(({ isBack }) => isBack),
    ),
  ];
}

function linksAcrossSection(merge, parts) {
  const partOfRow = new Int32Array(N);
  parts.forEach(({ start, stop }, k) => partOfRow.fill(k + 1, start, stop));
  const isAcross = (s, t) => partOfRow[s] && partOfRow[t] && partOfRow[s] !== partOfRow[t];
  const pair = parts
    .slice(0, 2)
    .map(({ start }) => nameOf(start))
    .join(" and ");
  return [
    note(
      data.chains
        ? `This page lacks the chains of this merge. In Python, ask explain_merge about ${pair}.`
        : "This method has no chains that cause a merge.",
    ),
    data.flows &&
      html("p", {}, `Flow between the parts: ${numberText(data.flows.across[merge.gap])}.`),
    linkTable(isAcross, "Strongest links between the parts"),
  ];
}

function flowTotals({ sent, received, inside }) {
  const amount = (total, what) =>
    numberText(total) + (total > 0 ? `, of which ${percent(inside / total)} ${what}` : "");
  return html(
    "p",
    { id: "totals" },
    `It sends ${amount(sent, "stays inside")}. `,
    `It receives ${amount(received, "comes from inside")}.`,
  );
}

function lifeOf(branch) {
  const parent = parentOf(branch);
  const forms =
    branch.gap === undefined ? "It " : ["Its branch forms at ", mergeButton(branch), " and "];
  const ends = parent ? ["joins others at ", mergeButton(parent)] : "joins no other";
  const support = supportText(branch.gap);
  return html("p", {}, forms, ends, ".", support && ` ${support}.`);
}

function firstMergeOf(row) {
  const merge = parentOf({ start: row, stop: row + 1 });
  return html(
    "p",
    {},
    nameOf(row),
    merge ? [" first merges at ", mergeButton(merge), "."] : " never merges.",
  );
}

function memberList(rows, found) {
  const list = html("ul", { id: "members", class: "members" });
  const toItem = (row) => html("li", { class: row === found ? "found" : "" }, nodeButton(row));
  return [list, fillGradually(list, rows, toItem, 2 * SHORT_LIST)];
}

function linkTable(wanted, title = "Strongest links") {
  const links = linksWhere(wanted);
  const toRow = (index) => cells([linkText(linkAt(index)), valueText(linkAt(index).value)]);
  return (
    links.length > 0 && [
      html("h3", {}, title),
      table("links", ["Link", MEASURE], links, toRow, SHORT_LIST),
      !HAS_ALL_LINKS && note("Weaker links may be missing from this page."),
    ]
  );
}

function exchangeTable(cut, cluster) {
  const partners = partnersOf(cut, cluster);
  const who = (other) => (other ? clusterButton(other, 1) : "Nodes in no cluster");
  const amount = (value) => (value === NO_LINK ? "–" : valueText(value));
  const toRow = ({ cluster, sends, gets }) =>
    cells([who(cluster), amount(sends), amount(gets)]);
  const bound = data.flows ? "the true flows may be larger" : "there may be cheaper ones";
  return [
    html("h3", {}, `${data.flows ? "Flows" : "Cheapest links"} to and from other clusters`),
    partners.length
      ? table("exchange", ["Cluster", "To it", "From it"], partners, toRow, SHORT_LIST)
      : note("None."),
    !isExchangeExact(cut) && note(`These count only the links in this page: ${bound}.`),
  ];
}
