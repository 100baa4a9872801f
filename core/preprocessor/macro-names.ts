// Tells quickly that a line has no macro in it. Most lines have none, and most edits change no macro's name.
import type { Scan } from "./logical-lines";
import { type Trail, trails } from "./trail";

/** Up to so many names, one regular expression seeks them all. It is made anew for each, which would take too long for more. */
const MOST_IN_PATTERN = 32;
const WORDS = /[\w$]+/g;
const IS_ASCII = /^[\w$]+$/;

const trailOf = trails();

/** The names that have been those of macros so far. */
export class MacroNames {
  private readonly words = new Set<string>();
  private hasOtherLetters = false;
  private readonly trail: Trail;
  private pattern: RegExp | undefined = undefined;

  constructor(lineage: object) {
    this.trail = trailOf(lineage);
  }

  add(name: string): void {
    if (this.words.has(name)) return;
    this.words.add(name);
    this.hasOtherLetters ||= !IS_ASCII.test(name);
    this.pattern = undefined;
    this.trail.add(name);
  }

  /** False if the line has none of them. */
  mayBeIn(scan: Scan): boolean {
    const { mark } = this.trail;
    if (scan.lacks === mark) return false;
    if (this.seek(scan.text)) return true;
    scan.lacks = mark;
    return false;
  }

  private seek(text: string): boolean {
    const { words } = this;
    if (this.hasOtherLetters && /[\x80-\uffff]/.test(text)) return true;
    if (words.size > MOST_IN_PATTERN) return text.match(WORDS)?.some((word) => words.has(word)) ?? false;
    this.pattern ??= new RegExp(`(?<![\\w$])(?:${[...words].join("|").replaceAll("$", "\\$&")})(?![\\w$])`);
    return this.pattern.test(text);
  }
}
