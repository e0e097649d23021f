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

  // The state of the live check of its decision, if it has one.
  get checkState() {
    const units = this.work.units(this.data.id);
    return units === undefined ? NOT_CHECKED : check(this.data, units, this.file, this.work).state;
  }

  get failsCheck() {
    return [FAILS, IN_DOUBT].includes(this.checkState);
  }

  // Whether its readings and its field can be seen above the `bar`.
  isInView(bar) {
    const { top, bottom } = this.element.querySelector(".readings").getBoundingClientRect();
    return bottom > 0 && top < bar.getBoundingClientRect().top;
  }

  // The state of the card, in a sentence.
  get summary() {
    if (this.draft !== null) return `${this.name}: undecided, because the text is not valid.`;
    if (!this.decision) return `${this.name}: undecided.`;
    if (this.decision.isIllegible) return `${this.name}: cannot be read.`;
    const doubt = { [FAILS]: ", which fails its check", [IN_DOUBT]: ", but the days do not meet" }[this.checkState] ?? "";
    return `${this.name}: the book shows ${this.decision.text}${doubt}${this.decision.keep ? ", and it is kept" : ""}.`;
  }

  // Shows how the field's text fits, or what was read if it is empty.
  showMisfit() {
    const typed = this.field.value.trim();
    const { units, problem } = typed === "" ? (this.data.read ?? {}) : parse(typed, this.data);
    const { state, text } = units === undefined ? {} : check(this.data, units, this.file, this.work);
    const opening = typed === "" ? "As read" : `With ${degrees(units, this.data.decimals)}°`;
    this.misfit.textContent = problem ?? (units === undefined ? "No value was read." : `${opening}: ${text}`);
    this.misfit.classList.toggle("error", state === FAILS);
    this.misfit.classList.toggle("warning", state === IN_DOUBT);
    this.misfit.classList.toggle("clean", state === PASSES);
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
