import type { Command } from 'commander';
import { expect, it } from 'vitest';
import { createProgram } from '../../src/cli/program.js';
import { manualPages, readText } from '../support/manual.js';

const page = readText('docs/cli.md');
const flagsIn = (text: string): string[] => text.match(/(?<![\w-])--[a-z][\w-]*/g) ?? [];

/** Each command that does something, by its words, such as `keys create`. */
function leavesOf(parent: Command, words: string[] = []): [string, Command][] {
  if (parent.commands.length === 0) return [[words.join(' '), parent]];
  return parent.commands.flatMap((child) => leavesOf(child, [...words, child.name()]));
}

const commands = new Map(leavesOf(createProgram()));
const flagsOf = (command: Command) => command.options.map(({ long }) => long!);

/** `[key options]` in a synopsis stands for the table under the heading "Key options". */
function sharedFlags(heading: string): string[] {
  const section = page.split(/^#+ /m).find((text) => text.toLowerCase().startsWith(`${heading}\n`));
  return flagsIn(section?.match(/^\| `--\S+/gm)?.join(' ') ?? '');
}

it('gives a synopsis of every command with exactly its arguments and options, and of no other', () => {
  const blocks = [...page.matchAll(/^```text\n([^]*?)^```/gm)].map(([, block]) => block).join('');
  const documented = blocks
    .split(/^pocketbook-keys /m)
    .slice(1)
    .map((synopsis) => {
      const [, name, operands] = /^([a-z][a-z-]*(?: [a-z][a-z-]*)?)((?: [<[][\w.]+[>\]])*)/.exec(
        synopsis,
      )!;
      const shared = synopsis.match(/(?<=\[)\w+ options(?=\])/g) ?? [];
      const flags = [...flagsIn(synopsis), ...shared.flatMap(sharedFlags)];
      return [name, { operands: operands!.trim(), flags: flags.sort() }];
    });
  const real = [...commands].map(([name, command]) => {
    const operands = command.usage().replace('[options]', '').trim();
    return [name, { operands, flags: flagsOf(command).sort() }];
  });
  expect(Object.fromEntries(documented)).toEqual(Object.fromEntries(real));
});

it('mentions no option that no command has', () => {
  const real = ['--help', '--version', ...[...commands.values()].flatMap(flagsOf)];
  expect(flagsIn(page).filter((flag) => !real.includes(flag))).toEqual([]);
});

it('uses only real commands and options in the shell examples of the whole manual', () => {
  const calls = manualPages().flatMap((path) =>
    [...readText(path).matchAll(/^ *```sh\n([^]*?)^ *```/gm)].flatMap(([, block]) => {
      const script = block!.replaceAll('\\\n', ' ');
      const call = /(?<=(?:^ *|\$\(|\| |npx |-- |exec \w+ )pocketbook-keys )[a-z][^\n|;&#)]*/gm;
      return (script.match(call) ?? []).map((line) => ({ path, line }));
    }),
  );
  const wrong = calls.filter(({ line }) => {
    const [, command] = [...commands].find(([name]) => `${line} `.startsWith(`${name} `)) ?? [];
    return (
      !command || flagsIn(line).some((flag) => ![...flagsOf(command), '--help'].includes(flag))
    );
  });
  expect(calls.length).toBeGreaterThan(10);
  expect(wrong).toEqual([]);
});
