import { ChainCheck } from '../chain/chain-check.js';
import {
  CHAIN_START,
  type ChainEntry,
  type Checkpoint,
  type ExportEnd,
  isSignedBy,
} from '../chain/chain-lines.js';
import { type ChainFault, faultAt } from '../chain/fault.js';
import { parseLine, Uncheckable } from './export-line.js';

/** What the reader knows from elsewhere. With neither, the file is only checked against itself. */
export interface Trust {
  readonly publicKey?: string | undefined;
  readonly checkpoint?: Checkpoint | undefined;
}

export interface ExportVerdict {
  readonly valid: boolean;
  readonly checked: number;
  /** `line` is null for a fault that the service found, outside the exported period. */
  readonly firstInvalid: (ChainFault & { line: number | null }) | null;
  readonly publicKey: string | null;
  /** Whether that key came from the reader rather than from the file. */
  readonly keyTrusted: boolean;
  /** What the signed last line says. Null unless valid. */
  readonly export: Pick<ExportEnd, 'accountId' | 'from' | 'to' | 'signedAt'> | null;
}

/** Verifies an export line by line, with no database and no secret. */
export class ExportCheck {
  private readonly chain = new ChainCheck(CHAIN_START);
  private publicKey: string | undefined;
  private unmatched: Checkpoint | undefined;
  private end: ExportEnd | undefined;
  private checkpoints = 0;
  private faultLine: number | null = 0;
  private begun = false;

  /** `onEntry` hears of each entry before the verdict, which alone says whether to believe it. */
  constructor(
    private readonly trust: Trust,
    private readonly onEntry?: (entry: ChainEntry) => void,
  ) {
    this.publicKey = trust.publicKey ?? trust.checkpoint?.publicKey;
    this.unmatched = trust.checkpoint;
  }

  /** Reads up to the first fault. Throws `Uncheckable` when no verdict would be true. */
  async read(lines: AsyncIterable<string>): Promise<ExportVerdict> {
    let number = 0;
    for await (const text of lines) {
      this.faultLine = ++number;
      if (text.trim() !== '') this.take(text);
      if (!this.chain.fault) continue;
      if (text.includes('\uFFFD')) {
        const message = `${this.chain.fault.message} The line is not all UTF-8: try a copy that no editor has saved.`;
        this.chain.fault = { ...this.chain.fault, message };
      }
      break;
    }
    if (!this.begun) throw new Uncheckable('is empty. Download the export again.');
    if (!this.chain.fault) this.finish();

    const { fault, checked } = this.chain;
    const { end } = this;
    return {
      valid: fault === null,
      checked,
      firstInvalid: fault && { ...fault, line: this.faultLine },
      publicKey: this.publicKey ?? null,
      keyTrusted: (this.trust.publicKey ?? this.trust.checkpoint) !== undefined,
      export:
        end && !fault
          ? { accountId: end.accountId, from: end.from, to: end.to, signedAt: end.signedAt }
          : null,
    };
  }

  private take(text: string): void {
    const line = parseLine(text);
    if (!this.begun) this.begin(line?.accountId);
    if (this.end)
      return this.fail('entry_misplaced', 'A line was added after the last line of the export.');
    if (!line)
      return this.fail(
        'entry_altered',
        'This is not a line of an export. It was edited or cut short.',
      );
    if (line.type === 'entry') return this.takeEntry(line);
    this.publicKey ??= line.publicKey;
    if (line.type === 'end') return this.takeEnd(line, this.publicKey);
    this.chain.checkpoint(line, this.publicKey);
    this.checkpoints += 1;
  }

  private begin(accountId: string | undefined): void {
    this.begun = true;
    if (accountId === undefined) {
      throw new Uncheckable(
        'does not start with a line of an audit export. Save the answer of GET /api/v1/audit-logs/export as it is.',
      );
    }
    const kept = this.trust.checkpoint?.accountId ?? accountId;
    if (kept !== accountId) {
      throw new Uncheckable(`is of account ${accountId}, but the checkpoint is of ${kept}.`);
    }
  }

  private takeEntry(entry: ChainEntry): void {
    // A period may start anywhere. The count in the signed last line shows whether it starts here.
    if (this.chain.checked === 0 && entry.sequence > 1) {
      this.chain.head = { sequence: entry.sequence - 1, hash: entry.previousHash };
    }
    this.chain.entry(entry);
    this.onEntry?.(entry);
    if (this.unmatched?.sequence !== entry.sequence) return;
    this.chain.checkpoint(this.unmatched, this.publicKey ?? '');
    this.unmatched = undefined;
  }

  private takeEnd(end: ExportEnd, publicKey: string): void {
    this.end = end;
    const { checked, head } = this.chain;
    if (!isSignedBy(publicKey, end)) {
      this.fail(
        'bad_signature',
        `The last line was edited, or signed with a key other than ${publicKey}.`,
        null,
      );
    } else if (end.firstInvalid) {
      const message = `The service found this when it wrote the export: ${end.firstInvalid.message}`;
      this.chain.fault = { ...end.firstInvalid, message };
      this.faultLine = null;
    } else if (end.entries > checked) {
      const atStart = end.hash === head.hash;
      const found = `The export had ${end.entries} entries, and ${end.entries - checked} are missing from its ${atStart ? 'start' : 'end'}.`;
      this.fail(
        'entry_missing',
        found,
        atStart ? head.sequence - end.entries + 1 : head.sequence + 1,
      );
      if (atStart) this.faultLine = 1;
    } else if (end.entries < checked || (checked > 0 && end.hash !== head.hash)) {
      this.fail(
        'checkpoint_mismatch',
        'These are not the entries that were signed. Some were rewritten or added.',
        head.sequence,
      );
    } else if (end.checkpoints !== this.checkpoints) {
      this.fail(
        'export_incomplete',
        `The export had ${end.checkpoints} checkpoints, but this file has ${this.checkpoints}.`,
        null,
      );
    }
  }

  private finish(): void {
    const { end, unmatched } = this;
    if (!end) {
      return this.fail(
        'export_incomplete',
        'The signed last line is missing. The file was cut short, or its download failed.',
      );
    }
    if (!unmatched) return;
    const { checked, head } = this.chain;
    const runsToHead = end.to === null && checked > 0 && end.signedAt >= unmatched.signedAt;
    if (runsToHead && unmatched.sequence > head.sequence) {
      return this.chain.checkpoint(unmatched, end.publicKey);
    }
    throw new Uncheckable(
      `does not reach entry ${unmatched.sequence}, which the checkpoint of ${unmatched.signedAt} names. Export again, with no from or to.`,
    );
  }

  private fail(
    reason: ChainFault['reason'],
    message: string,
    sequence: number | null = this.chain.head.sequence + 1,
  ): void {
    this.chain.fault = faultAt(sequence, reason, message);
  }
}
