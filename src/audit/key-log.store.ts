import { Injectable } from '@nestjs/common';
import type { Parameters } from '../database/parameters.js';
import type { AuditLogList, AuditLogQuery } from './audit-log.dto.js';
import { CHANGES, LogPageStore, requestsOf } from './log-page.store.js';

/** One key's changes and requests, merged in order of time. */
@Injectable()
export class KeyLogStore {
  constructor(private readonly pages: LogPageStore) {}

  list(accountId: string, keyId: string, query: AuditLogQuery): Promise<AuditLogList> {
    const whose = (p: Parameters): string[] => [
      `account_id = ${p.add(accountId)}`,
      `key_id = ${p.add(keyId)}`,
    ];
    const requestsToo = !query.action || /^key\.(used|denied)$/.test(query.action);
    return this.pages.read({
      sources: requestsToo ? [CHANGES, ...requestsOf(accountId, keyId)] : [CHANGES],
      whose,
      query,
    });
  }
}
