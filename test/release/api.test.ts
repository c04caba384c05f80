import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { guardedService } from '../support/guarded-service.js';
import { requireFirstRelease } from '../support/released.js';
import { breakingChanges } from './breaking-changes.js';

const FILE = new URL('../../docs/openapi.json', import.meta.url);
const committed = () => JSON.parse(readFileSync(FILE, 'utf8'));
const service = guardedService();

it('keeps every route, field and error code of the committed document, which is up to date', async () => {
  const served = (await service.call('GET', '/docs/openapi.json')).body;
  // First, so that `npm test -- -u` can record an addition but never a break.
  expect(breakingChanges(committed(), served)).toEqual([]);
  await expect(`${JSON.stringify(served, null, 2)}\n`).toMatchFileSnapshot(
    '../../docs/openapi.json',
  );
});

it(
  'keeps every route, field and error code of release 1.0',
  { timeout: 600_000 },
  async (context) => {
    const { folder } = await requireFirstRelease(context);
    const released = JSON.parse(readFileSync(join(folder, 'docs/openapi.json'), 'utf8'));
    const served = (await service.call('GET', '/docs/openapi.json')).body;
    expect(breakingChanges(released, served)).toEqual([]);
  },
);

const schemas = (document: any) => document.components.schemas;
const createKey = (document: any) => document.paths['/api/v1/api-keys'].post;

it.each<[string, (document: any) => unknown]>([
  ['POST /api/v1/leaks is gone', (d) => delete d.paths['/api/v1/leaks']],
  ['.name is gone', (d) => delete schemas(d).KeyView.properties.name],
  ['.rateLimit has another type', (d) => (schemas(d).KeyView.properties.rateLimit.type = 'string')],
  ['.id may now be null', (d) => (schemas(d).KeyView.properties.id.nullable = true)],
  ['has lost the value invalid_request', (d) => schemas(d).Problem.properties.code.enum.shift()],
  ['has lost the code key_revoked', (d) => (createKey(d).responses[401].description = '')],
  ['now needs graceEndsAt', (d) => (schemas(d).RotateInput.required = ['graceEndsAt'])],
  ['has a lower maximum', (d) => (schemas(d).RotateInput.properties.gracePeriodDays.maximum = 7)],
  ['Idempotency-Key is gone', (d) => (createKey(d).parameters = [])],
])('finds the break "%s"', (expected, change) => {
  const changed = committed();
  change(changed);
  expect(breakingChanges(committed(), changed).join('\n')).toContain(expected);
});

it('lets routes, fields and codes be added', () => {
  const grown = committed();
  grown.paths['/api/v1/later'] = grown.paths['/api/v1/leaks'];
  schemas(grown).KeyView.properties.later = { type: 'string' };
  schemas(grown).RotateInput.properties.later = { type: 'string' };
  schemas(grown).Problem.properties.code.enum.push('later');
  expect(breakingChanges(committed(), grown)).toEqual([]);
});
