// Keeps the panes in step with the address, and with the files on disk.
import { $, get, latest, place } from "./common.js";
import { showDetail, showVerdict } from "./detail.js";
import { ask, loadFiles, markFiles, search } from "./files.js";
import { relinkTree, renewTree, showTree } from "./tree.js";

const nextVerdict = latest();
let searched, seen = {};
let drawing = null, routing = 0;

// watchFile draws the open file's status, and all of it again if it has changed, come or gone.
async function watchFile(mayRedraw) {
  const signal = nextVerdict(), { file } = place();
  const verdict = file ? await get("file", { file }, signal).catch(error => {
    if (error instanceof TypeError) throw error; // no answer at all
    return null;
  }) : null;
  if (signal.aborted) return;
  const now = place(), state = JSON.stringify([verdict, now.path, now.q]);
  if (state !== seen.state) showVerdict(verdict, now.path);
  const changed = file && file === seen.file && verdict?.stamp !== seen.stamp;
  if (changed && (drawing || !mayRedraw)) return; // the next poll finds the change again
  seen = { file, state, stamp: verdict?.stamp };
  if (changed) draw(now, true);
}

function draw(now, changed) {
  const work = drawing = Promise.all([changed ? renewTree() : showTree(now), showDetail(now, changed)]).finally(() => {
    if (drawing === work) drawing = null;
  });
}

async function route() {
  const now = place(), q = now.q ?? "";
  if (q !== searched) search($("query").value = searched = q);
  if (now.file !== seen.file) {
    seen = {};
    showVerdict(null);
  }
  markFiles();
  relinkTree();
  // The stamp comes first, so that no change falls between it and what is drawn.
  routing++;
  await watchFile(false).catch(() => {}); // the next poll tells of a server that is gone
  if (--routing === 0) draw(place(), false);
}

async function poll() {
  let busy = false;
  try {
    if (!document.hidden) [busy] = await Promise.all([loadFiles(), !routing && watchFile(true)]);
    $("offline").hidden = true;
  } catch (error) {
    $("offline").hidden = error.name === "AbortError";
  }
  setTimeout(poll, busy ? 300 : 1500);
}

$("search").addEventListener("submit", event => {
  event.preventDefault();
  ask($("query").value.trim());
});

addEventListener("keydown", event => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key === "/" && !event.target.matches("input, select")) {
    $("query").focus();
    $("query").select();
  } else if (step && event.target.matches("a.item, #query, #file-filter")) {
    const rows = [...(event.target.closest("nav") ?? document.querySelector("nav:not([hidden])")).querySelectorAll("a.item")];
    rows[rows.indexOf(event.target) + step]?.focus();
  } else return;
  event.preventDefault();
});

addEventListener("hashchange", route);
route();
poll();
