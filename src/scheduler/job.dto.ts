import { ApiProperty } from '@nestjs/swagger';
import { PageView } from '../common/input/page.js';
import { ApiEnum, ApiInteger, ApiText, ApiTime } from '../common/openapi/properties.js';

/** Each job's cron expression, with seconds, in UTC. */
export const JOB_SCHEDULES = {
  'rotate-keys': '*/15 * * * * *',
  'revoke-keys': '5,35 * * * * *',
  // Soon after each fold, when few records are left to read one by one.
  'evaluate-alerts': '3,33 * * * * *',
  'deliver-notifications': '*/2 * * * * *',
  'seal-audit': '10 * * * * *',
  'apply-retention': '25 17 * * * *',
} as const;
export type JobName = keyof typeof JOB_SCHEDULES;
export const JOB_NAMES = Object.keys(JOB_SCHEDULES) as JobName[];

/** How many of each thing a run did. A `failed` above 0 marks the run as failed. */
export type JobResult = Record<string, number>;

export class JobView {
  @ApiEnum(JOB_NAMES) name!: JobName;
  @ApiText({ description: 'A cron expression with seconds, in UTC.' }) schedule!: string;
  @ApiTime({ nullable: true, description: 'On any replica.' }) lastRunAt!: Date | null;
  @ApiInteger({ nullable: true }) lastDurationMs!: number | null;
  @ApiEnum(['ok', 'failed'], { nullable: true }) lastStatus!: 'ok' | 'failed' | null;
  @ApiProperty({
    type: 'object',
    additionalProperties: { type: 'integer' },
    nullable: true,
    selfRequired: true,
  })
  lastResult!: JobResult | null;
  @ApiText({ nullable: true }) lastError!: string | null;
}

export class JobList extends PageView {
  @ApiProperty({ type: [JobView] }) jobs!: JobView[];
}
