import { ACCOUNT_STAMP } from '../accounts/core/plan-rows.js';
import { ON_PRIMARY } from '../database/on-primary.js';
import { column, type Columns, type Statement, statement } from '../database/statement.js';
import {
  eachWindow,
  type LimitWindow,
  LONGEST_WINDOW_SECONDS,
  WINDOWS,
} from '../keys/limit-windows.js';

const secondOf = (instant: string): string =>
  `coalesce(${instant}::bigint / 1000, floor(date_part('epoch', statement_timestamp()))::bigint)`;

/** What a window had used before this statement: nothing, once the clock has left it. */
const used = ({ name, seconds }: LimitWindow): string =>
  `CASE WHEN excluded.at_second / ${seconds} > c.at_second / ${seconds} THEN 0 ELSE c.${name}_used + c.granted END`;

/** Of a row whose three columns of `STAMPS` name a key as it was cached. */
const IS_CURRENT = `(SELECT k.stamp = key_stamp AND ${ACCOUNT_STAMP} = account_stamp
  FROM api_keys k JOIN accounts a ON a.id = k.account_id WHERE k.id = key_id)`;
const STAMPS = 'key_id, key_stamp, account_stamp';
const stampArrays = (first: number): string =>
  `$${first}::text[], $${first + 1}::bigint[], $${first + 2}::bigint[]`;

/**
 * What a batch has to confirm: nothing, keys, or keys and callers of `/verify`. Even a look-up
 * that no row needs is set up, so each has a statement of its own.
 */
type Form = 'none' | 'keys' | 'callers';
export type Forms = Record<Form, Statement>;

/** The requests that are current. Parameters from `first` on: keys, places among the callers, callers. */
function currentRequests([arrays, names]: [string, string], first: number, form: Form): string {
  if (form === 'none') return `unnest(${arrays}) ask (${names})`;
  const requests = (moreArrays = '', moreNames = ''): string =>
    `unnest(${arrays}, ${stampArrays(first)}${moreArrays}) ask (${names}, ${STAMPS}${moreNames})
    WHERE (key_id IS NULL OR ${IS_CURRENT})`;
  if (form === 'keys') return requests();
  return `${requests(`, $${first + 3}::int[]`, ', caller')} AND (caller IS NULL OR caller = ANY (ARRAY(
    SELECT place FROM unnest(${stampArrays(first + 4)}) WITH ORDINALITY callers (${STAMPS}, place)
    WHERE ${IS_CURRENT})))`;
}

function inEachForm(name: string, row: Columns, text: (form: Form) => string): Forms {
  const inForm = (form: Form): Statement =>
    statement({ name: `${name} ${form}`, text: text(form), row });
  return { none: inForm('none'), keys: inForm('keys'), callers: inForm('callers') };
}

export const CONFIRM = inEachForm(
  'confirm',
  { bucket: column.text },
  (
    form,
  ) => `SELECT bucket FROM (SELECT bucket FROM ${currentRequests(['$1::text[]', 'bucket'], 2, form)})
    confirmed WHERE ${ON_PRIMARY}`,
);

/** After the instant come the buckets, the numbers wanted and each window's limits. */
const FIRST_LIMIT = 4;
const ASKED: [string, string] = [
  `$2::text[], $3::int[], ${eachWindow((_window, index) => `$${FIRST_LIMIT + index}::int[]`)}`,
  `bucket, wanted, ${eachWindow(({ name }) => `per_${name}`)}`,
];
const LIMIT_COLUMNS = eachWindow(({ name }) => `${name}_limit`);
const USED_COLUMNS = eachWindow(({ name }) => `${name}_used`);

/**
 * The `_used` columns leave out `granted`, the latest grant. That keeps this one flat upsert, and
 * setting a statement up costs PostgreSQL more than running it for a dozen rows.
 */
export const TAKE = inEachForm(
  'take',
  { counts: column.text },
  (form) => `
    INSERT INTO rate_counters AS c (bucket, at_second, ${LIMIT_COLUMNS}, granted, ${USED_COLUMNS})
    SELECT bucket, ${secondOf('$1')}, ${eachWindow(({ name }) => `per_${name}`)},
      wanted, ${eachWindow(() => 0)}
    FROM ${currentRequests(ASKED, FIRST_LIMIT + WINDOWS.length, form)}
    ON CONFLICT (bucket) DO UPDATE SET
      at_second = greatest(c.at_second, excluded.at_second),
      ${eachWindow((window) => `${window.name}_used = ${used(window)}`)},
      granted = greatest(0, least(excluded.granted,
        ${eachWindow((window) => `excluded.${window.name}_limit - ${used(window)}`)}))
    RETURNING concat_ws(' ', bucket, at_second, granted, ${USED_COLUMNS}) AS counts`,
);

/** Brings each window up to what another store has counted in it. */
export const RAISE = statement({
  name: 'raise counters',
  text: `
    INSERT INTO rate_counters AS c (bucket, at_second, ${USED_COLUMNS}, ${LIMIT_COLUMNS}, granted)
    SELECT *, ${eachWindow(() => 0)}, 0
    FROM unnest($1::text[], $2::bigint[], ${eachWindow((_window, index) => `$${index + 3}::int[]`)})
    ON CONFLICT (bucket) DO UPDATE SET
      at_second = greatest(c.at_second, excluded.at_second), granted = 0,
      ${eachWindow(
        (window) => `${window.name}_used = greatest(${used(window)}, CASE
          WHEN excluded.at_second / ${window.seconds} >= c.at_second / ${window.seconds}
          THEN excluded.${window.name}_used END)`,
      )}`,
});

/** A counter whose longest window has passed says nothing, and addresses would pile up. */
export const SWEEP = statement({
  name: 'sweep counters',
  text: `
    DELETE FROM rate_counters WHERE bucket IN (
      SELECT bucket FROM rate_counters
      WHERE at_second / ${LONGEST_WINDOW_SECONDS} < ${secondOf('$1')} / ${LONGEST_WINDOW_SECONDS} - 1
      LIMIT $2 FOR UPDATE SKIP LOCKED) RETURNING 1 AS gone`,
  row: { gone: column.number },
});
