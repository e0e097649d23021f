// The decisions of the whole sheet. This part does not touch the page.

// The FNV-1a hash of `text`.
function fingerprint(text) {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16);
}

// The work is a list of steps. Each has a card's `id` and its new `decision`, which is null or has
// the `text` that the book shows and whether to `keep` it. Undoing drops the last step, and a
// reload needs only the list.
class Work {
  // The storage key is a hash of `files`, so a sheet with other findings starts afresh.
  constructor(files) {
    this.data = new Map(files.flatMap((file) => file.cards).map((data) => [data.id, data]));
    this.key = `moonpoly-${fingerprint(JSON.stringify(files))}`;
    this.isStored = true;
    this.restore();
  }

  restore() {
    try {
      const steps = JSON.parse(localStorage.getItem(this.key)) ?? [];
      this.steps = steps.filter(({ id, decision }) => this.data.has(id) && (!decision || this.isValid(id, decision)));
    } catch {
      this.steps = [];
    }
    this.replay();
  }

  isValid(id, decision) {
    return !parse(decision.text, this.data.get(id)).problem;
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

  decide(id, decision) {
    if (JSON.stringify(decision) === JSON.stringify(this.decisions.get(id))) return;
    this.steps.push({ id, decision });
    this.store();
  }

  // Undoes the last step, and returns the id of the card that it changes, if any.
  undo() {
    const step = this.steps.pop();
    this.store();
    return step?.id;
  }

  // What the book shows at the card `id`, if that is decided.
  units(id) {
    const decision = this.decisions.get(id);
    return decision ? parse(decision.text, this.data.get(id)).units : undefined;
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
    const entries = file.cards.filter((data) => this.decisions.get(data.id)).map((data) => this.entry(data));
    return entries.length === 0 ? null : `${[`format = ${file.format}`, ...entries.sort()].join("\n\n")}\n`;
  }
}
