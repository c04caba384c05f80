import { normalizeAddress } from '../../common/addresses/address-range.js';
import { Problem } from '../../common/errors/problem.js';
import { InvalidFieldError, quoted } from '../../common/input/invalid-field-error.js';
import { Field, normalizeText } from '../../common/input/fields.js';
import { parseJsonBody } from '../../common/input/json-body.js';
import { fieldNames, readInput } from '../../common/input/read-input.js';
import { MAX_COST } from '../../metering/quota.js';
import { MOST_SCOPES } from '../../permissions/scope.dto.js';
import { parseScope } from '../../permissions/scopes.js';
import { MAX_PRESENTED_KEY_LENGTH } from '../../verification/presented-key.js';
import { COST_RULE, parseCost } from '../request-cost.js';
import {
  parseRequestMethod,
  parseAcceptedEnvironment,
  ACCEPTED_ENVIRONMENTS,
  type AcceptedEnvironment,
} from '../request-words.js';

/** As much as the head of a request can hold. */
const LONGEST_PATH = 16_384;

export class VerifyInput {
  @Field(
    { description: 'The key that your client presented.', required: true },
    { type: String, maxLength: MAX_PRESENTED_KEY_LENGTH },
    readKey,
  )
  key!: string;

  @Field(
    { description: 'The key needs all of these.', nullable: true, example: ['transactions.read'] },
    { type: [String], maxItems: MOST_SCOPES },
    readScopes,
  )
  permissions?: string[] | null;

  @Field(
    {
      description: 'The key also needs one of these lists, whole.',
      nullable: true,
      example: [['orders.read'], ['support.read', 'users.read']],
    },
    { type: 'array', items: { type: 'array', items: { type: 'string' } }, minItems: 1 },
    readAlternatives,
  )
  anyScope?: string[][] | null;

  @Field(
    { description: "Which keys to take. By default, the caller's environment.", nullable: true },
    { type: String, enum: [...ACCEPTED_ENVIRONMENTS, null] },
    readEnvironment,
  )
  environment?: AcceptedEnvironment | null;

  @Field(
    { description: "The method of your client's request.", nullable: true, example: 'GET' },
    { type: String },
    readMethod,
  )
  method?: string | null;

  @Field(
    {
      description: 'Its path as sent, for `allowedEndpoints` and usage. A query may follow.',
      nullable: true,
      example: '/api/v1/transactions',
    },
    { type: String, maxLength: LONGEST_PATH },
    readPath,
  )
  path?: string | null;

  @Field(
    { description: 'Its address, for `allowedIps`.', nullable: true, example: '203.0.113.9' },
    { type: String },
    readAddress,
  )
  ip?: string | null;

  @Field(
    {
      description: 'The units of a quota to reserve. 1 by default, and 0 is free.',
      nullable: true,
    },
    { type: 'integer', minimum: 0, maximum: MAX_COST },
    readCost,
  )
  cost?: number | null;
}

const FIELDS = new Set(fieldNames(VerifyInput));

/** Calls the fields' readers directly. `readInput` costs more than the check, so it only words a 400. */
export function readVerifyInput(body: unknown): VerifyInput | Problem {
  try {
    const sent = parseJsonBody(body);
    return readSound(sent) ?? readInput(VerifyInput, sent);
  } catch (error) {
    if (error instanceof Problem) return error;
    throw error;
  }
}

function readSound(sent: Record<string, unknown>): Required<VerifyInput> | null {
  for (const name in sent) if (!FIELDS.has(name)) return null;
  const { key, permissions, anyScope, environment, method, path, ip, cost } = sent;
  try {
    return {
      key: readKey(key),
      permissions: permissions == null ? null : readScopes(permissions),
      anyScope: anyScope == null ? null : readAlternatives(anyScope),
      environment: environment == null ? null : readEnvironment(environment),
      method: method == null ? null : readMethod(method),
      path: path == null ? null : readPath(path),
      ip: ip == null ? null : readAddress(ip),
      cost: cost == null ? null : readCost(cost),
    };
  } catch (error) {
    if (error instanceof InvalidFieldError) return null;
    throw error;
  }
}

/** Any text will do: what a client sent as its key is judged, and never stored. */
function readKey(value: unknown): string {
  const key = typeof value === 'string' ? value.trim() : normalizeText(value);
  if (key.length <= MAX_PRESENTED_KEY_LENGTH) return key;
  throw new InvalidFieldError(`must be at most ${MAX_PRESENTED_KEY_LENGTH} characters.`);
}

function readScopes(value: unknown): string[] {
  if (!Array.isArray(value))
    throw new InvalidFieldError('must be a list, such as ["orders.read"].');
  if (value.length > MOST_SCOPES)
    throw new InvalidFieldError(`is too long. Send at most ${MOST_SCOPES}.`);
  return value.map(readScope);
}

/** As in a routes file, an alternative of one scope needs no brackets. */
function readAlternatives(value: unknown): string[][] {
  const items: unknown[] = Array.isArray(value) ? value : [];
  const alternatives = items.map((item) => [item].flat());
  if (alternatives.length === 0 || alternatives.some(({ length }) => length === 0)) {
    refuse('must list alternatives, none of them empty, such as [["a.read"], ["b.read"]].');
  }
  if (alternatives.flat().length > MOST_SCOPES) refuse(`is too long. Send at most ${MOST_SCOPES}.`);
  return alternatives.map(readScopes);
}

function readScope(value: unknown): string {
  if (typeof value !== 'string')
    throw new InvalidFieldError('must hold texts, such as "orders.read".');
  return parseScope(value) ?? refuse(`holds ${quoted(value)}. Write a scope as resource.action.`);
}

function readEnvironment(value: unknown): AcceptedEnvironment {
  return (
    parseAcceptedEnvironment(normalizeText(value)) ??
    refuse(`must be one of: ${ACCEPTED_ENVIRONMENTS.join(', ')}.`)
  );
}

function readMethod(value: unknown): string {
  return parseRequestMethod(normalizeText(value)) ?? refuse('must be an HTTP method, such as GET.');
}

/** Many frameworks hand over a decoded path, so what cannot stand in a request is encoded again. */
function readPath(value: unknown): string {
  const path = normalizeText(value);
  if (path.length > LONGEST_PATH) refuse(`is too long. Use at most ${LONGEST_PATH} characters.`);
  if (!path.startsWith('/')) refuse('must start with "/". Leave out the scheme and the host.');
  return /[^!-~]/.test(path) ? path.replace(/[^!-~]+/g, encodeURIComponent) : path;
}

/** Some servers give the peer's address with its port. */
function readAddress(value: unknown): string {
  const text = normalizeText(value);
  return (
    normalizeAddress(text) ??
    normalizeAddress(text.replace(/:\d{1,5}$/, '')) ??
    refuse('must be one IPv4 or IPv6 address. Leave it out when it is not known.')
  );
}

function readCost(value: unknown): number {
  return parseCost(value) ?? refuse(`must be ${COST_RULE}.`);
}

function refuse(message: string): never {
  throw new InvalidFieldError(message);
}
