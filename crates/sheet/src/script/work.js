// The decisions of the whole sheet. This part does not touch the page.

// The FNV-1a hash of `text`, in eight hexadecimal digits.
function fingerprint(text) {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}

// The decision that a cell cannot be read. It takes the cell off the list, and is not saved.
const ILLEGIBLE = { isIllegible: true };

// The work is a list of steps. Each has a card's `id` and its new `decision`, which is null, or is
// ILLEGIBLE, or has the `text` that the book shows and whether to `keep` it. Undoing drops the last
// step, and a reload needs only the list.
class Work {
  // The storage key depends on the content of each source and on its cards, so any other sheet
  // starts afresh. It does not depend on the path by which a source was named.
  constructor(files) {
    this.data = new Map(files.flatMap((file) => file.cards).map((data) => [data.id, data]));
    this.key = ["moonpoly", ...files.map((file) => file.digest), fingerprint(JSON.stringify(files.map((file) => file.cards)))].join("-");
    this.isStored = true;
    this.restore();
  }

  restore() {
    try {
      const steps = JSON.parse(localStorage.getItem(this.key)) ?? [];
      this.steps = steps.filter(({ id, decision }) => this.data.has(id) && this.isValid(id, decision));
    } catch {
      this.steps = [];
    }
    this.replay();
  }

  isValid(id, decision) {
    return !decision || decision.isIllegible || !parse(decision.text, this.data.get(id)).problem;
  }

  replay() {
    this.decisions = new Map([...this.data].map(([id, data]) => [id, data.decided]));
    for (const { id, decision } of this.steps) this.decisions.set(id, decision);
  }

  store() {
    this.replay();
    try {
      localStorage.setItem(this.key, JSON.stringify(this.steps));
    } catch {
      this.isStored = false;
    }
  }

  // Returns whether that changed anything.
  decide(id, decision) {
    if (JSON.stringify(decision) === JSON.stringify(this.decisions.get(id))) return false;
    this.steps.push({ id, decision });
    this.store();
    return true;
  }

  // Undoes the last step, and returns the id of the card that it changes, if any.
  undo() {
    const step = this.steps.pop();
    this.store();
    return step?.id;
  }

  // What the book shows at the card `id`, if that is decided.
  units(id) {
    const text = this.decisions.get(id)?.text;
    return text === undefined ? undefined : parse(text, this.data.get(id)).units;
  }

  // Only numbers are written, and never the text that was typed.
  entry({ id, date, quantity, index, decimals, read }) {
    return [
      "[[decision]]",
      `date = ${date}`,
      `quantity = "${quantity}"`,
      `index = ${index}`,
      `printed = ${degrees(this.units(id), decimals)}`,
      `read = ${read ? degrees(read.units, decimals) : "nan"}`,
      ...(this.decisions.get(id).keep ? ["keep = true"] : []),
    ].join("\n");
  }

  // The decisions on one of the files, or null if there are none.
  toml(file) {
    const entries = file.cards.filter((data) => this.units(data.id) !== undefined).map((data) => this.entry(data));
    return entries.length === 0 ? null : `${[file.opening.trimEnd(), ...entries.sort()].join("\n\n")}\n`;
  }
}
