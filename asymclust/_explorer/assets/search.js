// Finding a node by a part of its name, whatever the case, the accents and the punctuation.

const MOST_MATCHES = 10;
let plainNames = null;

/** How letters are typed that Unicode does not split into a plain letter and its accents. */
const TYPED_AS = {
  a: "ⱥ", b: "ƀɓƃ", c: "ƈȼɕ", d: "đðɗƌȡɖ", e: "ɇəǝɛ", f: "ƒ", g: "ɠǥɣ", h: "ħɦⱨ", i: "ıɨɩ",
  j: "ȷɉɟʄʝ", k: "ƙĸⱪ", l: "łƚȴɫɬɭⱡ", m: "ɱ", n: "ŋɲƞȵɳ", o: "øɵɔ", p: "ƥᵽ", q: "ɋʠ", r: "ɍɼɽɾ",
  s: "ȿʂ", t: "ŧƫƭʈȶⱦ", u: "ʉʊ", v: "ʋ", w: "ⱳ", y: "ƴɏỿ", z: "ƶȥɀʐʑʒⱬ",
  ae: "æ", oe: "œ", ss: "ß", th: "þ", σ: "ς",
};
const PLAIN_LETTERS = new Map(
  Object.entries(TYPED_AS).flatMap(([typed, letters]) => [...letters].map((one) => [one, typed])),
);
/** Accents, invisible characters, and quotes with all that is written for an apostrophe. */
const IGNORED = /[\p{Mn}\p{Cf}\p{Quotation_Mark}`´·′″\u02b9-\u02bf]/gu;
const BETWEEN_WORDS = /[\p{Dash}\s]+/gu;

function plain(text) {
  return text
    .replace(IGNORED, "") // first too, as normalizing turns "´" into a space and an accent
    .normalize("NFKD")
    .toLowerCase()
    .replace(IGNORED, "")
    .replace(/\P{ASCII}/gu, (letter) => PLAIN_LETTERS.get(letter) ?? letter)
    .replace(BETWEEN_WORDS, " ")
    .trim();
}

/** Exact names first, then those that begin so, then the rest; each from the leading node down. */
function matchingRows(query) {
  plainNames ??= Array.from(data.order, (_, row) => plain(nameOf(row)));
  const wanted = plain(query);
  const kinds = [[], [], [], []];
  for (const row of data.ranking) {
    const name = plainNames[row];
    if (!name.includes(wanted)) continue;
    const tests = [nameOf(row) === query, name === wanted, name.startsWith(wanted), true];
    kinds[tests.indexOf(true)].push(row);
  }
  return kinds.flat();
}

function connectSearch() {
  const [input, list] = [byId("search"), byId("matches")];
  let [rows, active] = [[], 0];

  const show = (isOpen) => {
    list.hidden = !isOpen;
    input.setAttribute("aria-expanded", isOpen);
    input.setAttribute("aria-activedescendant", isOpen && rows.length ? `match-${active}` : "");
    const options = rows.slice(0, MOST_MATCHES).map((row, k) => {
      const attributes = { id: `match-${k}`, role: "option", "aria-selected": k === active };
      return html("li", { ...attributes, onclick: () => choose(row) }, nameOf(row));
    });
    const nHidden = rows.length - options.length;
    const remark = rows.length ? nHidden > 0 && `${WHOLE.format(nHidden)} more` : "No such node";
    setChildren(list, options, remark && html("li", { class: "note", role: "status" }, remark));
  };
  const choose = (row) => {
    show(false);
    selectNode(row);
    zoomUntilNamed(row);
  };

  input.oninput = () => {
    [rows, active] = [input.value ? matchingRows(input.value) : [], 0];
    show(input.value !== "");
  };
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && rows.length) {
      active = clamp(active + step, 0, Math.min(rows.length, MOST_MATCHES) - 1);
      show(true);
      event.preventDefault();
    } else if (event.key === "Enter" && rows.length) choose(rows[active]);
  };
  input.onblur = () => show(false);
  list.onmousedown = (event) => event.preventDefault(); // or the list closes before the click
}
