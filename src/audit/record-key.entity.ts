import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The key that a number in `packed_records` stands for. Rows are never changed or deleted. */
@Entity('record_keys')
export class RecordKeyEntity {
  @PrimaryColumn('bigint') ref!: string;
  @Column('text', { name: 'account_id' }) accountId!: string;
  @Column('text', { name: 'key_id' }) keyId!: string;
}
