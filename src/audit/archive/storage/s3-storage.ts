import { hash } from 'node:crypto';
import { AwsV4Signer } from 'aws4fetch';
import type { LookUp } from '../../../config/settings.js';
import { type ArchiveStorage, ArchiveStorageError, type StoredFile } from './archive-storage.js';
import { AwsCredentials } from './aws-credentials.js';
import { AwsVariables, callAws, xmlText } from './aws-http.js';

interface Bucket {
  readonly bucket: string;
  readonly prefix: string;
}

const ACTIONS = { PUT: 'write', GET: 'read', DELETE: 'remove' };

export class S3Storage implements ArchiveStorage {
  private readonly variables: AwsVariables;
  private readonly credentials: AwsCredentials;

  constructor(
    private readonly location: Bucket,
    lookUp: LookUp,
    private readonly stopping?: AbortSignal,
  ) {
    this.variables = new AwsVariables(lookUp);
    this.credentials = new AwsCredentials(this.variables, stopping);
  }

  async write(path: string, content: Buffer): Promise<void> {
    await this.onFile('PUT', path, content);
  }

  read(path: string): Promise<Buffer> {
    return this.onFile('GET', path);
  }

  async remove(path: string): Promise<void> {
    await this.onFile('DELETE', path);
  }

  async *list(start: string): AsyncGenerator<StoredFile> {
    const { bucket, prefix } = this.location;
    try {
      let token: string | undefined;
      do {
        const next = token === undefined ? '' : `&continuation-token=${encode(token)}`;
        const query = `?list-type=2&prefix=${encode(prefix + start)}${next}`;
        const xml = (await this.send('GET', query)).toString();
        if (!xml.includes('<ListBucketResult')) throw new Error('the answer is not from S3');
        for (const item of xml.split('<Contents>').slice(1)) {
          const path = (xmlText(item, 'Key') ?? '').slice(prefix.length);
          const bytes = Number(xmlText(item, 'Size'));
          // Consoles and copying tools leave an empty object for each folder.
          if (bytes > 0 || !path.endsWith('/')) yield { path, bytes };
        }
        token = xmlText(xml, 'NextContinuationToken') || undefined;
      } while (token !== undefined);
    } catch (error) {
      throw ArchiveStorageError.of('list', `s3://${bucket}/${prefix}`, error);
    }
  }

  private async onFile(method: keyof typeof ACTIONS, path: string, body?: Buffer): Promise<Buffer> {
    const key = this.location.prefix + path;
    try {
      return await this.send(method, key.split('/').map(encode).join('/'), body);
    } catch (error) {
      throw ArchiveStorageError.of(ACTIONS[method], `s3://${this.location.bucket}/${key}`, error);
    }
  }

  private async send(method: string, target: string, body?: Buffer): Promise<Buffer> {
    const url = `${this.bucketUrl()}/${target}`;
    const { headers } = await new AwsV4Signer({
      ...(await this.credentials.get()),
      service: 's3',
      region: this.variables.region,
      method,
      url,
      headers: {
        'x-amz-content-sha256': hash('sha256', body ?? ''),
        // A bucket with Object Lock takes no upload without a checksum.
        ...(body && {
          'content-md5': hash('md5', body, 'base64'),
          'content-type': 'application/gzip',
        }),
      },
    }).sign();
    return callAws(
      url,
      { method, headers, body: body ? new Uint8Array(body) : null },
      this.stopping,
    );
  }

  /** Other servers than AWS take the bucket in the path, and so must a name that is no host name. */
  private bucketUrl(): string {
    const { bucket } = this.location;
    const endpoint = this.variables.endpoint('s3');
    if (endpoint !== undefined) return `${endpoint}/${bucket}`;
    const host = this.variables.awsHost('s3');
    return /^[a-z\d-]+$/.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`;
  }
}

/** As Signature Version 4 spells it, so that what is sent is what was signed. */
function encode(text: string): string {
  return encodeURIComponent(text).replace(
    /[!'()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}
