import { expect, it, onTestFinished, vi } from 'vitest';
import { DAY_MS } from '../../src/common/clock.js';
import { Transaction } from '../../src/database/database.js';
import { guardedService } from '../support/guarded-service.js';

const service = guardedService();

it("plans a week's usage without the partitions of older days", async () => {
  const dayOf = (ago: number) =>
    new Date(service.clock.now().getTime() - ago * DAY_MS).toISOString().slice(0, 10);
  const tableOf = (ago: number) => `packed_records_${dayOf(ago).replaceAll('-', '')}`;
  for (const ago of [3, 30]) await service.sql('SELECT ensure_packed_partition($1)', [dayOf(ago)]);

  const run = vi.spyOn(Transaction.prototype, 'run');
  onTestFinished(() => run.mockRestore());
  expect((await service.api('GET', '/usage?period=7d')).status).toBe(200);

  const plans = [];
  for (const [{ name, text }, values] of run.mock.calls) {
    if (name.startsWith('usage ')) plans.push(await service.sql(`EXPLAIN ${text}`, [...values]));
  }
  expect(JSON.stringify(plans)).toContain(tableOf(3));
  expect(JSON.stringify(plans)).not.toContain(tableOf(30));
});
