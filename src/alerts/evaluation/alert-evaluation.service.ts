import { Injectable } from '@nestjs/common';
import { type Change, AuditedTransactionService } from '../../audit/audited-transaction.service.js';
import { systemActor } from '../../common/access/caller.js';
import { Logger } from '../../common/telemetry/logger.js';
import { isOutage } from '../../database/connection-faults.js';
import { type Findings, IncidentsService } from '../incidents.service.js';

export type EvaluationResult = Record<'raised' | 'resolved' | 'failed', number>;

/** Runs a job's work on one account as a change, so that its fault holds up no other account. */
@Injectable()
export class AlertEvaluationService {
  constructor(
    private readonly audited: AuditedTransactionService,
    private readonly incidents: IncidentsService,
    private readonly logger: Logger,
  ) {}

  /** Adds what it did to `totals`, and answers with whether it worked. */
  async run(
    accountId: string,
    totals: EvaluationResult,
    find: (change: Change) => Promise<Findings>,
  ): Promise<boolean> {
    try {
      const { raised, resolved } = await this.audited.run(systemActor(accountId), async (change) =>
        this.incidents.record(change.tx, accountId, await find(change), change.now),
      );
      totals.raised += raised;
      totals.resolved += resolved;
      return true;
    } catch (error) {
      if (isOutage(error)) throw error;
      this.logger.error("An account's alerts could not be evaluated, and will be tried again.", {
        accountId,
        err: error,
      });
      totals.failed += 1;
      return false;
    }
  }
}
