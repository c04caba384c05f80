const CURES: readonly [reason: RegExp, cure: string][] = [
  [
    /No such master|got an invalid reply/,
    'The sentinels know no master by the name in REDIS_URL. SENTINEL MASTERS lists their names.',
  ],
  [
    /unknown command .sentinel/i,
    "REDIS_URL lists a server that is not a sentinel. List the sentinels' ports, usually 26379.",
  ],
  [
    /sentinel.*(?:NOAUTH|WRONGPASS)/,
    'The sentinels refuse the password. Add ?sentinelPassword=… to REDIS_URL, and sentinelUsername if they have users.',
  ],
  [/NOAUTH|WRONGPASS/, 'Correct the user and password in REDIS_URL.'],
  [
    /^MOVED |not allowed in cluster mode/,
    'REDIS_URL points at a node of a cluster. Write it as redis+cluster://host:port,host:port.',
  ],
  [
    /unknown command .(?:eval|select|cluster)/i,
    'REDIS_URL seems to point at a sentinel. Write it as redis+sentinel://host:port,host:port/master.',
  ],
  [
    /cluster support disabled/,
    'REDIS_URL points at a server that is not in a cluster. Write it as redis://host:port.',
  ],
  [
    /self.signed certificate|unable to (?:verify|get)/,
    "Set NODE_EXTRA_CA_CERTS to the certificate of Redis's authority.",
  ],
  [
    /All sentinels are unreachable/,
    "Check the sentinels' hosts and ports in REDIS_URL. For TLS, it starts with rediss, a host must match their certificate, and NODE_EXTRA_CA_CERTS names a private authority.",
  ],
];

/** What to change, when the reason for a failure shows that Redis is set up wrongly. */
export function cureFor(reason: string): string | undefined {
  return CURES.find(([pattern]) => pattern.test(reason))?.[1];
}
