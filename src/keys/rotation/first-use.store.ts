import { Injectable } from '@nestjs/common';
import { Batcher } from '../../common/async/batcher.js';
import type { Transaction } from '../../database/database.js';
import { arrayOf } from '../../database/parameters.js';
import { RequestPool } from '../../database/request-pool.js';
import { column, statement } from '../../database/statement.js';
import type { Key } from '../key.js';

/** The update changes nothing. It makes the statement answer with the row that came first. */
const FIRST_STANDS = 'ON CONFLICT (secret_hash) DO UPDATE SET used = c.used';

/** In order, so that two replicas cannot deadlock. */
const USE = statement({
  name: 'first use',
  text: `
    WITH settled AS (
      INSERT INTO claimed_secrets AS c
      SELECT decode(digest, 'base64'), true FROM unnest($1::text[]) digest ORDER BY 1
      ${FIRST_STANDS} RETURNING secret_hash, used)
    SELECT encode(secret_hash, 'base64') AS digest FROM settled WHERE used`,
  row: { digest: column.text },
});

/**
 * A key whose row a change holds is skipped, and its next request closes it. The predecessor is
 * locked too, because a trigger raises its version.
 */
const CLOSE = statement({
  name: 'close claims',
  text: `
    UPDATE api_keys SET claim = 'closed' WHERE id = ANY (ARRAY(
      SELECT k.id FROM api_keys k JOIN api_keys predecessor ON predecessor.id = k.rotated_from
      WHERE k.claim = 'open'
        AND k.secret_hash = ANY (ARRAY(SELECT decode(unnest($1::text[]), 'base64')))
      FOR NO KEY UPDATE SKIP LOCKED))
    RETURNING id`,
  row: { id: column.text },
});

const RETIRE = statement({
  name: 'retire a secret',
  text: `
    WITH settled AS (
      INSERT INTO claimed_secrets AS c SELECT secret_hash, false FROM api_keys
      WHERE account_id = $1 AND id = $2 AND secret_hash IS NOT NULL
      ${FIRST_STANDS} RETURNING used)
    UPDATE api_keys SET claim = 'closed'
    WHERE account_id = $1 AND id = $2 AND (SELECT used FROM settled) RETURNING id`,
  row: { id: column.text },
});

/**
 * Settles the race between a claimed secret's first use and a claim that would replace it. A first
 * use runs on the request pool, and can wait only for the commit of such a claim.
 */
@Injectable()
export class FirstUseStore {
  private readonly batcher = new Batcher<string, boolean>(async (digests) => {
    const used = await this.pool.lines(USE, [arrayOf([...new Set(digests)])]);
    if (used.length > 0) await this.pool.lines(CLOSE, [arrayOf(used)], USE.name);
    const admitted = new Set(used);
    return digests.map((digest) => admitted.has(digest));
  });

  constructor(private readonly pool: RequestPool) {}

  /** Takes the secret's SHA-256 in base64. False when a claim has replaced the secret. */
  use(digest: string): Promise<boolean> {
    return this.batcher.add(digest);
  }

  /** Rules out a first use of the key's present secret. False, with the claim closed, if too late. */
  async retire(tx: Transaction, { accountId, id }: Key): Promise<boolean> {
    const closed = await tx.run(RETIRE, [accountId, id]);
    return closed.length === 0;
  }
}
