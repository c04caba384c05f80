import { Injectable } from '@nestjs/common';
import { daysAfter } from '../common/clock.js';
import { UNUSED_DAYS } from '../keys/key-thresholds.js';
import { AccountNeedsStore } from '../least-privilege/account-needs.store.js';
import { RecordBufferService } from '../usage/record-buffer.service.js';
import { MOST_DAYS } from '../usage/usage-period.js';
import type { UsageFigures } from '../usage/usage.dto.js';
import { UsageService } from '../usage/usage.service.js';
import type { Scope } from './evidence.store.js';
import type { Traffic } from './inventory.js';

function startOf({ from, to }: Scope): Date {
  const earliest = daysAfter(to, -MOST_DAYS);
  return from < earliest ? earliest : from;
}

/** A report's view of requests. It comes from roll-ups, so heavy traffic does not slow it down. */
@Injectable()
export class ReportTrafficService {
  constructor(
    private readonly usage: UsageService,
    private readonly recorder: RecordBufferService,
    private readonly needs: AccountNeedsStore,
  ) {}

  figures(scope: Scope): Promise<UsageFigures> {
    return this.usage.ofPeriod(scope.accountId, startOf(scope), scope.to);
  }

  async byKey(scope: Scope): Promise<Traffic> {
    // A snapshot is for ever, so it must not miss the requests of the last moments.
    await this.recorder.flush();
    const totals = await this.usage.keyTotals(scope.accountId, startOf(scope), scope.to);
    return {
      totals: new Map(totals.map((key) => [key.keyId, key])),
      usedLately: new Set(await this.admittedLately(scope)),
      needs: await this.needs.byKey(scope.accountId, startOf(scope), scope.to),
    };
  }

  /** A request of exactly `UNUSED_DAYS` ago is no longer recent. */
  private async admittedLately({ accountId, to }: Scope): Promise<string[]> {
    const from = new Date(daysAfter(to, -UNUSED_DAYS).getTime() + 1);
    const totals = await this.usage.keyTotals(accountId, from, to);
    return totals.filter((key) => key.requests > key.refused).map((key) => key.keyId);
  }
}
