import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import type { Settings } from '../../config/settings.js';

type Ports = Pick<Settings, 'port' | 'gatewayPort'>;

/**
 * Chooses a free port for each 0. Left to node:cluster, the port would change whenever the last
 * worker died. A host that cannot be bound is left for the first worker to explain.
 */
export async function fixedPorts(settings: Ports & Pick<Settings, 'host'>): Promise<Ports> {
  const probes: ReturnType<typeof createServer>[] = [];
  const choose = async (): Promise<number> => {
    const probe = createServer().listen(0, settings.host);
    probes.push(probe);
    return once(probe, 'listening').then(
      () => (probe.address() as AddressInfo).port,
      () => 0,
    );
  };
  const port = settings.port === 0 ? await choose() : settings.port;
  const gatewayPort = settings.gatewayPort === 0 ? await choose() : settings.gatewayPort;
  for (const probe of probes) probe.close();
  return { port, gatewayPort };
}
