import { Injectable } from '@nestjs/common';
import { Batcher } from '../common/async/batcher.js';
import { Clock, HOUR_MS } from '../common/clock.js';
import { Settings } from '../config/settings.js';
import { SchedulerService } from '../scheduler/scheduler.service.js';
import { type Correction, correctionOf, isRefund } from './correction.js';
import { isCost, MAX_COST } from './quota.js';
import type { Receipt } from './receipt.service.js';
import { SettlementStore } from './settlement.store.js';

export const SETTLEMENT_CODES = ['settled', 'already_settled', 'receipt_invalid'] as const;
export type SettlementCode = (typeof SETTLEMENT_CODES)[number];

/** A replica whose clock is behind still takes a receipt that has expired on the others. */
const CLOCK_SKEW_MS = HOUR_MS;
const FORGOTTEN_AT_ONCE = 10_000;

@Injectable()
export class SettlementService {
  private readonly batcher = new Batcher<Correction, SettlementCode>((all) => this.applyAll(all));

  constructor(
    private readonly store: SettlementStore,
    private readonly settings: Settings,
    private readonly clock: Clock,
    jobs: SchedulerService,
  ) {
    jobs.addStep('apply-retention', (stopping) => this.forgetExpired(stopping));
  }

  /**
   * `cost` is what the request really cost: 0 for a refund. Without it, the reserved cost stands.
   * Calls share statements, so it is cheap to call for each request. It rejects in an outage.
   */
  async settle(receipt: Receipt, cost?: number): Promise<SettlementCode> {
    if (cost !== undefined && !isCost(cost))
      throw new RangeError(`A cost must be a whole number from 0 to ${MAX_COST}.`);
    return this.batcher.add(correctionOf(receipt, cost));
  }

  private async applyAll(corrections: Correction[]): Promise<SettlementCode[]> {
    const firsts = new Map<string, Correction>();
    for (const each of corrections) {
      if (!firsts.has(each.receipt.id)) firsts.set(each.receipt.id, each);
    }
    // A crash may forgive spending, but to lose a refund would overcharge.
    const durable = this.settings.auditDurability === 'strict' || corrections.some(isRefund);
    const applied = await this.store.apply([...firsts.values()], durable);
    return corrections.map((each) => (applied.has(each) ? 'settled' : 'already_settled'));
  }

  private async forgetExpired(stopping: AbortSignal): Promise<{ receipts: number }> {
    const expiredBefore = new Date(this.clock.now().getTime() - CLOCK_SKEW_MS);
    let receipts = 0;
    let gone: number;
    do {
      gone = await this.store.forget(expiredBefore, FORGOTTEN_AT_ONCE);
      receipts += gone;
    } while (gone === FORGOTTEN_AT_ONCE && !stopping.aborted);
    return { receipts };
  }
}
