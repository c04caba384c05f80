import { expect, it, onTestFinished } from 'vitest';
import { connectionShortage } from '../../src/database/connection-budget.js';
import { startEmbeddedPostgres } from '../../src/database/embedded/embedded-postgres.js';
import { runStatement } from '../support/database-server.js';
import { temporaryDataDir } from '../support/service-process.js';

it('sizes the embedded server for its workers, and names the limit that is too low', async () => {
  const server = await startEmbeddedPostgres({ dataDir: temporaryDataDir(), workers: 8 });
  onTestFinished(() => server.stop());
  const shortage = (url: string, workers: number) =>
    connectionShortage({ url, poolMode: 'session' }, workers);

  expect(await shortage(server.url, 8)).toBeNull();
  expect(await shortage(server.url, 10)).toMatch(/220 .* max_connections allows 206\./);
  expect(await connectionShortage({ url: server.url, poolMode: 'transaction' }, 10)).toBeNull();

  await runStatement(server.url, `CREATE ROLE app LOGIN PASSWORD 'app' CONNECTION LIMIT 50`);
  const asApp = Object.assign(new URL(server.url), { username: 'app', password: 'app' }).href;
  expect(await shortage(asApp, 2)).toBeNull();
  expect(await shortage(asApp, 3)).toContain("the role's CONNECTION LIMIT allows 50.");
  await runStatement(server.url, 'ALTER DATABASE postgres CONNECTION LIMIT 30');
  expect(await shortage(asApp, 2)).toContain("the database's CONNECTION LIMIT allows 30.");
});
