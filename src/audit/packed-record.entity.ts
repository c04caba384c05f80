import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { ErrorCode } from '../common/errors/error-codes.js';

/**
 * One request, or `count` like refusals, in a partition for each day. A batch and a position
 * identify it, but the table has no primary key, whose index would slow every write.
 */
@Entity('packed_records')
export class PackedRecordEntity {
  @PrimaryColumn('bigint', { name: 'batch_id' }) batchId!: string;
  @PrimaryColumn('integer') position!: number;
  @Column('timestamptz') at!: Date;
  @Column('bigint', { name: 'key_ref' }) keyRef!: string;
  /** Null on a refusal. No seal covers it, since 1.0 checks seals too. */
  @Column('bigint', { name: 'need_id', nullable: true }) needId!: string | null;
  @Column('real', { name: 'latency_ms', nullable: true }) latencyMs!: number | null;
  /** Null for 1. */
  @Column('integer', { nullable: true }) count!: number | null;
  /** Null for 200. */
  @Column('smallint', { nullable: true }) status!: number | null;
  /** Null for false. */
  @Column('boolean', { name: 'in_query', nullable: true }) inQuery!: boolean | null;
  /** Null for GET. */
  @Column('text', { nullable: true }) method!: string | null;
  @Column('text') path!: string;
  /** The pattern is this many characters of the path, and then `patternRest`. */
  @Column('smallint', { name: 'pattern_shared' }) patternShared!: number;
  @Column('text', { name: 'pattern_rest', nullable: true }) patternRest!: string | null;
  /** Null when the request was admitted. */
  @Column('text', { nullable: true }) reason!: ErrorCode | null;
  @Column('text', { name: 'user_id', nullable: true }) userId!: string | null;
  @Column('inet', { nullable: true }) ipv4!: string | null;
  @Column('text', { name: 'other_address', nullable: true }) otherAddress!: string | null;
  /** What follows `req_`. */
  @Column('text', { name: 'request_id_rest', nullable: true }) requestIdRest!: string | null;
  @Column('text', { name: 'other_request_id', nullable: true }) otherRequestId!: string | null;
}
