// Saving the decisions on one file, and the next step, which ends in the command that applies them.

function download(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
  link.download = name;
  link.click();
}

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

// A command `line` with each word in a box of its own, so that it is broken only between words.
function commandOf(line, className) {
  return element("code", className, ...line.split(" ").flatMap((word) => [" ", element("span", "", word)]).slice(1));
}

// What `fix` does with a cell that has no saved value, to follow "The command".
function treatment({ isCertain, isError, hasFix, read }) {
  if (isCertain) return "writes the certain value of CELLS";
  if (!isError) return "keeps what was read in CELLS";
  const unsafe = hasFix ? "; add --unsafe-fixes to write the suggested value, which is recorded as not certain" : "";
  return `${read ? "keeps what was read in" : "writes no value for"} CELLS, and reports an error${unsafe}`;
}

class SavedFile {
  // `place` is the element that shows the command of `file`.
  constructor(file, place, work) {
    this.file = file;
    this.place = place;
    this.work = work;
    // The content that was last saved.
    this.text = null;
  }

  get hasDecisions() {
    return this.work.toml(this.file) !== null;
  }

  get isChanged() {
    return this.work.toml(this.file) !== this.text;
  }

  get isUnsaved() {
    return this.hasDecisions && this.isChanged;
  }

  // A browser renames a second file of the same name, and the command would then apply the first.
  // So each content has a name of its own.
  get name() {
    return `${this.file.command.stem}-${fingerprint(this.text)}.toml`;
  }

  // The command, followed by its forms for other shells if they need other quotes.
  get command() {
    const { openings, output } = this.file.command;
    const line = ({ text, decided }) => `${this.hasDecisions ? `${decided} ${this.name}` : text} -o ${output}`;
    const others = openings.slice(1).map((opening) => element("span", "other-shell", `In ${opening.shell}: `, commandOf(line(opening), "")));
    return [commandOf(line(openings[0]), "command"), ...others];
  }

  // A sentence for each way in which the command treats the cells that have no saved value, and for other errors.
  get consequences() {
    const counts = new Map();
    for (const data of this.file.cards.filter(({ id }) => this.work.units(id) === undefined)) {
      counts.set(treatment(data), (counts.get(treatment(data)) ?? 0) + 1);
    }
    const cells = (count) => `${counted(count, "cell")} that you gave no value`;
    const sentences = [...counts].map(([text, count]) => `The command ${text.replace("CELLS", cells(count))}.`);
    const { otherErrors, otherFixes } = this.file;
    const unsafe = otherFixes > 0 ? `; add --unsafe-fixes to apply the likely fix of ${otherFixes}` : "";
    if (otherErrors > 0) sentences.push(`The findings have ${counted(otherErrors, "error")} with no cell to decide${unsafe}.`);
    return sentences.join(" ");
  }

  // What to do next. The command is shown only for as long as it applies the decisions as they now stand.
  get nextStep() {
    if (this.isUnsaved) {
      const state = this.text === null ? "Your decisions are not saved yet." : "The decisions have changed since they were saved.";
      return [`${state} Save them, and the command that applies them will appear here.`];
    }
    const place = "the folder in which this sheet was made";
    const lead = this.hasDecisions
      ? `Move ${this.name} from your browser's downloads to ${place}, and run this there: `
      : `There is no value to save${this.file.cards.length > 0 ? " so far" : ""}. To write the table, run this in ${place}: `;
    return [lead, ...this.command, element("span", "consequences", this.consequences)];
  }

  save() {
    if (!this.hasDecisions) return;
    this.text = this.work.toml(this.file);
    download(this.name, this.text);
    this.show();
  }

  show() {
    this.place.replaceChildren(element("b", "", "Next step. "), ...this.nextStep);
  }
}
