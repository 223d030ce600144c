/** Stands for the delimiter of columns that are lined up with runs of spaces, where no cell can be empty. */
export const ALIGNED = "  ";

export const isSpacing = (delimiter: string): boolean => delimiter === " " || delimiter === ALIGNED;

/** Cuts a line at the spaces outside quotes, into at most `limit` cells. */
export function splitAtSpaces(line: string, delimiter: string, limit: number): string[] {
  const text = `${delimiter === ALIGNED ? line.trim() : line} `;
  const lastClose = text.lastIndexOf('" ');
  const cells: string[] = [];
  for (let at = 0; at < text.length && cells.length < limit; at++) {
    const close = text[at] === '"' && at < lastClose ? text.indexOf('" ', at + 1) : -1;
    const end = close === -1 ? text.indexOf(" ", at) : close + 1;
    if (close !== -1) cells.push(text.slice(at + 1, close).replace(/["\\]"/g, '"'));
    else if (end > at || delimiter !== ALIGNED) cells.push(text.slice(at, end));
    at = end;
  }
  return cells;
}
