import { Injectable } from '@nestjs/common';
import { Clock } from '../../common/clock.js';
import { ReceiptService } from '../../metering/receipt.service.js';
import type { Decision } from '../../verification/decision.js';

/** Receipts for the doors that do not see the answer, and so record a 200 that may be corrected. */
@Injectable()
export class RecordReceiptService {
  constructor(
    private readonly receipts: ReceiptService,
    private readonly clock: Clock,
  ) {}

  /**
   * The receipt names the request's record, which must have the time `at`. It is only signed, so a
   * request whose outcome nobody reports stores nothing more. Null for a refusal.
   */
  issue(
    { refusal, key, admission }: Decision,
    requestId: string,
  ): { receipt: string; at: Date } | null {
    if (refusal !== null) return null;
    const at = this.clock.now();
    const charged = admission ?? {
      accountId: key.accountId,
      keyId: key.id,
      admittedAt: at,
      cost: 0,
    };
    const record = { at, requestId, environment: key.environment };
    return { receipt: this.receipts.issueForRecord(charged, record), at };
  }
}
