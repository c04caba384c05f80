import { type EndpointCheck, type StoredNeed, storedNeed } from '../audit/request-need.js';
import { holds } from '../permissions/scopes.js';
import type { AccessRequest, Alternatives } from './decision.js';
import type { KeySnapshot } from './key-snapshot.js';

const MOST_CACHED = 10_000;

/** The part of a request's check that its record keeps. */
export interface AskedAccess extends Pick<AccessRequest, 'scopes' | 'anyScopes' | 'hasOneRoute'> {
  /** Null where the caller of `/verify` left it out. */
  readonly path?: AccessRequest['path'];
  /** Set on a route that is open whatever the key's `allowedEndpoints` say. */
  readonly anyEndpoint?: boolean | undefined;
}

/** Works out what an admitted request needed, without a hash for each request. */
export class NeedCache {
  private readonly needs = new Map<string, StoredNeed>();

  of(key: Pick<KeySnapshot, 'permissions' | 'permissionsInPlan'>, asked: AskedAccess): StoredNeed {
    const { scopes, anyScopes = [] } = asked;
    const endpoint = endpointCheckOf(asked);
    const chosen: string[] = [];
    for (const either of anyScopes) {
      const held = firstHeld(key.permissionsInPlan, either) ?? firstHeld(key.permissions, either);
      if (held) chosen.push(...held);
    }
    let name = `${endpoint} ${scopes.join()}`;
    if (anyScopes.length > 0) name += ` ${JSON.stringify([chosen, anyScopes])}`;
    let need = this.needs.get(name);
    if (need === undefined) {
      if (this.needs.size >= MOST_CACHED) this.needs.clear();
      need = storedNeed({
        used: [...new Set([...scopes, ...chosen])],
        scopes,
        anyScopes,
        endpoint,
      });
      this.needs.set(name, need);
    }
    return need;
  }
}

function firstHeld(held: readonly string[], either: Alternatives): readonly string[] | undefined {
  return either.find((all) => all.every((scope) => holds(held, scope)));
}

function endpointCheckOf({ path, hasOneRoute, anyEndpoint }: AskedAccess): EndpointCheck {
  if (anyEndpoint) return 'exempt';
  if (path === null) return 'no-path';
  return hasOneRoute ? 'any-spelling' : 'as-spelled';
}
