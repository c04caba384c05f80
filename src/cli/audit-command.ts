import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { Command, InvalidArgumentError } from 'commander';
import { ArchiveStorageError } from '../audit/archive/storage/archive-storage.js';
import { type Checkpoint, isSignedBy } from '../audit/chain/chain-lines.js';
import { ArchiveCheck } from '../audit/offline/archive-check.js';
import { ExportCheck } from '../audit/offline/export-check.js';
import { asLine, Uncheckable } from '../audit/offline/export-line.js';
import { textLines } from '../audit/offline/text-lines.js';
import { decodeText } from '../common/input/decode-text.js';
import { counted } from '../common/wording.js';
import {
  type ArchiveOptions,
  readArchive,
  readPeriod,
  withArchive,
  type Verdict,
} from './archive-verification.js';
import { printable } from './output.js';

const EXIT = { valid: 0, invalid: 1, unchecked: 2 };
const LARGEST_CHECKPOINT_FILE = 2 ** 20;

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'does not exist.',
  EISDIR: 'is a folder. Name the file in it.',
  EACCES: 'may not be read by this user.',
};

interface VerifyOptions extends ArchiveOptions {
  json?: boolean;
  publicKey?: string;
  checkpoint?: string;
}

export function auditCommand(): Command {
  const verify = new Command('verify')
    .description('check an audit export offline, and archived request records against it')
    .argument('<file>', 'what GET /api/v1/audit-logs/export answered, or - for standard input')
    .option('--public-key <key>', 'the key that must have signed it', readPublicKey)
    .option('--checkpoint <file>', 'a checkpoint kept from before, which it must agree with')
    .option('--archive <url>', 'also check the archive at this ARCHIVE_URL, or in this folder')
    .option('--day <day>', 'check only this day, month or year of the archive', readPeriod)
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      '\nExits with 0 if it is valid, 1 if not, and 2 if it could not be checked.',
    )
    .action(async (file: string, options: VerifyOptions) => {
      process.exitCode = await report(file, options);
    });
  return new Command('audit').description('work with the audit trail').addCommand(verify);
}

async function report(file: string, options: VerifyOptions): Promise<number> {
  try {
    const { publicKey, checkpoint: kept } = options;
    const checkpoint = kept === undefined ? undefined : await naming(kept, readCheckpoint(kept));
    const location = readArchive(options);
    const bytes = file === '-' ? process.stdin : createReadStream(file);
    const archived = location && new ArchiveCheck(options.day ?? '');
    const check = new ExportCheck({ publicKey, checkpoint }, (entry) => archived?.note(entry));
    const name = file === '-' ? 'The input' : file;
    const chain = await naming(name, check.read(textLines(bytes)));
    const verdict = archived ? await naming(name, withArchive(chain, archived, location)) : chain;
    const lines = options.json ? [JSON.stringify(verdict)] : describe(verdict).map(printable);
    process.stdout.write(`${lines.join('\n')}\n`);
    return verdict.valid ? EXIT.valid : EXIT.invalid;
  } catch (error) {
    if (!(error instanceof Uncheckable || error instanceof ArchiveStorageError)) throw error;
    // Scripts written for 1.0 read `error`.
    const failure = { code: 'usage', detail: error.message, error: error.message };
    if (options.json) process.stdout.write(`${JSON.stringify(failure)}\n`);
    process.stderr.write(`${printable(error.message)}\n`);
    return EXIT.unchecked;
  }
}

function describe({
  checked,
  firstInvalid,
  publicKey,
  keyTrusted,
  export: end,
  archive,
}: Verdict): string[] {
  const entries = `${checked.toLocaleString('en-US')} ${checked === 1 ? 'entry' : 'entries'}`;
  if (!end) {
    const where = firstInvalid?.line ? `, at line ${firstInvalid.line}` : '';
    return [`NOT VALID${where}: ${firstInvalid?.message}`];
  }
  const period = (end.from ? ` from ${end.from}` : '') + (end.to ? ` to ${end.to}` : '');
  return [
    `Valid: ${entries} of ${end.accountId}${period}, exported at ${end.signedAt}.`,
    ...(archive
      ? [
          `The archive matches it: ${counted(archive.records, 'record')} of ${counted(archive.days, 'day')}, in ${counted(archive.files, 'file')}.`,
        ]
      : []),
    keyTrusted
      ? `Signed with the key that you gave: ${publicKey}`
      : `Signed with ${publicKey}, a key from the file itself. To prove who signed, pass --public-key or --checkpoint.`,
  ];
}

function readPublicKey(text: string): string {
  const key = text.trim();
  if (/^[\w+/-]{43}=?$/.test(key)) return Buffer.from(key, 'base64').toString('base64url');
  throw new InvalidArgumentError('Give the 43 characters of "publicKey" in a checkpoint.');
}

/** Takes a checkpoint by itself, or the answer of a verification that holds one. */
async function readCheckpoint(file: string): Promise<Checkpoint> {
  const small = (await stat(file)).size <= LARGEST_CHECKPOINT_FILE;
  const saved = small ? parseOrNull(decodeText(await readFile(file))) : null;
  const line = asLine(saved) ?? asLine(saved?.checkpoint);
  if (line?.type !== 'checkpoint') {
    throw new Uncheckable(
      'is not a checkpoint. Save the answer of GET /api/v1/audit-logs/checkpoint.',
    );
  }
  if (isSignedBy(line.publicKey, line)) return line;
  throw new Uncheckable('does not match its own signature. Use a copy that was not edited.');
}

function parseOrNull(text: string): { checkpoint?: unknown } | null {
  try {
    return JSON.parse(text) as object | null;
  } catch {
    return null;
  }
}

/** Puts the file's name in front of what went wrong with it. */
async function naming<Result>(file: string, reading: Promise<Result>): Promise<Result> {
  try {
    return await reading;
  } catch (error) {
    if (error instanceof Uncheckable) throw new Uncheckable(`${file} ${error.message}`);
    if (!(error instanceof Error && 'syscall' in error && 'code' in error)) throw error;
    const code = String(error.code);
    throw new Uncheckable(`${file} ${FILE_FAULTS[code] ?? `cannot be read (${code}).`}`);
  }
}
