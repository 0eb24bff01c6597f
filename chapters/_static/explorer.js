// The explorer's controls and chart. The page carries the data, and schedule.js the arithmetic.
"use strict";

(() => {
  const data = JSON.parse(document.getElementById("explorer-data").textContent);
  const root = document.getElementById("explorer");
  const $ = (selector) => root.querySelector(selector);

  // Symbol, meaning, and the least value, greatest value and step of the slider.
  const PARAMETERS = {
    a1: ["a₁", "childhood level", 0, 0.1, 0.0001],
    alpha1: ["α₁", "childhood descent", 0, 0.5, 0.001],
    a2: ["a₂", "labour level", 0, 0.5, 0.001],
    alpha2: ["α₂", "labour descent", 0.01, 0.5, 0.001],
    mu2: ["μ₂", "labour position", 10, 40, 0.1],
    lambda2: ["λ₂", "labour ascent", 0.05, 2, 0.01],
    a3: ["a₃", "retirement level", 0, 0.1, 0.0001],
    alpha3: ["α₃", "retirement descent", 0.01, 1, 0.01],
    mu3: ["μ₃", "retirement position", 45, 80, 0.1],
    lambda3: ["λ₃", "retirement ascent", 0.05, 1, 0.01],
    a4: ["a₄", "old-age level", 0, 0.001, 0.00001],
    lambda4: ["λ₄", "old-age ascent", 0, 0.1, 0.001],
    a0: ["a₀", "constant", 0, 0.02, 0.0001],
  };
  // No area has these printed: they are starting values for illustration.
  const ILLUSTRATIVE = { a3: 0.02, alpha3: 0.2, mu3: 62, lambda3: 0.3, a4: 0.0001, lambda4: 0.06 };
  const TYPES = { 7: "standard", 9: "old-age rise", 11: "retirement peak", 13: "both" };
  // Label and decimal places.
  const MEASURES = {
    gmr: ["Gross migraproduction rate", 3],
    mean_age: ["Mean age", 1],
    share_0_14: ["Share at ages 5–14", 3],
    share_15_64: ["Share at ages 15–64", 3],
    share_65_plus: ["Share at 65 and over", 3],
    low_age: ["Age at the low point", 1],
    low_rate: ["Rate at the low point", 4],
    peak_age: ["Age at the labour peak", 1],
    peak_rate: ["Rate at the labour peak", 4],
    retirement_age: ["Age at the retirement peak", 1],
    retirement_rate: ["Rate at the retirement peak", 4],
    labour_shift: ["Labour shift, years", 1],
    parental_shift: ["Parental shift, years", 1],
    jump: ["Jump", 4],
    delta1c: ["a₁ / a₀", 2],
    delta12: ["Child dependency, a₁ / a₂", 2],
    delta32: ["a₃ / a₂", 2],
    beta12: ["Regularity, α₁ / α₂", 2],
    sigma2: ["Labour asymmetry, λ₂ / α₂", 2],
    sigma3: ["Retirement asymmetry, λ₃ / α₃", 2],
  };
  const CLASSES = {
    age_class: "Age class",
    peak_class: "Peak class",
    dominance_class: "Dominance",
    asymmetry_class: "Asymmetry",
  };

  const each = (object, render) => Object.entries(object).map(render).join("");
  const select = (name, label) =>
    `<div><label for="ex-${name}">${label}</label><select id="ex-${name}"></select></div>`;
  const result = (name, label) => `<div><dt>${label}</dt><dd data-result="${name}"></dd></div>`;
  const control = ([name, [symbol, meaning, , , step]]) => `
    <div data-parameter="${name}">
      <label for="ex-${name}">${symbol}, ${meaning}</label>
      <input type="number" id="ex-${name}" min="0" step="any">
      <input type="range" step="${step}" aria-label="${symbol}, ${meaning}, slider">
    </div>`;

  root.innerHTML = `
    <div class="ex-choices">
      ${select("area", "Area")}${select("stream", "Stream")}${select("type", "Parameters")}
    </div>
    <div class="ex-chart"><svg role="img"></svg><div class="ex-legend"></div></div>
    <div class="ex-status">
      <span role="status"></span><button type="button">Back to the printed values</button>
    </div>
    <div class="ex-parameters">${each(PARAMETERS, control)}</div>
    <dl aria-label="Classes">${each(CLASSES, ([name, label]) => result(name, label))}</dl>
    <dl aria-label="Measures">${each(MEASURES, ([name, [label]]) => result(name, label))}</dl>`;
  for (const [code, name] of data.areas) $("#ex-area").add(new Option(name, code));
  for (const [n, label] of data.streams) $("#ex-stream").add(new Option(`${n}. ${label}`, n));
  for (const n in data.types) $("#ex-type").add(new Option(`${n}: ${TYPES[n]}`, n));

  const inputs = (name) => root.querySelectorAll(`[data-parameter="${name}"] input`);
  const pick = (from, type) => Object.fromEntries(data.types[type].map((n) => [n, from[n]]));
  let printed, values;

  function loadPrinted() {
    const [code, stream] = [$("#ex-area").value, Number($("#ex-stream").value)];
    printed = pick(data.schedules.find((row) => row.code === code && row.stream === stream), 7);
    values = { ...ILLUSTRATIVE, ...printed };
    $("#ex-type").value = 7;
    for (const [name, [, , least, greatest]] of Object.entries(PARAMETERS)) {
      const [box, slider] = inputs(name);
      slider.min = Math.min(least, values[name]);
      slider.max = Math.max(greatest, values[name]);
      box.value = slider.value = values[name];
      box.removeAttribute("aria-invalid");
    }
    update();
  }

  function edit(name, source) {
    const [box, slider] = inputs(name);
    const value = source.valueAsNumber;
    const usable = value >= 0 && Number.isFinite(Schedule.measures({ ...values, [name]: value }).gmr);
    if (usable) (source === box ? slider : box).value = values[name] = value;
    box.setAttribute("aria-invalid", !usable);
    update();
  }

  function draw(p, changed) {
    const svg = $("svg");
    const { width, height } = svg.getBoundingClientRect();
    const [left, right, top, bottom] = [48, width - 12, 26, height - 38];
    const { FIRST, LAST } = Schedule;
    const ages = Array.from({ length: 4 * (LAST - FIRST) + 1 }, (_, k) => FIRST + k / 4);
    const lines = {};
    if (changed) lines.printed = ages.map((x) => Schedule.rate(x, printed));
    for (const name in Schedule.components(0, p)) {
      lines[name] = ages.map((x) => Schedule.components(x, p)[name]);
    }
    lines.total = ages.map((x) => Schedule.rate(x, p));

    const highest = Math.max(...Object.values(lines).flat(), 1e-4);
    const power = 10 ** Math.floor(Math.log10(highest / 5));
    const step = power * [1, 2, 5, 10, 20].find((k) => 5 * k * power >= highest);
    const count = Math.ceil(highest / step);
    const X = (age) => left + ((right - left) * age) / LAST;
    const Y = (rate) => bottom - ((bottom - top) * rate) / (count * step);
    const text = (x, y, anchor, words) =>
      `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;

    let marks = text(0, 12, "start", "Migrants per person over five years, m(x)");
    marks += text(X(LAST / 2), height - 4, "middle", "Age, x (years)");
    for (let age = 0; age <= LAST; age += 10) marks += text(X(age), bottom + 16, "middle", age);
    for (let k = 0; k <= count; k++) {
      marks += `<path class="ex-grid" d="M${left},${Y(k * step)}H${right}"/>`;
      marks += text(left - 6, Y(k * step) + 4, "end", Number((k * step).toPrecision(3)));
    }
    svg.innerHTML = marks + each(lines, ([name, rates]) => {
      const points = rates.map((rate, k) => `${X(ages[k])},${Y(rate)}`).join(" ");
      return `<polyline data-line="${name}" points="${points}"/>`;
    });
    $(".ex-legend").innerHTML = each(lines, ([name]) => `<span data-line="${name}">${name}</span>`);
  }

  function update() {
    const p = pick(values, $("#ex-type").value);
    const changed = Object.keys(p).some((name) => p[name] !== printed[name]);
    for (const name in PARAMETERS) $(`[data-parameter="${name}"]`).hidden = !(name in p);

    const shown = Schedule.classes(p, data.classes);
    for (const [name, value] of Object.entries(Schedule.measures(p))) {
      shown[name] = Number.isFinite(value) ? value.toFixed(MEASURES[name][1]).replace("-", "−") : null;
    }
    for (const cell of root.querySelectorAll("[data-result]")) {
      const name = cell.dataset.result;
      cell.textContent = shown[name] ?? "none";
      cell.parentNode.hidden = !("a3" in p) && /retirement|32|sigma3/.test(name);
    }

    const refused = $(':not([hidden]) > [aria-invalid="true"]');
    $('[role="status"]').textContent = refused
      ? `${refused.labels[0].textContent}: give a number, 0 or more, that keeps the curve finite.`
      : changed
        ? "Illustrative values, not an estimate for this area."
        : "The parameters as printed in the dissertation.";
    $("svg").setAttribute(
      "aria-label",
      `Migration rate by age, with its components. Age at the labour peak: ${shown.peak_age ?? "none"}.`,
    );
    draw(p, changed);
  }

  for (const name in PARAMETERS) {
    for (const input of inputs(name)) input.addEventListener("input", () => edit(name, input));
  }
  $("#ex-area").addEventListener("change", loadPrinted);
  $("#ex-stream").addEventListener("change", loadPrinted);
  $("#ex-type").addEventListener("change", update);
  $("button").addEventListener("click", loadPrinted);
  loadPrinted();
  new ResizeObserver(update).observe($("svg"));
})();
