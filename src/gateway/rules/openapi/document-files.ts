import { readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { unescape } from 'node:querystring';
import { LineCounter, parseDocument } from 'yaml';
import { decodeText, decodeUnicode } from '../../../common/input/decode-text.js';
import { readStartFile } from '../../../config/start-files.js';
import { isPlainObject } from '../../../common/input/read-input.js';
import { RuleMistake } from '../rule-entry.js';

/** A scheme has two letters or more, so that `C:/api.yaml` is a file. */
const REMOTE = /^(?:[a-z][a-z\d+.-]+:|[/\\]{2})/i;

/**
 * The files of one document. A `$ref` is followed only when a rule needs what it leads to, so the
 * schemas, which are most of a document and often circular, are never resolved.
 */
export class DocumentFiles {
  /** The files whose code page had to be guessed. */
  readonly notUnicode: string[] = [];
  private readonly main: string;
  private readonly contents = new Map<string, unknown>();
  /** The file that each part stands in, since a `$ref` is relative to it. */
  private readonly homes = new WeakMap<object, string>();

  /** `root` is the content of `file`, if the caller has read it already. */
  constructor(file: string, root?: unknown) {
    this.main = resolve(file);
    if (root !== undefined) this.contents.set(this.main, root);
  }

  get root(): unknown {
    return this.contentOf(this.main);
  }

  /** Fields beside a `$ref` win over those that it leads to. */
  resolved(value: unknown, followed: readonly object[] = []): unknown {
    if (!isPlainObject(value) || typeof value.$ref !== 'string') return value;
    const { $ref, ...beside } = value;
    if (followed.includes(value)) {
      throw new RuleMistake(`$ref "${$ref}" leads back to itself. Break the circle.`);
    }
    const chain = [...followed, value];
    const home = this.homes.get(value) ?? this.main;
    const target = this.resolved(this.at($ref.trim(), home, chain), chain);
    return isPlainObject(target) ? { ...target, ...beside } : target;
  }

  private at(reference: string, home: string, followed: readonly object[]): unknown {
    if (REMOTE.test(reference)) {
      // The address is left out, since it may hold a password or a token.
      throw new RuleMistake(
        'a $ref is a URL, which is never fetched. Save that file beside the document, and refer to it by its path.',
      );
    }
    const [name = '', ...fragment] = reference.split('#');
    const file = name === '' ? home : resolve(dirname(home), unescape(name).replaceAll('\\', '/'));
    const pointer = unescape(fragment.join('#'));
    let place = this.contentOf(file);
    for (const token of pointer === '' ? [] : pointer.replace(/^\//, '').split('/')) {
      const field = token.replaceAll('~1', '/').replaceAll('~0', '~');
      if (!has(place, field)) place = this.resolved(place, followed);
      if (!has(place, field)) {
        throw new RuleMistake(`$ref "${reference}" leads nowhere. Check its spelling.`);
      }
      place = place[field];
    }
    return place;
  }

  private contentOf(file: string): unknown {
    if (!this.contents.has(file)) {
      const bytes = readStartFile(file, readBytes);
      if (decodeUnicode(bytes) === null) this.notUnicode.push(file);
      const content = parsed(decodeText(bytes), file);
      if (file !== this.main) this.noteHome(content, file);
      this.contents.set(file, content);
    }
    return this.contents.get(file);
  }

  private noteHome(value: unknown, file: string): void {
    if (typeof value !== 'object' || value === null || this.homes.has(value)) return;
    this.homes.set(value, file);
    for (const child of Object.values(value)) this.noteHome(child, file);
  }
}

function has(place: unknown, field: string): place is Record<string, unknown> {
  return typeof place === 'object' && place !== null && Object.hasOwn(place, field);
}

function readBytes(file: string): Buffer {
  try {
    if (!statSync(file).isFile()) throw new Error('it is not a file');
    return readFileSync(file);
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    throw new RuleMistake(
      `${file} cannot be read (${reason}). Give its path from the folder of the file that names it.`,
    );
  }
}

function parsed(text: string, file: string): unknown {
  try {
    // A document can run to megabytes, which the YAML parser takes seconds over.
    return JSON.parse(text);
  } catch {
    return parsedYaml(text, file);
  }
}

function parsedYaml(text: string, file: string): unknown {
  const lineCounter = new LineCounter();
  const document = parseDocument(tidied(text), { lineCounter, merge: true, prettyErrors: false });
  const [error] = document.errors;
  if (error) {
    throw new RuleMistake(
      `${file}, line ${lineCounter.linePos(error.pos[0]).line}, is not valid JSON or YAML ` +
        `(${error.message}). Check the brackets and indentation.`,
    );
  }
  try {
    // Large documents repeat an anchor more often than the library's default allows.
    return document.toJS({ maxAliasCount: -1 });
  } catch (cause) {
    throw new RuleMistake(`${file}: ${String(cause)}. Check its anchors and aliases.`);
  }
}

/** Any line ending, `//` comment lines, and the no-break spaces and code fence of a copied example. */
export function tidied(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replaceAll('\u00a0', ' ')
    .replace(/^[ \t]*\/\/.*|^```\w*[ \t]*$/gm, '');
}
