import { isIP } from 'node:net';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { parseAddressRange } from '../common/addresses/address-range.js';
import { type Mailbox, splitMailbox } from '../common/input/mailbox.js';

/** How one kind of value is written. */
export interface Format<Value> {
  /** Completes the sentence "Set it to …". */
  readonly expected: string;
  /** Takes trimmed, non-empty text; gives undefined when that is not a value of this kind. */
  readonly parse: (text: string) => Value | undefined;
  /** Set where a value can hold a password, so that no error repeats it. */
  readonly confidential?: boolean;
}

export const anyText: Format<string> = { expected: 'text', parse: (text) => text };
export const secretText: Format<string> = { ...anyText, confidential: true };

export function wholeNumber(least: number, most: number): Format<number> {
  return {
    expected: `a whole number from ${least} to ${most}`,
    parse: (text) => (/^\d+$/.test(text) && +text >= least && +text <= most ? +text : undefined),
  };
}

export const MAX_WORKERS = 64;

export const workerCount: Format<number | 'auto'> = {
  expected: `auto, or a whole number from 1 to ${MAX_WORKERS}`,
  parse: (text) => (/^auto$/i.test(text) ? 'auto' : wholeNumber(1, MAX_WORKERS).parse(text)),
};

export function seconds(most: number): Format<number> {
  return {
    expected: `a number of seconds above 0 and at most ${most}, such as 30 or 2.5`,
    parse: (text) => (/^\d*\.?\d+$/.test(text) && +text > 0 && +text <= most ? +text : undefined),
  };
}

export function oneOf<const Choice extends string>(...choices: Choice[]): Format<Choice> {
  return {
    expected: `one of ${choices.join(', ')}`,
    parse: (text) => choices.find((choice) => choice === text.toLowerCase()),
  };
}

export const flag: Format<boolean> = {
  expected: 'true or false',
  parse(text) {
    if (/^(true|yes|on|1)$/i.test(text)) return true;
    return /^(false|no|off|0)$/i.test(text) ? false : undefined;
  },
};

export const hostName: Format<string> = {
  expected: 'a host name or an IP address with no scheme or port, such as 127.0.0.1 or 0.0.0.0',
  parse(text) {
    const bare = text.replace(/^\[(.*)\]$/, '$1');
    return isIP(bare) !== 0 || /^\w[\w.-]*$/.test(bare) ? bare : undefined;
  },
};

export const path: Format<string> = {
  expected: 'a path',
  // No shell expands the `~` of a path that is written in `.env`.
  parse: (text) => (text.includes('\0') ? undefined : resolve(text.replace(/^~(?=$|\/)/, homedir))),
};

export const httpUrl: Format<string> = {
  expected:
    'an http:// or https:// address with no password or query, such as http://localhost:8080',
  confidential: true,
  parse(text) {
    if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return undefined;
    const url = new URL(text);
    if (url.username || url.password || url.search || url.hash) return undefined;
    return url.origin + url.pathname.replace(/\/+$/, '');
  },
};

export const postgresUrl: Format<string> = {
  expected:
    'postgres://user:password@host:5432/database, with any #, / or ? in the password percent-encoded',
  confidential: true,
  parse(text) {
    // A socket address has a user and no host, which `pg` takes and the URL standard does not.
    const withHost = text.replace('@/', '@localhost/');
    if (!/^postgres(ql)?:\/\//i.test(text) || !URL.canParse(withHost)) return undefined;
    return isCut(new URL(withHost)) ? undefined : text;
  },
};

export function serverUrl(scheme: string, port: number): Format<string> {
  return {
    expected: `${scheme}://user:password@host:${port}, or ${scheme}s:// for TLS, with any #, / or ? in the password percent-encoded`,
    confidential: true,
    parse(text) {
      if (!URL.canParse(text)) return undefined;
      const url = new URL(text);
      const isOurs = [`${scheme}:`, `${scheme}s:`].includes(url.protocol) && url.hostname !== '';
      return isOurs && !isCut(url) ? text : undefined;
    },
  };
}

export const smtpUrl = serverUrl('smtp', 587);

/** An unescaped #, / or ? cuts a password in two, and its tail would show up in error messages. */
function isCut(url: URL): boolean {
  return url.hash !== '' || url.pathname.includes('@') || /^\?[^=]*@/.test(url.search);
}

export const key32: Format<Buffer> = {
  expected: '32 bytes in base64, as `openssl rand -base64 32` prints',
  confidential: true,
  parse: (text) => (/^[\w+/-]{43}=?$/.test(text) ? Buffer.from(text, 'base64') : undefined),
};

export const addressRanges: Format<string[]> = {
  expected: 'IP addresses or CIDR ranges separated by commas, such as 127.0.0.1,10.0.0.0/8',
  parse(text) {
    const entries = text.split(/[\s,;]+/).filter((entry) => entry !== '');
    const ranges = entries.map((entry) => parseAddressRange(entry));
    return ranges.every((range) => range !== null) ? ranges : undefined;
  },
};

export const keyPrefix: Format<string> = {
  expected: 'up to 16 letters and digits that start with a letter, such as acme',
  parse: (text) => /^([a-z][a-z0-9]{0,15})_?$/i.exec(text)?.[1],
};

export const mailbox: Format<Mailbox> = {
  expected: 'an email address, such as ops@example.com or Acme Keys <ops@example.com>',
  parse(text) {
    const { name, address } = splitMailbox(text);
    const isAddress = address.length <= 254 && /^[^\s@<>,;]+@[^\s@<>,;]+$/.test(address);
    return isAddress ? { name, address: address.toLowerCase() } : undefined;
  },
};

export const emailAddress: Format<string> = {
  expected: 'an email address, such as ops@example.com',
  parse: (text) => mailbox.parse(text)?.address,
};
