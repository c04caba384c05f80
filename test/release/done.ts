import { expect } from 'vitest';
import type { Answer } from '../support/http-client.js';

/** The body of a call that must succeed. */
export async function done(call: Promise<Pick<Answer, 'status' | 'body'>>) {
  const { status, body } = await call;
  expect(status, JSON.stringify(body)).toBeLessThan(300);
  return body;
}
