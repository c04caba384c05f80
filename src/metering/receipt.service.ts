import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Environment } from '../common/access/environment.js';
import { Clock } from '../common/clock.js';
import { MASTER_KEY_USES } from '../config/master-key-uses.js';
import { Vault } from '../config/vault.js';

export const RECEIPT_LIFE_MS = MASTER_KEY_USES['usage receipts'].lifeMs;
const LONGEST_RECEIPT = 4096;

/** An admitted request, and where its cost was taken from. */
export interface Admission {
  readonly accountId: string;
  readonly keyId: string;
  readonly admittedAt: Date;
  /** What was reserved. */
  readonly cost: number;
  /** The parts of `cost` that the account's period did not include. */
  readonly fromCredits?: number;
  readonly overage?: number;
  /** The ledger's rows that were charged. With neither, settling changes no balance. */
  readonly accountPeriodId?: string | null;
  readonly keyPeriodId?: string | null;
}

/** Finds a request's record, so that its outcome can correct the usage figures. */
export interface RecordReference {
  readonly at: Date;
  readonly requestId: string;
  readonly environment: Environment;
}

export interface Receipt extends Required<Admission> {
  readonly id: string;
  readonly record: RecordReference | null;
}

/** A list is half as long as an object. Receipts outlive an upgrade, so only add to its end. */
type Fields = [
  id: string,
  accountId: string,
  keyId: string,
  admittedAt: number,
  cost: number,
  fromCredits: number,
  overage: number,
  accountPeriodId: string | null,
  keyPeriodId: string | null,
];

/** A receipt is signed and says all that settling needs, so admitting a request stores none. */
@Injectable()
export class ReceiptService {
  constructor(
    private readonly vault: Vault,
    private readonly clock: Clock,
  ) {}

  issue(admission: Admission): string {
    return this.signed(this.bodyOf(admission));
  }

  issueForRecord(admission: Admission, record: RecordReference): string {
    const body = this.bodyOf(admission);
    return this.signed(`${body}.${record.environment}.${record.at.getTime()}.${record.requestId}`);
  }

  private bodyOf(admission: Admission): string {
    const fields: Fields = [
      randomUUID(),
      admission.accountId,
      admission.keyId,
      admission.admittedAt.getTime(),
      admission.cost,
      admission.fromCredits ?? 0,
      admission.overage ?? 0,
      admission.accountPeriodId ?? null,
      admission.keyPeriodId ?? null,
    ];
    return Buffer.from(JSON.stringify(fields)).toString('base64url');
  }

  /** Null for a receipt that was not issued here, was changed, or is more than an hour old. */
  read(receipt: string): Receipt | null {
    if (receipt.length > LONGEST_RECEIPT) return null;
    const content = receipt.slice(0, receipt.lastIndexOf('.'));
    const signature = receipt.slice(content.length + 1);
    if (!this.vault.isSigned(content, signature, 'usage receipts')) return null;

    const [body = '', environment, recordedAt, requestId] = content.split('.');
    const record = requestId
      ? { environment: environment as Environment, at: new Date(Number(recordedAt)), requestId }
      : null;
    const [id, accountId, keyId, at, cost, fromCredits, overage, accountPeriodId, keyPeriodId] =
      JSON.parse(Buffer.from(body, 'base64url').toString()) as Fields;
    if (this.clock.now().getTime() > at + RECEIPT_LIFE_MS) return null;
    const admittedAt = new Date(at);
    return {
      id,
      accountId,
      keyId,
      admittedAt,
      cost,
      fromCredits,
      overage,
      accountPeriodId,
      keyPeriodId,
      record,
    };
  }

  private signed(body: string): string {
    return `${body}.${this.vault.sign(body, 'usage receipts')}`;
  }
}
