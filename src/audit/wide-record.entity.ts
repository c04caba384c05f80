import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { ErrorCode } from '../common/errors/error-codes.js';

/** A request record that 1.0 wrote, with the columns that the view `request_records` gives every record. */
@Entity('wide_records')
export class WideRecordEntity {
  @PrimaryColumn('bigint', { name: 'batch_id' }) batchId!: string;
  @PrimaryColumn('integer') position!: number;
  @Column('timestamptz') at!: Date;
  @Column('integer') count!: number;
  @Column('real', { name: 'latency_ms', nullable: true }) latencyMs!: number | null;
  @Column('smallint') status!: number;
  @Column('boolean', { name: 'in_query' }) inQuery!: boolean;
  @Column('text', { name: 'account_id' }) accountId!: string;
  @Column('text', { name: 'key_id' }) keyId!: string;
  @Column('text', { name: 'user_id', nullable: true }) userId!: string | null;
  @Column('text') method!: string;
  @Column('text') path!: string;
  @Column('text') pattern!: string;
  /** Null when the request was admitted. */
  @Column('text', { nullable: true }) reason!: ErrorCode | null;
  @Column('text', { name: 'ip_address', nullable: true }) ipAddress!: string | null;
  @Column('text', { name: 'request_id', nullable: true }) requestId!: string | null;
  /** Null on what 1.0 recorded. */
  @Column('bigint', { name: 'need_id', nullable: true }) needId!: string | null;
}
