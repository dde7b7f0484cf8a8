// The tree, read from its gaps. A branch is the rows from `start` up to `stop`. Unless it is a
// single node, it has the `gap` that names its merge, and the `height` of that merge.

/** For each gap, the rows of its merge and that merge's first gap, in two sweeps with a stack. */
const MERGES = (() => {
  const { gaps } = data;
  const [start, stop, first] = [0, 1, 2].map(() => new Int32Array(N - 1));
  const open = [];
  for (let gap = 0; gap < N - 1; gap++) {
    while (open.length && gaps[open.at(-1)] < gaps[gap]) stop[open.pop()] = gap + 1;
    const before = open.at(-1) ?? -1;
    const isTie = gaps[before] === gaps[gap];
    start[gap] = isTie ? start[before] : before + 1;
    first[gap] = isTie ? first[before] : gap;
    open.push(gap);
  }
  for (const gap of open) stop[gap] = N;
  return { start, stop, first };
})();

/** Zero and every finite height, rising. Cuts differ only if one of these lies between them. */
const LEVELS = Float64Array.from(new Set([0, ...data.gaps.filter(Number.isFinite)])).sort();

function mergeAt(gap) {
  const { start, stop, first } = MERGES;
  return { start: start[gap], stop: stop[gap], gap: first[gap], height: data.gaps[gap] };
}

/** The first of the highest gaps from `start` up to `stop`. */
function highestGap(start, stop) {
  let highest = start;
  for (let gap = start + 1; gap < stop; gap++) {
    if (data.gaps[gap] > data.gaps[highest]) highest = gap;
  }
  return highest;
}

/** The smallest branch that holds these rows. */
function branchHolding({ start, stop }) {
  return stop - start > 1 ? mergeAt(highestGap(start, stop - 1)) : { start, stop, height: 0 };
}

/** The next merge of a branch, or null if it never merges again. */
function parentOf({ start, stop }) {
  const [above, below] = [data.gaps[start - 1] ?? Infinity, data.gaps[stop - 1] ?? Infinity];
  if (Math.min(above, below) === Infinity) return null;
  return mergeAt(above <= below ? start - 1 : stop - 1);
}

function partsOf(merge) {
  const parts = [];
  for (let start = merge.start, row = start; row < merge.stop; row++) {
    if (row === merge.stop - 1 || data.gaps[row] === merge.height) {
      parts.push(branchHolding({ start, stop: row + 1 }));
      start = row + 1;
    }
  }
  return parts;
}

function holds(rows, row) {
  return rows.start <= row && row < rows.stop;
}

/** The leading rows among those that pass a test. */
function leadingRows(wanted, most) {
  const rows = [];
  for (let i = 0; i < N && rows.length < most; i++) {
    if (wanted(data.ranking[i])) rows.push(data.ranking[i]);
  }
  return rows;
}

/** A resolution in the type of the data, where the float32 nearest to 0.1 equals 0.1. */
function asLevel(resolution) {
  return data.isFloat32 ? Math.fround(resolution) : resolution;
}

/** The index of the highest level within a resolution. */
function levelIndex(resolution) {
  let [low, high] = [0, LEVELS.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (LEVELS[middle] <= asLevel(resolution)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A number with few digits that gives the same cut, in Python too: the nearest, or the next up. */
function roundedResolution(resolution) {
  const index = levelIndex(resolution);
  const exact = Number.isFinite(resolution) ? resolution : LEVELS[index];
  const wholeDigits = Math.floor(Math.log10(exact)) + 1;
  for (let digits = Math.max(exact < 1e15 ? wholeDigits : 0, 4); digits < 17; digits++) {
    const step = 10 ** (wholeDigits - digits);
    for (const near of [exact, exact + step / 2]) {
      const rounded = Number(near.toPrecision(digits));
      if (rounded < Infinity && levelIndex(rounded) === index) return rounded;
    }
  }
  return exact;
}

/** Every resolution and dissimilarity is printed so, and can be typed back in as it stands. */
function resolutionText(resolution) {
  return String(roundedResolution(resolution));
}

/** The value of a link, or of several links pooled. */
const valueText = data.flows ? (flow) => numberText(flow) : resolutionText;
