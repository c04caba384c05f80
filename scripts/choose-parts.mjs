/**
 * The parts that the command line names, or all of them when it names none.
 *
 * @template {{name: string, partOf?: string}} Part
 * @param {Part[]} parts
 * @returns {Part[]}
 */
export function chooseParts(parts) {
  const asked = process.argv.slice(2).map((word) => word.toLowerCase());
  const nameOf = (/** @type {Part} */ part) => (part.partOf ?? part.name).toLowerCase();
  const names = [...new Set(parts.map(nameOf))];
  const unknown = asked.find((word) => !names.includes(word));
  if (unknown !== undefined) {
    console.error(`There is no part "${unknown}". Name any of: ${names.join(', ')}.`);
    process.exit(2);
  }
  return parts.filter((part) => asked.length === 0 || asked.includes(nameOf(part)));
}
