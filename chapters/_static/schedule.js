// The schedule, its measures and its classes, as in rantau.migration.schedule.curve and .measures.
// tests/browser/test_explorer.py holds the two to the same numbers.
"use strict";

const Schedule = (() => {
  // The dissertation's ages: a recent migrant is at least 5 years old.
  const [FIRST, LAST] = [5, 80];
  const AGES = Array.from({ length: LAST - FIRST + 1 }, (_, k) => FIRST + k);
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const divide = (top, bottom) => (bottom === 0 ? NaN : top / bottom);
  const hump = (x, a, alpha, mu, lambda) =>
    a * Math.exp(-alpha * (x - mu) - Math.exp(-lambda * (x - mu)));

  function components(x, p) {
    const parts = {
      childhood: p.a1 * Math.exp(-p.alpha1 * x),
      labour: hump(x, p.a2, p.alpha2, p.mu2, p.lambda2),
    };
    if ("a3" in p) parts.retirement = hump(x, p.a3, p.alpha3, p.mu3, p.lambda3);
    if ("a4" in p) parts["old age"] = p.a4 * Math.exp(p.lambda4 * x);
    return { ...parts, constant: p.a0 };
  }

  const rate = (x, p) => sum(Object.values(components(x, p)));

  const ratios = (p) => ({
    delta1c: divide(p.a1, p.a0),
    delta12: divide(p.a1, p.a2),
    delta32: divide(p.a3, p.a2),
    beta12: divide(p.alpha1, p.alpha2),
    sigma2: divide(p.lambda2, p.alpha2),
    sigma3: divide(p.lambda3, p.alpha3),
  });

  // The whole ages of the low point, the labour peak and the retirement peak, or NaN.
  function turningAges(m, p) {
    const inner = AGES.slice(1, -1);
    const tops = inner.filter((x) => m[x] > m[x - 1] && m[x + 1] <= m[x]);
    let peak = tops[0] ?? NaN;
    const parts = components(peak, p);
    if (parts.retirement > parts.labour) peak = NaN;
    const last = tops.at(-1) ?? NaN;
    const bottoms = inner.filter((x) => m[x] <= m[x - 1] && m[x + 1] > m[x] && m[x] < m[FIRST]);
    const low = bottoms.find((x) => x < peak);
    return { low: low ?? NaN, peak, retirement: p.a3 > 0 && last !== peak ? last : NaN };
  }

  // The maximum (sign 1) or minimum (-1) within a year of `age`, on ever finer grids.
  function refine(age, p, sign) {
    for (let step = 1 / 3; step > 1e-6; step /= 3) {
      const grid = [-2, -1, 0, 1, 2].map((k) => age + k * step);
      const values = grid.map((x) => sign * rate(x, p));
      age = grid[values.indexOf(Math.max(...values))] ?? NaN;
    }
    return age;
  }

  function parentalShift(m, low, peak) {
    const gaps = AGES.filter((child) => child < 15 && child <= low).flatMap((child) => {
      const x = AGES.find((age) => age >= peak && m[age] <= m[child]);
      return x > peak ? [x - divide(m[child] - m[x], m[x - 1] - m[x]) - child] : [];
    });
    return divide(sum(gaps), gaps.length);
  }

  function measures(p) {
    const m = Array(FIRST).fill(0).concat(AGES.map((x) => rate(x, p))); // Indexed by age.
    const gmr = sum(m);
    const found = {
      gmr,
      mean_age: divide(sum(m.map((value, x) => value * x)), gmr),
      share_0_14: divide(sum(m.slice(0, 15)), gmr),
      share_15_64: divide(sum(m.slice(15, 65)), gmr),
      share_65_plus: divide(sum(m.slice(65)), gmr),
    };
    const whole = turningAges(m, p);
    for (const [name, age] of Object.entries(whole)) {
      found[`${name}_age`] = refine(age, p, name === "low" ? -1 : 1);
      found[`${name}_rate`] = rate(found[`${name}_age`], p);
    }
    found.labour_shift = found.peak_age - found.low_age;
    found.parental_shift = parentalShift(m, found.low_age, whole.peak);
    found.jump = found.peak_rate - found.low_rate;
    return { ...found, ...ratios(p) };
  }

  // `rules` is the package's CLASSES. Rounding keeps 0.02 / 0.1 on its boundary.
  function classes(p, rules) {
    const values = { ...p, ...ratios(p) };
    const label = ([quantity, bounds, labels]) => {
      const value = Number(values[quantity].toFixed(12));
      return Number.isNaN(value) ? null : labels[bounds.filter((bound) => value >= bound).length];
    };
    return Object.fromEntries(Object.entries(rules).map(([name, rule]) => [name, label(rule)]));
  }

  return { FIRST, LAST, components, rate, measures, classes };
})();
