import { InvalidArgumentError } from 'commander';
import { findJsonLoss } from '../common/input/json-loss.js';
import { ApiClient } from './api-client.js';
import { CommandFailure } from './command-failure.js';
import { type ConnectionOptions, findConnection } from './connection.js';

/** Each other option is named for a field of the API, which checks its value. */
export type Options = ConnectionOptions & Record<string, unknown>;
export type ListOptions = Options & { limit?: number };

const PAGE_SIZE = 1000;
/** Commander turns a null into empty text, so this stands for it until it is sent. */
const NONE = { toJSON: (): null => null };

/** Calls the service, and words a refused field as the option that it came from. */
export async function call<Answer>(
  options: Options,
  ...request: Parameters<ApiClient['call']>
): Promise<Answer> {
  try {
    return await new ApiClient(findConnection(options)).call<Answer>(...request);
  } catch (error) {
    if (options.json || !(error instanceof CommandFailure)) throw error;
    const errors = error.report.errors?.map(({ field, message }) => ({
      field: field in options ? `--${field.replace(/[A-Z]/g, '-$&').toLowerCase()}` : field,
      message,
    }));
    throw new CommandFailure({ ...error.report, errors }, error.exitCode);
  }
}

export function fieldsIn({
  url: _url,
  keyFile: _keyFile,
  json: _json,
  account: _account,
  ...fields
}: Options): object {
  return fields;
}

/** Reads a list's pages, up to `--limit` items. `field` names the list in each page. */
export async function listAll<Item>(
  { limit = Infinity, ...options }: ListOptions,
  path: string,
  field: string,
  keep: (item: Item) => boolean = () => true,
): Promise<{ items: Item[]; nextCursor: string | null }> {
  type Page = Record<string, Item[]> & { nextCursor: string | null };
  const items: Item[] = [];
  let nextCursor: string | null = null;
  do {
    const query = new URLSearchParams(fieldsIn(options) as Record<string, string>);
    query.set('limit', String(Math.min(PAGE_SIZE, limit - items.length)));
    if (nextCursor !== null) query.set('cursor', nextCursor);
    const page: Page = await call<Page>(options, 'GET', `${path}?${query.toString()}`);
    items.push(...(page[field] ?? []).filter(keep));
    nextCursor = page.nextCursor;
  } while (nextCursor !== null && items.length < limit);
  return { items, nextCursor };
}

export function commaList(text: string, earlier: string[] = []): string[] {
  const items = text.split(',').filter((item) => item.trim() !== '');
  // An empty variable would otherwise lift the limit that it was meant to set.
  if (items.length === 0) throw new InvalidArgumentError('Give a value, or leave the option out.');
  return [...earlier, ...items];
}

export function jsonValue(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new InvalidArgumentError('It is not JSON. Put single quotes round the whole of it.');
  }
  const loss = findJsonLoss(text);
  if (loss) throw new InvalidArgumentError(`${loss.field || 'It'} ${loss.message}`);
  return value;
}

export function positiveCount(text: string): number {
  if (/^[1-9]\d*$/.test(text.trim())) return Number(text);
  throw new InvalidArgumentError('Give a whole number above 0.');
}

/** For an option that edits a field which may be null. */
export function orNone<Value>(
  read: (text: string) => Value,
): (text: string) => Value | typeof NONE {
  return (text) => (text.trim().toLowerCase() === 'none' ? NONE : read(text));
}
