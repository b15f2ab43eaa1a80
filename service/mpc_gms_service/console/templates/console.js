// Every page works without this file. It keeps an open page current, and says when it cannot.
const POLL_MS = 5000;

function replaceMain(html) {
  const old = document.querySelector("main");
  const fresh = new DOMParser().parseFromString(html, "text/html").querySelector("main");
  for (const details of old.querySelectorAll("details[id]")) {
    fresh.querySelector(`#${details.id}`)?.toggleAttribute("open", details.open);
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
