// The data that Python packed. Nodes go by their row in the tree, and gap p lies below row p.
//
//   order, names   for each row, the node's position in X, and its name if it has one
//   ranking        the rows, from the leading node down
//   gaps           the resolution at which the rows on either side of each gap merge
//   mergesBy       what a resolution measures, such as "likeness", or null for a dissimilarity
//   fitted         the model's labels by row, and the rows of each cluster's branch
//   links          source, target and value, the strongest first; there are `total` in all
//   flows          exact totals by row and by merge, or null if the links are dissimilarities
//   chains         the links that cause each merge, or null if the method has no chains;
//                  with `isMean`, a resolution is a mean of those that other methods give
//   support        a value for each merge, and perhaps a `jaccard` for each fitted cluster; or null
//
// A merge goes by its first gap.

function unpack(_key, value) {
  if (!value?.arrayType) return value;
  const text = atob(value.base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new window[`${value.arrayType}Array`](bytes.buffer);
}

const data = JSON.parse(document.getElementById("data").textContent, unpack);
const N = data.order.length;
const MEASURE = data.flows ? "Flow" : "Dissimilarity";
const HAS_ALL_LINKS = data.links.value.length === data.links.total;

const ROW_OF_NODE = new Int32Array(N);
data.order.forEach((node, row) => (ROW_OF_NODE[node] = row));

function nameOf(row) {
  return data.names ? data.names[row] : String(data.order[row]);
}

function linkAt(index, links = data.links) {
  return { source: links.source[index], target: links.target[index], value: links.value[index] };
}

/** The indices of the links whose two rows pass a test, the strongest first. */
function linksWhere(wanted) {
  const { source, target } = data.links;
  const found = [];
  for (let i = 0; i < source.length; i++) {
    if (wanted(source[i], target[i])) found.push(i);
  }
  return found;
}

/** What several links amount to: flows add up, and of dissimilarities the cheapest counts. */
const pooled = data.flows ? (a, b) => a + b : Math.min;
const NO_LINK = data.flows ? 0 : Infinity;

function strongerFirst(a, b) {
  return a === b ? 0 : data.flows ? b - a : a - b;
}

/** The two chains that cause a merge, or null if the page lacks them. */
function causeOf(gap) {
  const { chains } = data;
  const k = chains ? chains.gap.indexOf(gap) : -1;
  if (k < 0) return null;
  const [first, stop] = [chains.firstLink[k], chains.firstLink[k + 1]];
  const links = Array.from({ length: stop - first }, (_, i) => ({
    ...linkAt(first + i, chains),
    isBack: i >= chains.nForward[k],
    decides: chains.value[first + i] === data.gaps[gap],
  }));
  return { a: chains.a[k], b: chains.b[k], reason: chains.reasons[chains.reason[k]], links };
}
