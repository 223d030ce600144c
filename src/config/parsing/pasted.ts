const SPACES = "\u00a0\u2002-\u200a\u202f\u3000";
/** Matches quoted text, which the repairs below leave alone. */
const QUOTED = /(?<=^|[\s[{,])(?:"(?:[^"\\\n]|\\.)*"|'[^'\n]*')/;
/** Each pattern matches YAML syntax that a web page or a word processor has altered. */
const REPAIRS: readonly (readonly [RegExp, (found: string) => string])[] = [
  [/^[ \t]*(?:```|~~~)\w*[ \t]*$/, () => ""],
  [/(?<=^|[\s[{,])[\u200b\ufeff]+|[\u200b\ufeff]+(?=$|[\s:\]},])/, () => ""],
  [
    new RegExp(`(?<=^|[\\s:,[{\u2013-])[${SPACES}]+|[${SPACES}]+(?=$|[\\s#[\\]{}*/^+-])`),
    (found) => " ".repeat(found.length),
  ],
  [/(?<=^ *)[\u2013\u2014](?= )|(?<=[ [,])[\u2013\u2212](?=\d)/, () => "-"],
  [
    /(?<=^|[\s[{,])[\u201c\u201d\u201e][^"\\\u201c\u201d\n]*[\u201c\u201d](?=$|[\s:\]},])/,
    (found) => `"${found.slice(1, -1)}"`,
  ],
  [/(?<=^|[\s[{,])\u2018[^'\u2019\n]*\u2019(?=$|[\s:\]},])/, (found) => `'${found.slice(1, -1)}'`],
];

/**
 * Repairs YAML that was pasted from a page: code fences, odd spaces, dashes and curly quotes. Line numbers
 * are kept.
 */
export function repairPastedYaml(text: string): string {
  const lines = text.replace(/\r\n?/g, "\n");
  if (!/```|~~~|[\u00a0\u2000-\u3000\ufeff]/.test(lines)) return lines;
  return REPAIRS.reduce(
    (repaired, [pattern, repair]) =>
      repaired.replace(
        new RegExp(`(${QUOTED.source})|${pattern.source}`, "gm"),
        (found, quoted) => quoted ?? repair(found),
      ),
    lines,
  );
}
