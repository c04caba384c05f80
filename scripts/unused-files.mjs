// What dist/node_modules leaves out. Licences stay, and so do READMEs, which may hold the licence.

const IN_ANY_PACKAGE = [
  /\.([cm]?ts|map|tsbuildinfo)$/,
  // npm would obey a library's .npmignore or .gitignore when it packs this project.
  /(^|\/)\./,
  /^(tests?|docs|examples?|benchmarks?)\/$/,
  /^(changelog|history)\.(md|json)$/i,
];

/**
 * Builds for browsers and bundlers, and the fonts that no report uses.
 *
 * @type {Record<string, RegExp>}
 */
const BY_PACKAGE = {
  '@opentelemetry/api': /^build\/(esm|esnext)\/$/,
  'class-transformer': /^(bundles|esm5|esm2015)\/$/,
  'class-validator': /^(bundles|esm5|esm2015)\/$/,
  'dejavu-fonts-ttf': /^ttf\/(?!DejaVuSans(Condensed|Condensed-Bold|Mono)\.ttf$)./,
  'libphonenumber-js': /^bundle\/$/,
  luxon: /^build\/(amd|cjs-browser|global)\/$/,
  pdfkit: /^js\/pdfkit\.(standalone|browser)\./,
  rxjs: /^dist\/(bundles|esm|esm5)\/$/,
  'swagger-ui-dist': /^swagger-ui(-es-bundle.*)?\.js$/,
  typeorm: /^browser\/$/,
};

/**
 * @param {string} name a package
 * @param {string} path within the package; a folder's ends with a slash
 * @returns {boolean}
 */
export function isUnused(name, path) {
  return IN_ANY_PACKAGE.some((rule) => rule.test(path)) || !!BY_PACKAGE[name]?.test(path);
}

/**
 * Scarf is only an install script, which reports installs to its makers.
 *
 * @param {string} name
 * @returns {boolean}
 */
export function isUnusedPackage(name) {
  return name.startsWith('@types/') || name === '@scarf/scarf';
}
