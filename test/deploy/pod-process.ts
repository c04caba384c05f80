import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { BIN } from '../support/service-process.js';
import type { Api } from './cluster.js';
import { start } from './commands.js';

/**
 * Does a kubelet's part without a container. It resolves a pod's variables and volumes from the
 * cluster, and runs commands with the built service. Only HOST and the mounted paths are changed.
 */
export async function preparePod(api: Api, pod: any, parent: string) {
  const read = (kind: string, name: string) =>
    api('GET', `/api/v1/namespaces/${pod.metadata.namespace}/${kind}/${name}`);
  const root = mkdtempSync(join(parent, 'pod-'));
  const [container] = pod.spec.containers;

  for (const { name, mountPath } of container.volumeMounts) {
    mkdirSync(root + mountPath, { recursive: true });
    const { configMap } = pod.spec.volumes.find((volume: any) => volume.name === name);
    const files = configMap ? (await read('configmaps', configMap.name)).data : {};
    for (const file in files) writeFileSync(join(root, mountPath, file), files[file]);
  }
  const variables: Record<string, string> = {};
  for (const { name, value = '', valueFrom } of container.env) {
    const source = valueFrom?.secretKeyRef;
    const isMounted = container.volumeMounts.some((each: any) => value.startsWith(each.mountPath));
    variables[name] = source
      ? atob((await read('secrets', source.name)).data[source.key])
      : (isMounted ? root : '') + value.replaceAll('$$', () => '$');
  }
  const program = `#!/bin/sh\nexec ${BIN.map((word) => `'${word}'`).join(' ')} "$@"\n`;
  writeFileSync(join(root, 'pocketbook-keys'), program, { mode: 0o755 });

  function run(command: string[] = container.command, changes: Record<string, string> = {}) {
    const env = { ...variables, ...changes, HOST: '127.0.0.1', PATH: `${root}:/usr/bin:/bin` };
    const started = start(command, { cwd: root, env });
    onTestFinished(async () => void (started.child.kill('SIGKILL'), await started.ended));
    return started;
  }
  const urlOf = (portName: string) => {
    const { containerPort } = container.ports.find(({ name }: any) => name === portName);
    return `http://127.0.0.1:${containerPort}`;
  };
  return { container, variables, run, urlOf };
}
