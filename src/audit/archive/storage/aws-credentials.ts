import { readFile } from 'node:fs/promises';
import { type AwsVariables, callAws, xmlText } from './aws-http.js';

/** Temporary credentials last for 15 minutes at the least. */
const KEEP_MS = 5 * 60_000;
const ECS_AGENT = 'http://169.254.170.2';

export interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

/** Finds credentials in the order of AWS's own clients: keys, a web identity, then a container's. */
export class AwsCredentials {
  private kept: { credentials: Credentials; until: number } | undefined;

  constructor(
    private readonly variables: AwsVariables,
    private readonly stopping?: AbortSignal,
  ) {}

  async get(): Promise<Credentials> {
    if (!this.kept || this.kept.until < performance.now()) {
      const credentials =
        this.fromKeys() ?? (await this.fromWebIdentity()) ?? (await this.fromContainer());
      if (!credentials) {
        throw new Error(
          'no credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or give the pod or task a role',
        );
      }
      this.kept = { credentials, until: performance.now() + KEEP_MS };
    }
    return this.kept.credentials;
  }

  private fromKeys(): Credentials | null {
    const [id, secret] = ['ACCESS_KEY_ID', 'SECRET_ACCESS_KEY'].map((n) => this.variables.get(n));
    if (id === undefined && secret === undefined) return null;
    const token = this.variables.get('SESSION_TOKEN');
    return checked('AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY', id, secret, token);
  }

  /** IAM roles for service accounts, on EKS. */
  private async fromWebIdentity(): Promise<Credentials | null> {
    const { variables } = this;
    const [file, role] = [variables.get('WEB_IDENTITY_TOKEN_FILE'), variables.get('ROLE_ARN')];
    if (file === undefined || role === undefined) return null;
    const body = new URLSearchParams({
      Action: 'AssumeRoleWithWebIdentity',
      Version: '2011-06-15',
      RoleArn: role,
      RoleSessionName: variables.get('ROLE_SESSION_NAME') ?? 'pocketbook-keys',
      WebIdentityToken: (await readFile(file, 'utf8')).trim(),
    });
    const url = variables.endpoint('sts') ?? `https://${variables.awsHost('sts')}`;
    const xml = (await callAws(url, { method: 'POST', body }, this.stopping)).toString();
    const [id, secret, token] = ['AccessKeyId', 'SecretAccessKey', 'SessionToken'].map((element) =>
      xmlText(xml, element),
    );
    return checked('the credentials for AWS_ROLE_ARN', id, secret, token);
  }

  /** A task role on ECS, and Pod Identity on EKS. */
  private async fromContainer(): Promise<Credentials | null> {
    const { variables } = this;
    const relative = variables.get('CONTAINER_CREDENTIALS_RELATIVE_URI');
    const url = relative ? ECS_AGENT + relative : variables.get('CONTAINER_CREDENTIALS_FULL_URI');
    if (url === undefined) return null;
    const file = variables.get('CONTAINER_AUTHORIZATION_TOKEN_FILE');
    const authorization = file
      ? (await readFile(file, 'utf8')).trim()
      : variables.get('CONTAINER_AUTHORIZATION_TOKEN');
    if (authorization && !isToken(authorization))
      throw new Error("the container's authorization token is not one line of text");
    const headers: Record<string, string> = authorization ? { authorization } : {};
    const sent = parseQuietly(await callAws(url, { headers }, this.stopping));
    const source = "the container's credentials";
    return checked(source, sent?.AccessKeyId, sent?.SecretAccessKey, sent?.Token);
  }
}

/** `fetch` would quote a value that cannot be a header, so such a value is refused here. */
function checked(source: string, id: unknown, secret: unknown, token: unknown): Credentials {
  if (isToken(id) && isToken(secret)) {
    const keys = { accessKeyId: id, secretAccessKey: secret };
    if (token === undefined) return keys;
    if (isToken(token)) return { ...keys, sessionToken: token };
  }
  throw new Error(`${source} are incomplete or malformed`);
}

function isToken(value: unknown): value is string {
  return typeof value === 'string' && /^[ -~]+$/.test(value);
}

/** A parser's error would quote the secret. */
function parseQuietly(body: Buffer): Record<string, unknown> | null {
  try {
    return JSON.parse(body.toString()) as Record<string, unknown> | null;
  } catch {
    return null;
  }
}
