import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import Fastify, { type FastifyInstance, type FastifyReply } from 'fastify';
import { TrustedProxies } from '../common/addresses/trusted-proxies.js';
import { SECOND_MS } from '../common/clock.js';
import { drain } from '../common/http/drain.js';
import type { Refusal } from '../common/errors/problem.js';
import { sendProblem } from '../common/errors/send-problem.js';
import { newFastifyOptions } from '../common/http/fastify-options.js';
import { listenOrExplain } from '../common/http/listen.js';
import { Logger } from '../common/telemetry/logger.js';
import { parseRequestPath } from '../common/paths/request-path.js';
import { Settings } from '../config/settings.js';
import { ScopeCatalogueService } from '../permissions/scope-catalogue.service.js';
import { OpenConnectionsService } from '../verification/open-connections.service.js';
import { VerificationService } from '../verification/verification.service.js';
import { RequestRecorderService } from '../verification/request-recorder.service.js';
import { TracingService } from '../tracing/tracing.service.js';
import { catchAll } from './catch-all.js';
import { corsFor } from './cors.js';
import { type RequestHandler, InFlightRequests } from './in-flight-requests.js';
import type { FrontDoorContext } from './front-door-context.js';
import { ForwardAuthHandler } from './forward-auth.handler.js';
import { GatewaySettlementService } from './outcomes/gateway-settlement.service.js';
import { RecordReceiptService } from './outcomes/record-receipt.service.js';
import { ProxyHandler } from './proxy.handler.js';
import { deferContinue } from './proxy/expect-continue.js';
import { allowHalfClose } from './proxy/half-close.js';
import { OwnPaths, type OwnRoute } from './rules/own-paths.js';
import { describeRule, scopesNamedBy } from './rules/route-rule.js';
import { RouteTable } from './rules/route-table.js';
import { rulesInForce } from './rules/rules-in-force.js';
import { upstreamUrls } from './rules/shared-servers.js';
import { Upstreams } from './upstreams.js';
import { VERIFY_PATH, VerifyHandler } from './verify/verify.handler.js';
import { WebSockets } from './websockets/websockets.js';

/** Ends before a port cuts its connections, so that a waiting client still gets a 502. */
const UPSTREAM_GRACE_MS = 4 * SECOND_MS;

const NO_OWN_ROUTE: Refusal = {
  code: 'route_not_found',
  detail: 'The key service has no route with this method and path. They are listed at /docs.',
};

/** Puts the three front doors on their ports, and drains them at the end. */
@Injectable()
export class GatewayService {
  readonly upstreams: Upstreams;
  private readonly context: FrontDoorContext;
  private readonly webSockets = new WebSockets();
  private listener: FastifyInstance | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    settings: Settings,
    proxies: TrustedProxies,
    private readonly logger: Logger,
    verifier: VerificationService,
    recorder: RequestRecorderService,
    private readonly connections: OpenConnectionsService,
    private readonly receipts: RecordReceiptService,
    private readonly settlement: GatewaySettlementService,
    private readonly tracing: TracingService,
    catalogue: ScopeCatalogueService,
  ) {
    const { rules, upstreams = new Map(), warnings } = rulesInForce(settings.routesFile, settings);
    for (const warning of warnings) logger.warn(warning);
    const routes = new RouteTable(rules, upstreamUrls(upstreams, settings));
    catalogue.declare(scopesNamedBy(rules));

    this.upstreams = new Upstreams(settings, upstreams, logger);
    this.context = {
      settings,
      proxies,
      verifier,
      recorder,
      routes,
      upstreams: this.upstreams,
      cors: corsFor(settings, routes),
      inFlight: new InFlightRequests(logger),
    };
  }

  /** Adds forward-auth and verify. The proxy takes what `ownRoutes` leave, unless it has a port. */
  async mount(fastify: FastifyInstance, ownRoutes: readonly OwnRoute[]): Promise<void> {
    const { settings, routes, inFlight } = this.context;
    const verify = new VerifyHandler(this.context, this.receipts);
    fastify.post(VERIFY_PATH, (_, reply) => inFlight.enter(verify, reply));
    new ForwardAuthHandler(this.context, this.receipts).mount(fastify);
    fastify.addHook('preClose', () => this.close());

    if (settings.gatewayPort !== null) return;
    const ownPaths = new OwnPaths(ownRoutes, routes.rules);
    const proxy = this.proxyHandler(ownPaths);
    if (ownPaths.yielded.size > 0) this.yieldRoutes(fastify, ownPaths, proxy);
    await fastify.register((scope, _, done) => {
      this.serve(scope, proxy, ownPaths);
      done();
    });
  }

  /** Opens `GATEWAY_PORT` and gives its URL, or null when the port is shared. */
  async listen(): Promise<string | null> {
    const { host, gatewayPort: port } = this.context.settings;
    if (port === null) return null;
    this.listener = Fastify(newFastifyOptions());
    await this.tracing.watch(this.listener);
    this.serve(this.listener, this.proxyHandler(null), null);
    return listenOrExplain(this.listener, { host, port, setting: 'GATEWAY_PORT' });
  }

  /** Once this resolves, every request that a door took has been handed to the recorder. */
  close(): Promise<void> {
    return (this.closing ??= this.drainHandlers());
  }

  private proxyHandler(ownPaths: OwnPaths | null): RequestHandler {
    const { context, connections, webSockets, settlement } = this;
    const { routes, cors, inFlight } = context;
    const handler = new ProxyHandler(context, connections, webSockets, settlement);
    const answer = (reply: FastifyReply): Promise<void> | void => {
      const { method, url } = reply.request;
      const routed = routes.resolve(method, url);
      const read = 'code' in routed ? parseRequestPath(url) : routed.path;
      if (read && ownPaths?.keeps(read.segments)) return sendProblem(reply, NO_OWN_ROUTE);
      if (cors?.receive(reply)) return;
      if ('code' in routed) return sendProblem(reply, routed);
      const { path, rule } = routed;
      return handler.pass(reply, path, rule).catch((error) => inFlight.fail(reply, error));
    };
    const refuse = (reply: FastifyReply, refusal: Refusal): void => {
      if (ownPaths?.keeps(sentSegments(reply.request.url)) || !cors?.receive(reply)) {
        sendProblem(reply, refusal);
      }
    };
    return { answer, refuse };
  }

  private serve(fastify: FastifyInstance, proxy: RequestHandler, ownPaths: OwnPaths | null): void {
    const { cors, inFlight } = this.context;
    allowHalfClose(fastify.server);
    deferContinue(fastify.server, (target) => {
      const path = parseRequestPath(target, { encodedSlashes: true });
      return path !== null && !ownPaths?.keeps(path.segments);
    });
    this.webSockets.listenOn(fastify.server);
    cors?.coverUndecodable(fastify.server, (url) => !ownPaths?.keeps(sentSegments(url)));
    catchAll(fastify, (reply) => inFlight.enter(proxy, reply));
  }

  /** The router already knows these routes, so their requests are taken away before they run. */
  private yieldRoutes(fastify: FastifyInstance, ownPaths: OwnPaths, proxy: RequestHandler): void {
    const { inFlight } = this.context;
    for (const [path, rule] of ownPaths.yielded) {
      this.logger.warn(
        `This service's own ${path} is out of reach, because the route rule "${describeRule(rule)}" ` +
          'names it. Set GATEWAY_PORT to have both.',
      );
    }
    fastify.addHook('onRequest', ({ url }, reply, done) => {
      const path = parseRequestPath(url);
      if (path !== null && ownPaths.hasYielded(path.segments)) inFlight.enter(proxy, reply);
      else done();
    });
  }

  private async drainHandlers(): Promise<void> {
    const { inFlight } = this.context;
    inFlight.close();
    this.webSockets.close();
    const listenerClosed = this.listener && drain(this.listener);
    const upstreams = this.upstreams.all();
    for (const upstream of upstreams) upstream.endEventStreams();
    const graceOver = sleep(UPSTREAM_GRACE_MS, undefined, { ref: false });
    await Promise.race([inFlight.emptied(), graceOver]);
    await Promise.all(upstreams.map((upstream) => upstream.close()));
    await inFlight.emptied();
    await this.settlement.drain();
    await listenerClosed;
  }
}

function sentSegments(target: string): string[] {
  return target.replace(/\?.*/, '').split('/').filter(Boolean);
}
