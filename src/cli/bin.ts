#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { createProgram } from './program.js';
import { runCommand } from './run-command.js';

// Relative to the compiled file, which is in dist/src/cli.
const manifest = readFileSync(new URL('../../../package.json', import.meta.url), 'utf8');
const { version, description } = JSON.parse(manifest) as { version: string; description: string };

await runCommand(createProgram().description(description).version(version));
