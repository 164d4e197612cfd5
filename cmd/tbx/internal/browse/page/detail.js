// The third pane: what is known of one object, or with no file an introduction.
import { $, badge, count, encode, fill, get, h, hint, latest, linkTo, problem, value } from "./common.js";
import { dataCard } from "./data.js";

const next = latest();
const crumb = h("div.crumb"), head = h("div"), findings = h("div"), tail = h("div");
let data;

const examples = [
  ["{units: Pa}", "An attribute with this value"],
  ["{$name: {$regex: vel}}", "A name that matches a pattern"],
  ["{units: {$convertible: m/s}}", "Any speed, whatever its units"],
  ["{$ndim: {$gte: 2}}", "Datasets with two or more dimensions"],
  ["{$max: {$gt: 100}}", "Datasets with a value above 100"],
];

const card = (title, ...children) => h("section.card", null, h("h2", null, title), children);
const notes = list => (list ?? []).map(note => h("div.note", null, h("span.role", null, note.role), " ", value(note)));
const pairs = list => h("dl.attrs", null, list.map(([name, content]) => [h("dt", null, name), h("dd", null, content)]));

function welcome() {
  return h("div.welcome", null,
    h("h1", null, "Choose a file, or search them all"),
    hint("Files are only read. New and changed ones appear by themselves."),
    card("Queries to try", examples.map(([q, meaning]) => h("a.example", { href: "#" + encode({ q }) }, h("code", null, q), h("span", null, meaning)))),
    h("p.hint", null, h("kbd", null, "/"), " goes to the search box. ", ["↑", "↓", "←", "→"].map(key => h("kbd", null, key)), " move through the lists."));
}

// showVerdict draws a file's status, and the findings on the object at a path; at the root, all of them.
export function showVerdict(file, path = "/") {
  fill(crumb, file && [h("a", { href: linkTo(file.key), title: "The root of this file, with all its findings" }, file.name), badge(file.status)]);
  const isRoot = path === "/", list = (file?.findings ?? []).filter(finding => isRoot || finding.key === path);
  fill(findings, list.length > 0 && card("Findings",
    list.map(finding => h("div.finding", null, badge(finding.severity), h("div", null,
      isRoot && finding.path.length > 1 && [h("a", { href: linkTo(file.key, finding.key) }, finding.path), " "], finding.message, h("div.sizes", null, finding.rule)))),
    isRoot && file.found > list.length && hint(`These are the first ${list.length} of ${count(file.found)}. tbx check reports them all.`)));
}

// showDetail draws an object. If only its file has changed, the controls of the plot stay as they are.
export async function showDetail(now, changed) {
  const signal = next(), { file, path } = now;
  const top = (title, ...actions) => h("div.top", null, h("div", null, crumb, title), h("div.actions", null, actions));
  const dropData = () => {
    data?.stop();
    data = null;
  };
  document.title = file ? `${file}${path ? ":" + path : ""} · tbx` : "tbx";
  if (!changed) dropData();
  if (!file) return fill($("detail"), welcome());
  try {
    const node = await get("object", { file, path }, signal), { hasValues } = node;
    fill(head,
      top([h("h1", null, node.path), h("div.summary", null,
        h("span.type", null, node.type ?? node.kind), node.sizes && h("span.sizes", null, node.sizes), node.units && h("span.units", null, node.units))],
      hasValues && h("a.button", { id: "csv", "data-key": "csv", href: "api/csv?" + encode({ file, path }), title: "Download all values" }, "↓ CSV"),
      h("a.button", { id: "jsonld", "data-key": "jsonld", href: "api/jsonld?" + encode({ file }), title: "Download the metadata of this file" }, "↓ JSON-LD")),
      node.errors?.map(problem));
    fill(tail,
      card("Attributes", notes(node.notes), node.attrs ? pairs(node.attrs.map(a => [a.name, [value(a), notes(a.notes)]])) : hint("None")),
      node.storage && card("Storage", pairs(node.storage)));
    if (!data || !hasValues) {
      dropData();
      data = hasValues ? dataCard(now) : null;
      fill($("detail"), head, findings, data?.element, tail);
    }
    if (!changed) $("detail").scrollTop = 0;
    await data?.load();
  } catch (error) {
    if (signal.aborted) return;
    dropData();
    fill($("detail"), top(h("h1", null, path ?? "/")), problem(error.message));
  }
}
