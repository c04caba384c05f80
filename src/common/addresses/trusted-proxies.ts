import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { AddressList, normalizeAddress } from './address-range.js';

/** The other end of a connection. */
export interface Peer {
  /** Null when the socket was gone before anyone asked. */
  readonly address: string | null;
  readonly trusted: boolean;
}

/** `TRUSTED_PROXIES`: whose word is taken on where a request came from. */
export class TrustedProxies {
  private readonly list: AddressList;
  private readonly peers = new WeakMap<Socket, Peer>();

  constructor(ranges: readonly string[]) {
    this.list = new AddressList(ranges);
  }

  peerOf({ socket }: IncomingMessage): Peer {
    let peer = this.peers.get(socket);
    if (!peer) {
      const address = normalizeAddress(socket.remoteAddress ?? '');
      peer = { address, trusted: address !== null && this.list.has(address) };
      this.peers.set(socket, peer);
    }
    return peer;
  }

  /**
   * The peer, or the nearest untrusted entry of `X-Forwarded-For` when the peer is a trusted proxy.
   * An unreadable entry gives null: what stands to its left is the client's own claim.
   */
  clientOf(request: IncomingMessage): string | null {
    const peer = this.peerOf(request);
    const forwarded = request.headers['x-forwarded-for'];
    if (!peer.trusted || forwarded === undefined) return peer.address;

    let { address } = peer;
    for (const entry of entriesOf(forwarded).reverse()) {
      address = forwardedAddress(entry);
      if (address === null || !this.list.has(address)) break;
    }
    return address;
  }

  /** The host or protocol that the client asked for, if a trusted proxy has passed it on. */
  asked(request: IncomingMessage, what: 'host' | 'proto'): string | undefined {
    if (!this.peerOf(request).trusted) return undefined;
    return entriesOf(request.headers[`x-forwarded-${what}`] ?? '')[0];
  }
}

function entriesOf(header: string | string[]): string[] {
  return String(header).match(/[^\s,]+/g) ?? [];
}

/** Load balancers add quotes, brackets and the client's port. */
function forwardedAddress(entry: string): string | null {
  const unquoted = entry.replace(/^"(.*)"$/, '$1');
  return normalizeAddress(unquoted) ?? normalizeAddress(unquoted.replace(/:\d{1,5}$/, ''));
}
