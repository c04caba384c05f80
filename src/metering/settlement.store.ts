import { Injectable } from '@nestjs/common';
import { SECOND_MS } from '../common/clock.js';
import { Database } from '../database/database.js';
import { arrayOf } from '../database/parameters.js';
import { RequestPool } from '../database/request-pool.js';
import { column, statement } from '../database/statement.js';
import { type Correction, isRefund } from './correction.js';
import { commitLazilyUnless, placeholders } from './ledger-sql.js';
import { RECEIPT_LIFE_MS } from './receipt.service.js';

const SETTLE = statement({
  name: 'settle receipts',
  text: `SELECT place::text FROM unnest(settle_receipts(${placeholders(2, 12)})) place
    WHERE ${commitLazilyUnless('$1')}`,
  row: { place: column.text },
});

const FORGET = statement({
  name: 'forget settled receipts',
  text: `
    DELETE FROM settled_receipts WHERE id IN (
      SELECT id FROM settled_receipts WHERE expires_at < $1 LIMIT $2 FOR UPDATE SKIP LOCKED)
    RETURNING 1 AS gone`,
  row: { gone: column.number },
});

@Injectable()
export class SettlementStore {
  constructor(
    private readonly pool: RequestPool,
    private readonly database: Database,
  ) {}

  /** Applies those whose receipts are not settled yet, and gives them. No receipt may come twice. */
  async apply(corrections: readonly Correction[], durable: boolean): Promise<Set<Correction>> {
    // One that changes nothing locks nothing.
    const changing = corrections.filter((each) => each.extra > 0 || isRefund(each));
    const periods = placesOf(
      changing.flatMap(({ receipt }) => [receipt.accountPeriodId, receipt.keyPeriodId]),
    );
    const accounts = placesOf(changing.map(({ receipt }) => receipt.accountId));
    const places = await this.pool.lines(SETTLE, [
      String(durable),
      arrayOf([...periods.keys()]),
      arrayOf([...accounts.keys()]),
      arrayOf(corrections, ({ receipt }) => receipt.id),
      arrayOf(corrections, ({ receipt }) =>
        Math.ceil((receipt.admittedAt.getTime() + RECEIPT_LIFE_MS) / SECOND_MS),
      ),
      arrayOf(corrections, ({ receipt }) => accounts.get(receipt.accountId)),
      arrayOf(corrections, ({ receipt }) => periods.get(receipt.keyPeriodId ?? '')),
      arrayOf(corrections, ({ receipt }) => periods.get(receipt.accountPeriodId ?? '')),
      arrayOf(corrections, (each) => each.extra),
      arrayOf(corrections, (each) => each.backIncluded),
      arrayOf(corrections, (each) => each.backCredits),
      arrayOf(corrections, (each) => each.backOverage),
    ]);
    return new Set(places.flatMap((place) => corrections[Number(place) - 1] ?? []));
  }

  /** Gives how many went, at most `limit`. */
  async forget(expiredBefore: Date, limit: number): Promise<number> {
    return (await this.database.run(FORGET, [expiredBefore, limit])).length;
  }
}

/** Each distinct id, with its place from 1. */
function placesOf(ids: (string | null)[]): Map<string, number> {
  const distinct = new Set(ids.filter((id) => id !== null));
  return new Map([...distinct].map((id, index) => [id, index + 1]));
}
