import { SqlMigration } from './sql-migration.js';

const ARCHIVE = `
CREATE TABLE archive_files (
  day text COLLATE "C" NOT NULL,
  account_id text COLLATE "C" NOT NULL,
  path text COLLATE "C" NOT NULL,
  sha256 text NOT NULL,
  bytes integer NOT NULL,
  records integer NOT NULL,
  next_seal bigint NOT NULL,
  next_part integer NOT NULL,
  read_back boolean NOT NULL,
  PRIMARY KEY (day, account_id, path)
);

CREATE TABLE archive_lease (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  holder uuid NOT NULL,
  held_until timestamptz NOT NULL
);
`;

export class Archive1798000019000 extends SqlMigration {
  protected readonly statements = [ARCHIVE];
}
