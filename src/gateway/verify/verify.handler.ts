import type { FastifyReply } from 'fastify';
import { STORE_UNAVAILABLE } from '../../common/errors/problem.js';
import { sendProblem } from '../../common/errors/send-problem.js';
import { parseRequestPath, type RequestPath } from '../../common/paths/request-path.js';
import { TOKEN_NOT_HERE } from '../../verification/decide.js';
import type { KeySnapshot } from '../../verification/key-snapshot.js';
import { isInQuery, KEY_MISSING, presentedKey } from '../../verification/presented-key.js';
import { addRotationHeaders, limitHeaders } from '../../verification/decision-headers.js';
import type { AccessRequest, Decision } from '../../verification/decision.js';
import type { FrontDoorContext } from '../front-door-context.js';
import { committed, type RequestHandler } from '../in-flight-requests.js';
import type { RecordReceiptService } from '../outcomes/record-receipt.service.js';
import type { RouteMatch } from '../rules/route-table.js';
import { sendDecision } from '../send-decision.js';
import { guessedPattern } from './guessed-pattern.js';
import { accessRequestOf, type VerifyRequest, readVerifyRequest } from './verify-request.js';
import { verificationOf } from './verification.dto.js';

export const VERIFY_PATH = '/api/v1/verify';
export const VERIFY_SCOPE = 'keys.verify';

const OWN_PATH = parseRequestPath(VERIFY_PATH);
const OWN_SCOPES = [VERIFY_SCOPE];
const AS_JSON = {
  'content-type': 'application/json; charset=utf-8',
  'x-content-type-options': 'nosniff',
};
const BLANK_KEY: Decision = { refusal: KEY_MISSING, key: null, limit: null };

/** Judges a key for code that holds the request itself. Its caller is neither counted nor logged. */
export class VerifyHandler implements RequestHandler {
  constructor(
    private readonly context: FrontDoorContext,
    private readonly receipts: RecordReceiptService,
  ) {}

  /** Nothing is counted or told unless the caller is confirmed, so a refused one can do no harm. */
  async answer(reply: FastifyReply): Promise<void> {
    const { settings, proxies, verifier, routes, inFlight } = this.context;
    try {
      const { raw, body } = reply.request;
      const presented = presentedKey(raw, settings);
      if (!('secret' in presented)) return sendProblem(reply, presented);
      const ofCaller: AccessRequest = {
        environment: 'any',
        scopes: OWN_SCOPES,
        ownRoute: true,
        method: 'POST',
        path: OWN_PATH,
        ip: proxies.clientOf(raw),
      };
      const asked = readVerifyRequest(body, routes);

      const known = verifier.recall(presented.secret, ofCaller);
      if (known?.userId === null && 'secret' in asked) {
        const access = accessRequestOf(known, asked);
        const decision = await verifier.verifyFor(known, asked.secret, access);
        if (decision) return await this.tell(reply, known, asked, access, decision);
      }

      const { key: caller, refusal } = await verifier.confirm(presented.secret, ofCaller);
      if (caller !== null && caller.userId !== null) return sendProblem(reply, TOKEN_NOT_HERE);
      if (refusal !== null) return sendProblem(reply, refusal);
      if (!('secret' in asked)) return sendProblem(reply, asked);
      const { secret } = asked;
      const access = accessRequestOf(caller, asked);
      const decision = secret === '' ? BLANK_KEY : await verifier.verify(secret, access);
      await this.tell(reply, caller, asked, access, decision);
    } catch (error) {
      inFlight.fail(reply, error);
    }
  }

  private async tell(
    reply: FastifyReply,
    caller: KeySnapshot,
    asked: VerifyRequest,
    access: AccessRequest,
    decision: Decision,
  ): Promise<void> {
    const { settings, recorder } = this.context;
    const { secret, method, path, rule, target, ip } = asked;
    if (decision.refusal?.code === 'unavailable') return sendProblem(reply, decision.refusal);
    const issued = this.receipts.issue(decision, reply.request.id);
    const verification = verificationOf(decision, issued?.receipt ?? null);
    const recorded = recorder.record(decision, {
      at: issued?.at,
      method: path === null ? 'POST' : (method ?? '*'),
      path: path?.text ?? VERIFY_PATH,
      pattern: path === null ? VERIFY_PATH : patternOf(rule, path, verification.valid),
      status: verification.status,
      latencyMs: null,
      ip,
      requestId: reply.request.id,
      secret,
      inQuery: target !== null && isInQuery(secret, target, settings),
      access,
    });
    if (recorded && !(await committed(recorded))) return sendProblem(reply, STORE_UNAVAILABLE);

    // A client acts on the rotation headers of any answer, so these are about its own key.
    const headers = addRotationHeaders(limitHeaders(decision.limit), caller);
    sendDecision(reply, [headers, AS_JSON], JSON.stringify(verification));
  }
}

/** Refusals have no limit, so their paths must not be able to add rows to usage without end. */
function patternOf(rule: RouteMatch | null, path: RequestPath, admitted: boolean): string {
  return rule?.path.text ?? (admitted ? guessedPattern(path) : '/*');
}
