// The keys, the buttons and the bar at the foot.

const blocks = [...document.querySelectorAll('script[type="application/json"]')];
const files = blocks.map((block) => JSON.parse(block.textContent));
const work = new Work(files);
const desks = new Map(files.flatMap((file) => file.desks.map((data) => [data.id, new Desk(data, file, work)])));
// The keyboard's stops: each card, and each finding that has none, in the order of the page.
const stops = [...document.querySelectorAll(".finding, .desk")].filter((stop) => !stop.querySelector(".desk"));
const bar = Object.fromEntries([...document.querySelectorAll("nav [id]")].map((part) => [part.id, part]));
let current = -1;
// Whether the cells that `fix` corrects by itself are skipped.
let skipsCertain = false;

function isSkipped(stop) {
  return skipsCertain && desks.get(stop.id)?.data.isCertain;
}

function showCount() {
  const wanted = [...desks.values()].filter((desk) => !isSkipped(desk.element));
  const left = wanted.filter((desk) => !desk.decision);
  const certain = left.filter((desk) => desk.data.isCertain).length;
  const aside = certain > 0 ? ` (${certain} with a certain fix)` : "";
  bar.left.textContent = `${left.length} of ${counted(wanted.length, "cell")} left${aside}`;
  bar.undo.disabled = work.steps.length === 0;
  bar.notice.textContent = work.isStored ? "" : "This browser keeps nothing over a reload, so save before you leave.";
}

// Shows a change to `card`, and updates the misfits of the cards that share a join with it.
function showChange(desk) {
  desk.show();
  for (const { desk: index } of desk.data.joins.flatMap((join) => join.parts)) {
    desks.get(desk.file.desks[index].id).showMisfit();
  }
  showCount();
}

function showAll() {
  for (const desk of desks.values()) desk.show();
  showCount();
}

function go(stop) {
  stop.scrollIntoView({ block: "center" });
  stop.focus({ preventScroll: true });
}

// Every stop that is not skipped, starting after the current one and wrapping around.
function ahead() {
  return [...stops.slice(current + 1), ...stops.slice(0, current + 1)].filter((stop) => !isSkipped(stop));
}

function step(by) {
  const next = ahead().filter((stop) => stop !== stops[current]).at(by > 0 ? 0 : -1) ?? stops[current];
  if (next) go(next);
}

function skip() {
  skipsCertain = !skipsCertain;
  bar.skip.setAttribute("aria-pressed", skipsCertain);
  showCount();
}

// Moves to the next undecided card, or else to the Save button.
function goOn() {
  const next = ahead().find((stop) => desks.has(stop.id) && !desks.get(stop.id).decision);
  if (next) go(next);
  else bar.save.focus();
}

function decide(desk, text) {
  if (text === undefined || !desk.decide(text)) return;
  showChange(desk);
  if (desk.decision) goOn();
}

// Records the text of the field of `card` when it loses the focus, if that text is a number.
function leave(desk) {
  if (desk.decide(desk.field.value)) showChange(desk);
}

// If nothing is decided yet, the value that was read is the one kept.
function toggleKeep(desk) {
  const text = (desk.decision ?? desk.data.read)?.text;
  if (text !== undefined) desk.decide(text, !desk.decision?.keep);
  showChange(desk);
}

function undo() {
  const desk = desks.get(work.undo());
  if (!desk) return;
  showChange(desk);
  go(desk.element);
}

function download(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
  link.download = name;
  link.click();
}

function save() {
  bar.notice.replaceChildren();
  for (const [number, file] of files.entries()) {
    const text = work.toml(file);
    if (text === null) continue;
    download(file.saved, text);
    bar.notice.append("Saved. Apply it with ", blocks[number].parentNode.querySelector(".command").cloneNode(true), " ");
  }
  if (!bar.notice.hasChildNodes()) bar.notice.append("Nothing is decided yet.");
}

function type(desk) {
  desk.field.focus();
  desk.field.select();
}

const ON_SHEET = { n: () => step(1), j: () => step(1), p: () => step(-1), k: () => step(-1), c: skip, u: undo, w: save };
const AT_DESK = {
  r: (desk) => decide(desk, desk.data.read?.text),
  s: (desk) => decide(desk, desk.data.suggested?.text),
  m: toggleKeep,
  t: type,
};

function onKeyInField(desk, key) {
  if (key === "Enter") decide(desk, desk.field.value);
  if (key === "Escape") {
    desk.show();
    go(desk.element);
  }
}

function onKey(event) {
  const desk = desks.get(event.target.closest?.(".desk")?.id);
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (event.target === desk?.field) return onKeyInField(desk, event.key);
  const key = event.key.toLowerCase();
  // The browser then puts the key's own character in the field.
  if (desk && /^[\d.+-]$/.test(key)) return type(desk);
  if (Object.hasOwn(ON_SHEET, key)) {
    if (!(event.repeat && key === "w")) ON_SHEET[key]();
  } else if (Object.hasOwn(AT_DESK, key) && desks.size > 0) {
    // A key that is held down, or is pressed away from a card, must not decide a cell unseen.
    if (!desk) goOn();
    else if (!event.repeat) AT_DESK[key](desk);
  } else {
    return;
  }
  event.preventDefault();
}

for (const desk of desks.values()) {
  desk.field.addEventListener("input", () => desk.showMisfit());
  desk.field.addEventListener("blur", () => leave(desk));
  desk.keep.addEventListener("change", () => toggleKeep(desk));
  for (const button of desk.element.querySelectorAll("button")) {
    button.addEventListener("click", () => decide(desk, desk.data[button.dataset.action].text));
  }
}
for (const [id, action] of Object.entries({ previous: ON_SHEET.p, next: ON_SHEET.n, skip, undo, save })) {
  bar[id].addEventListener("click", action);
}
document.addEventListener("keydown", onKey);
// After following a link, the keys carry on from there.
document.addEventListener("focusin", ({ target }) => {
  const part = target.closest(".desk, .finding");
  if (part?.id === target.id && part.querySelector(".desk")) current = stops.indexOf(part.querySelector(".desk")) - 1;
  else if (stops.includes(part)) current = stops.indexOf(part);
});
addEventListener("pagehide", () => document.activeElement?.blur());
// Follow changes made to the same sheet in another tab.
addEventListener("storage", ({ key }) => {
  if (key !== work.key) return;
  work.restore();
  showAll();
});

document.querySelector("nav").hidden = stops.length === 0;
bar.undo.hidden = bar.save.hidden = bar.left.hidden = desks.size === 0;
bar.skip.hidden = ![...desks.values()].some((desk) => desk.data.isCertain);
showAll();
