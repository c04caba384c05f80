import { StartupError } from '../common/errors/startup-error.js';
import { errorCode } from '../common/errors/system-error.js';

const SOCKET_FAULT = /^(ECONN\w+|EPIPE|ETIMEDOUT|E\w+UNREACH|ENOTFOUND|EAI_AGAIN|ENOENT)$/;
/** Connection, resource, shutdown and cancellation states, and a standby's "read only". */
const SERVER_FAULT = /^(08...|53...|57...|25006|25P03|55P03)$/;
const DRIVER_FAULT =
  /^(Connection terminated|timeout exceeded when trying|Query read timeout|timeout expired|Client (has encountered|was closed)|Query runner already released)/;

/** A standby refuses the unlogged counters as "not supported", before it says "read only". */
const STANDBY_FAULT = /during recovery|in a hot standby/;

export const READ_ONLY_CURE =
  'Point DATABASE_URL at the primary rather than a standby, or turn default_transaction_read_only off.';

const CURES: Record<string, string> = {
  '25006': READ_ONLY_CURE,
  '28P01': 'Correct the user and password in DATABASE_URL.',
  '28000': 'Correct the user in DATABASE_URL, or let it in through pg_hba.conf.',
  '3D000': 'Create that database, or correct its name in DATABASE_URL.',
  '3F000': 'Create the schema that search_path names, and grant that user USAGE on it.',
  '42501':
    'Run "pocketbook-keys migrate" as the owner of the tables, and grant this user ALL on them. ' +
    'For a new database, grant it CREATE on the schema.',
  '42P07': 'Point DATABASE_URL at a database of its own.',
};

/** For faults that have no SQLSTATE of their own. The first whose code or message fits applies. */
const CURES_BY_TEXT: [RegExp, string][] = [
  [
    /ERR_TLS_CERT_ALTNAME_INVALID/,
    'Use the host name that its certificate has. To check only who signed it, add ' +
      'uselibpqcompat=true&sslmode=verify-ca and sslrootcert to DATABASE_URL.',
  ],
  [/CERT_HAS_EXPIRED|CERT_NOT_YET_VALID/, "Renew the server's certificate, or correct the clock."],
  [
    /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_UNTRUSTED/,
    'Its certificate is not trusted. Set sslrootcert=/path/to/ca.pem in DATABASE_URL, or ' +
      'sslmode=no-verify to encrypt without a check, as psql does for sslmode=require.',
  ],
  [/does not support SSL/, 'Turn ssl on in the server, or set sslmode=disable in DATABASE_URL.'],
  [
    /no encryption|SSL (off|required)/,
    'Add sslmode=verify-full to DATABASE_URL, or let that user in through pg_hba.conf.',
  ],
  [/ERR_(OSSL|SSL)_|client certificate/, 'Check sslcert, sslkey and sslrootcert in DATABASE_URL.'],
  [
    /unsupported startup parameter/,
    'The pooler refuses it. Take it out of DATABASE_URL or PGOPTIONS, and use ALTER ROLE ... SET instead.',
  ],
  [/statement pooling/, "Set PgBouncer's pool_mode to transaction or session."],
  [/SASL/, 'Correct the user and password in DATABASE_URL.'],
];

/** The SQLSTATE of a statement that `lock_timeout` ended. */
export const LOCK_NOT_AVAILABLE = '55P03';

/** Whether the database is at fault rather than the statement, so that a retry may work. */
export function isOutage(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const code = errorCode(error) ?? '';
  const socket = SOCKET_FAULT.test(code) && !('path' in error);
  const standby = code === '0A000' && STANDBY_FAULT.test(error.message);
  return socket || standby || SERVER_FAULT.test(code) || DRIVER_FAULT.test(error.message);
}

export function explainConnectionFault(error: unknown, url: string): unknown {
  if (error instanceof StartupError || !(error instanceof Error)) return error;
  const code = errorCode(error) ?? '';
  const unreachable = isOutage(error) || /SSL|certificate/i.test(error.message);
  const cure =
    CURES_BY_TEXT.find(([text]) => text.test(`${code} ${error.message}`))?.[1] ??
    CURES[code] ??
    (unreachable ? 'Start it, correct DATABASE_URL, or unset that to use the embedded one.' : null);
  if (cure === null) return error;
  const { host, pathname } = URL.canParse(url) ? new URL(url) : { host: '', pathname: '' };
  const cause = error.message || code;
  return new StartupError(`Cannot use the database at ${host}${pathname} (${cause}). ${cure}`);
}
