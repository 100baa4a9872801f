// Sorts a program's items into sections as they are read.
import { plainSection } from "../../isa/build/house-dialect";
import type { SectionForm } from "../../isa/dialect";
import type { Directive } from "../../isa/directives";
import { textsOf, withoutQuotes } from "./arguments";
import type { Item } from "./item";

export class Section {
  /** Each starts where a directive has chosen the section. */
  readonly pieces: Item[][] = [];
  /** Variables that go behind all else. */
  readonly common: Item[] = [];

  constructor(
    readonly name: string,
    /** That of the dialect's section which it belongs to, as `.text.startup` does to `.text`. */
    readonly form: SectionForm,
    /** The position of that section in the dialect; between two if the dialect has none for it. */
    readonly rank: number,
    /** Whether it is not for the CPU at all, as debug information is not. */
    readonly isDiscarded = false,
  ) {}

  get runs(): readonly (readonly Item[])[] {
    return this.common.length > 0 ? [...this.pieces, this.common] : this.pieces;
  }
}

const sorted = (flags: string): string => [...flags.replace(/[^awx]/g, "")].sort().join("");

export class Sections {
  current: Section;
  /** That of the current section which items are added to. */
  piece: Item[] = [];
  private previous: Section;
  private readonly pushed: Section[] = [];
  private readonly byName = new Map<string, Section>();

  constructor(private readonly forms: readonly SectionForm[]) {
    this.current = this.named(forms[0].name);
    this.previous = this.current;
    this.current.pieces.push(this.piece);
  }

  /** Those that go into memory, in the order of their addresses. Each inner list shares one form. */
  get groups(): Section[][] {
    const isExtra = ({ name, form }: Section): number => Number(name !== form.name);
    const all = [...this.byName.values()]
      .filter(({ isDiscarded }) => !isDiscarded)
      .sort((a, b) => a.rank - b.rank || isExtra(a) - isExtra(b));
    const groups = new Map<SectionForm, Section[]>();
    for (const section of all) if (!groups.get(section.form)?.push(section)) groups.set(section.form, [section]);
    return [...groups.values()];
  }

  add(item: Item): void {
    this.piece.push(item);
  }

  /** Moves the item that was added last. */
  moveToEnd(item: Item, name: string): void {
    this.piece.pop();
    this.named(name).common.push(item);
  }

  /** `NAME[, "FLAGS"[, @TYPE]]` */
  choose(item: Item, { options }: Directive): void {
    if (options.has("previous")) return this.enter(this.previous);
    const [name, flags, type] = textsOf(item, 1, Infinity).map(({ text }) => text) as [string, string?, string?];
    if (flags !== undefined && /^\d/.test(flags) && flags !== "0")
      item.fail(
        item.statement,
        "unsupported",
        "numbered subsections are not supported; use a section such as `.text.1`",
      );
    if (options.has("push")) this.pushed.push(this.current);
    this.enter(this.named(withoutQuotes(name), flags?.startsWith('"') ? withoutQuotes(flags) : undefined, type));
  }

  pop(item: Item): void {
    this.enter(this.pushed.pop() ?? item.fail(item.statement, "unmatched", "no section has been pushed"));
  }

  private enter(section: Section): void {
    this.previous = this.current;
    this.current = section;
    this.piece = [];
    section.pieces.push(this.piece);
  }

  private named(name: string, flags?: string, type?: string): Section {
    const section = this.byName.get(name) ?? this.create(name, flags, /^[@%]nobits$/.test(type ?? ""));
    this.byName.set(name, section);
    return section;
  }

  private create(name: string, flags: string | undefined, isReserved: boolean): Section {
    const { forms } = this;
    const own = forms.findIndex((form) => form.name === name);
    const rank = own >= 0 ? own : forms.findIndex((form) => name.startsWith(`${form.name}.`));
    if (rank >= 0) return new Section(name, forms[rank], rank);
    const like = isReserved
      ? -1
      : forms.findLastIndex((form) => form.flags !== undefined && sorted(form.flags) === sorted(flags ?? ""));
    if (like < 0)
      return new Section(
        name,
        { ...plainSection(name), isReserved },
        forms.length,
        flags !== undefined && !flags.includes("a"),
      );
    const { alignment, fill } = forms[like];
    return new Section(
      name,
      { ...forms[like], name, address: undefined, alignment: fill.length > 0 ? alignment : 1 },
      like + 0.5,
    );
  }
}
