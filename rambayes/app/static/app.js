// The server draws every page. This sends what a control with `data-do` was given, asks for the
// page again, and replaces those parts marked `data-live` that have changed. It runs before the
// page is drawn, so that no control can be used before it listens.
"use strict";

const POLL_MILLISECONDS = 800;
const place = Object.fromEntries(new URLSearchParams(location.search));
const view = { checked: 1 };
const drawn = new Map();
const refusals = new Map(); // changes that were not saved, by the key of their field
let sayings = {};
let changes = Promise.resolve();
let latest = 0;
let leaving = false;

function tell(message) {
  const alert = document.getElementById("alert");
  alert.textContent = message;
  alert.hidden = !message;
}

function tellOffline() {
  if (!leaving) tell(sayings.offline);
  document.body.removeAttribute("aria-busy");
}

function showRefusals() {
  document.querySelectorAll(".unsaved").forEach((element) => element.remove());
  for (const [key, message] of refusals) {
    const line = Object.assign(document.createElement("p"), { className: "fault unsaved" });
    line.textContent = message;
    document.getElementById(`faults-${key}`).append(line);
  }
  for (const field of document.querySelectorAll(".field:has(.control)")) {
    const isInvalid = Boolean(field.querySelector(".fault"));
    field.querySelector("[aria-describedby]")?.setAttribute("aria-invalid", isInvalid);
  }
  if (document.querySelector("#more .fault")) document.getElementById("more").open = true;
}

function replace(old, fresh) {
  const focused = old.contains(document.activeElement) ? document.activeElement : null;
  const isText = focused?.matches("input[type=text], textarea");
  if (isText || refusals.has(old.id.replace("control-", ""))) return;
  drawn.set(fresh.id, fresh.outerHTML);
  const scrolled = [...old.querySelectorAll(".scroll")].map((e) => [e.id, e.scrollLeft]);
  const opened = [...old.querySelectorAll("details[open]")].map((e) => e.id);
  const chooser = old.querySelector("input[type=file]"); // its dialog may be open
  if (chooser) fresh.querySelector("input[type=file]").replaceWith(chooser);
  old.replaceWith(fresh);
  for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
  for (const [id, left] of scrolled) document.getElementById(id)?.scrollTo(left, 0);
  const wanted = fresh.querySelector("[autofocus]") ?? document.getElementById(focused?.id);
  if (focused) wanted?.focus({ preventScroll: true });
  for (const table of fresh.querySelectorAll(".scroll")) if (!focused) showRefusedCell(table);
}

function showRefusedCell(table) {
  const cell = table.querySelector("td.refused");
  if (cell) table.scrollLeft = cell.offsetLeft + cell.offsetWidth * 2 - table.clientWidth;
}

async function refresh() {
  const number = ++latest;
  const response = await fetch(`?${new URLSearchParams({ ...place, ...view })}`);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (number !== latest) return;
  if (!response.ok) tell(page.querySelector("main .fault")?.textContent ?? page.body.textContent);
  for (const fresh of page.querySelectorAll("[data-live]")) {
    const old = document.getElementById(fresh.id);
    if (old && drawn.get(fresh.id) !== fresh.outerHTML) replace(old, fresh);
  }
  showRefusals();
  document.body.removeAttribute("aria-busy");
  if (document.querySelector("[data-state=running]")) {
    setTimeout(() => refresh().catch(tellOffline), POLL_MILLISECONDS);
  }
}

// Ask for the page again, with nothing changed but what it shows.
function look(shown = {}) {
  Object.assign(view, shown);
  document.body.setAttribute("aria-busy", "true");
  refresh().catch(tellOffline);
}

async function post(address, body) {
  return (await fetch(address, { method: "POST", body })).json();
}

function send(action, data) {
  return post(`do/${action}`, JSON.stringify({ ...place, ...data }));
}

// Changes are saved one at a time and in order, so that Run always follows what was typed.
function change(key, request) {
  latest++;
  document.body.setAttribute("aria-busy", "true");
  changes = changes.then(async () => {
    const { go, error } = await request();
    refusals.delete(key);
    if (error && key) refusals.set(key, error);
    tell(key ? "" : (error ?? ""));
    showRefusals();
    view.changed = key ?? "";
    delete view.adding;
    leaving = Boolean(go);
    if (go === "reload") location.reload();
    else if (go) location.assign(go);
    else refresh().catch(tellOffline);
  }).catch(tellOffline);
}

function upload(key, files) {
  change(key, async () => {
    const names = [];
    const sent = files.map((file) => file.name).join("\n");
    for (const file of files) {
      const isReadable = await file.slice(0, 1).arrayBuffer().then(Boolean, () => false);
      if (!isReadable) return { error: sayings.unreadable };
      const query = new URLSearchParams({ study: place.study, name: file.name });
      const reply = await post(`upload?${query}`, file);
      if (reply.error) return reply;
      names.push(reply.name);
    }
    return send("take-files", { key, value: names.join("\n"), sent });
  });
}

document.addEventListener("change", ({ target }) => {
  if (target.type === "file" && target.files.length) {
    upload(target.closest(".drop").dataset.key, [...target.files]);
    target.value = "";
  } else if (target.dataset.view) {
    look({ [target.dataset.view]: target.value });
  } else if (target.dataset.do) {
    const value = String(target.type === "checkbox" ? target.checked : target.value);
    change(target.dataset.key, () => send(target.dataset.do, { ...target.dataset, value }));
  }
});

document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  const link = event.target.closest("a[href]:not([href^='#'])");
  if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
    event.preventDefault(); // what was just typed is saved first
    changes.then(() => location.assign(link.href));
  } else if (button?.dataset.row) {
    look({ row: button.dataset.row });
  } else if (button?.id === "stop-check") {
    send("stop-check").catch(tellOffline);
  } else if (button?.dataset.do && (!button.dataset.confirm || confirm(button.dataset.confirm))) {
    const isBlocked = () => button.dataset.do === "run" && refusals.size;
    const blocked = () => ({ error: [...refusals.values()].join("\n") });
    change(undefined, () => (isBlocked() ? blocked() : send(button.dataset.do, button.dataset)));
  }
});

// An arrow key would choose, and so save, each entry on the way to the one that is wanted.
document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (target.matches("select") && target.showPicker && key.startsWith("Arrow") && !event.altKey) {
    event.preventDefault();
    target.showPicker();
  }
});

document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  const zones = document.querySelectorAll(".card > .fields .drop");
  const zone = event.target.closest(".drop") ?? (zones.length === 1 ? zones[0] : null);
  if (zone) upload(zone.dataset.key, [...event.dataTransfer.files]);
  else if (zones.length) tell(sayings.misplaced);
});

// A file may have been mended in Excel meanwhile.
addEventListener("focus", () => {
  if (document.querySelector("[data-checked=yes]")) changes.then(refresh).catch(tellOffline);
});
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
document.addEventListener("DOMContentLoaded", () => {
  sayings = document.getElementById("alert").dataset;
  for (const part of document.querySelectorAll("[data-live]")) drawn.set(part.id, part.outerHTML);
  if (place.tried) {
    showRefusals();
    document.querySelector("[aria-invalid=true]")?.focus();
  }
  if (document.querySelector("[data-checked=no], [data-state=running]")) look();
});
