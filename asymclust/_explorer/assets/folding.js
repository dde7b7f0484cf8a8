// The part of the tree that is in view, with no more detail than its pixels can show.

const THINNEST_ROW = 1.5;
const THINNEST_FOLD = 4;

/** How many rows go into one fold, on average. */
function rowsPerFold(rowHeight) {
  return rowHeight >= THINNEST_ROW ? 1 : Math.ceil(THINNEST_FOLD / rowHeight);
}

/**
 * The branches to draw. Of each `step` gaps only the highest stays open, and the rows
 * between two open gaps are folded into a leaf. So each merge that is drawn is a real one.
 */
function foldedBranches(view, step) {
  const open = [];
  for (let gap = view.start; gap < view.stop - 1; gap += step) {
    open.push(highestGap(gap, Math.min(gap + step, view.stop - 1)));
  }
  const branches = [subtree(view.start, view.stop, open)];
  for (const parent of branches) {
    for (const child of parent.children) branches.push(Object.assign(child, { parent }));
  }
  return branches;
}

/** A leaf or a merge, with the row, perhaps a fraction, at which its stem is drawn. */
function subtree(start, stop, open) {
  if (!open.length) {
    const { height } = branchHolding({ start, stop });
    return { start, stop, height, row: (start + stop) / 2, children: [] };
  }
  const height = Math.max(...open.map((gap) => data.gaps[gap]));
  const splits = open.filter((gap) => data.gaps[gap] === height);
  const bounds = [start, ...splits.map((gap) => gap + 1), stop];
  const children = bounds.slice(1).map((last, k) => {
    const inside = open.filter((gap) => bounds[k] <= gap && gap < last - 1);
    return subtree(bounds[k], last, inside);
  });
  return { ...mergeAt(splits[0]), row: (children[0].row + children.at(-1).row) / 2, children };
}
