import type { FastifyInstance, FastifyReply } from 'fastify';
import { type Refusal, STORE_UNAVAILABLE, statusOf } from '../common/errors/problem.js';
import { problemBody, sendProblem } from '../common/errors/send-problem.js';
import { presentedKey, withoutQueryKey } from '../verification/presented-key.js';
import { decisionHeaders } from '../verification/decision-headers.js';
import { activeScope } from '../common/telemetry/trace-scope.js';
import type { FrontDoorContext } from './front-door-context.js';
import { catchAll } from './catch-all.js';
import { committed, type RequestHandler } from './in-flight-requests.js';
import { forwardedRequest } from './forwarded-request.js';
import { identityHeaders, metadataHeaders, receiptHeader } from './identity-headers.js';
import type { RecordReceiptService } from './outcomes/record-receipt.service.js';
import { authorizationAdvice, forgedMetadata } from './proxy-instructions.js';
import { parseAcceptedEnvironment, type AcceptedEnvironment } from './request-words.js';
import { sendDecision } from './send-decision.js';

export const FORWARD_AUTH_PATH = '/api/v1/forward-auth';

const NO_SUCH_ENVIRONMENT: Refusal = {
  code: 'route_not_found',
  detail: `Point the proxy at ${FORWARD_AUTH_PATH}/live, /test or /any: the keys that its upstream may see.`,
};
const PREFLIGHT_HELD: Refusal = {
  code: 'cross_origin',
  detail:
    'This preflight is allowed, but the proxy must answer it. Use its current example config.',
};

/** Ends the address that a proxy asks when a 204 does not make it pass the request to the API. */
const ANSWERS_PREFLIGHTS = /\+cors$/;

/** Judges a request that another proxy holds, by the same rules as the gateway. */
export class ForwardAuthHandler implements RequestHandler {
  constructor(
    private readonly context: FrontDoorContext,
    private readonly receipts: RecordReceiptService,
  ) {}

  mount(fastify: FastifyInstance): void {
    for (const path of ['/:environment', '/:environment/*']) {
      const enter = (reply: FastifyReply): void => this.context.inFlight.enter(this, reply);
      catchAll(fastify, enter, FORWARD_AUTH_PATH + path);
    }
  }

  answer(reply: FastifyReply): Promise<void> | void {
    const { raw, params } = reply.request;
    const peer = this.context.proxies.peerOf(raw);
    if (!peer.trusted) return this.refuse(reply, untrusted(peer.address));
    const segment = (params as { environment: string }).environment;
    const environment = parseAcceptedEnvironment(segment.replace(ANSWERS_PREFLIGHTS, ''));
    if (environment === null) return this.refuse(reply, NO_SUCH_ENVIRONMENT);
    const asked = forwardedRequest(reply.request);
    if ('code' in asked) return this.refuse(reply, asked);

    const { method, target } = asked;
    const preflight = this.context.cors?.preflight(method, target, raw.headers);
    if (!preflight) return this.judge(reply, environment, method, target);
    if ('code' in preflight) return this.refuse(reply, preflight);
    reply.headers({ ...this.corsHeaders(reply), ...preflight.granted, 'x-cors': 'preflight' });
    // nginx and Traefik take any 2xx as leave to call the API, which no key has given.
    if (ANSWERS_PREFLIGHTS.test(segment)) void reply.code(204).send();
    else sendRefusal(reply, PREFLIGHT_HELD);
  }

  refuse(reply: FastifyReply, refusal: Refusal): void {
    sendRefusal(reply.headers(this.corsHeaders(reply)), refusal);
  }

  /** `X-Cors` tells the proxy to drop the API's own CORS headers. */
  private corsHeaders({ request }: FastifyReply): Record<string, string> {
    const { cors } = this.context;
    if (cors === null) return {};
    const headers = cors.headersFor(request.headers);
    headers['x-cors'] = 'access-control-allow-origin' in headers ? 'allowed' : 'denied';
    return headers;
  }

  private async judge(
    reply: FastifyReply,
    environment: AcceptedEnvironment,
    method: string,
    target: string,
  ): Promise<void> {
    const { settings, proxies, verifier, recorder, routes, upstreams, inFlight } = this.context;
    try {
      const { raw, id: requestId } = reply.request;
      const routed = routes.resolve(method, target);
      if ('code' in routed) return this.refuse(reply, routed);
      const { path, rule } = routed;
      activeScope()?.matched(rule.path.text, 'forward-auth');
      const keyless = withoutQueryKey(target, settings);
      const { scopes, anyScopes, hasOneRoute, cost } = rule;
      const forged = forgedMetadata(raw);
      if (forged !== null) return this.refuse(reply, forged);
      const { passAuthorization, forwardMetadata } = upstreams.named(rule.upstream);
      const advice = (secret: string | null): Record<string, string> =>
        authorizationAdvice(raw, secret, settings, passAuthorization);
      const cors = this.corsHeaders(reply);
      if (scopes === null) return admit(reply, target, keyless, cors, advice(null));

      const presented = presentedKey(raw, settings, target, passAuthorization);
      if (!('secret' in presented)) return this.refuse(reply, presented);
      const ip = proxies.clientOf(raw);
      const access = { environment, scopes, anyScopes, method, path, hasOneRoute, ip, cost };
      const decision = await verifier.verify(presented.secret, access);
      const issued = decision.admission ? this.receipts.issue(decision, requestId) : null;
      const recorded = recorder.record(decision, {
        at: issued?.at,
        method,
        path: path.text,
        pattern: rule.path.text,
        status: decision.refusal === null ? 200 : statusOf(decision.refusal),
        latencyMs: null,
        ip,
        requestId,
        secret: presented.secret,
        inQuery: presented.inQuery,
        access,
      });
      if (recorded && !(await committed(recorded))) return this.refuse(reply, STORE_UNAVAILABLE);

      const headers = decisionHeaders(decision);
      if (decision.refusal !== null) return this.refuse(reply.headers(headers), decision.refusal);
      const identity = [
        identityHeaders(decision.key),
        metadataHeaders(decision.key, forwardMetadata),
        receiptHeader(method, issued?.receipt),
      ];
      admit(reply, target, keyless, headers, cors, advice(presented.secret), ...identity);
    } catch (error) {
      inFlight.fail(reply.headers(this.corsHeaders(reply)), error);
    }
  }
}

/** nginx drops the body of this answer, so the problem travels in a header too. */
function sendRefusal(reply: FastifyReply, refusal: Refusal): void {
  const problem = problemBody(refusal, reply.request.id).replace(/[^ -~]/g, jsonEscape);
  sendProblem(reply.header('x-problem', problem), refusal);
}

function admit(
  reply: FastifyReply,
  target: string,
  keyless: string,
  ...told: Record<string, string>[]
): void {
  // Caddy would expand a name in braces, such as {env.SECRET}, in the target that it is given.
  if (keyless !== target) told.push({ 'x-upstream-uri': keyless.replace(/[{}]/g, encodeURI) });
  sendDecision(reply, told);
}

function untrusted(peer: string | null): Refusal {
  const detail = `If ${peer ?? 'this peer'} is your proxy, add it to TRUSTED_PROXIES of the key service.`;
  return { code: 'untrusted_proxy', detail };
}

function jsonEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
