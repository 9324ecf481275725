import type { Trigger } from './trigger.js';

/** Calls `onDue` at each of a trigger's turns, until the returned function is called. Missed turns become one. */
export function startTicker(trigger: Trigger, onDue: (scheduledAt: Date) => void): () => void {
  let timer: NodeJS.Timeout | undefined;

  const sleepUntil = (due: number | undefined): void => {
    if (due === undefined) return;
    timer = setTimeout(wake, Math.min(Math.max(due - trigger.now(), 1), trigger.maxSleepMs), due);
  };
  const wake = (due: number): void => {
    const now = trigger.now();
    if (now < due) return sleepUntil(due);
    sleepUntil(trigger.next(due, now));
    onDue(trigger.toDate(due));
  };

  const start = trigger.now();
  sleepUntil(trigger.next(start, start));
  return () => clearTimeout(timer);
}
