import { archiveUrl } from './archive-url.js';
import * as lists from './list-formats.js';
import * as oidc from './oidc-settings.js';
import { redisUrl } from './redis-url.js';
import * as formats from './setting-formats.js';
import type { Format } from './setting-formats.js';

export interface Setting<Value> {
  readonly variable: string;
  readonly format: Format<Value>;
  /** The default, as a user would write it. A setting without one is null when unset. */
  readonly fallback?: string;
  readonly description: string;
}

/** Every setting. Tests hold `docs/settings.md` and `.env.example` to these rows. */
export const SETTINGS_SCHEMA = {
  host: {
    variable: 'HOST',
    format: formats.hostName,
    fallback: '127.0.0.1',
    description: 'The address to listen on. `0.0.0.0` opens the service to other machines.',
  },
  port: {
    variable: 'PORT',
    format: formats.wholeNumber(0, 65535),
    fallback: '3000',
    description: 'The port to listen on. `0` takes any free port.',
  },
  workers: {
    variable: 'WORKERS',
    format: formats.workerCount,
    fallback: '1',
    description:
      'How many processes serve requests, up to 64. `auto` starts one for each available core.',
  },
  publicUrl: {
    variable: 'PUBLIC_URL',
    format: formats.httpUrl,
    description:
      'The address at which users reach this service. Set it when the service is behind a proxy.',
  },
  dataDir: {
    variable: 'DATA_DIR',
    format: formats.path,
    fallback: '.data',
    description: 'The folder for the embedded database, the master key and the first admin key.',
  },
  databaseUrl: {
    variable: 'DATABASE_URL',
    format: formats.postgresUrl,
    description:
      'The URL of your own PostgreSQL database. If unset, an embedded one runs in `DATA_DIR`.',
  },
  databasePoolMode: {
    variable: 'DATABASE_POOL_MODE',
    format: formats.oneOf('session', 'transaction'),
    fallback: 'session',
    description:
      'Set `transaction` behind a connection pooler that is not detected. PgBouncer is detected.',
  },
  redisUrl: {
    variable: 'REDIS_URL',
    format: redisUrl,
    description:
      'A Redis server, Sentinel group or cluster that counts rate limits in place of PostgreSQL.',
  },
  masterKey: {
    variable: 'MASTER_KEY',
    format: formats.key32,
    description:
      '32 bytes in base64, the same on every replica. If unset, a key is generated in `DATA_DIR`.',
  },
  retiredKeys: {
    variable: 'RETIRED_MASTER_KEYS',
    format: lists.keys32,
    fallback: '',
    description:
      'Earlier master keys, comma-separated. Keep them here until `master-key rotate` has run.',
  },
  upstreamUrl: {
    variable: 'UPSTREAM_URL',
    format: formats.httpUrl,
    description:
      'The API that requests with live keys go to. If unset, `npm start` runs the example API.',
  },
  sandboxUpstreamUrl: {
    variable: 'SANDBOX_UPSTREAM_URL',
    format: formats.httpUrl,
    description: 'The API that requests with test keys go to. They never go to `UPSTREAM_URL`.',
  },
  upstreamTimeoutSeconds: {
    variable: 'UPSTREAM_TIMEOUT_SECONDS',
    format: formats.seconds(86_400),
    fallback: '30',
    description:
      'The gateway answers 504 if the upstream has not begun its answer within this time.',
  },
  routesFile: {
    variable: 'ROUTES_FILE',
    format: formats.path,
    description:
      'A file of route rules or an OpenAPI document, in JSON or YAML. If unset, default rules apply.',
  },
  gatewayPort: {
    variable: 'GATEWAY_PORT',
    format: formats.wholeNumber(0, 65535),
    description:
      'A separate port for the gateway, on which no path is reserved. If unset, the gateway uses `PORT`.',
  },
  trustedProxies: {
    variable: 'TRUSTED_PROXIES',
    format: formats.addressRanges,
    fallback: '',
    description:
      'The proxies whose `X-Forwarded-For` is trusted, as comma-separated addresses and CIDR ranges.',
  },
  auditDurability: {
    variable: 'AUDIT_DURABILITY',
    format: formats.oneOf('buffered', 'strict'),
    fallback: 'buffered',
    description:
      '`buffered` writes request records twice a second. `strict` commits each before its answer is sent.',
  },
  outageGraceSeconds: {
    variable: 'OUTAGE_GRACE_SECONDS',
    format: formats.wholeNumber(0, 86_400),
    fallback: '0',
    description:
      'In a database outage, a key keeps working for this long after the database last confirmed it.',
  },
  sessionIdleMinutes: {
    variable: 'SESSION_IDLE_MINUTES',
    format: formats.wholeNumber(0, 720),
    fallback: '0',
    description:
      'A member is signed out after this long without activity. With 0, a session lasts its full 12 hours.',
  },
  requestLogRetentionDays: {
    variable: 'REQUEST_LOG_RETENTION_DAYS',
    format: formats.wholeNumber(1, 36_500),
    fallback: '400',
    description:
      'How long request records are kept. Usage figures and the audit trail of changes outlast them.',
  },
  archiveUrl: {
    variable: 'ARCHIVE_URL',
    format: archiveUrl,
    description:
      'Where request records are copied before they are dropped: `file:///…` or `s3://bucket/prefix`.',
  },
  runJobs: {
    variable: 'RUN_JOBS',
    format: formats.flag,
    fallback: 'true',
    description:
      'Whether this replica runs the scheduled jobs. At least one replica must run them.',
  },
  webhookAllowPrivate: {
    variable: 'WEBHOOK_ALLOW_PRIVATE',
    format: formats.flag,
    fallback: 'false',
    description: 'Whether webhooks may reach loopback and private addresses.',
  },
  smtpUrl: {
    variable: 'SMTP_URL',
    format: formats.smtpUrl,
    description:
      'A mail server for alerts, invitations and password resets: `smtp://user:password@host:587`.',
  },
  mailFrom: {
    variable: 'MAIL_FROM',
    format: formats.mailbox,
    description:
      "The sender of the service's mail, such as `keys@example.com` or `Acme Keys <keys@example.com>`.",
  },
  keyPrefix: {
    variable: 'KEY_PREFIX',
    format: formats.keyPrefix,
    fallback: 'pk',
    description: 'The prefix of new keys. With `acme`, a key looks like `acme_live_...`.',
  },
  secretScanningKeysUrl: {
    variable: 'SECRET_SCANNING_KEYS_URL',
    format: formats.httpUrl,
    description:
      "The URL of the public keys that sign GitHub's leak reports. If unset, `/leaks/github` answers 404.",
  },
  allowQueryKeys: {
    variable: 'ALLOW_QUERY_KEYS',
    format: formats.flag,
    fallback: 'true',
    description: 'Whether a client may send its key in the query string, as in `?api_key=`.',
  },
  keyHeaders: {
    variable: 'KEY_HEADERS',
    format: lists.headerNames,
    fallback: '',
    description: 'More headers that may hold a key, comma-separated, such as `apikey`.',
  },
  keyQueryParameters: {
    variable: 'KEY_QUERY_PARAMETERS',
    format: lists.parameterNames,
    fallback: '',
    description: 'More query parameters that may hold a key, comma-separated, such as `apikey`.',
  },
  corsOrigins: {
    variable: 'CORS_ORIGINS',
    format: lists.origins,
    fallback: '',
    description:
      'The origins whose pages may call your API from a browser, comma-separated, or `*` for all.',
  },
  adminEmail: {
    variable: 'ADMIN_EMAIL',
    format: formats.emailAddress,
    description:
      "The email address of the first account's owner. It is used only when that account is created.",
  },
  oidcIssuer: {
    variable: 'OIDC_ISSUER',
    format: oidc.issuer,
    description:
      "The OpenID Connect provider through which the operator's team signs in. It needs `PUBLIC_URL`.",
  },
  oidcClientId: {
    variable: 'OIDC_CLIENT_ID',
    format: formats.anyText,
    description: "This service's client id at the OpenID Connect provider.",
  },
  oidcClientSecret: {
    variable: 'OIDC_CLIENT_SECRET',
    format: formats.secretText,
    description: "This service's client secret at the OpenID Connect provider.",
  },
  oidcRoles: {
    variable: 'OIDC_ROLES',
    format: oidc.groupRoles,
    description:
      "The provider's groups that may sign in, each with its role: `key-admins=admin,audit=auditor`.",
  },
  oidcRolesClaim: {
    variable: 'OIDC_ROLES_CLAIM',
    format: formats.anyText,
    fallback: 'groups',
    description:
      "The claim that lists a person's groups. It can be a path, such as `realm_access.roles`.",
  },
  oidcScopes: {
    variable: 'OIDC_SCOPES',
    format: oidc.scopes,
    description:
      'The scopes to request. The default is `openid email profile`, plus a groups scope if one is offered.',
  },
  passwordSignIn: {
    variable: 'PASSWORD_SIGN_IN',
    format: formats.flag,
    fallback: 'true',
    description: "With `false`, the operator's team signs in through the provider only.",
  },
  // `tracing-config.ts` checks it, together with the other variables of OpenTelemetry.
  otlpEndpoint: {
    variable: 'OTEL_EXPORTER_OTLP_ENDPOINT',
    format: formats.secretText,
    description: 'The HTTP address of an OpenTelemetry collector. Setting it turns tracing on.',
  },
  logLevel: {
    variable: 'LOG_LEVEL',
    format: formats.oneOf('fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent'),
    fallback: 'info',
    description:
      'How much is logged: `fatal`, `error`, `warn`, `info`, `debug`, `trace` or `silent`.',
  },
} as const satisfies Record<string, Setting<unknown>>;

type Schema = typeof SETTINGS_SCHEMA;

type ValueOf<Row> =
  Row extends Setting<infer Value>
    ? Row extends { fallback: string }
      ? Value
      : Value | null
    : never;

export type SettingValues = { readonly [Field in keyof Schema]: ValueOf<Schema[Field]> };
