import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished, type TestContext } from 'vitest';
import { settingWarnings } from '../../src/config/setting-warnings.js';
import { readEnvFile } from '../../src/config/env-file.js';
import { loadSettings } from '../../src/config/settings.js';
import { requireProgram } from '../support/programs.js';
import { PROJECT_ROOT } from '../support/service-process.js';
import { printed, start } from './commands.js';

/** `docker-compose config` reads the files, and needs no engine. */
function composeConfig(context: TestContext, dotEnv: string) {
  const program = requireProgram(context, 'docker-compose');
  const cwd = mkdtempSync(join(tmpdir(), 'pocketbook-compose-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  copyFileSync(join(PROJECT_ROOT, 'compose.yaml'), join(cwd, 'compose.yaml'));
  writeFileSync(join(cwd, '.env'), dotEnv);
  const options = { cwd, env: { HOME: cwd } };
  return { options, command: start([program, 'config', '--format=json'], options) };
}

it('gives the service a read-only root, and settings that it accepts', async (context) => {
  const dotEnv = 'POSTGRES_PASSWORD=0f3a\nUPSTREAM_URL=http://api:8080\nPORT=4000\n';
  const { command, options } = composeConfig(context, dotEnv);
  const { keys } = JSON.parse(await printed(command)).services;
  expect(command.output.stderr).toBe('');
  expect(keys).toMatchObject({
    read_only: true,
    cap_drop: ['ALL'],
    volumes: [{ target: '/data' }],
  });
  expect(settingWarnings(keys.environment, readEnvFile(join(options.cwd, 'none')))).toEqual([]);
  expect(loadSettings({ ...keys.environment, DATA_DIR: options.cwd })).toMatchObject({
    port: 3000,
    databaseUrl: 'postgres://pocketbook:0f3a@postgres/pocketbook',
    upstreamUrl: 'http://api:8080',
  });
});

it('asks for the database password', async (context) => {
  expect(await composeConfig(context, '').command.ended).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/POSTGRES_PASSWORD.*Put it in \.env/),
  });
});

it('gives Caddy a file that it finds valid', async (context) => {
  const caddy = requireProgram(context, 'caddy');
  const { command, options } = composeConfig(context, 'POSTGRES_PASSWORD=0f3a\n');
  const { content } = JSON.parse(await printed(command)).configs.caddyfile;
  writeFileSync(join(options.cwd, 'Caddyfile'), content);
  const verdict = await printed(start([caddy, 'validate', '--config=Caddyfile'], options));
  expect(verdict).toContain('Valid configuration');
});
