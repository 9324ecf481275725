const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const TIME = /(?<time>\d\d:\d\d:\d\d)/.source;
const FORMATS = [
  // Sun, 06 Nov 1994 08:49:37 GMT
  `[A-Z][a-z]{2}, (?<day>\\d\\d?) (?<month>\\w{3}) (?<year>\\d{4}) ${TIME} GMT`,
  // Sunday, 06-Nov-94 08:49:37 GMT
  `[A-Z][a-z]+day, (?<day>\\d\\d)-(?<month>\\w{3})-(?<year>\\d\\d) ${TIME} GMT`,
  // Sun Nov  6 08:49:37 1994
  `[A-Z][a-z]{2} (?<month>\\w{3}) (?<day>[ \\d]\\d) ${TIME} (?<year>\\d{4})`,
].map((format) => new RegExp(`^${format}$`));

/**
 * The time of a date in a format of RFC 9110, section 5.6.7, or else `NaN`. `Date.parse` alone would take `2099` for a
 * date, and read the last format in the server's time zone.
 */
export function parseHttpDate(text: string | undefined): number {
  const fields = text && FORMATS.map((format) => format.exec(text)?.groups).find(Boolean);
  if (!fields) return NaN;
  const day = Number(fields.day);
  const month = MONTHS.indexOf(fields.month!) + 1;
  const time = Date.parse(`${fullYear(fields.year!)}-${twoDigits(month)}-${twoDigits(day)}T${fields.time}Z`);
  // 31 February would be taken for a day in March.
  return new Date(time).getUTCDate() === day ? time : NaN;
}

/** Two digits mean the latest such year that is at most 50 years ahead. */
function fullYear(digits: string): string {
  if (digits.length === 4) return digits;
  const latest = new Date().getUTCFullYear() + 50;
  return String(latest - ((latest - Number(digits)) % 100));
}

function twoDigits(value: number): string {
  return String(value).padStart(2, '0');
}
