"use strict";
// The keying desk: Enter moves on, and saves from the last field. Nothing reloads.

const form = document.getElementById("keying");
const field = (name) => form.elements[name];
const part = (id) => document.getElementById(id);
let busy = false;

async function ask(url, body) {
  body.set("csrf_token", field("csrf_token").value);
  try {
    return await (await fetch(url, { method: "POST", body })).json();
  } catch {
    return { errors: { "": [form.dataset.offline] } };
  }
}

function showErrors(errors = {}) {
  part("problem").textContent = Object.values(errors).flat().join(" ");
  part("problem").hidden = !part("problem").textContent;
  for (const input of form.elements) input.classList.toggle("is-invalid", input.name in errors && input.name !== "");
  const first = Object.keys(errors).map(field).find(Boolean);
  first?.closest("details")?.setAttribute("open", "");
  first?.focus();
  first?.select?.();
}

function clear() {
  form.reset();
  field("number").value = "";
  field("number").readOnly = false;
  for (const id of ["paper", "second-look", "readings"]) part(id).hidden = true;
  for (const details of form.querySelectorAll("details")) details.open = false;
  for (const words of form.querySelectorAll("output")) words.textContent = "";
  showErrors();
  field("number").focus();
}

async function lookUp() {
  const answer = await ask(form.dataset.lookUp, new URLSearchParams({ number: field("number").value }));
  showErrors(answer.errors);
  if (answer.errors) return;
  field("submission").value = answer.submission;
  field("number").readOnly = true;
  part("ballot").textContent = answer.ballot;
  part("readings").hidden = !answer.readings.length;
  answer.readings.forEach((text, index) => (part(`reading-${index}`).textContent = text));
  part("paper").hidden = false;
  field("price_0").focus();
}

async function save() {
  const answer = await ask(form.action, new URLSearchParams(new FormData(form)));
  if (answer.saved) {
    part("saved").prepend(Object.assign(document.createElement("li"), { textContent: answer.saved }));
    part("saved").children[8]?.remove();
    return clear();
  }
  showErrors(answer.errors);
  if (answer.outlying) {
    part("second-look").hidden = false;
    field("looked_again").focus();
  }
}

async function submit() {
  if (busy) return;
  busy = true;
  await (part("paper").hidden ? lookUp() : save());
  busy = false;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  submit();
});

form.addEventListener("keydown", (event) => {
  const shortcut = { F2: "defect", F4: "doubt" }[event.key];
  if (event.key === "Escape") clear();
  if (shortcut && !part("paper").hidden) {
    event.preventDefault();
    field(shortcut).focus();
  }
  if (event.key !== "Enter" || event.isComposing || !event.target.name) return;
  event.preventDefault();
  const levels = [...form.querySelectorAll(".level input")].filter((input) => !input.closest("details:not([open])"));
  const place = levels.indexOf(event.target);
  const blankFurtherLevel = place > 0 && event.target.name.startsWith("price_") && !event.target.value;
  if (place >= 0 && place < levels.length - 1 && !blankFurtherLevel) levels[place + 1].focus();
  else submit();
});

form.addEventListener("input", async ({ target }) => {
  if (target.name !== "looked_again") field("looked_again").checked = false;
  const words = part(`${target.name}-words`);
  if (!words) return;
  const figures = target.value;
  const answer = figures ? await ask(form.dataset.spell, new URLSearchParams({ figures })) : {};
  if (figures === target.value) words.textContent = answer.words ?? "";
});
