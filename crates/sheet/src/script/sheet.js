// The keys, the buttons and the bar at the foot.

const blocks = [...document.querySelectorAll('script[type="application/json"]')];
const files = blocks.map((block) => JSON.parse(block.textContent));
const work = new Work(files);
const cards = new Map(files.flatMap((file) => file.cards.map((data) => [data.id, new Card(data, file, work)])));
const savedFiles = files.map((file, number) => new SavedFile(file, blocks[number].parentNode.querySelector(".saved"), work));
// The keyboard's stops: each card, and each finding that has none, in the order of the page.
const stops = [...document.querySelectorAll(".finding, .card")].filter((stop) => !stop.querySelector(".card"));
const nav = document.querySelector("nav");
const bar = Object.fromEntries([...document.querySelectorAll("nav [id]")].map((part) => [part.id, part]));
let current = -1;
// Whether the cells that `fix` corrects by itself are skipped.
let skipsCertain = false;
// The card that the sheet has just moved on from by itself, and the position that it scrolled to. It is forgotten
// when the person moves or decides again.
let justDecided = null;

function isSkipped(stop) {
  return skipsCertain && cards.get(stop.id)?.data.isCertain;
}

// Says in the bar what was just done.
function tell(...parts) {
  const warning = work.isStored ? [] : [" This browser does not keep your work after a reload, so save before you leave."];
  bar.notice.replaceChildren(...parts, ...warning);
}

function showCount() {
  const wanted = [...cards.values()].filter((card) => !isSkipped(card.element));
  const left = wanted.filter((card) => !card.decision);
  const certain = left.filter((card) => card.data.isCertain).length;
  const aside = certain > 0 ? ` (${certain} with a certain fix)` : "";
  bar.left.textContent = `${left.length} of ${counted(wanted.length, "cell")} left${aside}`;
  bar.undo.disabled = work.steps.length === 0;
  for (const saved of savedFiles) saved.show();
}

// Shows a change to `card`, and updates the misfits of the cards that share a join with it.
function showChange(card) {
  card.show();
  for (const { card: index } of card.data.joins.flatMap((join) => join.parts)) {
    cards.get(card.file.cards[index].id).showMisfit();
  }
  showCount();
  tell(card.summary);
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

// Moves to the next undecided card and returns it, or else moves to the Save button.
function goOn() {
  const next = ahead().find((stop) => cards.has(stop.id) && !cards.get(stop.id).decision);
  if (next) go(next);
  else bar.save.focus();
  return cards.get(next?.id);
}

// Moves to the first card in view, and preferably an undecided one, or else goes on. Returns that card.
function enterCard() {
  const inView = ahead().map((stop) => cards.get(stop.id)).filter((card) => card?.isInView(nav));
  const card = inView.find(({ decision }) => !decision) ?? inView[0];
  if (!card) return goOn();
  go(card.element);
  return card;
}

// Takes an `action` of `card` by the keyboard, and moves on. A new value that fails its check stays
// in view instead, until it is given again.
function act(card, action) {
  if (!card.offers(action)) return tell(card.refusal(action));
  const isNew = card.take(action);
  showChange(card);
  if (!card.decision) return;
  if (isNew && card.failsCheck) {
    go(card.element);
    return tell(`${card.summary} Look again, and then go on or keep it.`);
  }
  goOn();
  justDecided = { card, scrollY };
}

// A click never scrolls, since the second click of a pair would then land on another cell.
function click(card, action) {
  card.take(action);
  showChange(card);
}

// Records the text of the field of `card` when it loses the focus.
function leave(card) {
  if (card.isEdited) click(card, "typed");
}

function toggleKeep(card) {
  if (!card.toggleKeep()) {
    card.show();
    return tell(`${card.name}: say what the book shows before keeping it.`);
  }
  showChange(card);
}

// Just after a decision, the key for keeping is about that decision and not about the next cell.
function keepByKey(card) {
  const meant = justDecided?.scrollY === scrollY ? justDecided.card : card;
  if (!meant) return enterCard();
  toggleKeep(meant);
  go(meant.element);
}

function undo() {
  const card = cards.get(work.undo());
  if (!card) return;
  card.draft = null;
  showChange(card);
  go(card.element);
}

// The sentence about the fields whose text is not a value of their cell, or nothing.
function aboutInvalidFields() {
  const names = [...cards.values()].filter((card) => card.draft !== null).map((card) => card.name);
  return names.length === 0 ? "" : ` Not saved, because the text is not valid: ${names.join("; ")}.`;
}

// Saves one file, since some browsers allow only one download for each click.
function save() {
  for (const card of cards.values()) leave(card);
  const unsaved = savedFiles.filter((saved) => saved.isUnsaved);
  const inView = savedFiles.find((saved) => saved.file === cards.get(stops[current]?.id)?.file);
  const chosen = unsaved[0] ?? inView ?? savedFiles.find((saved) => saved.hasDecisions) ?? savedFiles[0];
  chosen.save();
  const more = unsaved.length > 1 ? ` Save again for ${counted(unsaved.length - 1, "more file")}.` : "";
  tell(chosen.hasDecisions ? "Saved. " : "", ...chosen.nextStep, more, aboutInvalidFields());
}

function type(card) {
  card?.field.focus();
  card?.field.select();
}

const ON_SHEET = { n: () => step(1), j: () => step(1), p: () => step(-1), k: () => step(-1), c: skip, u: undo, w: save };
const ACTIONS = { r: "read", s: "suggested", x: "illegible" };

// The Latin letter of a key. On a layout with another alphabet, that is given by its position.
function letterOf({ key, code }) {
  const isOtherAlphabet = /^\p{L}$/u.test(key) && !/^[a-z]$/i.test(key);
  return (isOtherAlphabet ? (/^Key(.)$/.exec(code)?.[1] ?? key) : key).toLowerCase();
}

// Handles a key in the field of `card`. Returns whether it is one of the sheet's.
function onKeyInField(card, { key, repeat }) {
  if (key === "Enter" && !repeat) act(card, "typed");
  if (key === "Escape") {
    card.draft = null;
    card.show();
    go(card.element);
  }
  return key === "Enter" || key === "Escape";
}

// Handles a key anywhere else, where `card` is the one that has the focus, if it is in view. A key that is
// held down, or is pressed away from a card, must not decide a cell unseen.
function onKeyOnSheet(card, event) {
  const key = letterOf(event);
  if (Object.hasOwn(ON_SHEET, key)) {
    if (!(event.repeat && key === "w")) ON_SHEET[key]();
    return true;
  }
  if (key === "enter" && event.target === bar.save) return event.repeat;
  const isOwn = Object.hasOwn(ACTIONS, key) || ["t", "m"].includes(key) || (key === "enter" && event.target === card?.element);
  if (!isOwn || cards.size === 0) return false;
  if (event.repeat) return true;
  if (key === "m") keepByKey(card);
  else if (!card) enterCard();
  else if (key === "enter") goOn();
  else if (key === "t") type(card);
  else act(card, ACTIONS[key]);
  return true;
}

function onKey(event) {
  const focused = cards.get(event.target.closest?.(".card")?.id);
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  const isInField = event.target === focused?.field;
  const card = isInField || focused?.isInView(nav) ? focused : undefined;
  // The browser then puts the key's own character in the field.
  if (!isInField && cards.size > 0 && /^[\d.+-]$/.test(event.key)) return type(card ?? enterCard());
  if (isInField ? onKeyInField(card, event) : onKeyOnSheet(card, event)) event.preventDefault();
}

for (const card of cards.values()) {
  card.field.addEventListener("input", () => card.showTyping());
  card.field.addEventListener("blur", () => leave(card));
  card.keep.addEventListener("change", () => toggleKeep(card));
  for (const button of card.element.querySelectorAll("button")) {
    button.addEventListener("click", () => click(card, button.dataset.action));
  }
}
for (const [id, action] of Object.entries({ previous: ON_SHEET.p, next: ON_SHEET.n, undecided: goOn, skip, undo, save })) {
  bar[id].addEventListener("click", action);
}
document.addEventListener("keydown", onKey);
// After following a link, the keys carry on from there.
document.addEventListener("focusin", ({ target }) => {
  justDecided = null;
  const part = target.closest(".card, .finding, article");
  if (stops.includes(part)) current = stops.indexOf(part);
  else if (part === target) current = stops.findLastIndex((stop) => stop.compareDocumentPosition(part) & Node.DOCUMENT_POSITION_FOLLOWING);
});
addEventListener("pagehide", () => document.activeElement?.blur());
// Follow changes made to the same sheet in another tab.
addEventListener("storage", ({ key }) => {
  if (key !== work.key) return;
  work.restore();
  showAll();
});

nav.hidden = stops.length === 0;
bar.undecided.hidden = bar.undo.hidden = bar.save.hidden = bar.left.hidden = cards.size === 0;
bar.skip.hidden = ![...cards.values()].some((card) => card.data.isCertain);
showAll();
