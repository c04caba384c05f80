import type { JobResult } from './job.dto.js';

/** Ends a step that failed in part. The run keeps both the message and what the step did. */
export class JobFailure extends Error {
  constructor(
    message: string,
    readonly result: JobResult,
  ) {
    super(message);
  }
}
