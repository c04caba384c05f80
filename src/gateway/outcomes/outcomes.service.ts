import { Injectable } from '@nestjs/common';
import { type Caller, managesCustomers } from '../../common/access/caller.js';
import { Problem } from '../../common/errors/problem.js';
import { type Receipt, ReceiptService } from '../../metering/receipt.service.js';
import { type SettlementCode, SettlementService } from '../../metering/settlement.service.js';
import { holds } from '../../permissions/scopes.js';
import { CorrectionStore } from '../../usage/correction.store.js';
import type { RequestCorrection } from '../../usage/request-correction.entity.js';
import { finalCost } from '../request-cost.js';
import { VERIFY_SCOPE } from '../verify/verify.handler.js';
import type { OutcomeInput, OutcomeResults } from './outcome.dto.js';

/** An outcome whose receipt is genuine, and the caller's to report. */
interface Report {
  readonly receipt: Receipt;
  /** Null where the charge stays as it is. */
  readonly cost: number | null;
  readonly correction: RequestCorrection;
}

/**
 * An outcome can change the charge and the usage figures, each of them once. So a call that failed
 * halfway can be repeated, and a cost may follow a status that was reported without one.
 */
@Injectable()
export class OutcomesService {
  constructor(
    private readonly receipts: ReceiptService,
    private readonly settlements: SettlementService,
    private readonly corrections: CorrectionStore,
  ) {}

  async report(caller: Caller, outcomes: readonly OutcomeInput[]): Promise<OutcomeResults> {
    assertMayReport(caller);
    const reports = outcomes.map((outcome) => this.read(caller, outcome));
    const valid = reports.filter((report) => report !== null);
    const charged = await this.charge(valid);
    const corrected = await this.correct(valid);
    const codeOf = (report: Report | null): SettlementCode => {
      if (report === null) return 'receipt_invalid';
      return charged.get(report) ?? (corrected.has(report) ? 'settled' : 'already_settled');
    };
    return { results: reports.map((report) => ({ code: codeOf(report) })) };
  }

  private read(caller: Caller, outcome: OutcomeInput): Report | null {
    const receipt = this.receipts.read(outcome.receipt);
    if (receipt === null || !mayReport(caller, receipt)) return null;
    const { cost = null, status = null, latencyMs = null } = outcome;
    const { accountId, keyId, record } = receipt;
    return {
      receipt,
      cost: isMetered(receipt) ? finalCost(cost, status) : null,
      correction: {
        at: record?.at ?? receipt.admittedAt,
        requestId: record?.requestId ?? receipt.id,
        accountId,
        keyId,
        status,
        latencyMs,
        // The gateway's receipts name no record, since it saw the answer itself.
        folded: record === null || (status === null && latencyMs === null),
      },
    };
  }

  private async charge(reports: Report[]): Promise<Map<Report, SettlementCode>> {
    const codes = new Map<Report, SettlementCode>();
    await Promise.all(
      reports.map(async (report) => {
        if (report.cost === null) return;
        codes.set(report, await this.settlements.settle(report.receipt, report.cost));
      }),
    );
    return codes;
  }

  /** Gives the reports that said something new. A request's second one waits for its first. */
  private async correct(reports: Report[]): Promise<Set<Report>> {
    const firsts = new Map<string, Report>();
    const seconds = new Map<string, Report>();
    for (const report of reports) {
      const { requestId, status, latencyMs } = report.correction;
      if (!firsts.has(requestId)) firsts.set(requestId, report);
      else if (!seconds.has(requestId) && (status ?? latencyMs) !== null) {
        seconds.set(requestId, report);
      }
    }
    const news = new Set<Report>();
    for (const round of [firsts, seconds]) {
      const added = await this.corrections.add([...round.values()].map((one) => one.correction));
      for (const [requestId, report] of round) if (added.has(requestId)) news.add(report);
    }
    return news;
  }
}

function assertMayReport(caller: Caller): void {
  if (managesCustomers(caller)) return;
  if (caller.keyId !== null && holds(caller.scopes, VERIFY_SCOPE)) return;
  throw Problem.of({
    code: caller.keyId === null ? 'insufficient_access' : 'insufficient_scope',
    detail: `Outcomes come from the operator, or from a key with ${VERIFY_SCOPE}. Use such a key.`,
  });
}

function isMetered({ accountPeriodId, keyPeriodId }: Receipt): boolean {
  return accountPeriodId !== null || keyPeriodId !== null;
}

/** A customer reports on the keys that it may verify, but never on what it was charged for. */
function mayReport(caller: Caller, receipt: Receipt): boolean {
  if (managesCustomers(caller) || caller.verifiesEveryAccount) return true;
  if (isMetered(receipt)) return false;
  const { accountId, record } = receipt;
  const seesEnvironment = caller.environment === 'live' || record?.environment === 'test';
  return accountId === caller.accountId && seesEnvironment;
}
