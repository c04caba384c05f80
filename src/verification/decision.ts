import type { Environment } from '../common/access/environment.js';
import type { Refusal } from '../common/errors/problem.js';
import type { RequestPath } from '../common/paths/request-path.js';
import type { QuotaState } from '../metering/quota.js';
import type { Admission } from '../metering/receipt.service.js';
import type { LimitState } from '../rate-limits/windows.js';
import type { KeySnapshot } from './key-snapshot.js';

/** Lists of scopes, of which a key needs any one, whole. */
export type Alternatives = readonly (readonly string[])[];

/** What a request asks of the key that it presents. */
export interface AccessRequest {
  /** `none` is for a gateway with no upstream, which takes no key. */
  readonly environment: Environment | 'any' | 'none';
  readonly scopes: readonly string[];
  /** Each of these must be satisfied as well. */
  readonly anyScopes?: readonly Alternatives[];
  /** Set when the scopes are for a route of this service, on which a plan puts no ceiling. */
  readonly ownRoute?: boolean;
  /** Upper case. Null where the caller of `/verify` left it out, as are `path` and `ip`. */
  readonly method: string | null;
  readonly path: RequestPath | null;
  /** Set when it is known that every spelling of `path` leads to the same handler. */
  readonly hasOneRoute?: boolean;
  readonly ip: string | null;
  /** In units of quota, from 0 to `MAX_COST`. 1 by default. */
  readonly cost?: number;
  /** A key that whoever asks may not see is unknown: neither counted nor recorded. */
  readonly sees?: (key: KeySnapshot) => boolean;
}

interface Metered {
  /** The tighter of the key's and the account's, when one applies and the request was counted. */
  readonly quota?: QuotaState | null;
  /** Set when a request was admitted under a quota. A front door signs it into a receipt. */
  readonly admission?: Admission | null;
}

/** `key` is null when no key was recognised. `limit` is set when the request was counted, and on a 429. */
export type Decision = Metered &
  (
    | { readonly refusal: null; readonly key: KeySnapshot; readonly limit: LimitState | null }
    | {
        readonly refusal: Refusal;
        readonly key: KeySnapshot | null;
        readonly limit: LimitState | null;
      }
  );
