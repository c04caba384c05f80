import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { filesIn, manualPages, readText, ROOT } from '../support/manual.js';

/** A shell comment in a code block is no heading, and `a[0](b)` is no link. */
const proseOf = (page: string) => readText(page).replace(/^ *```[^]*?^ *```/gm, '');

/** As GitHub makes them. A repeated heading gets a number. */
function anchorsOf(page: string): string[] {
  const slugs = [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading!
      .replace(/\]\([^)]*\)/g, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

function exists(target: string): boolean {
  const [path = '', anchor] = decodeURI(target).split('#');
  return existsSync(join(ROOT, path)) && (!anchor || anchorsOf(path).includes(anchor));
}

/** Inline links and images, reference definitions, and HTML attributes. */
const LINK = /(?<=\]\(|^\[[^\]^]+\]: +|\b(?:src|href)=")[^\s)"]+/gm;

it('links only to files and headings that exist', () => {
  const links = manualPages().flatMap((page) =>
    (proseOf(page).match(LINK) ?? [])
      .filter((link) => !/^[a-z]+:/.test(link))
      .map((link) => ({
        page,
        target: link.startsWith('#') ? page + link : join(dirname(page), link),
      })),
  );
  expect(links).toContainEqual({ page: 'README.md', target: 'docs/cli.md' });
  expect(links.filter(({ target }) => !exists(target))).toEqual([]);
});

it('names only pages and headings that exist in messages, comments and deployment files', () => {
  const files = [
    ...['src', 'dashboard/src', 'sdk/node/src'].flatMap((folder) => filesIn(folder, /\.tsx?$/)),
    ...filesIn('deploy', /\.(?:ya?ml|tpl|txt|json)$/),
    ...['.env.example', 'Dockerfile', 'compose.yaml'],
  ];
  const mentions = files.flatMap((file) =>
    (readText(file).match(/\bdocs\/[\w/-]+\.md(?:#[\w-]+)?/g) ?? []).map((target) => ({
      file,
      target,
    })),
  );
  expect(mentions).toContainEqual({ file: 'src/cli/serve-command.ts', target: 'docs/settings.md' });
  expect(mentions.filter(({ target }) => !exists(target))).toEqual([]);
});

it('lists every page in the README', () => {
  const readme = readText('README.md');
  expect(filesIn('docs', /\.md$/).filter((page) => !readme.includes(`(${page})`))).toEqual([]);
});
