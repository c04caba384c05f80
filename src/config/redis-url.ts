import { isIPv6 } from 'node:net';
import { StartupError } from '../common/errors/startup-error.js';
import { type Format, serverUrl } from './setting-formats.js';

export interface RedisNode {
  readonly host: string;
  readonly port: number;
}

export interface RedisLogin {
  readonly username?: string;
  readonly password?: string;
}

export interface ClusterUrl {
  readonly mode: 'cluster';
  readonly nodes: readonly RedisNode[];
  readonly tls: boolean;
  readonly login: RedisLogin;
}

export interface SentinelUrl extends Omit<ClusterUrl, 'mode'> {
  readonly mode: 'sentinel';
  readonly master: string;
  readonly db: number;
  readonly sentinelLogin: RedisLogin;
}

const FORMS = {
  sentinel: 'redis+sentinel://user:password@host:26379,host:26379/master',
  cluster: 'redis+cluster://user:password@host:6379,host:6379',
};
const DEFAULT_PORTS = { sentinel: 26379, cluster: 6379 };
const ESCAPES = 'with any #, /, ? or % in the password percent-encoded';
/** The URL standard has no list of hosts, so `URL` cannot read these. */
const PARTS = /^redis(s?)\+(sentinel|cluster):\/\/(?:([^/?]*)@)?([^/?]*)([^?]*)(?:\?(.*))?$/is;
const NODE = /^(?:\[(.+)\]|(\w[\w.-]*))(?::(\d+))?$/;

/** Its message quotes nothing from the URL, since any part may be a piece of a password. */
class UrlFlaw extends Error {}

const oneServer = serverUrl('redis', 6379);

export const redisUrl: Format<string> = {
  expected: `redis://user:password@host:6379, ${FORMS.sentinel} or ${FORMS.cluster}, starting with rediss for TLS, ${ESCAPES}`,
  confidential: true,
  parse(text) {
    if (parseRedisUrl(text)) return text;
    if (oneServer.parse(text) === undefined) return undefined;
    const { username, password } = new URL(text);
    return decoded(`${username}:${password}`) === null ? undefined : text;
  },
};

/** Null unless the URL is that of Sentinel or of a cluster. Throws if it is a malformed one. */
export function parseRedisUrl(text: string): SentinelUrl | ClusterUrl | null {
  const parts = PARTS.exec(text);
  if (!parts) return null;
  const [, secure, scheme = '', userInfo = '', hosts = '', path = '', query = ''] = parts;
  const mode = scheme.toLowerCase() === 'sentinel' ? 'sentinel' : 'cluster';
  try {
    if (text.includes('#') || path.includes('@') || /^[^=]*@/.test(query)) {
      throw new UrlFlaw('it has a #, / or ? out of place');
    }
    const login = readLogin(userInfo);
    const shared = { login, nodes: readNodes(hosts, DEFAULT_PORTS[mode]), tls: secure !== '' };
    if (mode === 'sentinel') return { mode, ...shared, ...readSentinelParts(path, query, login) };
    if (!/^\/?0?$/.test(path))
      throw new UrlFlaw('a cluster has no master name, and only database 0');
    if (query !== '') throw new UrlFlaw('a cluster takes no parameters');
    return { mode, ...shared };
  } catch (error) {
    if (!(error instanceof UrlFlaw)) throw error;
    throw new StartupError(
      `REDIS_URL is not valid: ${error.message}. Set it to ${FORMS[mode]}, starting with rediss for TLS, ${ESCAPES}.`,
    );
  }
}

function readLogin(userInfo: string): RedisLogin {
  if (userInfo === '') return {};
  if (/@.*,/.test(userInfo)) throw new UrlFlaw('the password goes once, before the first host');
  const colon = userInfo.indexOf(':');
  if (colon === -1) throw new UrlFlaw('the password needs a colon before it, as in :password@');
  return {
    username: decode(userInfo.slice(0, colon)) || undefined,
    password: decode(userInfo.slice(colon + 1)),
  };
}

function readNodes(hosts: string, defaultPort: number): RedisNode[] {
  const entries = hosts.split(/[\s,]+/).filter((entry) => entry !== '');
  if (entries.length === 0) throw new UrlFlaw('it names no host');
  return entries.map((entry, index) => {
    const [, address, name, digits] = NODE.exec(entry) ?? [];
    const host = address !== undefined && isIPv6(address) ? address : name;
    if (host === undefined) {
      throw new UrlFlaw(`host ${index + 1} is not written as host, host:port or [IPv6]:port`);
    }
    const port = Number(digits ?? defaultPort);
    if (port < 1 || port > 65535) {
      throw new UrlFlaw(`the port of host ${index + 1} is not from 1 to 65535`);
    }
    return { host, port };
  });
}

function readSentinelParts(
  path: string,
  query: string,
  login: RedisLogin,
): Pick<SentinelUrl, 'master' | 'db' | 'sentinelLogin'> {
  const parameters = readParameters(query);
  const [master, db = parameters.get('db') ?? '0', ...rest] = path.split('/').filter(Boolean);
  if (master === undefined) throw new UrlFlaw('it does not name the master after the hosts');
  if (!/^\d{1,9}$/.test(db) || rest.length > 0) {
    throw new UrlFlaw("only a database number may follow the master's name");
  }
  const sentinelLogin = {
    username: parameters.get('sentinelusername'),
    // Sentinels often share the data nodes' password, and those that have none accept any.
    password: parameters.get('sentinelpassword') ?? login.password,
  };
  return { master: decode(master), db: Number(db), sentinelLogin };
}

/** Not by `URLSearchParams`, which would turn the + of a base64 password into a space. */
function readParameters(query: string): Map<string, string> {
  const pairs = query.split('&').filter(Boolean);
  return new Map(
    pairs.map((pair) => {
      const [, name, value] = /^(db|sentinel_?(?:username|password))=(.*)$/is.exec(pair) ?? [];
      if (name === undefined || value === undefined) {
        throw new UrlFlaw(
          'its only parameters are sentinelUsername, sentinelPassword and db, and an & in them is written %26',
        );
      }
      return [name.replace('_', '').toLowerCase(), decode(value)];
    }),
  );
}

function decode(text: string): string {
  const plain = decoded(text);
  if (plain === null) throw new UrlFlaw('it has a % that is not written as %25');
  return plain;
}

function decoded(text: string): string | null {
  try {
    return decodeURIComponent(text);
  } catch {
    return null;
  }
}
