import { allows, type Conversion, mapMembers, type Shape } from '../convert/index.js';

/** What the formats `date` and `date-time` let through. */
const DATE_TIME = /^(\d{4}-\d\d-(\d\d))(?:[T\s](\d\d:\d\d:\d\d(?:\.\d+)?)(?:Z|([+-]\d\d):?(\d\d)?))?$/i;

/** A Standard Schema asks for a `Date`, so it is given one before it runs. Other text is left for it to judge. */
export function datesForStandard(shape: Shape, value: unknown, conversion: Conversion, isInside: boolean): unknown {
  if (typeof value === 'string') {
    const isAsked =
      wantsDate(shape, value) && (isInside || shape.variants.every((one) => !one.isDate || one.isStandard));
    return (isAsked && parseDate(value)) || value;
  }
  return mapMembers(shape, value, conversion, (inner, member) => datesForStandard(inner, member, conversion, isInside));
}

/** A class model is checked as JSON, so its dates are made afterwards. What a Standard Schema gave is left alone. */
export function datesForClasses(shape: Shape, value: unknown, conversion: Conversion): unknown {
  if (shape.variants.every(({ isStandard }) => isStandard)) return value;
  if (typeof value !== 'string') {
    return mapMembers(shape, value, conversion, (inner, member) => datesForClasses(inner, member, conversion));
  }
  if (!wantsDate(shape, value)) return value;
  // A leap second is a valid date-time, but no `Date` can hold it.
  return parseDate(value) ?? conversion.refuse('must be a date-time, such as 2024-05-17T09:30:00Z');
}

/** If a union also takes the text as a string, it stays one. */
function wantsDate({ variants }: Shape, text: string): boolean {
  return variants.some(({ isDate }) => isDate) && variants.every((one) => one.isDate || !allows(one, text));
}

function parseDate(text: string): Date | undefined {
  const [, day, dayOfMonth, time = '00:00:00', hours = '+00', minutes = '00'] = DATE_TIME.exec(text) ?? [];
  // `Date` would take 30 February for a day in March.
  if (day === undefined || new Date(day).getUTCDate() !== Number(dayOfMonth)) return undefined;
  const date = new Date(`${day}T${time}${hours}:${minutes}`);
  return Number.isNaN(date.getTime()) ? undefined : date;
}
