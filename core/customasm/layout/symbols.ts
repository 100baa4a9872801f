import { type Diagnostic, errorAt } from "../../text/diagnostic";
import type { ExpressionOf, NodeOf } from "../syntax/tree";
import { PENDING, type Value } from "../values/value";
import type { Bank } from "./bank";

/** A stretch of a bank without `#addr`, in which a change of size moves all later labels alike. */
export interface BankStretch {
  /** How far its latest label has moved in this pass. */
  drift: number;
}

export class Definition {
  readonly depth: number;
  children: Map<string, Definition> | undefined = undefined;
  value: Value = PENDING;
  /** Whether the value owes nothing to addresses. */
  isFixed = false;
  /** The layout's clock when the value last changed. */
  changedAt = 0;
  bank: Bank | undefined = undefined;
  /** Set while the pass has yet to reach this label, if the layout is extrapolating. */
  awaits: BankStretch | undefined = undefined;

  constructor(
    readonly kind: "label" | "constant" | "fn",
    readonly name: string,
    readonly parent: Definition | undefined,
    /** Absent if it was given from outside. */
    readonly node: NodeOf<"label" | "constant" | "fn"> | undefined,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }

  get fullName(): string {
    return this.parent ? `${this.parent.fullName}.${this.name}` : this.name;
  }

  get expectedValue(): Value {
    return this.awaits && typeof this.value === "number" ? this.value + this.awaits.drift : this.value;
  }
}

/** The latest symbol with fewer than `dots` dots, if it has just one fewer. */
function parentFor(dots: number, scope: Definition | undefined): Definition | undefined {
  while (scope && scope.depth >= dots) scope = scope.parent;
  return scope?.depth === dots - 1 ? scope : undefined;
}

const DEEPEST = 100;

/** Labels, constants and functions. A `scope` is the latest label or constant before some place. */
export class Symbols {
  readonly all: Definition[] = [];
  private readonly globals = new Map<string, Definition>();
  /** The names of local symbols that had no parent. Their uses are not reported as well. */
  private readonly orphans = new Set<string>();

  constructor(private readonly diagnostics: Diagnostic[]) {}

  /** One that cannot be declared is still made, so that the symbols nested in it add no errors. */
  declare(node: NodeOf<"label" | "constant" | "fn">, scope: Definition | undefined): Definition {
    const { kind, name, text, start, end } = node;
    const dots = kind === "fn" ? 0 : node.dots;
    const parent = dots > DEEPEST ? undefined : parentFor(dots, scope);
    const definition = new Definition(kind, name, parent, node);
    const earlier = this.tableOf(parent).get(name);
    if (dots > 0 && !parent) {
      const needed = dots === 1 ? "a label without a dot" : `a label that starts with \`${".".repeat(dots - 1)}\``;
      this.diagnostics.push(
        errorAt(text.site(start, end), "syntax", `\`${".".repeat(dots)}${name}\` needs ${needed} before it`),
      );
      this.orphans.add(name);
    } else if (earlier) {
      const notes = earlier.node && [
        { span: earlier.node.text.site(earlier.node.start, earlier.node.end), message: "it is defined here" },
      ];
      this.diagnostics.push(
        errorAt(text.site(start, end), "duplicate-name", `\`${definition.fullName}\` is already defined`, { notes }),
      );
    } else {
      this.add(definition);
    }
    return definition;
  }

  add(definition: Definition): void {
    this.tableOf(definition.parent).set(definition.name, definition);
    this.all.push(definition);
  }

  /** Follows the members for as long as they are nested symbols. */
  find({ dots, name, members }: ExpressionOf<"name">, scope: Definition | undefined): Definition | undefined {
    let found = dots === 0 ? this.globals.get(name) : parentFor(dots, scope)?.children?.get(name);
    for (let index = 0; found && index < members.length; index++) {
      const child: Definition | undefined = found.children?.get(members[index]);
      if (!child) break;
      found = child;
    }
    return found;
  }

  isMisplaced({ dots, name }: ExpressionOf<"name">): boolean {
    return dots > 0 && this.orphans.has(name);
  }

  hasFunction(name: string): boolean {
    return this.globals.get(name)?.kind === "fn";
  }

  /** What might have been meant by a name that is not found, spelled as it would be there. */
  spellingsNear(name: ExpressionOf<"name">, scope: Definition | undefined): string[] {
    const found = this.find(name, scope);
    const dots = ".".repeat(name.dots);
    if (found) {
      const path = [name.name, ...name.members.slice(0, found.depth - name.dots)].join(".");
      return [...(found.children?.keys() ?? [])].map((child) => `${dots}${path}.${child}`);
    }
    const siblings = name.dots === 0 ? this.globals : parentFor(name.dots, scope)?.children;
    return [...(siblings?.keys() ?? [])].map((sibling) => dots + [sibling, ...name.members].join("."));
  }

  private tableOf(parent: Definition | undefined): Map<string, Definition> {
    return parent ? (parent.children ??= new Map()) : this.globals;
  }
}
