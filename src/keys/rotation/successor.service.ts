import { Injectable } from '@nestjs/common';
import { PlanStore } from '../../accounts/core/plan.store.js';
import type { Change } from '../../audit/audited-transaction.service.js';
import { daysAfter, LAST_INSTANT } from '../../common/clock.js';
import { newId } from '../../common/secrets/random-text.js';
import { KeyNotices } from '../key-notices.js';
import { KeyRevocationService } from '../key-revocation.service.js';
import { keyStatus } from '../key-status.js';
import type { Key } from '../key.js';
import { cappedExpiry } from '../plan-rules.js';
import { RotationStore } from './rotation.store.js';
import { USUAL_GRACE_DAYS } from './schedule.dto.js';

export interface PlannedRotation {
  readonly key: Key;
  readonly graceEndsAt: Date | null;
  readonly expiresAt: Date | null;
  readonly actsFor: string;
}

/** The key's lifetime over again, counted from now. */
export function renewedExpiry({ expiresAt, createdAt }: Key, now: Date): Date | null {
  if (expiresAt === null) return null;
  return new Date(
    Math.min(now.getTime() + expiresAt.getTime() - createdAt.getTime(), LAST_INSTANT),
  );
}

export function canRotate(key: Key, now: Date): boolean {
  return key.rotatedTo === null && ['active', 'disabled'].includes(keyStatus(key, now));
}

/** Makes successors inside a change that is already open. */
@Injectable()
export class SuccessorService {
  constructor(
    private readonly store: RotationStore,
    private readonly plans: PlanStore,
    private readonly revoker: KeyRevocationService,
  ) {}

  /**
   * Gives each key that can rotate a successor which waits to be claimed, and answers with the ids
   * of those keys. When their secrets are `exposed`, grace starts now and they cannot claim.
   */
  async start(change: Change, keys: readonly Key[], { exposed = false } = {}): Promise<string[]> {
    const { now } = change;
    const plan = await this.plans.ofAccount(change.tx, change.actor.accountId);
    const rotations = keys
      .filter((key) => canRotate(key, now))
      .map((key) => {
        const { gracePeriodDays = USUAL_GRACE_DAYS, waitForClaim = false } = key.rotation ?? {};
        const graceEndsAt = waitForClaim && !exposed ? null : daysAfter(now, gracePeriodDays);
        const expiresAt = cappedExpiry(renewedExpiry(key, now), plan, now);
        return { key, graceEndsAt, expiresAt, actsFor: key.actsFor };
      });
    const made = await this.succeed(change, rotations);
    if (exposed)
      await this.store.forbidSelfClaim(
        change.tx,
        change.actor.accountId,
        keys.map(({ id }) => id),
      );
    if (made.length === 0) return [];
    const notices = made.map(({ key, id, graceEndsAt }) => ({
      type: 'rotation_pending' as const,
      keyId: key.id,
      details: { successorId: id, graceEndsAt },
    }));
    await change.publish(new KeyNotices(change.actor.accountId, now, notices));
    return made.map(({ key }) => key.id);
  }

  /** Answers with each rotation and the id of its successor, which has no secret yet. */
  async succeed(
    change: Change,
    rotations: readonly PlannedRotation[],
  ): Promise<(PlannedRotation & { id: string })[]> {
    const { tx, actor, now, audit } = change;
    const made = rotations.map((rotation) => ({ ...rotation, id: newId('apikey') }));
    const successions = made.map(({ key, ...rest }) => ({
      ...rest,
      oldId: key.id,
      rotateAt: key.rotation && daysAfter(now, key.rotation.intervalDays),
    }));
    await this.store.addSuccessors(tx, actor.accountId, successions, now);
    for (const { key, id, graceEndsAt, expiresAt } of made) {
      const before = { rotatedTo: null, graceEndsAt: null };
      audit({
        action: 'key.rotated',
        keyId: key.id,
        changes: { before, after: { rotatedTo: id, graceEndsAt } },
      });
      audit({
        action: 'key.created',
        keyId: id,
        changes: { before: null, after: { name: key.name, rotatedFrom: key.id, expiresAt } },
      });
    }
    await this.endIfNoGrace(change, made);
    return made;
  }

  /** Written now rather than by the job, so that a replica whose clock is behind agrees at once. */
  async endIfNoGrace(
    change: Change,
    rotations: readonly Pick<PlannedRotation, 'key' | 'graceEndsAt'>[],
  ): Promise<void> {
    const over = rotations.filter(
      ({ graceEndsAt }) => graceEndsAt !== null && graceEndsAt <= change.now,
    );
    await this.revoker.end(
      change,
      over.map(({ key }) => ({ key, reason: 'rotated', at: change.now })),
    );
  }
}
