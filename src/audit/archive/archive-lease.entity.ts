import { Column, Entity, PrimaryColumn } from 'typeorm';

/** One row while a replica archives. A row that has run out was left by a run that was cut off. */
@Entity('archive_lease')
export class ArchiveLease {
  @PrimaryColumn('boolean', { name: 'only_row', default: true }) onlyRow!: boolean;
  @Column('uuid') holder!: string;
  @Column('timestamptz', { name: 'held_until' }) heldUntil!: Date;
}
