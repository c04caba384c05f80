import { request } from 'undici';
import type { JobName, JobView } from '../src/scheduler/job.dto.js';
import { BenchError } from './bench-error.js';
import type { Service } from './stack.js';

export async function call<Answer>(
  method: string,
  url: string,
  key: string,
  body?: object,
): Promise<Answer> {
  const answer = await request(url, {
    method,
    headers: { authorization: `Bearer ${key}`, 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
  });
  if (answer.statusCode < 300) return (await answer.body.json()) as Answer;
  throw new BenchError(`${method} ${url} gave ${answer.statusCode}: ${await answer.body.text()}`);
}

/** A job that fails is answered with 200, and would pass for a quick one. */
export async function runJob({ url, adminKey }: Service, name: JobName): Promise<JobView> {
  const job = await call<JobView>('POST', `${url}/api/v1/jobs/${name}/run`, adminKey);
  if (job.lastStatus !== 'ok') throw new BenchError(`The job ${name} failed: ${job.lastError}`);
  return job;
}

/** Runs `task` for 0 to `count` - 1, `width` at a time. */
export async function inParallel<Result>(
  count: number,
  width: number,
  task: (index: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    for (let index = next++; index < count; index = next++) results[index] = await task(index);
  };
  await Promise.all(Array.from({ length: width }, work));
  return results;
}
