// Numbers as a person types them. They are kept in whole units of the last place, so that none is rounded.

// As in `353·4028 765+`, `3 525−` or `-0.0003525`, once its spaces are gone.
const NUMBER = /^(?<leading>[+-]?)(?<whole>\d*)(?<point>\.?)(?<fraction>\d*)(?<trailing>[+-]?)$/;
// As in `966,800-`. A cell that is under a degree can have such a mark only between its groups.
const GROUPED = /^(?<first>[1-9]\d{0,3})\.(?<last>\d{3,4}[+-]?)$/;

// The `units` that `text` gives in the cell `data`, or else its `problem`.
function parse(text, data) {
  const marks = text.replace(/[\s°]/g, "").replace(/[−–—]/g, "-").replace(/[·,]/g, ".");
  const plain = data.wholeDigits === 0 ? marks.replace(GROUPED, "$<first>$<last>") : marks;
  const { leading, whole, point, fraction, trailing } = NUMBER.exec(plain)?.groups ?? {};
  if (!whole && !fraction) return { problem: `“${text}” is not a number` };
  if (leading && trailing) return { problem: "give one sign" };
  if (!leading && !trailing && !data.isDecimal) return { problem: "end with the sign, + or −" };
  // The book prints every decimal, so in its notation a missing digit is a typing error.
  const isShort = point ? trailing && fraction.length < data.decimals : data.wholeDigits > 0 && whole.length <= data.decimals;
  if (isShort || fraction.length > data.decimals) return { problem: `this cell has ${data.decimals} decimals` };
  if (!point && !trailing && data.isDecimal && Number(whole) !== 0) return { problem: "include the decimal point" };
  const size = Number(whole + (point ? fraction.padEnd(data.decimals, "0") : ""));
  const units = (leading || trailing) === "-" ? 0 - size : size;
  const hasRoom = size < 10 ** (data.wholeDigits + data.decimals) || units === data.read?.units;
  return hasRoom ? { units } : { problem: "that is too many digits for this cell" };
}

// `-0.0003525`
function degrees(units, decimals) {
  const digits = String(Math.abs(units)).padStart(decimals + 1, "0");
  return `${units < 0 ? "-" : ""}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

// `1 unit`, `7,051 units`
function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
