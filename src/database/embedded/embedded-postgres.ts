import { explainDataDirFault, makeDataDir } from '../../config/data-dir.js';
import { ClusterFiles } from './cluster-files.js';
import { Cluster } from './cluster.js';
import { lockDataDir } from './data-dir-lock.js';
import { chooseDatabaseUser } from './database-user.js';
import { keepRunning } from './keep-running.js';
import { PostgresPrograms } from './postgres-programs.js';
import { findRunningPostgres } from './running-cluster.js';

export interface EmbeddedPostgresOptions {
  readonly dataDir: string;
  /** For tests: gives up durability for speed, and takes 300 connections. */
  readonly throwaway?: boolean;
  /** How many workers' connections it must take. */
  readonly workers?: number;
  /** Receives what the user should be told about this start. */
  readonly notify?: (line: string) => void;
}

export interface EmbeddedPostgres {
  readonly url: string;
  /** Nothing else stops the server: no exit hook, and no signal to this process's group. */
  stop(): Promise<void>;
}

/** Runs PostgreSQL under `dataDir`, or takes over the server that a killed service left running. */
export async function startEmbeddedPostgres({
  dataDir,
  throwaway = false,
  workers = 1,
  notify = (): void => undefined,
}: EmbeddedPostgresOptions): Promise<EmbeddedPostgres> {
  let unlock: (() => void) | undefined;
  try {
    makeDataDir(dataDir);
    unlock = await lockDataDir(dataDir);
    const files = new ClusterFiles(dataDir);
    const programs = await PostgresPrograms.find(chooseDatabaseUser(files.home), notify);
    const cluster = new Cluster(files, programs, throwaway, workers);
    const url = (await findRunningPostgres(dataDir)) ?? (await cluster.start());
    const stopping = new AbortController();
    const kept = keepRunning(cluster, Number(new URL(url).port), stopping.signal, notify);
    const stop = async (): Promise<void> => {
      stopping.abort();
      await kept;
      await cluster.stop();
    };
    let stopped: Promise<void> | undefined;
    return { url, stop: () => (stopped ??= stop().finally(unlock)) };
  } catch (error) {
    unlock?.();
    throw explainDataDirFault(dataDir, error);
  }
}
