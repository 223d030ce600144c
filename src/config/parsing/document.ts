import {
  type Document,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
} from "yaml";
import type { KeyPath } from "../problem.js";
import { repairPastedYaml } from "./pasted.js";

export type Environment = Readonly<Record<string, string | undefined>>;

export interface LineProblem {
  readonly line: number;
  readonly message: string;
}

/** Syntax errors after the first mostly follow from it, and a data file named by mistake has thousands. */
const SYNTAX_ERRORS_LISTED = 10;
const REFERENCE = /\$\{([A-Za-z_]\w*)(?::-([^}\r\n]*))?\}/g;
const PLACEHOLDER = /\uE000(\d+)\uE001/g;
/** Keys whose values are text however they look: a code `007` is not the number 7. */
const TEXT_KEYS = new Set([
  "from",
  "levels",
  "in",
  "password",
  "key",
  "username",
  "topic",
  "outcome",
  "covariates",
]);

/** A YAML text with `${NAME}` filled in, which knows the line of each key. */
export class YamlDocument {
  readonly problems: LineProblem[] = [];
  private readonly lines = new LineCounter();
  private readonly yaml: Document;

  constructor(text: string, env: Environment) {
    // Environment variables are filled in after parsing, so that no value can change the structure and `[${NAME}]` parses.
    const references: { name: string; fallback: string | undefined }[] = [];
    const masked = repairPastedYaml(text).replace(
      REFERENCE,
      (_, name, fallback) => `\uE000${references.push({ name, fallback }) - 1}\uE001`,
    );
    // Pretty errors would quote the line, and with it a password.
    this.yaml = parseDocument(masked, { lineCounter: this.lines, prettyErrors: false, merge: true });
    for (const { pos, code, message } of this.yaml.errors.slice(0, SYNTAX_ERRORS_LISTED)) {
      this.problems.push({ line: this.lines.linePos(pos[0]).line, message: syntaxMessage(code, message) });
    }
    visit(this.yaml, {
      Alias: (_, node) => {
        if (node.resolve(this.yaml)) return;
        this.problems.push({
          line: this.lineOfNode(node),
          message: "not valid YAML: quote a value that starts with *",
        });
      },
      Scalar: (role, node, ancestors) => {
        const owner = ancestors.findLast(isPair)?.key;
        const isText = role !== "key" && isScalar(owner) && TEXT_KEYS.has(String(owner.value));
        if (isText && node.value !== null && node.source) node.value = node.source;
        if (node.value === "__proto__") {
          this.problems.push({ line: this.lineOfNode(node), message: "__proto__ cannot be used as a name" });
        }
        if (typeof node.value !== "string") return;
        node.value = node.value.replace(PLACEHOLDER, (whole, index) => {
          const reference = references[Number(index)];
          if (!reference) return whole;
          const value = env[reference.name] || (reference.fallback ?? env[reference.name]);
          const message = `the environment variable ${reference.name} is not set`;
          if (value === undefined) this.problems.push({ line: this.lineOfNode(node), message });
          return value ?? "";
        });
      },
    });
  }

  data(): unknown {
    return this.yaml.toJS();
  }

  /** Takes a key out of its map, and says whether it was there. */
  remove(path: KeyPath): boolean {
    const parent = this.yaml.getIn(path.slice(0, -1), true);
    return path.length > 0 && isMap(parent) && parent.delete(path.at(-1));
  }

  /** Sets the value of a key, which keeps its line. Returns whether the value changed. */
  replace(path: KeyPath, value: unknown): boolean {
    if (!isCollection(this.yaml.getIn(path.slice(0, -1), true))) return false;
    if (JSON.stringify(this.yaml.getIn(path)) === JSON.stringify(value)) return false;
    this.yaml.setIn(path, this.yaml.createNode(value));
    return true;
  }

  /**
   * Turns a text value into a number or a boolean if it reads as one, and returns whether it did. Environment
   * variables hold only text, and people quote numbers.
   */
  retype(path: KeyPath): boolean {
    const node = this.yaml.getIn(path, true);
    if (!isScalar(node) || typeof node.value !== "string") return false;
    if (!/^(true|false|-?(0|[1-9]\d*)(\.\d+)?)$/.test(node.value)) return false;
    node.value = JSON.parse(node.value);
    return true;
  }

  /** The line of the key, or of its nearest parent that the text has. */
  lineOf(path: KeyPath): number {
    let node: unknown = this.yaml.contents;
    let line = this.lineOfNode(node);
    for (const step of path) {
      const pair = isMap(node) && node.items.find(({ key }) => isScalar(key) && String(key.value) === step);
      const item = isSeq(node) && node.items[Number(step)];
      if (!pair && !item) break;
      line = this.lineOfNode(pair ? pair.key : item);
      node = pair ? pair.value : item;
    }
    return line;
  }

  private lineOfNode(node: unknown): number {
    return isNode(node) && node.range ? this.lines.linePos(node.range[0]).line : 1;
  }
}

function syntaxMessage(code: string, message: string): string {
  if (code === "TAB_AS_INDENT") return "not valid YAML: indent with spaces, not tabs";
  if (code === "DUPLICATE_KEY") return "not valid YAML: this key is given twice";
  return `not valid YAML: ${message.split(/:\s/)[0]}`;
}
