import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { PendingWork } from '../../common/async/pending-work.js';
import { SECOND_MS } from '../../common/clock.js';
import { Logger } from '../../common/telemetry/logger.js';
import { isOutage } from '../../database/connection-faults.js';
import { type Admission, ReceiptService } from '../../metering/receipt.service.js';
import { SettlementService } from '../../metering/settlement.service.js';
import { COST_RULE, finalCost, parseCost } from '../request-cost.js';

/** How a metered request through the gateway was answered. */
export interface ProxiedOutcome {
  readonly receipt: string;
  readonly requestId: string;
  /** The upstream's, or the gateway's own when the upstream gave none. */
  readonly status: number;
  /** The upstream's `X-Usage-Cost`, as it came. */
  readonly statedCost: string | string[] | undefined;
}

/** Charges and refunds the gateway's requests, without holding up their answers. */
@Injectable()
export class GatewaySettlementService {
  private readonly pending = new PendingWork();
  private isDraining = false;

  constructor(
    private readonly receipts: ReceiptService,
    private readonly settlements: SettlementService,
    private readonly logger: Logger,
  ) {}

  issueReceipt(admission: Admission): string {
    return this.receipts.issue(admission);
  }

  settle({ receipt, requestId, status, statedCost }: ProxiedOutcome): void {
    const stated = parseCost(statedCost);
    if (stated === null && statedCost !== undefined) {
      this.logger.warn(`The upstream's X-Usage-Cost is ignored. Send it once, as ${COST_RULE}.`, {
        requestId,
      });
    }
    const cost = finalCost(stated, status);
    if (cost !== null) this.pending.add(this.persist(receipt, cost, requestId));
  }

  /** Resolves when every settlement is stored, or has had its last try. */
  drain(): Promise<void> {
    this.isDraining = true;
    return this.pending.settled();
  }

  /** An outage admits no metered request, so only those that were under way can wait here. */
  private async persist(receipt: string, cost: number, requestId: string): Promise<void> {
    for (;;) {
      const isLastTry = this.isDraining;
      try {
        const read = this.receipts.read(receipt);
        if (read) await this.settlements.settle(read, cost);
        else this.logger.warn('A receipt expired before it was settled.', { requestId, cost });
        return;
      } catch (err) {
        if (isLastTry || !isOutage(err)) {
          return this.logger.error('A cost could not be settled.', { err, requestId, cost });
        }
      }
      await sleep(SECOND_MS);
    }
  }
}
