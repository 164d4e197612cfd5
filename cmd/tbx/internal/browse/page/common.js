// What all parts of the page use. Text gets into it only through h, as text nodes.

export const $ = id => document.getElementById(id);

const present = children => children.flat(Infinity).filter(child => child || child === 0);

// h makes an element from "tag.class.class". It skips what is false or absent.
export function h(spec, attributes, ...children) {
  const [tag, ...classes] = spec.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

// fill replaces what an element holds. The focus returns to the control with the same data-key.
export function fill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...present(children));
  if (key) element.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

export function encode(values) {
  const given = Object.entries(values).filter(([, value]) => value != null && value !== "");
  return String(new URLSearchParams(given)).replaceAll("%2F", "/").replaceAll("%2C", ",");
}

// The address holds what is shown: q, file, path, and a dataset's show, x, y, at and row.
export const place = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
export const linkTo = (file, path) => "#" + encode({ q: place().q, file, path });

export async function request(route, values, signal) {
  const response = await fetch(`api/${route}?${encode(values)}`, { signal });
  if (!response.ok) throw new Error((await response.text()).trim());
  return response;
}

export const get = async (route, values, signal) => (await request(route, values, signal)).json();

// latest returns a source of signals, each of which aborts the one before.
export function latest() {
  let controller;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return controller.signal;
  };
}

export const count = n => n.toLocaleString("en");
export const problem = message => h("p.problem", { role: "alert" }, message);
export const hint = message => h("p.hint", null, message);
export const badge = status => h(`span.badge.${status}`, null, status);

export function value(v) {
  if (/^https?:\/\//.test(v.link ?? "")) return h("a", { href: v.link, target: "_blank", rel: "noopener noreferrer" }, v.text);
  return h(v.isLiteral ? "span.literal" : "span.text", null, v.text);
}

// label is an object's icon and name, and in short what it holds.
export function label(node) {
  return [
    h(`span.name.${node.errors ? "" : node.kind}.${node.isScale ? "scale" : ""}`, null, node.name),
    h("span.sizes", null, node.target ?? node.sizes ?? node.value),
  ];
}

export function pager(page, key, turn) {
  if (page.total <= page.step) return null;
  const button = (name, sign, to, off) =>
    h("button", { "aria-label": name, "aria-disabled": off && "true", "data-key": name + key, onclick: () => off || turn(to) }, sign);
  return h("div.pager", null,
    button("First page", "«", 0, page.start === 0),
    button("Previous page", "‹", page.start - page.step, page.start === 0),
    h("span", null, `${count(page.start + 1)}–${count(page.stop)} of ${count(page.total)}`),
    button("Next page", "›", page.stop, page.stop === page.total),
    button("Last page", "»", page.total - 1, page.stop === page.total));
}

// markCurrent highlights the rows of a pane that lead to what is shown.
export function markCurrent(pane, isCurrent) {
  for (const row of pane.querySelectorAll("a.item")) {
    if (isCurrent(row.dataset)) row.setAttribute("aria-current", "true");
    else row.removeAttribute("aria-current");
  }
}
