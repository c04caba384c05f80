import type { Statement } from '../database/request-pool.js';

export const secondOf = (instant: string): string =>
  `coalesce(${instant}::bigint / 1000, floor(date_part('epoch', statement_timestamp()))::bigint)`;

/** What a window had used before this statement: nothing, once the clock has left it. */
const used = (window: string, seconds: number): string =>
  `CASE WHEN excluded.at_second / ${seconds} > c.at_second / ${seconds} THEN 0 ELSE c.${window}_used + c.granted END`;

/** The columns of `ask` that name one key's versions, and the test that those are current. */
const versionsOf = (
  who: string,
  first: number,
): Record<'arrays' | 'names' | 'current', string> => ({
  arrays: `$${first}::text[], $${first + 1}::int[], $${first + 2}::int[]`,
  names: `${who}_id, ${who}_version, ${who}_account_version`,
  current: `(${who}_id IS NULL OR (
    SELECT k.version = ${who}_version AND a.version = ${who}_account_version
    FROM api_keys k JOIN accounts a ON a.id = k.account_id WHERE k.id = ${who}_id))`,
});

/** Reads `columns`, and then the versions of each of `whose`, from arrays. */
function currentAsks(
  columns: [arrays: string, names: string],
  first: number,
  whose: readonly Confirming[],
): string {
  const keys = whose.map((who, index) => versionsOf(who, first + 3 * index));
  return `unnest(${[columns[0], ...keys.map(({ arrays }) => arrays)].join()})
    AS ask (${[columns[1], ...keys.map(({ names }) => names)].join()})
    WHERE ${keys.map(({ current }) => current).join(' AND ') || true}`;
}

/** The fields of an ask that can hold versions. */
type Confirming = 'confirm' | 'caller';

export interface Form extends Statement {
  readonly whose: readonly Confirming[];
}

/** Even a look-up that no row needs is set up, so a batch takes the first form that serves it. */
export type Forms = Record<'plain' | Confirming, Form>;

function inEachForm(name: string, text: (whose: readonly Confirming[]) => string): Forms {
  const form = (...whose: Confirming[]): Form => ({
    name: [name, ...whose].join(' '),
    text: text(whose),
    beside: 'counters',
    whose,
  });
  return { plain: form(), confirm: form('confirm'), caller: form('confirm', 'caller') };
}

export const CONFIRM = inEachForm(
  'current',
  (whose) => `SELECT bucket FROM ${currentAsks(['$1::text[]', 'bucket'], 2, whose)}`,
);

const ASKED: [string, string] = [
  '$2::text[], $3::int[], $4::int[], $5::int[], $6::int[]',
  'bucket, wanted, per_second, per_minute, per_hour',
];

/**
 * The `_used` columns leave out `granted`, the latest grant. That keeps this one flat upsert, and
 * setting a statement up costs PostgreSQL more than running it for a dozen rows.
 */
export const TAKE = inEachForm(
  'take',
  (whose) => `
    INSERT INTO rate_counters AS c (bucket, at_second, second_limit, minute_limit, hour_limit,
      granted, second_used, minute_used, hour_used)
    SELECT bucket, ${secondOf('$1')}, per_second, per_minute, per_hour, wanted, 0, 0, 0
    FROM ${currentAsks(ASKED, 7, whose)}
    ON CONFLICT (bucket) DO UPDATE SET
      at_second = greatest(c.at_second, excluded.at_second),
      second_used = ${used('second', 1)},
      minute_used = ${used('minute', 60)},
      hour_used = ${used('hour', 3600)},
      granted = greatest(0, least(excluded.granted,
        excluded.second_limit - ${used('second', 1)},
        excluded.minute_limit - ${used('minute', 60)},
        excluded.hour_limit - ${used('hour', 3600)}))
    RETURNING concat_ws(' ', bucket, at_second, granted, second_used, minute_used, hour_used) AS tally`,
);
