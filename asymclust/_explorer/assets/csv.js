// The labels as a table that a spreadsheet reads as text.

const MONTH =
  "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|" +
  "oct(ober)?|nov(ember)?|dec(ember)?";

/** What a spreadsheet would run, or would turn into something else. */
const NOT_KEPT_AS_TEXT = [
  /^(\s*[=+\-@＝＋－＠]|[\t\r\n'])/, // formulas, and our own mark
  /^\s*[($€£]?\.?\d[\d\s.,:/-]*(e[+-]?\d+|[%)]|[ap]m)?\s*$/i, // 007, 1e5, 3-4, 5%, 10:30
  new RegExp(`^\\s*((${MONTH})[ /-]?\\d[\\d ,/-]*|\\d+[ /-]?(${MONTH})[\\d ,/-]*)$`, "i"), // SEPT2
  /^\s*(true|false)\s*$/i,
];
/** A whole number that a spreadsheet shows as it is written. */
const PLAIN_NUMBER = /^(0|[1-9]\d{0,10})$/;

/** A quoted field. One leading apostrophe is always ours, so it can be taken off again. */
function textField(name) {
  const isAtRisk = !PLAIN_NUMBER.test(name) && NOT_KEPT_AS_TEXT.some((kind) => kind.test(name));
  return `"${isAtRisk ? "'" : ""}${name.replaceAll('"', '""')}"`;
}

/** A line for each node, in the order of X. */
function labelsTable(cut, separator) {
  const lines = Array.from(ROW_OF_NODE, (row) => [textField(nameOf(row)), cut.labels[row]]);
  return [["node", "cluster"], ...lines].map((line) => `${line.join(separator)}\r\n`).join("");
}

function downloadLabels(cut) {
  const byteOrderMark = "\ufeff"; // without it, Excel does not take the file for UTF-8
  const file = new Blob([byteOrderMark, labelsTable(cut, ",")], { type: "text/csv" });
  const download = `clusters-${cut.isFitted ? "fitted" : `at-${cut.resolution}`}.csv`;
  const link = html("a", { href: URL.createObjectURL(file), download });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Copy the labels, and say whether that worked. */
async function copyLabels(cut) {
  const text = labelsTable(cut, "\t");
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return copyByCommand(text);
  }
}

/** For frames that are denied the clipboard, and servers without HTTPS, where there is none. */
function copyByCommand(text) {
  const write = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  getSelection().selectAllChildren(byId("status")); // Safari copies only if something is selected
  document.addEventListener("copy", write);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", write);
  getSelection().removeAllRanges();
  return isCopied;
}
