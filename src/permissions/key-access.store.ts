import { Injectable } from '@nestjs/common';
import type { Caller } from '../common/access/caller.js';
import type { KeyRight } from '../common/access/route-access.js';
import { visibleTo } from '../common/access/visible-keys.js';
import type { Sql } from '../database/database.js';
import { Parameters } from '../database/parameters.js';
import { type KeyStanding, rightsOn } from './key-rights.js';

/** The column `sharedRights` of a `KeyStanding`, for `api_keys k`. */
export function sharedRightsColumn(memberId: string | null, p: Parameters): string {
  return `(SELECT rights FROM key_shares
    WHERE lineage_id = k.lineage_id AND member_id = ${p.add(memberId)}) AS "sharedRights"`;
}

@Injectable()
export class KeyAccessStore {
  /** Empty when the key does not exist, or the caller may not see it. */
  async rights(sql: Sql, caller: Caller, keyId: string): Promise<readonly KeyRight[]> {
    const p = new Parameters();
    const [key] = await sql.query<KeyStanding>(
      `SELECT l.owner_id AS "ownerId", ${sharedRightsColumn(caller.userId, p)}
       FROM api_keys k JOIN key_lineages l ON l.id = k.lineage_id
       WHERE k.id = ${p.add(keyId)} AND ${visibleTo(caller, p)}`,
      p.values,
    );
    return key ? rightsOn(caller, key) : [];
  }
}
