import { execFile } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { BenchError, requireProgram } from './bench-error.js';
import type { Plan } from './suite.js';

export interface Round {
  /** Answers that wrk read in full. */
  readonly answered: number;
  readonly seconds: number;
  readonly perSecond: number;
  readonly p50Ms: number;
  readonly p99Ms: number;
}

export interface LoadRequest {
  readonly method: string;
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
}

const SCRIPT = `
local requests, turn = {}, 0
function init(args)
  local text = assert(io.open(args[1], "rb")):read("*a")
  turn = tonumber(args[2])
  for one in text:gmatch("[^\\1]+") do requests[#requests + 1] = one end
end
function request()
  turn = turn % #requests + 1
  return requests[turn]
end
function done(summary, latency)
  local e = summary.errors
  print("result", summary.requests, summary.duration, latency:percentile(50),
    latency:percentile(99), e.connect + e.read + e.write + e.status + e.timeout)
end
`;

/** A list of requests that wrk sends in turn, again and again. */
export class Load {
  private readonly count: number;
  /** Each round goes on where the last one stopped, so that a long list stays cold. */
  private sent = 0;
  private readonly scriptFile: string;
  private readonly requestsFile: string;

  constructor(
    parentFolder: string,
    requests: readonly LoadRequest[],
    private readonly plan: Plan,
    /** Whether every request is meant to be refused. */
    private readonly refused = false,
  ) {
    requireProgram('wrk');
    this.count = requests.length;
    const folder = mkdtempSync(join(parentFolder, 'load-'));
    this.scriptFile = join(folder, 'in-turn.lua');
    this.requestsFile = join(folder, 'requests');
    writeFileSync(this.scriptFile, SCRIPT);
    writeFileSync(this.requestsFile, requests.map(wireFormat).join('\x01'));
  }

  /** One round. A single failed request makes it invalid, since refusals are cheap. */
  async round(origin: string, seconds = this.plan.seconds): Promise<Round> {
    const { connections } = this.plan;
    const { stdout } = await promisify(execFile)('wrk', [
      ...['-t1', `-c${connections}`, `-d${seconds}s`, '--timeout', '10s'],
      ...['-s', this.scriptFile, origin, '--', this.requestsFile, String(this.sent % this.count)],
    ]);
    const figures = /^result\t(.*)/m.exec(stdout)?.[1]?.split('\t').map(Number) ?? [];
    const [answered = 0, micros = 0, p50 = 0, p99 = 0, failed] = figures;
    if (failed !== (this.refused ? answered : 0) || answered === 0)
      throw new BenchError(`Requests failed:\n${stdout}`);
    this.sent += answered;
    const took = micros / 1e6;
    return {
      answered,
      seconds: took,
      perSecond: answered / took,
      p50Ms: p50 / 1e3,
      p99Ms: p99 / 1e3,
    };
  }
}

function wireFormat({ method, path, headers, body }: LoadRequest): string {
  const length = body === undefined ? {} : { 'Content-Length': Buffer.byteLength(body) };
  const lines = Object.entries({ Host: 'localhost', ...headers, ...length }).map(
    ([name, value]) => `${name}: ${value}\r\n`,
  );
  return `${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body ?? ''}`;
}
