import { Injectable } from '@nestjs/common';
import { tallyByKey, UNFOLDED } from '../audit/record-sql.js';
import type { Need } from '../audit/request-need.js';
import { RequestPartitionStore } from '../audit/request-partition.store.js';
import { paced } from '../common/async/pacing.js';
import { daysAfter } from '../common/clock.js';
import { column, statement } from '../database/statement.js';
import { foldedNeeds, LAST_VERIFY_CALL, startOfDay } from './traffic-sql.js';
import { VERIFY_CALL } from './verify-call.js';

const OF_ACCOUNT = 'key_id IN (SELECT id FROM api_keys WHERE account_id = $1)';

const WAITING = tallyByKey({
  by: ['need_id'],
  measures: 'count(*) AS requests',
  where: `at >= $2 AND at < $3 AND reason IS NULL AND ${UNFOLDED}`,
  whose: 'account_id = $1',
});

const NEEDS_BY_KEY = statement({
  name: 'needs of the keys of an account',
  text: `WITH counted AS (
      SELECT lineage_id, need_id FROM (
        SELECT key_id, need_id, requests FROM (${foldedNeeds(OF_ACCOUNT, '$2', '$3')}) folded
        UNION ALL
        SELECT key_id, need_id, requests FROM (${WAITING}) waiting
      ) parts JOIN api_keys ON id = key_id GROUP BY 1, 2 HAVING sum(requests) > 0
    ), known AS (
      SELECT lineage_id, array_agg(need_id) AS ids FROM counted
      GROUP BY 1 HAVING bool_and(need_id IS NOT NULL))
    SELECT k.id AS "keyId", ids,
      coalesce(max(${LAST_VERIFY_CALL}) OVER (PARTITION BY lineage_id) >= $2, false) AS verifies
    FROM known JOIN api_keys k USING (lineage_id) LEFT JOIN key_activity ON key_id = k.id
    WHERE k.account_id = $1`,
  row: { keyId: column.text, ids: column.bigints, verifies: column.boolean },
});

const NEEDS = statement({
  name: 'request needs by id',
  text: 'SELECT id, need FROM request_needs WHERE id = ANY ($1)',
  row: { id: column.bigint, need: column.json<Need>() },
});

@Injectable()
export class AccountNeedsStore {
  constructor(private readonly partitions: RequestPartitionStore) {}

  /**
   * What each key's lineage needed on the UTC days of a period. It leaves out a lineage with no
   * admitted request, or with one whose scopes are not on record.
   */
  byKey(accountId: string, from: Date, to: Date): Promise<Map<string, Need[]>> {
    return this.partitions.inSnapshot(async (tx) => {
      const days = [startOfDay(from), daysAfter(startOfDay(to), 1)];
      const keys = await tx.run(NEEDS_BY_KEY, [accountId, ...days]);
      const rows = await tx.run(NEEDS, [[...new Set(keys.flatMap(({ ids }) => ids))]]);
      const needs = new Map(rows.map(({ id, need }) => [id, need]));
      const byKey = new Map<string, Need[]>();
      for await (const { keyId, ids, verifies } of paced(keys)) {
        const own = ids.flatMap((id) => needs.get(id) ?? []);
        if (own.length === ids.length)
          byKey.set(keyId, verifies ? [...own, VERIFY_CALL.need] : own);
      }
      return byKey;
    });
  }
}
