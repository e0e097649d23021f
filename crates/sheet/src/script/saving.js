// Saving the decisions on one file, and the command that applies them.

function download(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
  link.download = name;
  link.click();
}

// A command `line` with each word in a box of its own, so that it is broken only between words.
function commandOf(line) {
  const command = Object.assign(document.createElement("code"), { className: "command" });
  const boxes = line.split(" ").map((textContent) => Object.assign(document.createElement("span"), { textContent }));
  command.append(...boxes.flatMap((box) => [" ", box]).slice(1));
  return command;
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

  get command() {
    const { before, after } = this.file.command;
    return commandOf(`${before} ${this.name} ${after}`);
  }

  save() {
    this.text = this.work.toml(this.file);
    download(this.name, this.text);
    this.show();
  }

  // Shows the command only for as long as it applies the decisions as they now stand.
  show() {
    if (this.text === null) return;
    this.place.replaceChildren(this.isChanged ? "The decisions have changed since they were saved." : this.command);
  }
}
