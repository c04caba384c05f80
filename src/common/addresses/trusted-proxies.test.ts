import type { IncomingMessage } from 'node:http';
import { expect, it } from 'vitest';
import { TrustedProxies } from './trusted-proxies.js';

const trusted = new TrustedProxies(['10.0.0.0/8']);

function addressOf(remoteAddress: string | undefined, forwarded?: string) {
  const request = { socket: { remoteAddress }, headers: { 'x-forwarded-for': forwarded } };
  return trusted.clientOf(request as unknown as IncomingMessage);
}

it('ignores X-Forwarded-For from a peer that is not trusted', () => {
  expect(addressOf('::ffff:198.51.100.1', '203.0.113.9')).toBe('198.51.100.1');
});

it('has no address once the socket is gone', () => {
  expect(addressOf(undefined, '203.0.113.9')).toBeNull();
});

it.each([
  [undefined, '10.0.0.1'],
  ['', '10.0.0.1'],
  ['203.0.113.9', '203.0.113.9'],
  ['203.0.113.9, 198.51.100.1', '198.51.100.1'],
  ['junk,203.0.113.9,10.0.0.2 , ', '203.0.113.9'],
  ['10.0.0.3, 10.0.0.2', '10.0.0.3'],
  ['203.0.113.9:51234', '203.0.113.9'],
  ['"[2001:DB8::1]:443"', '2001:db8::1'],
  ['[2001:db8::1]', '2001:db8::1'],
  ['2001:db8::1:51234', '2001:db8::1'],
  ['::ffff:203.0.113.9', '203.0.113.9'],
  ['fe80::1%eth0', 'fe80::1'],
  ['203.0.113.9, unknown', null],
])('reads %j from a trusted proxy as %s', (forwarded, address) => {
  expect(addressOf('::ffff:10.0.0.1', forwarded)).toBe(address);
});
