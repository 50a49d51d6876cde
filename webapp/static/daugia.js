"use strict";

for (const button of document.querySelectorAll("[data-fill]")) {
  button.addEventListener("click", () => {
    document.getElementById(button.dataset.fill).value = button.dataset.value;
  });
}

for (const select of document.querySelectorAll("select[data-submit]")) {
  select.addEventListener("change", () => select.value && select.form.submit());
}

// Reloads the page when a worker has moved things on.
const watched = document.querySelector("[data-watch]");
async function watch() {
  try {
    if (!document.hidden) {
      const answer = await (await fetch(watched.dataset.watch)).json();
      if (answer.state !== watched.dataset.state) return location.reload();
    }
  } catch {
    // Offline or logged out: the page stays as it is.
  }
  setTimeout(watch, 1500);
}
if (watched) setTimeout(watch, 700);
