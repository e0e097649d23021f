"use strict";
const findings = [...document.querySelectorAll(".finding")];
let current = -1;

// Shows a finding's cell if it has one, else the finding itself.
function step(by) {
  if (findings.length === 0) return;
  current = current < 0 && by < 0 ? findings.length - 1 : (current + by + findings.length) % findings.length;
  const finding = findings[current];
  const link = finding.querySelector("a.message");
  const target = (link && document.getElementById(link.hash.slice(1))) || finding;
  target.scrollIntoView({ block: "center", inline: "center" });
  target.focus({ preventScroll: true });
  const message = finding.querySelector(".message").textContent;
  document.getElementById("current").textContent = `${current + 1} of ${findings.length}: ${message}`;
}

document.querySelector("nav").hidden = findings.length === 0;
document.getElementById("next").addEventListener("click", () => step(1));
document.getElementById("previous").addEventListener("click", () => step(-1));
document.addEventListener("keydown", (event) => {
  const by = { n: 1, j: 1, p: -1, k: -1 }[event.key];
  if (by && !event.ctrlKey && !event.metaKey && !event.altKey) step(by);
});
// After following a link, the keys carry on from that finding.
document.addEventListener("click", (event) => {
  const finding = event.target.closest(".finding");
  if (finding) current = findings.indexOf(finding);
});
