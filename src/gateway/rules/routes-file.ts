import { readFileSync } from 'node:fs';
import { distance } from 'fastest-levenshtein';
import { type Document, isMap } from 'yaml';
import { decodeText, decodeUnicode } from '../../common/input/decode-text.js';
import { StartupError } from '../../common/errors/startup-error.js';
import type { LookUp } from '../../config/settings.js';
import { readStartFile } from '../../config/start-files.js';
import { fieldKey } from './entry-fields.js';
import { entriesOf, listedRules, repeats } from './listed-rules.js';
import { listedUpstreams } from './listed-upstreams.js';
import { isApiDescription, type Part } from './openapi/api-description.js';
import { rulesOfApiDescription } from './openapi/openapi-rules.js';
import { describeRule, type RuleSet } from './route-rule.js';
import { RoutesSource } from './routes-source.js';
import { EXAMPLE_RULE, RuleMistake } from './rule-entry.js';

const NOTHING_SET: LookUp = () => undefined;
const OPTIONS = ['upstreams', 'encodedSlashes'];

/** The rules of `ROUTES_FILE`. Any mistake stops start-up, since half the rules are not safe. */
export function readRoutesFile(file: string, lookUp = NOTHING_SET): RuleSet {
  const bytes = readStartFile(file, readBytes);
  const text = decodeText(bytes);
  const read = parseRoutes(text, file, lookUp);
  if (decodeUnicode(bytes) !== null) return read;
  // A guess at the code page is harmless in a comment, but not where it changes a path or a scope.
  const { rules: unguessed } = parseRoutes(text.replace(/[^\0-~\u00a0]/g, 'x'), file, lookUp);
  const guessed = read.rules.find((rule, index) => !repeats(rule, unguessed[index]));
  if (!guessed) return read;
  throw new StartupError(
    `ROUTES_FILE ${file} is not UTF-8, so the rule for ${describeRule(guessed)} may be misread. Save it as UTF-8.`,
  );
}

/** Reads a list of rules, or an OpenAPI or Swagger document. */
export function parseRoutes(text: string, file: string, lookUp = NOTHING_SET): RuleSet {
  // A document can run to megabytes, which the YAML parser takes seconds over.
  const json = jsonIn(text);
  if (isApiDescription(json)) return described(json, file);

  // Other JSON is read as the YAML that it is, which gives line numbers and catches repeated fields.
  const source = new RoutesSource(text, file);
  if (entriesOf(source).length > 0) return listed(source, lookUp);
  const root = valueOf(source.document, file);
  if (isApiDescription(root)) return described(root, file);
  throw source.mistakeAt(
    null,
    `there are no rules. List them under "routes", like ${EXAMPLE_RULE}, or give an OpenAPI document.`,
  );
}

function described(root: Part, file: string): RuleSet {
  try {
    return rulesOfApiDescription(root, file);
  } catch (error) {
    if (!(error instanceof RuleMistake)) throw error;
    throw new StartupError(`ROUTES_FILE ${file}: ${error.message}`);
  }
}

function listed(source: RoutesSource, lookUp: LookUp): RuleSet {
  const entries = [...listedUpstreams(source, lookUp)];
  const upstreams = new Map(entries.map(([name, { config }]) => [name, config]));
  const shownUpstreams = new Map(entries.map(([name, { shown }]) => [name, shown]));
  const { rules, warnings } = listedRules(source, [...upstreams.keys()]);
  return { rules, upstreams, shownUpstreams, warnings: [...misspeltOptions(source), ...warnings] };
}

/** Any other field at the top is ignored in silence, since that is where anchors are kept. */
function misspeltOptions(source: RoutesSource): string[] {
  const { contents } = source.document;
  return (isMap(contents) ? contents.items : []).flatMap(({ key }) => {
    const typos = (option: string): number => distance(fieldKey(String(key)), fieldKey(option));
    return OPTIONS.filter((option) => [1, 2].includes(typos(option))).map(
      (meant) =>
        `"${String(key)}" on line ${source.lineOf(key)} is ignored. Did you mean "${meant}"?`,
    );
  });
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

function valueOf(document: Document, file: string): unknown {
  try {
    // Large documents repeat an anchor more often than the library's default allows.
    return document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    throw new StartupError(`ROUTES_FILE ${file}: ${String(error)}. Check its anchors and aliases.`);
  }
}

function readBytes(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    throw new StartupError(
      `ROUTES_FILE ${file} cannot be read (${reason}). Point it at a JSON or YAML file.`,
    );
  }
}
