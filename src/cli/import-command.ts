import { createReadStream } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { errorCode } from '../common/errors/system-error.js';
import { counted } from '../common/wording.js';
import { MOST_BYTES, PROGRESS_TYPE } from '../keys/import/import-terms.js';
import type { ImportProgress, ImportResult } from '../keys/import/import.dto.js';
import { ApiClient } from './api-client.js';
import { CommandFailure } from './command-failure.js';
import { type ConnectionOptions, findConnection, serviceCommand } from './connection.js';
import { printJson, remark } from './output.js';
import { ProgressBar } from './progress-bar.js';

type Options = ConnectionOptions & { dryRun?: boolean; charset?: string };

export function importCommand(): Command {
  return serviceCommand('import')
    .description('import the keys that customers already have')
    .argument('<file>', 'CSV with a header row, JSON or JSON Lines; - reads standard input')
    .option('--dry-run', 'check every row, and import nothing')
    .option('--charset <name>', 'of a file that is not Unicode; default: windows-1252', charsetName)
    .addHelpText('after', '\nAll rows are imported or none. See docs/import.md for the columns.')
    .action(async (file: string, options: Options) => {
      const body = await readFile(file);
      const client = new ApiClient(findConnection(options));
      const result = await upload(client, body, options).catch((error: unknown) => {
        const refusedRows = error instanceof CommandFailure && error.report.errors?.length;
        if (refusedRows && !options.json) remark('Nothing was imported. Correct these first:');
        throw error;
      });
      if (options.json) return printJson(result);
      for (const warning of result.warnings) remark(`Warning: ${warning}`);
      console.log(summary(result));
    });
}

function charsetName(text: string): string {
  try {
    return new TextDecoder(text).encoding;
  } catch {
    throw new InvalidArgumentError('Name a code page, such as windows-1251, gbk or shift_jis.');
  }
}

async function readFile(file: string): Promise<Buffer<ArrayBuffer>> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
      chunks.push(chunk as Buffer);
      size += (chunk as Buffer).length;
      if (size > MOST_BYTES) break;
    }
  } catch (error) {
    throw CommandFailure.usage(`Cannot read ${file} (${errorCode(error)}). Check its path.`);
  }
  if (size <= MOST_BYTES) return Buffer.concat(chunks);
  const detail = `The file is over ${MOST_BYTES / 2 ** 20} MB. Split it, and import each part.`;
  throw new CommandFailure({ code: 'payload_too_large', detail });
}

async function upload(
  client: ApiClient,
  body: Buffer<ArrayBuffer>,
  options: Options,
): Promise<ImportResult> {
  const charset = options.charset ? `; charset=${options.charset}` : '';
  const bar = new ProgressBar('Checking the rows...');
  try {
    const response = await client.send(`/api-keys/import?dryRun=${options.dryRun === true}`, {
      method: 'POST',
      headers: { accept: PROGRESS_TYPE, 'content-type': `text/plain${charset}` },
      body,
    });
    for await (const line of linesOf(response)) {
      const step = client.parse(line, response) as ImportProgress | ImportResult;
      if ('imported' in step) return step;
      bar.show(step.written, step.total);
    }
  } finally {
    bar.stop();
  }
  throw CommandFailure.unreachable(
    'The answer broke off, so either every key was imported or none. Run the command again: keys that are present are skipped.',
  );
}

/** The whole lines that arrive before the answer ends or breaks off. */
async function* linesOf({ body }: Response): AsyncGenerator<string> {
  let rest = '';
  try {
    for await (const text of body?.pipeThrough(new TextDecoderStream()) ?? []) {
      const lines = (rest + text).split('\n');
      rest = lines.pop() ?? '';
      yield* lines;
    }
  } catch {
    // The caller sees that no result came.
  }
}

function summary({ imported, skipped, dryRun }: ImportResult): string {
  const [keys, present] = [counted(imported, 'key'), skipped.toLocaleString('en-US')];
  return dryRun
    ? `Would import ${keys}, and skip ${present} already present. Nothing was changed.`
    : `Imported ${keys}, and skipped ${present} already present.`;
}
