import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const { version } = JSON.parse(read('package.json'));

it('shows the version of package.json in the lock file, the SDKs, the API and the chart', () => {
  const lock = JSON.parse(read('package-lock.json'));
  const chart = parse(read('deploy/helm/pocketbook-keys/Chart.yaml'));
  const shown = {
    lock: lock.version,
    lockedPackage: lock.packages[''].version,
    nodeSdk: JSON.parse(read('sdk/node/package.json')).version,
    pythonSdk: /^version = "(.*)"$/m.exec(read('sdk/python/pyproject.toml'))?.[1],
    openApi: JSON.parse(read('docs/openapi.json')).info.version,
    chart: chart.version,
    chartImage: chart.appVersion,
  };
  expect(Object.entries(shown).filter(([, value]) => value !== version)).toEqual([]);
});
