// How the support of a branch, or its p-value, is shown.

/** The bounds and the names of three shades of branch, the most certain first. */
const SHADES = {
  support: { bounds: [0.95, 0.7], names: ["95% or more", "70% to 95%", "below 70%"] },
  pvalue: { bounds: [0.01, 0.05], names: ["up to 0.01", "0.01 to 0.05", "above 0.05"] },
}[data.support?.measure];

function shadeOf(branch) {
  if (!SHADES) return "";
  const value = data.support.values[branch.gap];
  if (!(value >= 0)) return "unrated";
  const misses = (bound) => (data.support.measure === "support" ? value < bound : value > bound);
  return `shade${SHADES.bounds.filter(misses).length}`;
}

function drawSupportKey() {
  const sample = (k) =>
    svg("svg", {}, svg("path", { class: `branch plain shade${k}`, d: "M0,4H24" }));
  setChildren(
    byId("support-key"),
    data.support.measure === "support" ? "Support" : "p-value",
    SHADES.names.map((name, k) => html("span", {}, sample(k), name)),
  ).hidden = false;
}

function supportText(gap) {
  const value = data.support?.values[gap];
  if (!(value >= 0)) return null;
  return `${data.support.measure === "support" ? "Support" : "p-value"}: ${numberText(value, 3)}`;
}
