import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Caller } from '../common/access/caller.js';
import type { RouteAccess } from '../common/access/route-access.js';
import { Problem, type Refusal, STORE_UNAVAILABLE } from '../common/errors/problem.js';
import type { KeySnapshot } from '../verification/key-snapshot.js';
import { RequestRecorderService } from '../verification/request-recorder.service.js';
import { managementNeed } from './management-need.js';

/** A management call by a known key, from the first guard until it is on record. */
export interface ManagementCall {
  readonly key: KeySnapshot;
  readonly ip: string | null;
  readonly secret: string;
  readonly inQuery: boolean;
  readonly startedAt: number;
  refusal: Refusal | null;
  /** Set once the key's scopes have opened the route. */
  opened?: { readonly route: RouteAccess; readonly caller: Caller };
}

/** Records each management call under the key that made it, whatever the answer is. */
@Injectable()
export class ManagementRecordService implements OnModuleInit {
  private readonly open = new WeakMap<FastifyRequest, ManagementCall>();

  constructor(
    private readonly host: HttpAdapterHost,
    private readonly log: RequestRecorderService,
  ) {}

  onModuleInit(): void {
    const fastify = this.host.httpAdapter.getInstance<FastifyInstance>();
    fastify.addHook('onSend', (request, reply, _payload, done) => {
      const recorded = this.record(request, reply);
      if (!recorded) return done();
      recorded.then(
        () => done(),
        () => done(Problem.of(STORE_UNAVAILABLE)),
      );
    });
  }

  begin(request: FastifyRequest, call: ManagementCall): void {
    this.open.set(request, call);
  }

  keyOf(request: FastifyRequest): KeySnapshot | undefined {
    return this.open.get(request)?.key;
  }

  opened(request: FastifyRequest, route: RouteAccess, caller: Caller): void {
    const call = this.open.get(request);
    if (call) call.opened = { route, caller };
  }

  /** What a guard throws, so that the record says `key.denied` and why. */
  refused(request: FastifyRequest, refusal: Refusal): Problem {
    const call = this.open.get(request);
    if (call) call.refusal = refusal;
    return Problem.of(refusal);
  }

  private record(request: FastifyRequest, reply: FastifyReply): Promise<void> | undefined {
    const call = this.open.get(request);
    if (!call) return undefined;
    this.open.delete(request);
    const [path = ''] = request.url.split('?', 1);
    const { key, opened } = call;
    return this.log.record(call, {
      method: request.method,
      path,
      pattern: request.routeOptions.url ?? path,
      status: reply.statusCode,
      latencyMs: performance.now() - call.startedAt,
      ip: call.ip,
      requestId: request.id,
      secret: call.secret,
      inQuery: call.inQuery,
      access: opened && managementNeed(key, request.method, opened.route, opened.caller),
    });
  }
}
