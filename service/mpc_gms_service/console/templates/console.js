// Every page works without this file. It keeps an open page current, and lets bars be moved.
const POLL_MS = 5000;

function replaceMain(html) {
  const old = document.querySelector("main");
  // Nothing is taken from under a hand that moves a bar.
  if (old.querySelector(".moving")) return;
  const fresh = new DOMParser().parseFromString(html, "text/html").querySelector("main");
  for (const details of old.querySelectorAll("details[id]")) {
    fresh.querySelector(`#${details.id}`)?.toggleAttribute("open", details.open);
  }
  for (const input of old.querySelectorAll("#agenda form[id] input:not([type=hidden])")) {
    const isBox = input.type === "checkbox";
    const which = isBox ? `[value="${CSS.escape(input.value)}"]` : `[name=${input.name}]`;
    const same = fresh.querySelector(`#${input.form.id} input${which}`);
    if (same) Object.assign(same, { value: input.value, checked: input.checked });
  }
  // Work that has just come in is never ticked for somebody who was about to click.
  for (const box of fresh.querySelectorAll("#agenda input:checked")) {
    box.checked = !!old.querySelector(`#agenda input[value="${CSS.escape(box.value)}"]:checked`);
  }
  const stops = (main) => [...main.querySelectorAll("a, button, input, select, summary")];
  const identity = (stop) => stop.getAttribute("href") || stop.name || stop.textContent;
  const focused = stops(old).includes(document.activeElement) && identity(document.activeElement);
  const across = old.querySelector(".scroll-narrow")?.scrollLeft;
  // The filter is kept as it is, with whatever is half typed in it.
  const filter = old.querySelector(".filter");
  if (filter) fresh.querySelector(".filter")?.replaceWith(filter);
  old.replaceWith(fresh);
  fresh.querySelector(".scroll-narrow")?.scrollTo(across, 0);
  stops(fresh).find((stop) => identity(stop) === focused)?.focus({ preventScroll: true });
}

async function keepCurrent() {
  const offline = document.querySelector("#offline");
  let heard = new Date();
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    try {
      const response = await fetch(location.href, {
        headers: { "If-None-Match": document.querySelector("main").dataset.version },
        signal: AbortSignal.timeout(6 * POLL_MS),
      });
      if (response.ok) replaceMain(await response.text());
      else if (response.status !== 304) throw new Error(response.statusText);
      if (!document.querySelector("main").dataset.version) return location.reload(); // signed out
      heard = new Date();
      offline.hidden = true;
    } catch {
      offline.querySelector("time").textContent = heard.toLocaleString();
      offline.hidden = false;
    }
  }
}

if (document.querySelector("main").dataset.version) keepCurrent();

// A preview solves the plan anew, which can take a while.
addEventListener("submit", ({ target }) => {
  if (target.method === "post") target.setAttribute("aria-busy", "true");
});
addEventListener("pageshow", () => {
  for (const form of document.forms) form.removeAttribute("aria-busy");
});

// A bar is moved by the pointer or the arrow keys: by weeks, or by days with Shift.
const DAY_MS = 86400000;
const movable = (event) => event.target.closest?.("a[data-move]");
let dragged = null;

function shift(bar, days) {
  const { first, last, earliest } = bar.dataset;
  const least = Math.round((Date.parse(earliest) - Date.parse(first)) / DAY_MS);
  if (days < least) return;
  const at = (day) => new Date(Date.parse(day) + days * DAY_MS);
  const words = { weekday: "short", day: "numeric", month: "long", timeZone: "UTC" };
  const said = (day) => at(day).toLocaleDateString("en-GB", words).replace(",", "");
  bar.dataset.shift = days;
  bar.dataset.to = `${bar.dataset.move}&first_day=${at(first).toISOString().slice(0, 10)}`;
  bar.setAttribute("transform", `translate(${days * dayWidth(bar)} 0)`);
  bar.classList.toggle("moving", days !== 0);
  const readout = document.querySelector("#readout");
  readout.textContent = days ? `${bar.dataset.task}: ${said(first)} to ${said(last)}` : "";
}

function dayWidth(bar) {
  return bar.ownerSVGElement.getBoundingClientRect().width / bar.closest(".timeline").dataset.days;
}

addEventListener("dragstart", (event) => movable(event) && event.preventDefault());
addEventListener("pointerdown", (event) => {
  const bar = movable(event);
  if (!bar || event.button) return;
  dragged = { bar, from: event.clientX };
  bar.setPointerCapture(event.pointerId);
});
addEventListener("pointermove", (event) => {
  if (!dragged) return;
  const step = event.shiftKey ? 1 : 7;
  const days = (event.clientX - dragged.from) / dayWidth(dragged.bar);
  shift(dragged.bar, step * Math.round(days / step));
});
addEventListener("pointerup", () => (dragged = null));
addEventListener("pointercancel", () => {
  if (dragged) shift(dragged.bar, 0);
  dragged = null;
});
// Letting go, like Enter, is a click. A bar that has moved leads to the cost of its new days.
addEventListener("click", (event) => {
  const bar = movable(event);
  if (!Number(bar?.dataset.shift)) return;
  event.preventDefault();
  location.assign(bar.dataset.to);
});
addEventListener("keydown", (event) => {
  const bar = dragged?.bar || movable(event);
  const way = { ArrowLeft: -1, ArrowRight: 1, Escape: 0 }[event.key];
  if (!bar || way === undefined || event.altKey) return;
  event.preventDefault();
  dragged = null;
  shift(bar, way && Number(bar.dataset.shift || 0) + way * (event.shiftKey ? 1 : 7));
});
addEventListener("focusout", (event) => movable(event) && shift(movable(event), 0));
addEventListener("pageshow", () => document.querySelectorAll(".moving").forEach((bar) => shift(bar, 0)));
