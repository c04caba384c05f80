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
    description: 'How many processes serve requests. `auto` is one for each core that may be used.',
  },
  publicUrl: {
    variable: 'PUBLIC_URL',
    format: formats.httpUrl,
    description: 'The address at which users reach this service, when it is behind a proxy.',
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
    description: 'Your own PostgreSQL server. Unset, an embedded one runs under `DATA_DIR`.',
  },
  databasePoolMode: {
    variable: 'DATABASE_POOL_MODE',
    format: formats.oneOf('session', 'transaction'),
    fallback: 'session',
    description:
      '`transaction` keeps nothing in a database session. PgBouncer is noticed without it.',
  },
  redisUrl: {
    variable: 'REDIS_URL',
    format: redisUrl,
    description:
      'Moves the rate-limit counters from PostgreSQL to Redis: one server, Sentinel or Cluster.',
  },
  masterKey: {
    variable: 'MASTER_KEY',
    format: formats.key32,
    description:
      '32 bytes in base64, the same on every replica. Unset, one is made and kept in `DATA_DIR`.',
  },
  retiredKeys: {
    variable: 'RETIRED_MASTER_KEYS',
    format: lists.keys32,
    fallback: '',
    description: 'Earlier master keys, comma-separated, until `master-key rotate` has run.',
  },
  upstreamUrl: {
    variable: 'UPSTREAM_URL',
    format: formats.httpUrl,
    description: 'The API that live keys reach. Unset, `npm start` runs the example API.',
  },
  sandboxUpstreamUrl: {
    variable: 'SANDBOX_UPSTREAM_URL',
    format: formats.httpUrl,
    description: 'The API that test keys reach. They never reach `UPSTREAM_URL`.',
  },
  upstreamTimeoutSeconds: {
    variable: 'UPSTREAM_TIMEOUT_SECONDS',
    format: formats.seconds(86_400),
    fallback: '30',
    description: 'How long the gateway waits for an upstream to begin its answer before a 504.',
  },
  routesFile: {
    variable: 'ROUTES_FILE',
    format: formats.path,
    description:
      'Route rules or an OpenAPI document, in JSON or YAML. Unset, the default rules apply.',
  },
  gatewayPort: {
    variable: 'GATEWAY_PORT',
    format: formats.wholeNumber(0, 65535),
    description:
      'A port for the gateway alone, where it reserves no path. Unset, it shares `PORT`.',
  },
  trustedProxies: {
    variable: 'TRUSTED_PROXIES',
    format: formats.addressRanges,
    fallback: '',
    description: 'Addresses and CIDR ranges, comma-separated, whose `X-Forwarded-For` is believed.',
  },
  auditDurability: {
    variable: 'AUDIT_DURABILITY',
    format: formats.oneOf('buffered', 'strict'),
    fallback: 'buffered',
    description: 'With `strict`, no answer leaves before its request record is committed.',
  },
  outageGraceSeconds: {
    variable: 'OUTAGE_GRACE_SECONDS',
    format: formats.wholeNumber(0, 86_400),
    fallback: '0',
    description:
      'In a database outage, how long after its last confirmed request a key is still admitted.',
  },
  sessionIdleMinutes: {
    variable: 'SESSION_IDLE_MINUTES',
    format: formats.wholeNumber(0, 720),
    fallback: '0',
    description:
      "How long a member's sign-in may go unused before it ends. With 0, it lasts its 12 hours.",
  },
  requestLogRetentionDays: {
    variable: 'REQUEST_LOG_RETENTION_DAYS',
    format: formats.wholeNumber(1, 36_500),
    fallback: '400',
    description: 'How long request records are kept. Usage figures and changes stay.',
  },
  archiveUrl: {
    variable: 'ARCHIVE_URL',
    format: archiveUrl,
    description:
      'Where request records go before retention drops them: `file:///…` or `s3://bucket/prefix`.',
  },
  runJobs: {
    variable: 'RUN_JOBS',
    format: formats.flag,
    fallback: 'true',
    description: 'Whether this replica runs the scheduled jobs. At least one must.',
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
    description: 'A mail server for alerts and invitations: `smtp://user:password@host:587`.',
  },
  mailFrom: {
    variable: 'MAIL_FROM',
    format: formats.mailbox,
    description: 'The sender of that mail: an address, or `Acme Keys <keys@example.com>`.',
  },
  keyPrefix: {
    variable: 'KEY_PREFIX',
    format: formats.keyPrefix,
    fallback: 'pk',
    description: 'What new keys start with: `acme` gives `acme_live_...`.',
  },
  secretScanningKeysUrl: {
    variable: 'SECRET_SCANNING_KEYS_URL',
    format: formats.httpUrl,
    description:
      'Where GitHub lists the keys that sign its leak reports. Unset, `/leaks/github` is 404.',
  },
  allowQueryKeys: {
    variable: 'ALLOW_QUERY_KEYS',
    format: formats.flag,
    fallback: 'true',
    description: 'Whether a key may be presented in the query, as in `?api_key=`.',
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
    description: 'Origins whose pages may call the guarded API, comma-separated, or `*` for all.',
  },
  adminEmail: {
    variable: 'ADMIN_EMAIL',
    format: formats.emailAddress,
    description:
      "The first owner's email address, read by the start that creates the first account.",
  },
  oidcIssuer: {
    variable: 'OIDC_ISSUER',
    format: oidc.issuer,
    description:
      "The OpenID Connect provider that signs in the operator's team. It needs `PUBLIC_URL`.",
  },
  oidcClientId: {
    variable: 'OIDC_CLIENT_ID',
    format: oidc.anyText,
    description: "This service's client id at that provider.",
  },
  oidcClientSecret: {
    variable: 'OIDC_CLIENT_SECRET',
    format: oidc.secretText,
    description: "This service's client secret at that provider.",
  },
  oidcRoles: {
    variable: 'OIDC_ROLES',
    format: oidc.groupRoles,
    description: 'The groups that may sign in, with their roles: `key-admins=admin,audit=auditor`.',
  },
  oidcRolesClaim: {
    variable: 'OIDC_ROLES_CLAIM',
    format: oidc.anyText,
    fallback: 'groups',
    description:
      'The claim that lists those groups, or a path to it, such as `realm_access.roles`.',
  },
  oidcScopes: {
    variable: 'OIDC_SCOPES',
    format: oidc.scopes,
    description:
      'The scopes to ask for. Unset, `openid email profile`, and one for the groups if offered.',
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
    format: oidc.secretText,
    description:
      "An OpenTelemetry collector's HTTP address, which turns traces on. The usual `OTEL_*` variables apply.",
  },
  logLevel: {
    variable: 'LOG_LEVEL',
    format: formats.oneOf('fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent'),
    fallback: 'info',
    description: 'One of `fatal`, `error`, `warn`, `info`, `debug`, `trace` and `silent`.',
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
