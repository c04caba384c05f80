import type { FastifyReply } from 'fastify';
import { sendProblem } from '../common/errors/send-problem.js';
import type { RequestPath } from '../common/paths/request-path.js';
import type { OpenConnectionsService } from '../verification/open-connections.service.js';
import { presentedKey } from '../verification/presented-key.js';
import { decisionHeaders } from '../verification/decision-headers.js';
import type { Decision } from '../verification/decision.js';
import { activeScope } from '../common/telemetry/trace-scope.js';
import type { FrontDoorContext } from './front-door-context.js';
import type { GatewaySettlementService } from './outcomes/gateway-settlement.service.js';
import { type Answer, CLIENT_LEFT, refuse } from './proxy/answer.js';
import { type Admitted, upstreamRequest } from './proxy/build-upstream-request.js';
import type { RouteMatch } from './rules/route-table.js';
import type { NamedUpstream } from './upstreams.js';
import type { WebSockets } from './websockets/websockets.js';

/** Takes a request that has matched a rule to its upstream, or refuses it. */
export class ProxyHandler {
  constructor(
    private readonly context: FrontDoorContext,
    private readonly connections: OpenConnectionsService,
    private readonly webSockets: WebSockets,
    private readonly settlement: GatewaySettlementService,
  ) {}

  /** Resolves when the request is answered and on record. */
  async pass(reply: FastifyReply, path: RequestPath, rule: RouteMatch): Promise<void> {
    const { settings, proxies, verifier, recorder, upstreams, cors } = this.context;
    const { raw, method, id: requestId } = reply.request;
    const ip = proxies.clientOf(raw);
    const { scopes, anyScopes, hasOneRoute, cost } = rule;
    activeScope()?.matched(rule.path.text, 'gateway');
    const named = upstreams.named(rule.upstream);
    if (scopes === null) return this.passAnyone(reply, rule, named, ip);

    const arrivedAt = performance.now();
    const presented = presentedKey(raw, settings, raw.url, named.passAuthorization);
    if (!('secret' in presented)) return sendProblem(reply, presented);
    const { secret, inQuery } = presented;

    const access = {
      environment: named.served,
      scopes,
      anyScopes,
      method,
      path,
      hasOneRoute,
      ip,
      cost,
    };
    const decision = explained(await verifier.verify(secret, access), named);
    const receipt = decision.admission ? this.settlement.issueReceipt(decision.admission) : null;
    const answer: Answer = {
      reply,
      headers: decisionHeaders(decision),
      editHeaders: cors?.relaying(reply),
      record: (status) => {
        if (receipt)
          this.settlement.settle({ receipt, requestId, status, statedCost: answer.statedCost });
        return recorder.record(decision, {
          method,
          path: path.text,
          pattern: rule.path.text,
          status,
          latencyMs: status === CLIENT_LEFT ? null : performance.now() - arrivedAt,
          ip,
          requestId,
          secret,
          inQuery,
          access,
        });
      },
    };
    if (decision.refusal !== null) return refuse(answer, decision.refusal);

    const { key } = decision;
    const destination = named[key.environment];
    if (destination === null) return refuse(answer, named.missing[key.environment]);
    const connection = (answer.connection = this.connections.add(key, access, arrivedAt));
    try {
      await this.forward(answer, { raw, rule, key, destination, requestId, ip, secret, receipt });
    } finally {
      this.connections.remove(connection);
    }
  }

  /** A public route has no key, so it has no identity, limit or record. */
  private async passAnyone(
    reply: FastifyReply,
    rule: RouteMatch,
    { live: destination, missing }: NamedUpstream,
    ip: string | null,
  ): Promise<void> {
    const { raw, id: requestId } = reply.request;
    if (destination === null) return sendProblem(reply, missing.live);
    const editHeaders = this.context.cors?.relaying(reply);
    const answer = { reply, headers: {}, editHeaders, record: (): undefined => undefined };
    return this.forward(answer, { raw, rule, key: null, destination, requestId, ip, secret: null });
  }

  private forward(answer: Answer, admitted: Admitted): Promise<void> {
    const request = upstreamRequest(admitted, this.context.settings, this.context.proxies);
    if (this.webSockets.isHandshake(admitted.raw)) {
      answer.onUpgrade = (socket, headers) => this.webSockets.relay(answer, socket, headers);
    }
    return admitted.destination.upstream.forward(answer, request);
  }
}

/** Here a key is of the wrong environment only when that environment has no upstream. */
function explained(decision: Decision, { missing }: NamedUpstream): Decision {
  if (decision.refusal?.code !== 'wrong_environment' || decision.key === null) return decision;
  return { ...decision, refusal: missing[decision.key.environment] };
}
