// The application's own work, shared so that the servers differ in their framework alone.

export const API_KEY = 'secret';

/** Lives as long as the application. */
export class Prices {
  total(quantity) {
    return quantity * 250;
  }
}

export function placeOrder(prices, userId, { sku, quantity, note }) {
  return { userId, sku, quantity, note, total: prices.total(quantity) };
}

/** For the servers that come with no validator. */
export function isOrder(body) {
  return (
    typeof body?.sku === 'string' &&
    body.sku.length >= 1 &&
    Number.isInteger(body.quantity) &&
    body.quantity >= 1 &&
    typeof body.note === 'string' &&
    body.note.length <= 200
  );
}

export function parseOrder(text) {
  try {
    const body = JSON.parse(text);
    return isOrder(body) ? body : undefined;
  } catch {
    return undefined;
  }
}

/** Tells the runner that the server listens. */
export function announce(port, figures) {
  console.log(JSON.stringify({ port: Number(port), ...figures }));
}
