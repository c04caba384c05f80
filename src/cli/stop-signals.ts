import { StartupError } from '../common/errors/startup-error.js';

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** One Ctrl-C arrives twice: from the terminal, and again from npm. */
const ECHO_MS = 1000;

/** Turns signals into a wish to stop. Only the third one gives up on stopping cleanly. */
export class StopSignals {
  readonly requested: Promise<void>;
  private count = 0;
  private lastAt = -Infinity;

  constructor() {
    this.requested = new Promise((resolve) => {
      for (const signal of STOP_SIGNALS) {
        process.on(signal, () => {
          resolve();
          this.noteSignal();
        });
      }
    });
  }

  get isRequested(): boolean {
    return this.count > 0;
  }

  private noteSignal(): void {
    if (performance.now() - this.lastAt < ECHO_MS) return;
    this.lastAt = performance.now();
    this.count += 1;
    if (this.count === 2) {
      console.error('Still stopping. One more signal quits at once, and loses unsaved records.');
    } else if (this.count > 2) {
      console.error('Quit without saving. An embedded database runs on until the next start.');
      process.exit(1);
    }
  }
}

export class StoppedWhileStarting extends StartupError {
  constructor() {
    super('A worker was stopped by a signal before the service had started.');
  }
}
