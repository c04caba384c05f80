import type { Transaction } from '../database/database.js';

export interface Batches {
  readonly ids: string[];
  /** The times of their first and last record. */
  readonly first: Date;
  readonly last: Date;
}

const MOST_RECORDS = 200_000;
const MOST_BATCHES = 5000;

/** Folding, sealing and retention all write to `request_batches`, and take turns across replicas. */
export async function lockBatches(tx: Transaction): Promise<void> {
  await tx.query(`SELECT pg_advisory_xact_lock(hashtext('pocketbook-keys request batches'))`);
}

/**
 * Marks the oldest waiting batches as `done`, which the transaction must then make true. `more`
 * says that it took as many as one transaction should.
 */
export async function claimBatches(
  tx: Transaction,
  done: 'folded' | 'sealed',
  mostRecords = MOST_RECORDS,
): Promise<(Batches & { more: boolean }) | null> {
  await lockBatches(tx);
  const [claimed] = await tx.query<Batches & { more: boolean }>(
    `WITH waiting AS (
       SELECT id, sum(records) OVER (ORDER BY id) - records AS before
       FROM request_batches WHERE NOT ${done} ORDER BY id LIMIT ${MOST_BATCHES}
     ), claimed AS (
       UPDATE request_batches SET ${done} = true
       WHERE id = ANY (ARRAY(SELECT id FROM waiting WHERE before < ${mostRecords})) RETURNING *)
     SELECT array_agg(id) AS ids, min(first_at) AS first, max(last_at) AS last,
       sum(records) >= ${mostRecords} OR count(*) = ${MOST_BATCHES} AS more
     FROM claimed HAVING count(*) > 0`,
  );
  return claimed ?? null;
}
