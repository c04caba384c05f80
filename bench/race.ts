import type { Load, Round } from './load.js';
import { peakMegabytes, type Server } from './stack.js';
import type { Plan } from './suite.js';
import { figure, median, printTable } from './table.js';

export interface Contender {
  readonly name: string;
  readonly server: Server;
  readonly load: Load;
  /** Work that a round leaves behind. The round's time includes it. */
  readonly catchUp?: () => Promise<void>;
}

export interface Result {
  /** The median round's requests a second. */
  readonly rate: number;
  /** In all rounds, the warm-up included. */
  readonly answered: number;
  readonly megabytes: number;
}

/**
 * After a round of warm-up, the contenders take turns, so that a slow spell of the machine hits them
 * all. Prints a table of medians.
 */
export async function race<Name extends string>(
  contenders: Record<Name, Contender>,
  plan: Plan,
): Promise<Record<Name, Result>> {
  const lanes = Object.entries<Contender>(contenders).map(([id, contender]) => ({
    id,
    ...contender,
    rounds: [] as Round[],
    megabytes: 0,
  }));
  for (let index = 0; index <= plan.rounds; index++) {
    // In a fixed order, the service's half-minute jobs would always fall on the same contender.
    const first = index % lanes.length;
    for (const lane of [...lanes.slice(first), ...lanes.slice(0, first)]) {
      const round = runRound(lane, index === 0 ? plan.seconds : undefined);
      lane.megabytes = Math.max(lane.megabytes, await peakMegabytes(lane.server, round, 250));
      lane.rounds.push(await round);
    }
  }

  const results: Record<string, Result> = {};
  const rows = lanes.map(({ id, name, rounds, megabytes }) => {
    const measured = (what: keyof Round): number[] => rounds.slice(1).map((round) => round[what]);
    const rates = measured('perSecond');
    const answered = rounds.reduce((sum, round) => sum + round.answered, 0);
    results[id] = { rate: median(rates), answered, megabytes };
    return [
      name,
      ...[median(rates), Math.min(...rates), Math.max(...rates)].map((rate) => figure(rate)),
      ...[measured('p50Ms'), measured('p99Ms')].map((times) => figure(median(times), 1)),
      figure(megabytes),
      figure(median(measured('seconds')), 1),
    ];
  });
  console.log(`${plan.connections} connections, medians of ${plan.rounds} rounds\n`);
  printTable(
    ['', 'requests/s', 'slowest', 'fastest', 'p50 ms', 'p99 ms', 'peak MB', 's a round'],
    rows,
  );
  return results;
}

async function runRound({ load, server, catchUp }: Contender, seconds?: number): Promise<Round> {
  const round = await load.round(server.url, seconds);
  if (!catchUp) return round;
  const began = performance.now();
  await catchUp();
  const took = round.seconds + (performance.now() - began) / 1000;
  return { ...round, seconds: took, perSecond: round.answered / took };
}

export function printRatio(name: string, of: Result, to: Result, target?: number): void {
  const ratio = of.rate / to.rate;
  const verdict = target && ` (target ${target}: ${ratio >= target ? 'met' : 'MISSED'})`;
  console.log(`${name}: ${figure(ratio, 2)}${verdict ?? ''}`);
}
