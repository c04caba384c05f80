import { Injectable } from '@nestjs/common';
import { SECOND_MS } from '../common/clock.js';
import { arrayOf, quoted } from '../database/parameters.js';
import { RequestPool } from '../database/request-pool.js';
import { column, statement } from '../database/statement.js';
import { perWindow, WINDOWS } from '../keys/limit-windows.js';
import type { Stamps } from '../rate-limits/counter-store.js';
import type { WindowCounts } from '../rate-limits/windows.js';
import { commitLazilyUnless, placeholders } from './ledger-sql.js';
import type { WindowMeter } from './meters.js';
import { type Entry, type Reading, type Round, type Slot, VERDICTS } from './round.js';

const METER = statement({
  name: 'meter requests',
  text: `SELECT meter_requests(${placeholders(2, 24)}) AS answer WHERE ${commitLazilyUnless('$1')}`,
  row: { answer: column.json<Answer>() },
});

type Answer = { stale: number[] } | Taken;

interface Taken {
  /** For each bucket: the second, and what each window had used before. */
  counts: [at: number, ...used: number[]][];
  verdicts: [
    verdict: 0 | 1 | 2 | 3,
    fromCredits: number,
    overage: number,
    keyLeft: number | null,
    accountLeft: number | null,
  ][];
}

@Injectable()
export class MeterStore {
  constructor(private readonly pool: RequestPool) {}

  /**
   * Gives a reading for each of the round's entries. If any of `confirm` is out of date, it takes
   * nothing at all, and gives those. `instant` stands in for the database's clock.
   */
  async take(
    { entries, ...round }: Pick<Round, 'entries' | 'windows' | 'quotas'>,
    confirm: readonly Stamps[],
    { instant, durable }: { instant: number | null; durable: boolean },
  ): Promise<Reading[] | { stale: Set<Stamps> }> {
    const windows = inLockOrder(round.windows);
    const quotas = inLockOrder(round.quotas);
    const [line = ''] = await this.pool.lines(METER, [
      String(durable),
      instant === null ? null : String(instant),
      arrayOf(confirm, (key) => key.id),
      arrayOf(confirm, (key) => key.stamp),
      arrayOf(confirm, (key) => key.accountStamp),
      arrayOf(windows, ({ meter }) => meter.id),
      arrayOf(windows, ({ asked }) => asked),
      ...WINDOWS.map(({ name }) => arrayOf(windows, ({ meter }) => meter.limits[name])),
      arrayOf(quotas, ({ meter }) => meter.id),
      arrayOf(quotas, ({ meter }) => meter.accountId),
      arrayOf(quotas, ({ meter }) => meter.lineageId),
      arrayOf(quotas, ({ meter }) => quoted(meter.plan)),
      arrayOf(quotas, ({ meter }) => meter.start / SECOND_MS),
      arrayOf(quotas, ({ meter }) => meter.end && meter.end / SECOND_MS),
      arrayOf(quotas, ({ meter }) => meter.limit),
      arrayOf(quotas, ({ meter }) => meter.allowsOverage),
      arrayOf(quotas, ({ asked }) => asked),
      arrayOf(entries, (entry) => entry.keyWindows.place),
      arrayOf(entries, (entry) => entry.pooledWindows?.place),
      arrayOf(entries, (entry) => entry.keyQuota?.place),
      arrayOf(entries, (entry) => entry.accountQuota?.place),
      arrayOf(entries, (entry) => entry.request.cost),
    ]);
    const answer = JSON.parse(line) as Answer;
    if (!('stale' in answer)) return readingsOf(entries, answer);
    return { stale: new Set(answer.stale.flatMap((place) => confirm[place - 1] ?? [])) };
  }
}

/** Every replica locks rows in order of id, so that two cannot deadlock. */
function inLockOrder<Meter extends { id: string }>(slots: Map<string, Slot<Meter>>): Slot<Meter>[] {
  const sorted = [...slots.values()].sort((a, b) => (a.meter.id < b.meter.id ? -1 : 1));
  sorted.forEach((slot, index) => (slot.place = index + 1));
  return sorted;
}

function readingsOf(entries: readonly Entry[], { counts, verdicts }: Taken): Reading[] {
  const running = counts.map((row): WindowCounts => ({
    at: row[0],
    before: perWindow((_window, index) => row[index + 1] ?? 0),
    granted: 0,
  }));
  const advance = ({ place }: Slot<WindowMeter>, by: number): WindowCounts => {
    const { at, before, granted } = itemAt(running, place - 1);
    running[place - 1] = { at, before, granted: granted + by };
    return itemAt(running, place - 1);
  };
  return entries.map(({ keyWindows, pooledWindows }, index) => {
    const [code, fromCredits, overage, keyLeft, accountLeft] = itemAt(verdicts, index);
    const verdict = VERDICTS[code];
    const taken = verdict === 'admitted' ? 1 : 0;
    const keyCounts = advance(keyWindows, taken);
    const pooledCounts = pooledWindows && advance(pooledWindows, taken);
    return { verdict, keyCounts, pooledCounts, fromCredits, overage, keyLeft, accountLeft };
  });
}

function itemAt<Item>(items: readonly Item[], index: number): Item {
  const item = items[index];
  if (item === undefined) throw new Error('The database left a metered request unanswered.');
  return item;
}
