import type { Origin } from '../../common/access/caller.js';

/** A leak report that names no key. It may be a personal token, which a higher module can end. */
export class StraySecret {
  constructor(
    readonly hash: Buffer,
    readonly origin: Origin,
  ) {}
}
