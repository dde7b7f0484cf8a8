// Making elements. Text only ever enters as a text node, so no name can become markup.

function byId(id) {
  return document.getElementById(id);
}

/** A function among the attributes is the handler of an event. */
function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element[name] = value;
    else element.setAttribute(name, value);
  }
  return element;
}

/** Children may be nested in arrays. False and null stand for none. */
function setChildren(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) {
    if (child !== false && child !== null) element.append(child);
  }
  return element;
}

function html(tag, attributes, ...children) {
  return setChildren(setAttributes(document.createElement(tag), attributes), children);
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS(byId("tree").namespaceURI, tag);
  return setChildren(setAttributes(element, attributes), children);
}

/** Many strokes as one path for each class, which keeps a drawing quick to redraw. */
class Paths {
  #byClass = new Map();

  add(className, strokes) {
    this.#byClass.set(className, (this.#byClass.get(className) ?? "") + strokes);
  }

  addBox(className, x, y, width, height) {
    this.add(className, `M${x},${y}h${width}v${height}h${-width}z`);
  }

  elements() {
    return [...this.#byClass].map(([className, d]) => svg("path", { class: className, d }));
  }
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** Where a pointer event lies within an element. */
function pointIn(element, event) {
  const { left, top } = element.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}

/** Show text beside the pointer, or hide the tooltip if there is none. */
function showTooltip(text, event) {
  const tooltip = byId("tooltip");
  tooltip.hidden = !text;
  if (!text) return;
  tooltip.textContent = text;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const top = event.clientY + 16;
  tooltip.style.left = `${clamp(event.clientX + 12, 0, innerWidth - width - 20)}px`;
  tooltip.style.top = `${top + height > innerHeight ? top - height - 28 : top}px`;
}
