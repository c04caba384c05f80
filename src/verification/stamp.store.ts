import { Injectable } from '@nestjs/common';
import { ACCOUNT_STAMP } from '../accounts/core/plan-rows.js';
import { ON_PRIMARY } from '../database/on-primary.js';
import { arrayOf } from '../database/parameters.js';
import { RequestPool } from '../database/request-pool.js';
import { column, statement } from '../database/statement.js';
import type { Stamps } from '../rate-limits/counter-store.js';

const CHANGED = statement({
  name: 'changed keys',
  text: `
    SELECT place::text FROM unnest($1::text[], $2::bigint[], $3::bigint[])
      WITH ORDINALITY held (key_id, key_stamp, account_stamp, place)
    WHERE ${ON_PRIMARY} AND (SELECT k.stamp = key_stamp AND ${ACCOUNT_STAMP} = account_stamp
      FROM api_keys k JOIN accounts a ON a.id = k.account_id WHERE k.id = key_id) IS NOT TRUE`,
  row: { place: column.text },
});

@Injectable()
export class StampStore {
  constructor(private readonly pool: RequestPool) {}

  /** Those of `keys` that have changed or gone since they were read, in one statement. */
  async changed<Key extends Stamps>(keys: readonly Key[]): Promise<Key[]> {
    const places = await this.pool.lines(CHANGED, [
      arrayOf(keys, (key) => key.id),
      arrayOf(keys, (key) => key.stamp),
      arrayOf(keys, (key) => key.accountStamp),
    ]);
    return places.flatMap((place) => keys[Number(place) - 1] ?? []);
  }
}
