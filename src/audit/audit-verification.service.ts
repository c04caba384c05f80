import { Injectable } from '@nestjs/common';
import { Clock } from '../common/clock.js';
import { Problem } from '../common/errors/problem.js';
import { assertPeriod } from '../common/input/period.js';
import { ChainCheck } from './chain/chain-check.js';
import { ChainKeysService } from './chain/chain-keys.service.js';
import { CHAIN_START, type Checkpoint, isSignedBy } from './chain/chain-lines.js';
import { ChainReaderService } from './chain/chain-reader.service.js';
import { RequestPartitionStore } from './request-partition.store.js';
import { dayEdges } from './seals/manifest.js';
import { type DayVerdict, SealVerificationService } from './seals/seal-verification.service.js';
import type { AuditVerification, VerifyAuditInput } from './verification.dto.js';

@Injectable()
export class AuditVerificationService {
  constructor(
    private readonly reader: ChainReaderService,
    private readonly seals: SealVerificationService,
    private readonly partitions: RequestPartitionStore,
    private readonly keys: ChainKeysService,
    private readonly clock: Clock,
  ) {}

  /** With `records: false` it reads no request record, so traffic does not slow it down. */
  async verify(accountId: string, input: VerifyAuditInput = {}): Promise<AuditVerification> {
    assertPeriod(input.from, input.to, 'to', 'from');
    if (input.checkpoint) this.assertOwn(accountId, input.checkpoint);

    const check = new ChainCheck(CHAIN_START);
    const sealedDays = new Set<string>();
    for await (const lines of this.reader.walk(accountId, check, input.checkpoint)) {
      if (check.fault) break;
      for (const line of lines) {
        if (line.type !== 'entry' || line.subject === null) continue;
        if (line.action === 'requests.sealed') sealedDays.add(line.subject);
        if (line.action === 'requests.expired') sealedDays.delete(line.subject);
      }
    }
    const skipped = check.fault !== null || input.records === false;
    const records = skipped ? null : await this.checkRecords(accountId, sealedDays, input);
    const firstInvalid = check.fault ?? records?.fault ?? null;
    return {
      valid: firstInvalid === null,
      checked: check.checked,
      firstInvalid,
      checkedRecords: records?.records ?? null,
      checkpoint: firstInvalid
        ? null
        : this.keys.checkpoint(accountId, check.head, this.clock.now()),
    };
  }

  /** A day may have seals and no partition, or records and no seal. Both are looked at. */
  private async checkRecords(
    accountId: string,
    sealedDays: Set<string>,
    { from, to }: VerifyAuditInput,
  ): Promise<DayVerdict> {
    let records = 0;
    for (const day of [...new Set([...sealedDays, ...(await this.partitions.days())])].sort()) {
      const [start, end] = dayEdges(day);
      if ((from && end <= from) || (to && start > to)) continue;
      const verdict = await this.seals.day(accountId, day);
      records += verdict.records;
      if (verdict.fault) return { records, fault: verdict.fault };
    }
    return { records, fault: null };
  }

  /** A checkpoint that was miscopied says nothing about the chain, so it is bad input. */
  private assertOwn(accountId: string, checkpoint: Checkpoint): void {
    if (checkpoint.accountId === accountId && isSignedBy(this.keys.publicKey, checkpoint)) return;
    throw Problem.invalidField(
      'checkpoint',
      'was not signed by this service for this account. Send it exactly as you were given it.',
    );
  }
}
