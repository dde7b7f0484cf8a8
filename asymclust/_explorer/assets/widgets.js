// The pieces from which the panel of details is made.

function linkButton(content, onclick, attributes = {}) {
  return html("button", { class: "link", onclick, ...attributes }, content);
}

function nodeButton(row) {
  return linkButton(nameOf(row), () => selectNode(row));
}

function mergeButton(merge) {
  return linkButton(resolutionText(merge.height), () => selectMerge(merge), {
    title: "Show this merge",
  });
}

function chip({ label, color }) {
  return html("span", { class: `chip ${color}` }, label);
}

function clusterButton(cluster, nLeaders = N_LEADERS) {
  const text = leadersText(cluster.leaders.slice(0, nLeaders), cluster.size);
  const choose = () => selectCluster(cluster.leaders[0]);
  return linkButton([chip(cluster), text], choose, { "data-label": cluster.label });
}

/** A title, with a way to zoom to its rows and a way back. */
function heading(title, rows) {
  return html(
    "div",
    { class: "heading" },
    html("h2", {}, title),
    N > FEWEST_ROWS && linkButton("Zoom", () => zoomTo(rows), { title: "Fill the tree with it" }),
    linkButton("All clusters", clearSelection),
  );
}

function note(text) {
  return html("p", { class: "note" }, text);
}

/** Each name is isolated, so that one in a script that runs leftwards cannot turn the arrow. */
function linkText({ source, target }) {
  return [html("bdi", {}, nameOf(source)), " → ", html("bdi", {}, nameOf(target))];
}

function cells(contents, className = "") {
  return html(
    "tr",
    { class: className },
    contents.map((content) => html("td", {}, content)),
  );
}

function table(id, titles, items, toRow, nAtFirst) {
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      titles.map((title) => html("th", {}, title)),
    ),
  );
  const body = html("tbody", {});
  return [html("table", { id }, head, body), fillGradually(body, items, toRow, nAtFirst)];
}

/** Fill a list with the first items, and return a button that adds more while there are any. */
function fillGradually(list, items, toElement, nAtFirst) {
  const more = linkButton("", () => {
    const next = add(500);
    next.tabIndex = -1;
    next.focus();
  });
  const add = (count) => {
    const shown = list.children.length;
    list.append(...items.slice(shown, shown + count).map(toElement));
    more.textContent = `Show more (${WHOLE.format(items.length - list.children.length)})`;
    if (list.children.length === items.length) more.remove();
    return list.children[shown];
  };
  add(nAtFirst);
  return items.length > nAtFirst && more;
}
