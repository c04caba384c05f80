import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A file of a day that is being archived. It goes when its day's records go. */
@Entity('archive_files')
export class ArchiveFile {
  @PrimaryColumn('text') day!: string;
  @PrimaryColumn('text', { name: 'account_id' }) accountId!: string;
  @PrimaryColumn('text') path!: string;
  @Column('text') sha256!: string;
  @Column('integer') bytes!: number;
  @Column('integer') records!: number;
  /** Where the account's next file starts. */
  @Column('bigint', { name: 'next_seal' }) nextSeal!: string;
  @Column('integer', { name: 'next_part' }) nextPart!: number;
  /** The row is written before the file, so that a crash leaves no file that nothing knows of. */
  @Column('boolean', { name: 'read_back' }) readBack!: boolean;
}
