// The second pane: a file's objects. A group loads when it opens, a page at a time.
import { $, fill, get, h, hint, label, latest, linkTo, markCurrent, pager, place, problem } from "./common.js";

let file, root;
// The page and the filter of each open group, by its path. They outlast a reload of the file.
let opened = new Map();

class Branch {
  constructor(node) {
    this.file = file;
    this.key = node.key;
    this.children = [];
    this.next = latest();
    this.link = h("a.item", {
      href: linkTo(file, node.key), title: [node.name, node.sizes, node.target, node.errors].filter(Boolean).join(" "),
      "data-key": node.key, "data-path": node.key, onkeydown: event => this.steer(event), onclick: () => this.toggle && this.open(),
    }, label(node));
    this.toggle = node.opens && h("button.toggle", {
      "aria-label": `Members of ${node.name}`, "aria-expanded": "false", tabindex: -1, onclick: () => this.body ? this.close() : this.open(),
    });
    this.element = h("li", null, h("div.line", null, this.toggle, this.link));
    if (this.toggle && opened.has(this.key)) this.open();
  }

  open(around) {
    if (this.body || this.file !== file) return this.loading;
    if (!opened.has(this.key)) opened.set(this.key, { start: 0, name: "" });
    this.filter = h("input.filter", {
      type: "search", hidden: true, placeholder: "Filter by name", "aria-label": "Filter members by name", value: opened.get(this.key).name,
      oninput: () => this.load({ name: this.filter.value, start: 0 }),
    });
    this.list = h("div", null, hint("Loading…"));
    this.body = h("div.members", null, this.filter, this.list);
    this.element.append(this.body);
    this.toggle.setAttribute("aria-expanded", "true");
    return this.load({}, around);
  }

  close() {
    this.next();
    this.body.remove();
    this.body = null;
    this.children = [];
    opened.delete(this.key);
    this.toggle.setAttribute("aria-expanded", "false");
  }

  load(change, around) {
    const wanted = Object.assign(opened.get(this.key) ?? {}, change), signal = this.next();
    return this.loading = get("members", { file, path: this.key, ...wanted, around }, signal).then(list => {
      if (signal.aborted || this.file !== file) return;
      wanted.start = list.page.start;
      this.children = list.members.map(node => new Branch(node));
      this.filter.hidden = list.count <= list.page.step && !wanted.name;
      fill(this.list, list.error && problem(list.error), pager(list.page, this.key, start => this.load({ start })),
        h("ul", null, this.children.map(child => child.element)),
        !list.members.length && !list.error && hint(wanted.name ? "No member matches." : "Empty"));
      mark();
    }, error => signal.aborted || fill(this.list, problem(error.message)));
  }

  async loaded() {
    await this.loading;
    await Promise.all(this.children.map(child => child.loaded()));
  }

  // reveal opens the groups on the way to an object, each at the right page.
  async reveal(names) {
    if (!names.length || !this.toggle) return names.length ? null : this;
    const find = () => this.children.find(child => child.key === this.key.replace(/\/$/, "") + "/" + names[0]);
    const wasOpen = Boolean(this.body);
    await this.open(names[0]);
    if (!find() && wasOpen && this.body) {
      this.filter.value = "";
      await this.load({ name: "" }, names[0]);
    }
    return find()?.reveal(names.slice(1));
  }

  steer(event) {
    if (event.altKey || event.metaKey) return; // the browser's back and forward
    if (event.key === "ArrowRight" && this.toggle) this.body ? this.children[0]?.link.focus() : this.open();
    else if (event.key === "ArrowLeft") this.body ? this.close() : this.element.parentElement.closest("li")?.querySelector("a").focus();
    else return;
    event.preventDefault();
  }
}

function mark() {
  markCurrent($("tree"), row => row.path === (place().path ?? "/"));
}

const newRoot = () => new Branch({ key: "/", name: "/", kind: "group", opens: true });
const plant = branch => fill($("tree"), h("h2", null, "Objects"), h("ul", null, (root = branch).element));

// renewTree loads all that is open out of sight, so that a growing file does not flicker.
export async function renewTree() {
  const old = root, fresh = newRoot();
  await fresh.loaded();
  if (root !== old) return;
  plant(fresh);
  mark();
}

// relinkTree makes the links carry the query that is in the address now.
export function relinkTree() {
  for (const row of $("tree").querySelectorAll("a.item")) row.href = linkTo(file, row.dataset.path);
}

export async function showTree(now) {
  $("tree").hidden = !now.file;
  if (now.file !== file) {
    file = now.file;
    opened = new Map();
    plant(newRoot());
  }
  if (!file) return;
  const branch = await root.reveal((now.path ?? "").split("/").filter(Boolean));
  if (branch?.toggle) branch.open();
  mark();
  if (branch) scrollWithin($("tree"), branch.link);
}

// scrollWithin moves only the pane. In a narrow window, scrollIntoView would move the page too.
function scrollWithin(pane, element) {
  const outer = pane.getBoundingClientRect(), inner = element.getBoundingClientRect();
  if (inner.top < outer.top || inner.bottom > outer.bottom) pane.scrollTop += inner.top - outer.top - outer.height / 2;
}
