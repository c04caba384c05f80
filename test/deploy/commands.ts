import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';

export type Started = ReturnType<typeof start>;

/** Starts a program and gathers what it prints. */
export function start([program, ...args]: string[], options: SpawnOptions = {}) {
  const child = spawn(program!, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = once(child, 'close').then(() => ({ status: child.exitCode, ...output }));
  return { child, output, ended };
}

/** What a program printed. It must succeed. */
export async function printed({ ended }: Started): Promise<string> {
  const { status, stdout, stderr } = await ended;
  if (status !== 0) throw new Error(`Exit status ${status}:\n${stdout}${stderr}`);
  return stdout.trim();
}

/** Waits for the service's banner, and gives the address in it. */
export async function readyAt({ child, output, ended }: Started): Promise<string> {
  for (;;) {
    const url = /ready at (\S+)[^]* curl .*\n/.exec(output.stdout)?.[1];
    if (url) return url;
    const end = await Promise.race([once(child.stdout, 'data').then(() => null), ended]);
    if (end) throw new Error(`The service ended early:\n${end.stdout}${end.stderr}`);
  }
}
