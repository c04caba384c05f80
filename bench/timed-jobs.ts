import type { Load } from './load.js';
import type { Contender } from './race.js';
import { runJob } from './requests.js';
import type { Service } from './stack.js';

/** How often the roll-up and the alerts run. A shorter round would run them more often than life does. */
export const JOB_PERIOD_SECONDS = 30;

/** The jobs whose work grows with traffic. Retention begins by rolling up what is waiting. */
const TRAFFIC_JOBS = ['apply-retention', 'evaluate-alerts', 'seal-audit'] as const;

/**
 * A contender whose round is not over until its jobs have dealt with all of its records. Their
 * time counts against it, and none of their work is left to slow the next contender.
 */
export function payingForJobs(name: string, server: Service, load: Load): Contender {
  const catchUp = async (): Promise<void> => {
    for (const job of TRAFFIC_JOBS) await runJob(server, job);
  };
  return { name, server, load, catchUp };
}
