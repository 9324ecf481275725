// eslint-disable-next-line no-control-regex -- JSON escapes these
const NEEDS_ESCAPES = /[\x00-\x1f"\\\ud800-\udfff]/;
const DAY_MS = 86_400_000;
const YEAR_10000_MS = 253_402_300_800_000;
const [QUOTE, DASH, COLON, DOT, T, Z, ZERO] = [34, 45, 58, 46, 84, 90, 48];

export function writeString(text: string): string {
  return NEEDS_ESCAPES.test(text) ? JSON.stringify(text) : '"' + text + '"';
}

/** Writes a valid date as `toISOString` does, which is several times slower. */
export function writeDate(date: Date): string {
  const time = date.getTime();
  if (time < 0 || time >= YEAR_10000_MS) return `"${date.toISOString()}"`;
  const days = div(time, DAY_MS);
  const ms = (time - days * DAY_MS) | 0;

  // The calendar repeats every 400 years. Years are counted from 1 March here, so that a leap day comes last.
  const sinceYearZero = days + 719_468;
  const dayOfEra = sinceYearZero % 146_097;
  const leapDays = div(dayOfEra, 1460) - div(dayOfEra, 36_524) + div(dayOfEra, 146_096);
  const yearOfEra = div(dayOfEra - leapDays, 365);
  const dayOfYear = dayOfEra - (365 * yearOfEra + div(yearOfEra, 4) - div(yearOfEra, 100));
  const sinceMarch = div(5 * dayOfYear + 2, 153);
  const day = dayOfYear - div(153 * sinceMarch + 2, 5) + 1;
  const month = sinceMarch < 10 ? sinceMarch + 3 : sinceMarch - 9;
  const year = div(sinceYearZero, 146_097) * 400 + yearOfEra + (month <= 2 ? 1 : 0);

  const hour = div(ms, 3_600_000);
  const minute = div(ms, 60_000) % 60;
  const second = div(ms, 1000) % 60;
  const fraction = ms % 1000;
  // One call makes a flat string, where a template would make a dozen pieces.
  // prettier-ignore
  return String.fromCharCode(
    QUOTE, digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1),
    DASH, digit(month, 10), digit(month, 1), DASH, digit(day, 10), digit(day, 1),
    T, digit(hour, 10), digit(hour, 1), COLON, digit(minute, 10), digit(minute, 1), COLON, digit(second, 10), digit(second, 1),
    DOT, digit(fraction, 100), digit(fraction, 10), digit(fraction, 1), Z, QUOTE,
  );
}

/** The character code of a number's digit, at the place of 1, 10, 100 or 1000. */
function digit(number: number, place: number): number {
  return ZERO + (div(number, place) % 10);
}

function div(dividend: number, divisor: number): number {
  return (dividend / divisor) | 0;
}
