import { execFile } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { requireProgram } from '../support/programs.js';
import {
  PROJECT_ROOT,
  type ServiceProcess,
  startServiceProcess,
  temporaryDataDir,
} from '../support/service-process.js';
import { freePort } from '../../src/common/http/free-port.js';
import { startUpstream } from '../support/upstream.js';

const read = (page: string) => readFileSync(join(PROJECT_ROOT, page), 'utf8');
const RUNNABLE = [
  'README.md',
  'docs/quick-start.md',
  'docs/tutorial-selling-an-api.md',
  'docs/recipes/browser-app.md',
  'docs/recipes/several-services.md',
  'docs/recipes/moving-from-kong.md',
];
/** These pages set them in `.env`, which the blanks of a test's environment would outrank. */
const UNSET = Object.fromEntries(
  ['UPSTREAM_URL', 'ROUTES_FILE', 'CORS_ORIGINS', 'KEY_HEADERS', 'KEY_QUERY_PARAMETERS'].map(
    (name) => [name, undefined],
  ),
);
const PRINTS = /^(.*?) +# prints (.+)$/gm;

/** Runs a page's shell blocks as one terminal would. A comment "# prints X" is held to. */
it.for(RUNNABLE)('%s works as it is written', async (page, context) => {
  requireProgram(context, 'curl');
  const DATA_DIR = temporaryDataDir();
  const cwd = dirname(DATA_DIR);
  symlinkSync(join(PROJECT_ROOT, 'sdk'), join(cwd, 'sdk'));
  const [PORT, upstream] = [String(await freePort()), await startUpstream()];
  onTestFinished(upstream.stop);
  let service: ServiceProcess | undefined;
  let checked = 0;

  for (const [, block = ''] of read(page).matchAll(/^```sh\n([^]*?)^```/gm)) {
    if (block.startsWith('npm start')) {
      await service?.signal('SIGTERM');
      const env = { DATA_DIR, PORT, ...UNSET };
      const command = [process.execPath, join(PROJECT_ROOT, 'dist/src/main.js')];
      service = await startServiceProcess(env, { command, cwd });
      continue;
    }
    const script = block
      // The tests run after a build.
      .replace(/^npm run build.*/m, '')
      .replaceAll('.data/', 'data/')
      .replaceAll('http://127.0.0.1:3000', `http://127.0.0.1:${PORT}`)
      .replace(/http:\/\/127\.0\.0\.1:(?:8080|9090)/g, upstream.url)
      .replace(PRINTS, (_, command) => `echo '<<'; ${command}; echo '>>'`);
    const shell = `. ./shell 2>/dev/null; set -ae\n${script}\n{ export -p; declare -f; } >shell`;
    const { stdout } = await promisify(execFile)('bash', ['-c', shell], {
      cwd,
      env: { PATH: process.env.PATH, npm_config_offline: 'true', npm_config_cache: 'npm-cache' },
    });
    const printed = [...stdout.matchAll(/<<\n([^]*?)>>/g)].map(([, text]) => text);
    const promised = [...block.matchAll(PRINTS)].map(([, , text]) =>
      expect.stringContaining(text!),
    );
    expect(printed, block).toEqual(promised);
    checked += promised.length;
  }
  expect(checked).toBeGreaterThan(0);
});
