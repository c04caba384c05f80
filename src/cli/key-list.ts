import { redactSecrets } from '../common/secrets/redact-secrets.js';
import { possibleSecret, readsAsWords } from '../keys/list/search-text.js';
import { call, listAll, type ListOptions, type Options } from './api-command.js';
import { CommandFailure } from './command-failure.js';
import type { Key } from './key-output.js';

/** As much of a secret as its preview shows. */
const SHOWN_CHARACTERS = 4;
/** A key with `allowedEndpoints` may be able to list and not to look up, and 1.0 has no look-up. */
const NO_MATCH = ['not_found', 'endpoint_not_allowed', 'route_not_found'];

/** An imported secret can look like any word, so a search is first tried as one, in a body. */
export async function listKeys(
  options: ListOptions,
): Promise<{ items: Key[]; nextCursor: string | null }> {
  const text = typeof options.search === 'string' ? options.search.trim() : '';
  const secret = possibleSecret(text);
  const found = await findBySecret(secret ?? text, options);
  if (found) return { items: [found], nextCursor: null };
  if (secret !== null && redactSecrets(text) !== text) return { items: [], nextCursor: null };
  if (secret === null || readsAsWords(text)) return listAll<Key>(options, '/api-keys', 'apiKeys');

  // It may be a secret that matches nothing, so only its end goes into the URL.
  const narrowed = { ...options, search: text.slice(-SHOWN_CHARACTERS) };
  return listAll<Key>(narrowed, '/api-keys', 'apiKeys', (key) =>
    holdsText([key.name, key.keyPreview, key.metadata], text.toLowerCase()),
  );
}

async function findBySecret(key: string, options: Options): Promise<Key | null> {
  if (!/^[!-~]+$/.test(key)) return null;
  try {
    return await call<Key>(options, 'POST', '/api-keys/lookup', { key });
  } catch (error) {
    if (error instanceof CommandFailure && NO_MATCH.includes(error.report.code)) return null;
    throw error;
  }
}

/** Searches as the service does: in values at any depth, whatever their letter case and accents. */
function holdsText(value: unknown, text: string): boolean {
  if (value === null) return false;
  if (typeof value === 'object') return Object.values(value).some((part) => holdsText(part, text));
  const written = typeof value === 'string' ? value : JSON.stringify(value);
  return written.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase().includes(text);
}
