import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { freePort } from '../../src/common/http/free-port.js';

/** A program that listens on `port`, which a test can kill, freeze and start again. */
export async function startServer(program: string, args: string[], port: number) {
  let child: ChildProcess;
  let exited: Promise<unknown>;
  const start = async () => {
    child = spawn(program, args, { stdio: 'ignore', cwd: tmpdir() });
    exited = once(child, 'exit');
    await vi.waitFor(
      async () => {
        const socket = connect(port, '127.0.0.1');
        await once(socket, 'connect').finally(() => socket.destroy());
      },
      { timeout: 30_000 },
    );
  };
  await start();
  return {
    start,
    signal: (signal: NodeJS.Signals) => void child.kill(signal),
    async kill() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}

/** `program` is the path of redis-server. */
export async function startRedis(program: string, more: string[] = []) {
  const port = await freePort();
  const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', ...more];
  return { url: `redis://127.0.0.1:${port}`, ...(await startServer(program, args, port)) };
}

/** PgBouncer in transaction mode, with few server connections, so that clients really share them. */
export async function startPgBouncer(program: string, databaseUrl: string, poolSize = 4) {
  const url = new URL(databaseUrl);
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'pocketbook-pgbouncer-'));
  chmodSync(folder, 0o755);
  writeFileSync(join(folder, 'users'), `"${url.username}" "${url.password}"\n`);
  writeFileSync(
    join(folder, 'pgbouncer.ini'),
    `[databases]
* = host=${url.hostname} port=${url.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = ${join(folder, 'users')}
pool_mode = transaction
default_pool_size = ${poolSize}
server_round_robin = 1
`,
  );
  const user = process.getuid?.() === 0 ? ['--user', 'nobody'] : [];
  const server = await startServer(program, [...user, join(folder, 'pgbouncer.ini')], port);
  url.port = `${port}`;
  return {
    url: url.href,
    async stop() {
      await server.kill();
      rmSync(folder, { recursive: true });
    },
  };
}
