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
  }

  get decision() {
    return this.work.decisions.get(this.data.id);
  }

  // Records `text` as what the book shows. An empty text withdraws the decision. Returns whether
  // the text was valid.
  decide(text, keep = this.decision?.keep ?? false) {
    const isEmpty = text.trim() === "";
    if (!isEmpty && parse(text, this.data).problem) return false;
    this.work.decide(this.data.id, isEmpty ? null : { text, keep });
    return true;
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

  // Shows the current decision, replacing any unfinished typing.
  show() {
    this.field.value = this.decision?.text ?? "";
    this.keep.checked = this.decision?.keep ?? false;
    this.element.classList.toggle("decided", Boolean(this.decision));
    const units = this.work.units(this.data.id);
    for (const button of this.element.querySelectorAll("button")) {
      button.setAttribute("aria-pressed", units !== undefined && units === this.data[button.dataset.action]?.units);
    }
    this.showMisfit();
  }
}
