import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { listKeys } from '../../src/cli/key-list.js';
import { guardedService } from '../support/guarded-service.js';

const service = guardedService();
afterEach(() => vi.restoreAllMocks());

async function search(text: string, key = service.adminKey) {
  const keyFile = join(service.dataDir, 'listing-key');
  writeFileSync(keyFile, key);
  const fetched = vi.spyOn(globalThis, 'fetch');
  const { items } = await listKeys({ url: service.url, keyFile, search: text });
  const urls = fetched.mock.calls.map(([url]) => String(url)).join(' ');
  return { names: items.map(({ name }) => name), urls };
}

it.each(['acme_4f9d2c7b1e8a6053', 'Bearer 4f9d2c7b1e8a6053'])(
  'keeps the unknown secret "%s" out of every URL',
  async (secret) => {
    const { names, urls } = await search(secret);

    expect(names).toEqual([]);
    expect(urls).toContain('/api-keys?');
    expect(urls).not.toContain('4f9d2c7b');
  },
);

it('finds a name or a metadata value that looks like a secret', async () => {
  await service.createKey({ name: 'Tenant', metadata: { ids: ['cus_9S6XKzkNRiz8i3'] } });
  await service.createKey({ name: 'For CÜS_9s6xkzknriz8i3' });
  await service.createKey({ name: 'Same ending z8i3' });

  expect((await search('cus_9S6XKzkNRiz8i3')).names).toEqual(['For CÜS_9s6xkzknriz8i3', 'Tenant']);
});

it('searches with a key that may call the list and nothing else', async () => {
  const { key } = await service.createKey({
    name: 'Inventory',
    permissions: ['keys.read'],
    allowedEndpoints: ['GET /api/v1/api-keys'],
  });

  expect((await search('inventory', key)).names).toEqual(['Inventory']);
});
