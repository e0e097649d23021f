// The live check of a value. It passes only a value that `fix` is known to accept, and fails only one that is
// known to be wrong. This part does not touch the page.

const PASSES = "passes";
const FAILS = "fails";
// A join is broken, but another value in it may be the wrong one.
const IN_DOUBT = "in doubt";
const NOT_CHECKED = "not checked";

function isAccepted({ accepted }, units) {
  return accepted !== null && accepted[0] <= units && units <= accepted[1];
}

// The value of the cell `data` in the join of another cell, and whether it is known to be right. A certain fix
// comes before a decision, since the book may have a misprint.
function valueInJoin(data, work) {
  if (data.isCertain && data.suggested) return { units: data.suggested.units, isKnown: true };
  const units = work.units(data.id);
  return { units: units ?? NaN, isKnown: isAccepted(data, units) };
}

// The misfit at `join` if the cell `data` of `file` has `units`, and the number of other values in it that
// may be wrong. The size is NaN if a value is missing.
function misfitAt(join, data, units, file, work) {
  let [size, doubtful] = [join.rest ?? NaN, 0];
  for (const { card, sign } of join.parts) {
    const other = file.cards[card];
    const value = other === data ? { units, isKnown: true } : valueInJoin(other, work);
    size += sign * value.units;
    if (!value.isKnown) doubtful++;
  }
  if (join.turn) size -= join.turn * Math.round(size / join.turn);
  return { ...join, size: Math.abs(size), doubtful };
}

function describeMisfit({ side, size, allowed }, mark) {
  const limit = size > allowed ? `, where ${allowed} are allowed` : "";
  return `at the day's ${side} ${mark}${counted(size, "unit")} off${limit}`;
}

// The `state` of the cell `data` if it has `units`, and the reason as `text`.
function check(data, units, file, work) {
  const misfits = data.joins.map((join) => misfitAt(join, data, units, file, work)).filter(({ size }) => !Number.isNaN(size));
  const describe = (some, mark = "") => some.map((misfit) => describeMisfit(misfit, mark)).join("; ");
  const broken = misfits.filter(({ size, allowed }) => size > allowed);
  const certain = data.isCertain ? data.suggested?.units : undefined;
  // Unless its fix is certain, the value that was read may be right, and another cell may break the join.
  const mayBeRight = !data.isCertain && units === data.read?.units;
  const decisive = broken.filter(({ doubtful }) => doubtful === 0 && !mayBeRight);
  if (units === certain || (broken.length === 0 && isAccepted(data, units))) {
    const fitting = misfits.filter((misfit) => !broken.includes(misfit));
    return { state: PASSES, text: describe(fitting, "✓ ") || "✓ it agrees with the value that the checks give" };
  }
  if (decisive.length > 0) return { state: FAILS, text: describe(decisive, "✗ ") };
  if (certain !== undefined) {
    return { state: FAILS, text: `✗ ${counted(Math.abs(units - certain), "unit")} from the value that is certain` };
  }
  if (broken.length > 0) {
    return { state: IN_DOUBT, text: `${describe(broken)}, so this value or another one is wrong` };
  }
  const text = misfits.length > 0 ? `${describe(misfits)}, but its last digit cannot be checked yet` : "it cannot be checked yet";
  return { state: NOT_CHECKED, text };
}
