import { activeScope, inBatchScope, type TraceScope } from '../telemetry/trace-scope.js';

interface Waiter<Item, Result> {
  item: Item;
  scope: TraceScope | undefined;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/** Enough to spread a statement's fixed cost, and few enough to leave the process other work. */
const ENOUGH = 16;
const MOST = 2000;

/**
 * Keeps one statement in flight; whatever arrives meanwhile shares the next. An item never joins
 * a statement that was sent before it arrived, which is why nothing stale is ever admitted.
 */
export class Batcher<Item, Result> {
  private readonly waiting: Waiter<Item, Result>[] = [];
  private inFlight = false;
  private gathering = false;

  /** `send` answers with one result for each item, in order. */
  constructor(private readonly send: (items: Item[]) => Promise<Result[]>) {}

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ item, scope: activeScope(), resolve, reject });
      this.proceed();
    });
  }

  /**
   * Enough items leave at once, so that the store works while this process reads more requests.
   * Fewer wait while each turn of the event loop brings more: with no timer, a lone one hardly waits.
   */
  private proceed(): void {
    const { length } = this.waiting;
    if (this.inFlight || length === 0) return;
    if (length >= ENOUGH) return void this.sendWaiting();
    if (this.gathering) return;
    this.gathering = true;
    setImmediate(() => {
      this.gathering = false;
      if (this.inFlight || this.waiting.length !== length) this.proceed();
      else void this.sendWaiting();
    });
  }

  private async sendWaiting(): Promise<void> {
    this.inFlight = true;
    const batch = this.waiting.splice(0, MOST);
    try {
      const results = await inBatchScope(batch, () => this.send(batch.map(({ item }) => item)));
      // The next statement leaves first, so that it does not wait for these answers.
      this.inFlight = false;
      this.proceed();
      batch.forEach(({ resolve }, index) => resolve(results[index] as Result));
    } catch (error) {
      // Those that waited meanwhile fail too, or behind a hung store each would wait in turn.
      this.inFlight = false;
      for (const { reject } of [...batch, ...this.waiting.splice(0)]) reject(error);
    }
  }
}
