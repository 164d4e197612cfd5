// A dataset's plot or values, with the controls that choose the part.
import { $, encode, fill, get, h, hint, latest, pager, place, problem, request, value } from "./common.js";

export function dataCard({ file, path, show, x, y, at, row }) {
  const wanted = { file, path, show, x, y, at, row };
  const bar = h("div.bar"), pickers = h("div.pickers"), notices = h("div"), output = h("div.output", null, hint("Loading…"));
  const element = h("section.card", { id: "data" }, bar, pickers, notices, output);
  const next = latest();
  let layout, setters = [], positions, stopped;

  // Choices replace the address, so that the back button leads to the object before.
  function choose(change) {
    if (stopped) return;
    Object.assign(wanted, change);
    history.replaceState(null, "", "#" + encode({ q: place().q, ...wanted }));
    load();
  }

  function drawBar(view) {
    const tab = (name, to, on) => h("button", { "aria-pressed": String(on), "data-key": name, onclick: () => choose({ show: to, row: null }) }, name);
    const axis = (name, key, chosen, options, change) => h("label", null, name,
      h("select", { "data-key": key, onchange: event => choose(change(event.target.value)) },
        options.map(([id, text]) => h("option", { value: id, selected: id === chosen }, text))));
    const dims = view.dims.map((dim, i) => [i, dim.name]), many = dims.length > 1, y = view.y < 0 ? "none" : view.y;
    fill(bar,
      view.canPlot ? h("div.tabs", null, tab("Plot", null, view.isPlot), tab("Values", "values", !view.isPlot)) : h("h2", null, "Values"),
      many && axis(view.isPlot ? "Across" : "Along", "x", view.x, dims, x => ({ x, y: !view.isPlot ? null : Number(x) === y ? view.x : y, row: null })),
      many && view.isPlot && axis("Up", "y", y, [["none", "the value"], ...dims.filter(([i]) => i !== view.x)], y => ({ x: view.x, y })),
      dims.length > (view.y < 0 ? 1 : 2) && h("a.part", { id: "part", href: "api/csv?" + encode({ ...wanted, part: 1 }) }, "↓ This part as CSV"));
  }

  function picker(dim, i) {
    const move = event => {
      if (event.target.value === "" || !event.target.checkValidity()) return;
      positions[i] = Number(event.target.value);
      choose({ at: positions.join(",") });
    };
    const range = { min: 0, max: dim.size - 1, value: dim.at };
    const slider = h("input", { type: "range", ...range, "aria-label": dim.name, "data-key": "slider" + i, oninput: move });
    const exact = dim.labels
      ? h("select", { "aria-label": dim.name, onchange: move }, dim.labels.map((text, j) => h("option", { value: j }, text)))
      : h("input", { type: "number", ...range, "aria-label": `Position along ${dim.name}`, onchange: move });
    const shown = !dim.labels && h("output");
    setters.push(({ dims }) => {
      slider.value = exact.value = dims[i].at;
      slider.setAttribute("aria-valuetext", dims[i].label);
      if (shown) shown.textContent = dims[i].label === String(dims[i].at) ? "" : dims[i].label;
    });
    return h("div.picker", null, h("span", null, dim.name), slider, h("span", null, exact, shown));
  }

  // The pickers stay while they are moved, and are rebuilt only for other axes or labels.
  function drawPickers(view) {
    positions = view.dims.map(dim => dim.at);
    const now = JSON.stringify(view.dims.map((dim, i) => i !== view.x && i !== view.y && [dim.name, dim.size, dim.labels]));
    if (layout !== now) {
      layout = now;
      setters = [];
      fill(pickers, view.dims.map((dim, i) => i !== view.x && i !== view.y && picker(dim, i)));
    }
    for (const set of setters) set(view);
  }

  async function drawPlot(view, signal) {
    const width = Math.max(340, Math.min(860, $("detail").clientWidth - 80));
    const address = URL.createObjectURL(await (await request("plot", { ...wanted, width }, signal)).blob());
    const picked = view.dims.filter((_, i) => i !== view.x && i !== view.y).map(dim => `, ${dim.name} = ${dim.label}`);
    const image = h("img", { id: "plot", src: address, alt: `Plot of ${path}${picked.join("")}` });
    await image.decode().finally(() => URL.revokeObjectURL(address));
    if (!signal.aborted) fill(output, image);
  }

  function drawValues(view) {
    fill(output, view.rows && [
      pager(view.page, "rows", row => choose({ row })),
      h("div.table", { tabindex: 0 }, h("table", null,
        h("thead", null, h("tr", null, view.columns.map(name => h("th", { scope: "col" }, name)))),
        h("tbody", null, view.rows.map(cells => h("tr", null, cells.map(cell => h("td", null, value(cell)))))))),
    ]);
  }

  async function load() {
    const signal = next();
    output.setAttribute("aria-busy", "true");
    try {
      const view = await get("view", wanted, signal);
      drawBar(view);
      drawPickers(view);
      fill(notices, view.errors?.map(problem), view.notice && hint(view.notice));
      await (view.isPlot ? drawPlot(view, signal) : drawValues(view));
    } catch (error) {
      if (!signal.aborted) fill(output, problem(error.message));
    }
    if (!signal.aborted) output.removeAttribute("aria-busy");
  }

  function stop() {
    stopped = true;
    next();
  }

  return { element, load, stop };
}
