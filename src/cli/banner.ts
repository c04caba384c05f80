import type { Settings } from '../config/settings.js';
import type { UpstreamAddresses } from '../gateway/upstreams.js';

export interface BannerFacts {
  readonly settings: Pick<
    Settings,
    'dataDir' | 'databaseUrl' | 'upstreamUrl' | 'sandboxUpstreamUrl' | 'routesFile'
  >;
  readonly workers?: number;
  readonly url: string;
  readonly gatewayUrl: string;
  readonly withExample: boolean;
  readonly namedUpstreams: readonly UpstreamAddresses[];
  readonly adminKeyFile: string | null;
  readonly visibleAdminKey: string | null;
}

/** What a start prints: where everything is, and a first request to paste. */
export function banner(facts: BannerFacts): string {
  const { settings, adminKeyFile, visibleAdminKey, workers = 1 } = facts;
  const url = reachable(facts.url);
  const gatewayUrl = reachable(facts.gatewayUrl);
  const rows = {
    Dashboard: `${url}/dashboard/`,
    'API docs': `${url}/docs`,
    Gateway: gatewayUrl,
    Upstream: describeUpstreams(facts).join(`\n${' '.repeat(13)}`),
    Database: settings.databaseUrl ? 'DATABASE_URL' : `embedded PostgreSQL in ${settings.dataDir}`,
    Workers: workers > 1 ? String(workers) : null,
    'Admin key': visibleAdminKey
      ? `${visibleAdminKey}\n${' '.repeat(13)}saved in ${adminKeyFile}`
      : adminKeyFile,
  };
  const key = adminKeyFile ? `$(cat ${shellWord(adminKeyFile)})` : '$POCKETBOOK_API_KEY';
  const firstRequest =
    facts.withExample && settings.routesFile === null
      ? `${gatewayUrl}/api/v1/transactions`
      : `${url}/api/v1/api-keys/self`;

  return [
    '',
    `Pocketbook Keys is ready at ${url}`,
    '',
    ...Object.entries(rows).flatMap(([name, text]) => (text ? `  ${name.padEnd(11)}${text}` : [])),
    '',
    adminKeyFile ? 'Try it:' : 'Try it, with one of your keys in POCKETBOOK_API_KEY:',
    '',
    `  curl -H "Authorization: Bearer ${key}" ${shellWord(firstRequest)}`,
    '',
  ].join('\n');
}

function describeUpstreams(facts: BannerFacts): string[] {
  const { settings, withExample, namedUpstreams } = facts;
  if (namedUpstreams.length === 0) return [describeDefault(facts)];
  const named = namedUpstreams.map(
    ({ name, live, test }) => `${name}: live keys: ${live ?? 'none'}; test keys: ${test ?? 'none'}`,
  );
  const hasDefault = withExample || (settings.upstreamUrl ?? settings.sandboxUpstreamUrl) !== null;
  return hasDefault ? [`default: ${describeDefault(facts)}`, ...named] : named;
}

function describeDefault({ settings, withExample }: BannerFacts): string {
  if (withExample) {
    return settings.upstreamUrl
      ? 'the example API, in place of UPSTREAM_URL (--example)'
      : 'the example API; set UPSTREAM_URL to guard your own';
  }
  const live = settings.upstreamUrl ?? 'none (set UPSTREAM_URL)';
  const test = settings.sandboxUpstreamUrl ?? 'none (set SANDBOX_UPSTREAM_URL)';
  return `live keys: ${live}; test keys: ${test}`;
}

/** "Every address" can be listened on, but not opened in a browser. */
export function reachable(url: string): string {
  return url.replace('//0.0.0.0:', '//127.0.0.1:').replace('//[::]:', '//[::1]:');
}

function shellWord(text: string): string {
  return /^[\w./:-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
