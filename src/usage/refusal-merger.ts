import type { RequestRecord } from '../audit/request-record.js';
import { MINUTE_MS } from '../common/clock.js';

const UNMERGED_A_MINUTE = 100;

/** Past 100 refusals of a key in a minute, like ones share a record, so a flood stays small. */
export class RefusalMerger {
  private minute = 0;
  private readonly refusals = new Map<string, number>();
  private readonly open = new Map<string, RequestRecord>();

  /** True when an earlier record that is still in the buffer now stands for this one too. */
  absorb(record: RequestRecord): boolean {
    const minute = Math.floor(record.at / MINUTE_MS);
    if (minute !== this.minute) {
      this.minute = minute;
      this.refusals.clear();
      this.open.clear();
    }
    const refusals = (this.refusals.get(record.keyId) ?? 0) + 1;
    this.refusals.set(record.keyId, refusals);
    if (refusals <= UNMERGED_A_MINUTE) return false;

    const { keyId, userId, reason, method, pattern, inQuery, latencyMs } = record;
    const kind = [keyId, userId, reason, method, inQuery, latencyMs === null, pattern].join(' ');
    const merged = this.open.get(kind);
    if (!merged) {
      this.open.set(kind, record);
      return false;
    }
    merged.count += 1;
    merged.requestId = null;
    if (merged.ip !== record.ip) merged.ip = null;
    if (merged.path !== record.path) merged.path = pattern;
    if (merged.latencyMs !== null && latencyMs !== null) {
      merged.latencyMs += (latencyMs - merged.latencyMs) / merged.count;
    }
    return true;
  }

  /** Call when the buffer is handed over for writing: its records may no longer change. */
  close(): void {
    this.open.clear();
  }
}
