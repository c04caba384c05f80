import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import type { Transaction } from '../../database/database.js';
import { column, statement } from '../../database/statement.js';
import { AuditEntry } from '../audit-entry.entity.js';
import { RECORDS_IN_TURN, recordsInBulk, tallyByKey } from '../record-sql.js';
import type { Batches } from '../request-batch.store.js';
import { dayEdges, POSITIONS_IN_A_PART } from './manifest.js';
import { SealManifest } from './seal-manifest.entity.js';

export interface NewSeal {
  accountId: string;
  day: string;
  records: number;
  from: Date;
  to: Date;
  digest: string;
}

export interface StoredSeal {
  sequence: number;
  digest: string;
  manifest: string | null;
}

export interface StrayRecords {
  batch: string;
  from: Date;
  to: Date;
}

const SEALS_A_PAGE = 10;

/**
 * A row in PostgreSQL's binary wire format, which drivers rely on staying the same in every
 * version. Unlike a row's text, it ignores TimeZone, DateStyle and extra_float_digits; its texts
 * are in the client's encoding, which the driver fixes at UTF-8. The casts pin each field's type.
 */
const RECORD_BYTES = `record_send(ROW(at::timestamptz, position::int4, count::int4, latency_ms::float4,
  status::int2, in_query::bool, account_id::text, key_id::text, user_id::text, method::text,
  path::text, pattern::text, reason::text, ip_address::text, request_id::text))`;

const epochMs = (time: string): string => `floor(extract(epoch FROM ${time}) * 1000)`;

/** A fresh partition's statistics can make a whole scan for each batch look cheap. */
const PLAN_BY_BATCH = `SET LOCAL enable_seqscan = off; SET LOCAL jit = off; SET LOCAL work_mem = '64MB'`;

const otherJoins = (setting: 'off' | 'DEFAULT'): string =>
  `SET LOCAL enable_nestloop = ${setting}; SET LOCAL enable_mergejoin = ${setting}`;

/** The manifest lines of `records`, which is what follows `FROM`. */
function manifestLines(records: string): string {
  return `
    SELECT account_id, day, batch, part,
      concat_ws(' ', batch, part, records, ${epochMs('first')}, ${epochMs('last')}, encode(digest, 'hex')) AS line,
      records, first, last
    FROM (
      SELECT batch_id AS batch, position / ${POSITIONS_IN_A_PART} AS part, account_id,
        (date_bin('24 hours', at, 'epoch') AT TIME ZONE 'UTC')::date AS day,
        count(*) AS records, min(at) AS first, max(at) AS last,
        sha256(string_agg(${RECORD_BYTES}, ''::bytea ORDER BY position)) AS digest
      FROM ${records} GROUP BY 1, 2, 3, 4
    ) parts`;
}

/** The condition on request records that should be under a seal. */
const SETTLED = 'batch_id <> ALL (ARRAY(SELECT id FROM request_batches WHERE NOT sealed))';

const WRITE_MANIFESTS = statement({
  name: 'write seal manifests',
  text: `WITH seals AS (
      SELECT *, sha256(convert_to(manifest, 'UTF8')) AS digest FROM (
        SELECT account_id, day, string_agg(line, E'\\n' ORDER BY batch, part) AS manifest,
          sum(records)::int AS records, min(first) AS first, max(last) AS last
        FROM (${manifestLines(recordsInBulk('batch_id = ANY ($1) AND at BETWEEN $2 AND $3'))}) lines GROUP BY 1, 2) manifests
    ), kept AS (
      INSERT INTO seal_manifests (account_id, day, digest, manifest)
      SELECT account_id, day, digest, manifest FROM seals ON CONFLICT DO NOTHING)
    SELECT account_id AS "accountId", to_char(day::timestamp, 'YYYY-MM-DD') AS day, records,
      first AS "from", last AS "to", encode(digest, 'hex') AS digest
    FROM seals ORDER BY account_id, day`,
  row: {
    accountId: column.text,
    day: column.text,
    records: column.number,
    from: column.timestamp,
    to: column.timestamp,
    digest: column.text,
  },
});

const LINES_NOW = statement({
  name: 'manifest lines of batches',
  text: `SELECT line FROM unnest($1::bigint[]) asked, LATERAL (${manifestLines(`${RECORDS_IN_TURN}
    WHERE batch_id = asked AND account_id = $2 AND at >= $3 AND at < $4`)}) lines
    ORDER BY batch, part`,
  row: { line: column.text },
});

const COUNT_SETTLED = statement({
  name: 'count settled request records',
  text: `SELECT coalesce(sum(records), 0)::float8 AS records FROM (${tallyByKey({
    measures: 'count(*) AS records',
    where: `at >= $2 AND at < $3 AND ${SETTLED}`,
    whose: 'account_id = $1',
  })}) keys`,
  row: { records: column.number },
});

const FIRST_STRAY = statement({
  name: 'first batch without a seal',
  text: `SELECT * FROM (
      SELECT batch_id AS batch, min(at) AS "from", max(at) AS "to" FROM ${RECORDS_IN_TURN}
      WHERE account_id = $1 AND at >= $2 AND at < $3 AND ${SETTLED} GROUP BY 1
    ) found WHERE NOT EXISTS (
      SELECT FROM (
        SELECT split_part(string_to_table(manifest, E'\\n'), ' ', 1) AS batch
        FROM seal_manifests WHERE day = $4 AND account_id = $1
      ) listed WHERE listed.batch = found.batch::text)
    ORDER BY "from" LIMIT 1`,
  row: { batch: column.bigint, from: column.timestamp, to: column.timestamp },
});

@Injectable()
export class SealStore {
  /** Digests the batches where they lie, into one manifest an account and day, by account id. */
  async writeManifests(tx: Transaction, { ids, first, last }: Batches): Promise<NewSeal[]> {
    await tx.command(`${PLAN_BY_BATCH}; ${otherJoins('off')}`);
    const seals = await tx.run(WRITE_MANIFESTS, [ids, first, last]);
    await tx.command(otherJoins('DEFAULT'));
    return seals;
  }

  /** The seals of a day, a page at a time, leaving out those whose records retention has dropped. */
  async *sealsInForce(
    tx: Transaction,
    accountId: string,
    day: string,
  ): AsyncGenerator<StoredSeal[]> {
    const entries = tx.repository(AuditEntry);
    const expiry = await entries.findOne({
      select: { id: true },
      where: { accountId, action: 'requests.expired', subject: day },
      order: { id: 'DESC' },
    });
    for (let after: string | undefined = expiry?.id ?? '0'; after !== undefined;) {
      const page: AuditEntry[] = await entries.find({
        where: { accountId, action: 'requests.sealed', subject: day, id: MoreThan(after) },
        order: { id: 'ASC' },
        take: SEALS_A_PAGE,
      });
      const seals: StoredSeal[] = [];
      for (const entry of page) {
        const digest = digestIn(entry);
        const kept = await tx
          .repository(SealManifest)
          .findOneBy({ day, accountId, digest: Buffer.from(digest, 'hex') });
        seals.push({ sequence: Number(entry.id), digest, manifest: kept?.manifest ?? null });
      }
      yield seals;
      after = page[SEALS_A_PAGE - 1]?.id;
    }
  }

  /** The lines that a manifest of these batches would have now. */
  async linesNow(
    tx: Transaction,
    accountId: string,
    day: string,
    batches: string[],
  ): Promise<string[]> {
    await tx.command(PLAN_BY_BATCH);
    const rows = await tx.run(LINES_NOW, [batches, accountId, ...dayEdges(day)]);
    await tx.command('SET LOCAL enable_seqscan = DEFAULT');
    return rows.map(({ line }) => line);
  }

  async countSettled(tx: Transaction, accountId: string, day: string): Promise<number> {
    return (await tx.one(COUNT_SETTLED, [accountId, ...dayEdges(day)])).records;
  }

  /** The first batch with records on that day which no manifest lists. */
  async firstStray(
    tx: Transaction,
    accountId: string,
    day: string,
  ): Promise<StrayRecords | undefined> {
    const [stray] = await tx.run(FIRST_STRAY, [accountId, ...dayEdges(day), day]);
    return stray;
  }

  /** Gives the accounts that had any, in order of id. The transaction must hold the lock on batches. */
  async deleteManifests(tx: Transaction, day: string): Promise<string[]> {
    const manifests = tx.repository(SealManifest);
    const oneEach = await manifests
      .createQueryBuilder('seal')
      .select(['seal.day', 'seal.accountId', 'seal.digest'])
      .distinctOn(['seal.accountId'])
      .where({ day })
      .orderBy('seal.accountId')
      .getMany();
    await manifests.delete({ day });
    return oneEach.map(({ accountId }) => accountId);
  }
}

/** Empty for an entry that was edited to have none, which then finds no manifest. */
function digestIn({ changes }: AuditEntry): string {
  const { digest }: { digest?: unknown } = { ...{ ...changes }.after };
  return typeof digest === 'string' ? digest : '';
}
