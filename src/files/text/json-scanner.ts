import { LIMITS } from "../../limits.js";

export type ScanResult = number | "unfinished" | "broken";

const [TAB, LINE_FEED, SPACE, QUOTE, COMMA, COLON, BACKSLASH] = [0x09, 0x0a, 0x20, 0x22, 0x2c, 0x3a, 0x5c];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

/** Finds where one JSON object or list ends, over as many pieces of text as it takes. */
export class JsonScanner {
  private depth = 0;
  private isInString = false;
  private isEscaped = false;
  private previous = COMMA;

  /** Gives the index just past the value's end, or says that the value is unfinished or broken. */
  scan(text: string, start: number): ScanResult {
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (this.isInString) {
        if (code === LINE_FEED) return "broken";
        if (code === QUOTE && !this.isEscaped) this.isInString = false;
        this.isEscaped = code === BACKSLASH && !this.isEscaped;
      } else if (code === LINE_FEED) {
        // Otherwise a file in which every line is cut short would be scanned to its end for each of them.
        if (this.depth > LIMITS.nesting) return "broken";
      } else if (code !== SPACE && code !== TAB) {
        const mayOpen = this.previous === COMMA || this.previous === COLON || this.previous === OPEN_LIST;
        if (code === QUOTE) this.isInString = true;
        else if (code === OPEN_OBJECT || code === OPEN_LIST) {
          // A bracket here means that the last line was cut short, and that this starts the next value.
          if (!mayOpen) return "broken";
          this.depth++;
        } else if ((code === CLOSE_OBJECT || code === CLOSE_LIST) && --this.depth === 0) return at + 1;
        this.previous = code;
      }
    }
    return "unfinished";
  }
}
