import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { PROJECT_ROOT } from '../support/service-process.js';

const ORIGINALS = fs.realpathSync(join(PROJECT_ROOT, 'node_modules'));
const COPIES = join(PROJECT_ROOT, 'dist/node_modules');
const SPECIFIER = /\b(?:require\(|import\(|from |import )['"]([^'"\n]+)['"]/g;

const files = new Set(fs.readdirSync(COPIES, { recursive: true, encoding: 'utf8' }));
const packageOf = (file: string) =>
  /^(?:.*node_modules\/)?(?:@[^/]+\/[^/]+|[^@/][^/]*)/.exec(file)?.[0] ?? '';

/** The files that one loads where nothing is left out. */
function importsOf(file: string) {
  const { resolve } = createRequire(join(ORIGINALS, file));
  return [...fs.readFileSync(join(COPIES, file), 'utf8').matchAll(SPECIFIER)].flatMap((match) => {
    try {
      return [relative(ORIGINALS, resolve(match[1]!))];
    } catch {
      return [];
    }
  });
}

describe('the libraries in dist/node_modules', () => {
  it('lack no file that another of their files loads', () => {
    const loaded = [...files]
      .filter((file) => /\.[cm]?js$/.test(file) && fs.statSync(join(COPIES, file)).isFile())
      .flatMap((file) => importsOf(file).map((target) => ({ file, target })))
      // JSDoc comments import types.
      .filter(({ target }) => !target.endsWith('.d.ts'))
      // A whole package that is absent is an optional one, such as another database's driver.
      .filter(({ target }) => !target.startsWith('..') && files.has(packageOf(target)));

    expect(loaded.length).toBeGreaterThan(5000);
    const broken = loaded.filter(({ target }) => !files.has(target));
    expect(broken.map(({ file, target }) => `${file} loads ${target}`)).toEqual([]);
  });

  it('keep their licences and notices', () => {
    const notices = [...files]
      .filter((file) => packageOf(file) === file && file !== '.built-from')
      .flatMap((folder) =>
        fs.readdirSync(join(ORIGINALS, folder)).map((name) => join(folder, name)),
      )
      .filter((file) => /(licen[cs]e|notice|copying|readme)[^/]*$/i.test(file));

    expect(notices).toContain('dejavu-fonts-ttf/LICENSE');
    expect(notices.filter((file) => !files.has(file))).toEqual([]);
  });
});
