import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { Environment } from './environment.js';
import type { Role } from './roles.js';

export { type Role, ROLES } from './roles.js';

export const SIGN_IN_METHODS = ['password', 'oidc'] as const;
export type SignInMethod = (typeof SIGN_IN_METHODS)[number];

/** Where a request came from. */
export interface Origin {
  readonly ipAddress: string | null;
  readonly requestId: string | null;
  /** Kept with a sign-in, so that its member can tell it from their others. */
  readonly userAgent?: string;
}

/** Who makes a change, as the audit trail records it. With no user and no key, it is the system. */
export interface Actor extends Origin {
  readonly accountId: string;
  readonly userId: string | null;
  readonly keyId: string | null;
  /** Under `Pocketbook-Account`, the admin of that account who owns what the operator makes there. */
  readonly hostId?: string;
}

/** The member of the actor's account in whose name it acts. */
export function memberOf({ hostId, userId }: Actor): string | null {
  return hostId ?? userId;
}

export function systemActor(accountId: string): Actor {
  return { accountId, userId: null, keyId: null, ipAddress: null, requestId: null };
}

/** When, from where and on what a key works. An empty list means no limit. */
export interface KeyBounds {
  readonly expiresAt: Date | null;
  readonly allowedIps: readonly string[];
  readonly allowedEndpoints: readonly string[];
}

/** Who calls the management API: a key (`keyId` is set), a signed-in member or a portal session. */
export interface Caller extends Actor {
  /** `test` for a test-environment key, which sees test keys only. */
  readonly environment: Environment;
  /** The scopes that open routes. */
  readonly scopes: readonly string[];
  /** The scopes that it may pass on. */
  readonly grantable: readonly string[];
  /** Decides its level on keys. `admin` for a key with `admin.*`; null for a key that has no level. */
  readonly role: Role | null;
  /** What a key without `admin.*` may not get past. Null for everyone else. */
  readonly bounds: KeyBounds | null;
  /** The lineage of a calling key that has a quota of its own and lacks `admin.*`. */
  readonly quotaLineageId?: string;
  /** `admin.*`, live, in the operator's account. */
  readonly operator: boolean;
  /** A live key of the operator's account that holds `pocketbook.customers`. */
  readonly customersKey?: boolean;
  /** A live key of the operator's account that holds `keys.verify`. */
  readonly verifiesEveryAccount?: boolean;
  /** Other members who were shown a calling key's secret, and so can see what it is answered. */
  readonly otherHolders?: readonly string[];
  /** The scopes that a calling key needed beyond its route's, for the request's record. */
  readonly alsoNeeded?: Set<string>;
}

/** Call wherever a call depends on scopes that its route does not declare, so that none looks unused. */
export function noteNeeded(caller: Caller, scopes: readonly string[]): void {
  for (const scope of scopes) caller.alsoNeeded?.add(scope);
}

/** Whether the caller is the operator as far as customers, plans and their billing go. */
export function managesCustomers(caller: Caller): boolean {
  return caller.operator || caller.customersKey === true;
}

/** The members who can see a secret in the answer to this caller. */
export function receiversOf({ hostId, userId, otherHolders = [] }: Caller): string[] {
  // A customer's key must not depend on how the operator's own members stand.
  if (hostId !== undefined) return [hostId];
  return [...new Set(userId === null ? otherHolders : [userId, ...otherHolders])];
}

/** The operator, as another account's trail names them. */
export function visiting(
  { userId, keyId, ipAddress, requestId }: Caller,
  accountId: string,
): Actor {
  return { accountId, userId, keyId, ipAddress, requestId };
}

/** For work that the service does in an admin's name, such as issuing an account's first key. */
export function adminCaller(actor: Actor): Caller {
  const scopes = ['admin.*'];
  return {
    ...actor,
    environment: 'live',
    scopes,
    grantable: scopes,
    role: 'admin',
    bounds: null,
    operator: false,
  };
}

/** The caller of a route marked `@OnlyFor('key')`. */
export interface KeyCaller extends Caller {
  readonly keyId: string;
}

/** The caller of a route marked `@OnlyFor('member')`. */
export interface MemberCaller extends Caller {
  readonly keyId: null;
  readonly userId: string;
  readonly role: Role;
  readonly session: {
    readonly id: string;
    readonly method: SignInMethod;
    readonly expiresAt: Date;
  };
}

export function isSignedIn(caller: Caller): caller is MemberCaller {
  return 'session' in caller;
}

const callers = new WeakMap<object, Caller>();

export function setCaller(request: object, caller: Caller): void {
  callers.set(request, caller);
}

export function callerOf(request: object): Caller {
  const caller = callers.get(request);
  if (!caller) throw new Error('A public route has no caller.');
  return caller;
}

export const CurrentCaller = createParamDecorator((_: unknown, context: ExecutionContext) =>
  callerOf(context.switchToHttp().getRequest<object>()),
);

const origins = new WeakMap<object, Origin>();

export function setOrigin(request: object, origin: Origin): void {
  origins.set(request, origin);
}

/** For a public route, which has no caller. */
export const CurrentOrigin = createParamDecorator((_: unknown, context: ExecutionContext) =>
  origins.get(context.switchToHttp().getRequest<object>()),
);
