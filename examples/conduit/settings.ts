import { MortiseError } from 'mortise';

/** What the environment says about serving. `database/` reads its own variables. */
export const settings = {
  corsOrigins: list('CORS_ORIGINS'),
  validateResponses: process.env.VALIDATE_RESPONSES === '1',
  trustProxy: wholeNumber('TRUST_PROXY'),
  shutdownDelayMs: wholeNumber('SHUTDOWN_DELAY_MS'),
};

function list(name: string): string[] {
  const items = (process.env[name] ?? '').split(',');
  return items.map((item) => item.trim()).filter(Boolean);
}

function wholeNumber(name: string): number {
  const text = process.env[name]?.trim() || '0';
  if (/^\d+$/.test(text)) return Number(text);
  throw new MortiseError('INVALID_OPTION', `${name} is ${JSON.stringify(text)}. Set it to a whole number, such as 1.`);
}
