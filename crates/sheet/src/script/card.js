// The review card of one cell.

class Card {
  // `data` is one of the cards of `file`.
  constructor(data, file, work) {
    this.data = data;
    this.file = file;
    this.work = work;
    this.element = document.getElementById(data.id);
    this.field = this.element.querySelector(".field input");
    this.keep = this.element.querySelector(".keep input");
    this.misfit = this.element.querySelector(".misfit");
    this.name = this.element.getAttribute("aria-label");
    // Text that was left in the field and is not a value of the cell, which is then undecided.
    this.draft = null;
  }

  get decision() {
    return this.work.decisions.get(this.data.id);
  }

  // The text that the field has when nobody is typing in it.
  get text() {
    return this.draft ?? this.decision?.text ?? "";
  }

  get isEdited() {
    return this.field.value !== this.text;
  }

  // A computed value is shown but never offered, because nobody has seen it in the book.
  offers(action) {
    return action === "typed" || Boolean(this.element.querySelector(`button[data-action="${action}"]:enabled`));
  }

  // Why `action` is not offered.
  refusal(action) {
    const isComputed = action === "suggested" && this.data.suggested;
    const reason = isComputed ? "that value is computed" : `nothing was ${action}`;
    return `${this.name}: ${reason}. Type what the book shows, or say that you cannot read it.`;
  }

  // Records what the book shows by one of its actions. An empty or invalid text withdraws the
  // decision. Returns whether the decision changed.
  take(action) {
    this.draft = null;
    if (action === "illegible") return this.work.decide(this.data.id, ILLEGIBLE);
    const text = action === "typed" ? this.field.value : this.data[action].text;
    const isValid = !parse(text, this.data).problem;
    if (!isValid && text.trim() !== "") this.draft = text;
    return this.work.decide(this.data.id, isValid ? { text, keep: this.decision?.keep ?? false } : null);
  }

  // If nothing is decided yet, the value that was read is the one kept. Returns whether there is a value to keep.
  toggleKeep() {
    const text = (this.decision ?? this.data.read)?.text;
    return text !== undefined && this.draft === null && this.work.decide(this.data.id, { text, keep: !this.decision?.keep });
  }

  get failsCheck() {
    const units = this.work.units(this.data.id);
    return units !== undefined && this.data.joins.some((join) => this.describe(join, units).fits === false);
  }

  // The state of the card, in a sentence.
  get summary() {
    if (this.draft !== null) return `${this.name}: undecided, because the text is not valid.`;
    if (!this.decision) return `${this.name}: undecided.`;
    if (this.decision.isIllegible) return `${this.name}: cannot be read.`;
    const check = this.failsCheck ? ", which fails its check" : "";
    return `${this.name}: the book shows ${this.decision.text}${check}${this.decision.keep ? ", and it is kept" : ""}.`;
  }

  // The misfit at `join` if this cell has `units`, and how many other cells are only assumed.
  misfitAt(join, units) {
    let [size, assumed] = [join.rest ?? NaN, 0];
    for (const { card, sign } of join.parts) {
      const other = this.file.cards[card];
      const decided = other === this.data ? units : this.work.units(other.id);
      if (decided === undefined) assumed++;
      size += sign * (decided ?? (other.suggested ?? other.read)?.units ?? NaN);
    }
    if (join.turn) size -= join.turn * Math.round(size / join.turn);
    return { size: Math.abs(size), assumed };
  }

  describe(join, units) {
    const { size, assumed } = this.misfitAt(join, units);
    const midnight = `the day's ${join.side}`;
    if (Number.isNaN(size)) return { text: `${midnight} cannot be checked until its other cells have values` };
    const fits = size <= join.allowed;
    const verdict = fits ? `✓ ${counted(size, "unit")} off` : `✗ ${counted(size, "unit")} off, where ${join.allowed} are allowed`;
    const proviso = assumed > 0 ? ` (with ${counted(assumed, "other cell")} as suggested)` : "";
    return { text: `at ${midnight} ${verdict}${proviso}`, fits };
  }

  // Shows how the field's text fits, or what was read if it is empty.
  showMisfit() {
    const typed = this.field.value.trim();
    const { units, problem } = typed === "" ? (this.data.read ?? {}) : parse(typed, this.data);
    const joins = units === undefined ? [] : this.data.joins.map((join) => this.describe(join, units));
    const verdicts = joins.map((join) => join.text).join("; ");
    const opening = typed === "" ? "As read" : `With ${degrees(units, this.data.decimals)}°`;
    const outcome = verdicts ? `${opening}: ${verdicts}` : "This cell cannot be checked against a neighbouring day.";
    this.misfit.textContent = problem ?? (units === undefined ? "No value was read." : outcome);
    this.misfit.classList.toggle("error", joins.some((join) => join.fits === false));
    this.misfit.classList.toggle("clean", joins.length > 0 && joins.every((join) => join.fits));
    this.field.setAttribute("aria-invalid", Boolean(problem));
  }

  // A field that is being edited does not show the decision, so it must not be marked as decided.
  showTyping() {
    this.element.classList.toggle("decided", this.decision?.text === this.field.value);
    this.showMisfit();
  }

  // Shows the current decision, replacing any unfinished typing.
  show() {
    this.field.value = this.text;
    this.keep.checked = this.decision?.keep ?? false;
    const units = this.work.units(this.data.id);
    for (const button of this.element.querySelectorAll("button")) {
      const { action } = button.dataset;
      const isChosen = action === "illegible" ? this.decision?.isIllegible : units !== undefined && units === this.data[action]?.units;
      button.setAttribute("aria-pressed", Boolean(isChosen));
    }
    this.showTyping();
  }
}
