// Sorts and searches all rows, and puts only those that show into the document.
"use strict";

const rows = JSON.parse(document.getElementById("cells").textContent);
const table = document.getElementById("hits");
const search = document.getElementById("search");
const more = document.getElementById("more");
const headers = [...table.tHead.rows[0].cells];
const numeric = headers.map((header) => header.classList.contains("number"));
const collator = new Intl.Collator("en", { numeric: true });
const page = Number(table.dataset.page);
const chosen = document.getElementById("chosen");
const regulators = [...document.querySelectorAll("#regulators button")];
const z = headers.findIndex((header) => header.textContent === "z");

let regulator = null;
let ordered = rows;
let limit = page;

function matches(row, words) {
  const text = row.filter((_, column) => !numeric[column]).join("\n").toLowerCase();
  return words.every((word) => text.includes(word));
}

function draw() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const own = regulator === null ? ordered : ordered.filter((row) => row[z] === regulator);
  const found = words.length ? own.filter((row) => matches(row, words)) : own;
  const body = document.createElement("tbody");
  for (const row of found.slice(0, limit)) {
    const line = body.insertRow();
    row.forEach((text, column) => {
      const cell = line.insertCell();
      cell.textContent = text;
      cell.classList.toggle("number", numeric[column]);
    });
  }
  table.tBodies[0].replaceWith(body);
  more.hidden = found.length <= limit;
  const [shown, total] = [body.rows.length, found.length].map((n) => n.toLocaleString("en"));
  document.getElementById("shown").textContent =
    `${shown} of ${total} ${found !== ordered ? "matching " : ""}rows`;
}

function sortBy(column) {
  const descending = headers[column].getAttribute("aria-sort") === "ascending";
  headers.forEach((header) => header.removeAttribute("aria-sort"));
  headers[column].setAttribute("aria-sort", descending ? "descending" : "ascending");
  const compare = numeric[column] ? (a, b) => a - b : collator.compare;
  // Empty cells come last in both directions, and ties keep their rank.
  ordered = [...rows].sort((first, second) => {
    const [a, b] = [first[column], second[column]];
    if (a === "" || b === "") return (a === "") - (b === "");
    return descending ? compare(b, a) : compare(a, b);
  });
  draw();
}

function choose(name) {
  regulator = name;
  regulators.forEach((button) => button.setAttribute("aria-pressed", button.textContent === name));
  chosen.hidden = name === null;
  chosen.textContent = `Only ${name}: show all`;
  limit = page;
  draw();
  chosen.scrollIntoView({ block: "center" });
}

for (const button of regulators) {
  const name = button.textContent;
  button.addEventListener("click", () => choose(regulator === name ? null : name));
}
chosen.addEventListener("click", () => choose(null));
headers.forEach((header, column) => header.addEventListener("click", () => sortBy(column)));
search.addEventListener("input", () => {
  limit = page;
  draw();
});
more.addEventListener("click", () => {
  limit *= 4;
  draw();
});
sortBy(0);
