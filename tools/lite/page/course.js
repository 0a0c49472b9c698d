// What the course adds to JupyterLite: a bar that says what Python is doing, and links to the book.

import { answerKernels } from "./files.js";

const SITE = new URL("../../", import.meta.url);
const FILES = new URL("../files/", import.meta.url).href;
const PATIENCE = 300; // seconds
const SAYS = {
  loading: "Loading the notebook…",
  none: "To run a notebook, open it from the list of files.",
  starting: "Python is starting. The first time it loads 60 MB, which can take a minute or two.",
  failed: "Python has not started. Check your connection, and then reload this page.",
  busy: "Python is working…",
  idle: "Python is ready. Shift+Enter runs a cell, and Run → Run All Cells runs the page.",
};

const part = (name) => document.getElementById(`course-${name}`);
const [bar, status, clock, book, renew] = ["bar", "status", "clock", "book", "renew"].map(part);
const starts = new WeakMap(); // for each kernel: when it began to start, and whether it has
let lastFailure = 0;

/** Ask the kernel a question, which it answers only when it has started. */
function watch(kernel) {
  const start = { since: Date.now(), done: false };
  starts.set(kernel, start);
  kernel.requestKernelInfo().then(
    () => (start.done = true),
    () => starts.delete(kernel), // a restart drops the question, so ask again
  );
  kernel.statusChanged.connect((_, now) => now === "restarting" && starts.delete(kernel));
  return start;
}

/** Return a key of SAYS for a tab, and how many seconds it has waited for its Python. */
function stateOf(tab) {
  const kernel = tab?.sessionContext?.session?.kernel;
  if (!kernel) return [!tab || tab.sessionContext?.isReady === false ? "loading" : "none"];
  const start = starts.get(kernel) ?? watch(kernel);
  if (start.done) return [kernel.status === "busy" ? "busy" : "idle"];
  const seconds = Math.round((Date.now() - start.since) / 1000);
  return seconds > PATIENCE || lastFailure > start.since ? ["failed"] : ["starting", seconds];
}

function show(tab) {
  const [state, seconds] = stateOf(tab);
  if (bar.dataset.state !== state) [bar.dataset.state, status.textContent] = [state, SAYS[state]];
  clock.textContent = seconds ? `${seconds} s` : "";
  const saved = tab?.context?.isReady && tab.model?.getMetadata?.("course_edition");
  renew.hidden = !saved || saved === (editions[tab.context.path] ?? saved);
}

/** A saved notebook hides the published one. Keep it under another name, and show the new one. */
async function openTheNewEdition() {
  const [{ context }, { contents }] = [app.shell.currentWidget, app.serviceManager];
  await context.save();
  await contents.copy(context.path, context.path.split("/").slice(0, -1).join("/"));
  await contents.delete(context.path);
  location.reload();
}

/** Keep the tab's file in the address, so that a reload or a bookmark opens it again. */
function follow(tab) {
  const path = tab?.context?.path;
  if (!path) return;
  history.replaceState(null, "", `?path=${encodeURIComponent(path).replaceAll("%2F", "/")}`);
  const page = new URL(path.replace(/(_solution)?\.ipynb$/, ".html"), SITE);
  book.href = path in editions ? page : new URL("index.html", SITE);
}

/** A link from a notebook to a page that cannot run opens that page of the book. */
function openInTheBook(event) {
  const address = event.target.closest?.(".jp-MarkdownCell a")?.href ?? "";
  if (!address.startsWith(FILES) || !/\.html(#|$)/.test(address) || event.button > 1) return;
  event.preventDefault();
  event.stopPropagation();
  window.open(new URL(address.slice(FILES.length), SITE));
}

for (const click of ["click", "auxclick"]) document.addEventListener(click, openInTheBook, true);
renew.querySelector("button").addEventListener("click", openTheNewEdition);
// A kernel that cannot start tells nobody, but leaves its reason as a rejected promise.
addEventListener("unhandledrejection", ({ reason }) => {
  if (typeof reason === "string" && !reason.endsWith("was disposed")) lastFailure = Date.now();
});
const list = await fetch(new URL("editions.json", import.meta.url), { cache: "no-cache" });
const editions = await list.json();
while (!window.jupyterapp) await new Promise((resolve) => setTimeout(resolve, 20));
const app = window.jupyterapp;
answerKernels(app);
await app.restored;
let followed;
setInterval(() => {
  const tab = app.shell.currentWidget;
  show(tab);
  const now = `${tab?.context?.path} ${location.search}`;
  if (now !== followed) follow(tab);
  followed = now;
}, 250);
