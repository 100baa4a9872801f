// Tells quickly that a line has no macro in it. Most lines have none, and most edits change no macro's name.
import { detached } from "../text/line-cache";
import type { Scan } from "./logical-lines";

/** Up to so many names, one regular expression seeks them all. It is made anew for each, which would take too long for more. */
const MOST_IN_PATTERN = 32;
const WORDS = /[\w$]+/g;
const IS_ASCII = /^[\w$]+$/;

/** Stands for a list of names. The same names in the same order give the same object in the next run. */
interface NameList {
  readonly last: string;
  next: NameList | undefined;
}

/** The empty list, by the lineage of a program's first file. */
const emptyLists = new WeakMap<object, NameList>();

/** The names that have been those of macros so far. */
export class MacroNames {
  private readonly words = new Set<string>();
  private hasOtherLetters = false;
  private list: NameList;
  private pattern: RegExp | undefined = undefined;

  constructor(lineage: object) {
    this.list = emptyLists.get(lineage) ?? { last: "", next: undefined };
    emptyLists.set(lineage, this.list);
  }

  add(name: string): void {
    if (this.words.has(name)) return;
    this.words.add(name);
    this.hasOtherLetters ||= !IS_ASCII.test(name);
    this.pattern = undefined;
    if (this.list.next?.last !== name) this.list.next = { last: detached(name), next: undefined };
    this.list = this.list.next;
  }

  /** False if the line has none of them. */
  mayBeIn(scan: Scan): boolean {
    if (scan.lacks === this.list) return false;
    if (this.seek(scan.text)) return true;
    scan.lacks = this.list;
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
