import cluster from 'node:cluster';
import { Batcher } from '../../common/async/batcher.js';
import { STOP_SIGNALS } from '../stop-signals.js';
import type { ToPrimary, ToWorker } from './messages.js';

type Message<Type> = Extract<ToWorker, { type: Type }>;

/** A worker's end of the channel to the primary. */
export class PrimaryLink {
  /** By the primary, by the primary's death, or by a signal to this process or its group. */
  readonly stopRequested = new Promise<void>((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, () => resolve());
    this.on('stop', () => resolve());
    const { worker } = cluster;
    worker?.on('disconnect', () => {
      // Otherwise node:cluster exits at once, and the buffered records are lost.
      worker.exitedAfterDisconnect = true;
      resolve();
    });
  });

  private readonly scrapes = new Batcher<null, string>(async (asked) => {
    const { text } = await this.ask({ type: 'scrape' }, 'scraped');
    return asked.map(() => text);
  });

  /** Never rejects: a primary that is gone is noticed by `stopRequested`. */
  send(message: ToPrimary): Promise<void> {
    return new Promise((resolve) => process.send?.(message, undefined, {}, () => resolve()));
  }

  /** The result stops listening. */
  on<Type extends ToWorker['type']>(
    type: Type,
    listener: (message: Message<Type>) => void,
  ): () => void {
    const filter = (message: unknown): void => {
      if ((message as ToWorker).type === type) listener(message as Message<Type>);
    };
    process.on('message', filter);
    return () => void process.off('message', filter);
  }

  ask<Type extends ToWorker['type']>(question: ToPrimary, answer: Type): Promise<Message<Type>> {
    return new Promise((resolve) => {
      const off = this.on(answer, (message) => {
        off();
        resolve(message);
      });
      void this.send(question);
    });
  }

  /** The metrics of all workers, as Prometheus reads them. */
  scrape(): Promise<string> {
    return this.scrapes.add(null);
  }
}
