import { expect } from 'chai';
import { MortiseError } from 'mortise';

/** Asserts that `promise` rejects with a `MortiseError` of this code whose message holds every text, and returns it. */
export async function rejectsWith(promise: Promise<unknown>, code: string, ...texts: string[]): Promise<MortiseError> {
  const error = await promise.then(
    () => expect.fail(`Expected a rejection with ${code}, but the promise was fulfilled.`),
    (reason: unknown) => reason,
  );
  if (!(error instanceof MortiseError)) throw new Error(`Expected a MortiseError with ${code}.`, { cause: error });
  expect(error.code, error.message).to.equal(code);
  for (const text of texts) expect(error.message).to.include(text);
  return error;
}
