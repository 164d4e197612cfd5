// The first pane: the files, or the hits of a query.
import { $, badge, count, encode, fill, get, h, hint, label, latest, linkTo, markCurrent, pager, place, problem } from "./common.js";

const wanted = { status: "", name: "", start: 0 };
const nextList = latest(), nextSearch = latest();
let shown;

function narrow(change) {
  Object.assign(wanted, { start: 0 }, change);
  loadFiles().catch(() => {}); // the next poll tells of a server that is gone
}

$("file-filter").addEventListener("input", event => narrow({ name: event.target.value }));

// loadFiles resolves to whether the server is still finding or checking files.
export async function loadFiles() {
  const list = await get("files", wanted, nextList());
  const now = JSON.stringify([list, wanted]);
  if (now !== shown) drawFiles(list);
  shown = now;
  return !list.settled || "checking" in list.counts;
}

function drawFiles(list) {
  $("paths").textContent = list.paths;
  fill($("statuses"), ["passed", "failed", "unreadable", "checking"].filter(s => list.counts[s] || s === wanted.status).map(status =>
    h(`button.badge.${status}`, {
      "aria-pressed": String(status === wanted.status), "data-key": status,
      onclick: () => narrow({ status: status === wanted.status ? "" : status }),
    }, `${count(list.counts[status] ?? 0)} ${status}`)));
  fill($("file-list"),
    pager(list.page, "", start => narrow({ start })),
    list.files.map(file => h("a.item", { href: "#" + encode({ file: file.key }), title: file.name, "data-key": file.key, "data-file": file.key },
      h("span.file", null, file.name), badge(file.status))),
    !list.settled && hint("Looking for files…"),
    list.settled && !list.files.length && hint(wanted.name || wanted.status ? "No file matches." : "There is no data file here yet."));
  markFiles();
}

export function markFiles() {
  const { file, path } = place();
  markCurrent($("files"), row => row.file === file);
  markCurrent($("results"), row => row.file === file && row.path === path);
}

export async function search(q) {
  const signal = nextSearch();
  $("files").hidden = Boolean(q);
  $("results").hidden = !q;
  $("query").removeAttribute("aria-invalid");
  if (!q) return;
  const draw = (title, ...rest) => fill($("results"),
    h("h2", null, h("span", { role: "status" }, title), h("button.plain", { onclick: () => ask("") }, "Back to files")), rest);
  draw("Searching…");
  try {
    const found = await get("find", { q }, signal);
    const n = found.hits.length;
    draw(found.more ? `First ${n} hits` : n === 1 ? "1 hit" : `${n} hits`,
      n === 0 && hint("No group or dataset matches."),
      found.hits.map((hit, i) => [
        hit.file.key !== found.hits[i - 1]?.file.key && h("h3", null, hit.file.name),
        h("a.item", { href: linkTo(hit.file.key, hit.key), title: hit.name, "data-file": hit.file.key, "data-path": hit.key }, label(hit)),
      ]),
      found.unread > 0 && h("details.unread", null, h("summary", null, `${count(found.unread)} could not be searched`), found.problems.map(problem)));
    markFiles();
  } catch (error) {
    if (signal.aborted) return;
    $("query").setAttribute("aria-invalid", "true");
    draw("No search", problem(error.message), hint("A query looks like {units: Pa} or {$name: {$regex: vel}}."));
  }
}

// ask goes to a query, or runs it again if that is where the page is.
export function ask(q) {
  if (q === (place().q ?? "")) search(q);
  else location.hash = encode({ ...place(), q });
}
