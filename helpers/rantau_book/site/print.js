// What pdf.py asks of the browser before it prints.

// The hidden copy of each formula, for screen readers, would be printed as text too.
window.MathJax = {
  options: {
    processHtmlClass: "math",
    enableMenu: false,
    enableAssistiveMml: false,
    menuOptions: { settings: { assistiveMml: false } },
  },
  tex: { packages: { "[-]": ["noundefined"] } },
  chtml: { matchFontHeight: false, scale: 0.95 },
};

const SMALLEST = 0.6;
const all = (selector) => [...document.querySelectorAll(selector)];
const place = (node) => `${node.closest("article").id}: ${node.textContent.trim().slice(0, 60)}`;

// Typeset, and shrink what is wider than its column. Returns what cannot be printed.
async function layOut() {
  await MathJax.startup.promise;
  document.body.getBoundingClientRect(); // Fonts are asked for only when text is laid out.
  await document.fonts.ready;
  const faults = all(".math:not(:has(mjx-container)), mjx-merror").map(
    (node) => `a formula is not typeset in ${place(node)}`,
  );
  all("table:has(thead):has(tbody tr)").forEach(alignHeadings);
  const scales = all("table, .cell_output pre, div.math > mjx-container").map((node) => [
    node,
    node.parentElement.clientWidth / node.scrollWidth,
  ]);
  for (const [node, scale] of scales) {
    if (scale < SMALLEST) faults.push(`too wide to be read in ${place(node)}`);
    if (scale < 0.998) node.style.zoom = 0.98 * scale;
  }
  for (const node of all("table, pre, .admonition")) {
    node.classList.toggle("short", node.offsetHeight < (node.matches("pre") ? 160 : 440));
  }
  // One thing that sticks out would make the browser shrink every page.
  const edge = document.body.getBoundingClientRect().right + 2;
  const out = all("article *:not(mjx-math *)").filter((node) => node.getBoundingClientRect().right > edge);
  return [...faults, ...new Set(out.map((node) => `wider than the page in ${place(node)}`))];
}

// Each heading stands over its column. They are matched from the right, where no cell spans rows.
function alignHeadings(table) {
  const cells = [...table.tBodies[0].rows[0].cells];
  for (const heading of table.querySelectorAll("thead th[colspan]")) heading.style.textAlign = "center";
  for (const heading of [...table.tHead.lastElementChild.cells].reverse()) {
    const cell = cells.pop();
    if (cell) heading.style.textAlign = getComputedStyle(cell).textAlign;
  }
}

function numberContents(numbers) {
  for (const box of all("[data-page-of]")) box.textContent = numbers[box.dataset.pageOf];
}
