// A series holds one figure a round, and `undefined` for a round that its server sat out.

export function quantile(series, share) {
  const sorted = (series ?? []).filter((value) => value !== undefined).sort((a, b) => a - b);
  if (sorted.length === 0) return undefined;
  const at = (sorted.length - 1) * share;
  return sorted[Math.floor(at)] + (sorted[Math.ceil(at)] - sorted[Math.floor(at)]) * (at % 1);
}

export function median(series) {
  return quantile(series, 0.5);
}

/** Round by round, so that a slow spell of the machine falls on both sides. */
export function ratios(series = [], base = []) {
  return Array.from(series, (value, round) => (value && base[round] ? value / base[round] : undefined));
}

export function ratio(series, base) {
  return median(ratios(series, base));
}

/** Every other round runs backwards, so that no server always follows the same one. */
export function inTurn(names, round) {
  return round % 2 ? names.toReversed() : names;
}
