// The command line and the dashboard share these. The dashboard bundles this file, so it imports nothing.

/** The shortest secret that an import takes. */
const SHORTEST_SECRET = 8;
const LONGEST_CODE = 8;
const KEY_ID = /^apikey_[A-Za-z0-9]+$/;
const WORD = /^(\p{Lu}?\p{Ll}{1,14}(\p{Lu}\p{Ll}{2,14})*|\p{Lu}{1,15}|[\p{Lo}\p{Lm}]+)\d{0,4}$/u;

/** The text as a secret, without the header or quotes that were copied with it, if it can be one. */
export function possibleSecret(text: string): string | null {
  const bare = text
    .replace(/^["'`]|["'`]$/g, '')
    .replace(/^(authorization|x-api-key|apikey):\s*/i, '')
    .replace(/^bearer\s+/i, '');
  return bare.length >= SHORTEST_SECRET && /^[!-~]+$/.test(bare) && !KEY_ID.test(bare)
    ? bare
    : null;
}

/** Whether it is an id, or only words and short codes, as a mistyped or foreign secret is not. */
export function readsAsWords(text: string): boolean {
  const pieces = text.split(/[^\p{L}\p{N}]+/u);
  return (
    KEY_ID.test(text) || pieces.every((piece) => piece.length <= LONGEST_CODE || WORD.test(piece))
  );
}
