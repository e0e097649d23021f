// The keys, the buttons and the bar at the foot.

const blocks = [...document.querySelectorAll('script[type="application/json"]')];
const files = blocks.map((block) => JSON.parse(block.textContent));
const work = new Work(files);
const cards = new Map(files.flatMap((file) => file.cards.map((data) => [data.id, new Card(data, file, work)])));
// The keyboard's stops: each card, and each finding that has none, in the order of the page.
const stops = [...document.querySelectorAll(".finding, .card")].filter((stop) => !stop.querySelector(".card"));
const bar = Object.fromEntries([...document.querySelectorAll("nav [id]")].map((part) => [part.id, part]));
let current = -1;
// Whether the cells that `fix` corrects by itself are skipped.
let skipsCertain = false;

function isSkipped(stop) {
  return skipsCertain && cards.get(stop.id)?.data.isCertain;
}

function showCount() {
  const wanted = [...cards.values()].filter((card) => !isSkipped(card.element));
  const left = wanted.filter((card) => !card.decision);
  const certain = left.filter((card) => card.data.isCertain).length;
  const aside = certain > 0 ? ` (${certain} with a certain fix)` : "";
  bar.left.textContent = `${left.length} of ${counted(wanted.length, "cell")} left${aside}`;
  bar.undo.disabled = work.steps.length === 0;
  bar.notice.textContent = work.isStored ? "" : "This browser does not keep your work after a reload, so save before you leave.";
}

// Shows a change to `card`, and updates the misfits of the cards that share a join with it.
function showChange(card) {
  card.show();
  for (const { card: index } of card.data.joins.flatMap((join) => join.parts)) {
    cards.get(card.file.cards[index].id).showMisfit();
  }
  showCount();
}

function showAll() {
  for (const card of cards.values()) card.show();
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
  const next = ahead().find((stop) => cards.has(stop.id) && !cards.get(stop.id).decision);
  if (next) go(next);
  else bar.save.focus();
}

function decide(card, text) {
  if (text === undefined || !card.decide(text)) return;
  showChange(card);
  if (card.decision) goOn();
}

// Records the text of the field of `card` when it loses the focus, if that text is a number.
function leave(card) {
  if (card.decide(card.field.value)) showChange(card);
}

// If nothing is decided yet, the value that was read is the one kept.
function toggleKeep(card) {
  const text = (card.decision ?? card.data.read)?.text;
  if (text !== undefined) card.decide(text, !card.decision?.keep);
  showChange(card);
}

function undo() {
  const card = cards.get(work.undo());
  if (!card) return;
  showChange(card);
  go(card.element);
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

function type(card) {
  card.field.focus();
  card.field.select();
}

const ON_SHEET = { n: () => step(1), j: () => step(1), p: () => step(-1), k: () => step(-1), c: skip, u: undo, w: save };
const AT_CARD = {
  r: (card) => decide(card, card.data.read?.text),
  s: (card) => decide(card, card.data.suggested?.text),
  m: toggleKeep,
  t: type,
};

function onKeyInField(card, key) {
  if (key === "Enter") decide(card, card.field.value);
  if (key === "Escape") {
    card.show();
    go(card.element);
  }
}

function onKey(event) {
  const card = cards.get(event.target.closest?.(".card")?.id);
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (event.target === card?.field) return onKeyInField(card, event.key);
  const key = event.key.toLowerCase();
  // The browser then puts the key's own character in the field.
  if (card && /^[\d.+-]$/.test(key)) return type(card);
  if (Object.hasOwn(ON_SHEET, key)) {
    if (!(event.repeat && key === "w")) ON_SHEET[key]();
  } else if (Object.hasOwn(AT_CARD, key) && cards.size > 0) {
    // A key that is held down, or is pressed away from a card, must not decide a cell unseen.
    if (!card) goOn();
    else if (!event.repeat) AT_CARD[key](card);
  } else {
    return;
  }
  event.preventDefault();
}

for (const card of cards.values()) {
  card.field.addEventListener("input", () => card.showMisfit());
  card.field.addEventListener("blur", () => leave(card));
  card.keep.addEventListener("change", () => toggleKeep(card));
  for (const button of card.element.querySelectorAll("button")) {
    button.addEventListener("click", () => decide(card, card.data[button.dataset.action].text));
  }
}
for (const [id, action] of Object.entries({ previous: ON_SHEET.p, next: ON_SHEET.n, skip, undo, save })) {
  bar[id].addEventListener("click", action);
}
document.addEventListener("keydown", onKey);
// After following a link, the keys carry on from there.
document.addEventListener("focusin", ({ target }) => {
  const part = target.closest(".card, .finding");
  if (part?.id === target.id && part.querySelector(".card")) current = stops.indexOf(part.querySelector(".card")) - 1;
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
bar.undo.hidden = bar.save.hidden = bar.left.hidden = cards.size === 0;
bar.skip.hidden = ![...cards.values()].some((card) => card.data.isCertain);
showAll();
