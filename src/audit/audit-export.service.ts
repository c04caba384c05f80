import { Injectable } from '@nestjs/common';
import { Clock } from '../common/clock.js';
import { BATCH_CHARACTERS, paced } from '../common/async/pacing.js';
import type { ExportQuery } from './audit-log.dto.js';
import { ChainCheck } from './chain/chain-check.js';
import { ChainKeysService } from './chain/chain-keys.service.js';
import { CHAIN_START, type ExportEnd } from './chain/chain-lines.js';
import { ChainReaderService } from './chain/chain-reader.service.js';
import { ChainStore } from './chain/chain.store.js';

/** Writes a chain as JSON Lines, a page at a time. */
@Injectable()
export class AuditExportService {
  constructor(
    private readonly reader: ChainReaderService,
    private readonly store: ChainStore,
    private readonly keys: ChainKeysService,
    private readonly clock: Clock,
  ) {}

  /**
   * The whole chain is checked even for a period, and the verdict is signed with the last line:
   * otherwise that signature would vouch for whatever someone had put in the database.
   */
  async *lines(accountId: string, { from, to }: ExportQuery): AsyncGenerator<string> {
    // Taken first, so that the export holds all that any checkpoint from before it vouches for.
    const signedAt = this.clock.now().toISOString();
    // By place rather than by time, since replicas' clocks differ and a chain may have no holes.
    const { first, last } = await this.store.bounds(accountId, from, to);
    const check = new ChainCheck(CHAIN_START);
    const written = { entries: 0, checkpoints: 0, hash: null as string | null };
    for await (const lines of this.reader.walk(accountId, check)) {
      let text = '';
      for await (const line of paced(lines)) {
        if (first === null || last === null || line.sequence < first || line.sequence > last)
          continue;
        written[line.type === 'entry' ? 'entries' : 'checkpoints'] += 1;
        if (line.type === 'entry') written.hash = line.hash;
        text += `${JSON.stringify(line)}\n`;
        if (text.length < BATCH_CHARACTERS) continue;
        yield text;
        text = '';
      }
      if (text !== '') yield text;
    }
    const end: ExportEnd = this.keys.sign({
      type: 'end',
      accountId,
      from: from?.toISOString() ?? null,
      to: to?.toISOString() ?? null,
      ...written,
      firstInvalid: check.fault,
      signedAt,
    });
    yield `${JSON.stringify(end)}\n`;
  }
}
