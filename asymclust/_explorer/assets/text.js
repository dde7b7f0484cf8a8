// Numbers and names as text.

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

function counted(number, noun) {
  return `${WHOLE.format(number)} ${noun}${number === 1 ? "" : "s"}`;
}

function numberText(value, digits = 4) {
  if (value === Infinity) return "∞";
  if (value >= 10 ** (digits - 1) && value < 1e15) return WHOLE.format(value);
  const rounded = Number(value.toPrecision(digits));
  return rounded && (rounded < 1e-4 || rounded >= 1e15) ? rounded.toExponential() : String(rounded);
}

/** A format with as many digits as tell all these values apart. */
function formatFor(values, fewestDigits) {
  const distinct = [...new Set(values)];
  let digits = fewestDigits;
  const format = (value) => numberText(value, digits);
  while (digits < 17 && new Set(distinct.map(format)).size < distinct.length) digits++;
  return format;
}

function percent(share) {
  return `${(100 * share).toFixed(share > 0.995 && share < 1 ? 1 : 0)}%`;
}

const LINE_HEIGHT = 13;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `11px ${getComputedStyle(document.body).fontFamily}`;

function widthOf(text) {
  return ruler.measureText(text).width;
}

/** Text that fits a width in pixels. A long name loses its middle, since ends tell names apart. */
function shortened(text, width) {
  if (widthOf(text) <= Math.max(width, 0)) return text;
  const letters = [...text];
  let kept = Math.min(letters.length - 1, Math.ceil((letters.length * width) / widthOf(text)));
  for (; kept > 0; kept--) {
    const tail = Math.floor(kept / 4);
    const short = [...letters.slice(0, kept - tail), "…", ...letters.slice(letters.length - tail)];
    if (widthOf(short.join("")) <= width) return short.join("");
  }
  return "…";
}

/** Text on at most `nLines` lines of that width, broken between words. The suffix stays whole. */
function wrapped(text, suffix, width, nLines) {
  const [first, ...words] = text.split(" ");
  const lines = [first];
  for (const word of words) {
    const longer = `${lines.at(-1)} ${word}`;
    if (widthOf(longer) > width && lines.length < nLines) lines.push(word);
    else lines[lines.length - 1] = longer;
  }
  if (suffix && widthOf(lines.at(-1) + suffix) > width && lines.length < nLines) lines.push("");
  const last = shortened(lines.pop(), width - widthOf(suffix)) + suffix;
  return [...lines.map((line) => shortened(line, width)), last];
}

/** What a reader must know of merges that no chain of links causes, by `data.mergesBy`. */
const HOW_TO_READ = {
  likeness: "Nodes with the same partners merge early, even if little flows between them.",
  "the flows between neighbours":
    "A resolution gives only their order. The regions are the clusters as fitted; " +
    "other clusters may be too small or not self-contained.",
};

function mergesByText() {
  return `Merges are by ${data.mergesBy}. ${HOW_TO_READ[data.mergesBy] ?? ""}`;
}

function leadersText(leaders, size) {
  return leaders.map(nameOf).join("; ") + (size > leaders.length ? "; …" : "");
}
