// Arithmetic that several parts share.

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const distinct = (values) => [...new Set(values)].sort((a, b) => a - b);

// The first position in `sorted` that holds more than `value`.
export function after(sorted, value) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The least and the greatest. `Math.min(...values)` overflows the stack on a long list.
export const extent = (values) =>
  values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);

// `value` without the digits that lie below `precision`.
export function rounded(value, precision) {
  const digits = -Math.floor(Math.log10(precision));
  return digits < 16 ? Number(value.toFixed(Math.max(digits, 0))) : value;
}

export function seeded(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}
