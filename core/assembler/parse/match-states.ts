// The syntax of a pattern, unfolded into a tree as far as statements have needed it. All that follows from the rows
// that have been chosen is worked out once, and not for each statement.
import { Shape } from "../../isa/encoding/shape";
import type { Parameter, Pattern } from "../../isa/model";
import type { Alternative, Element, RegisterNames, Rows, Syntax } from "./syntax";

/** An element of a pattern, with the rows that have been chosen on the way to it. */
interface Path {
  readonly syntax: Syntax;
  readonly index: number;
  /** By parameter. */
  readonly children: readonly (Shape | undefined)[];
  /** For a row: itself, and the choice that it was taken for. */
  readonly row: { readonly alternative: Alternative; readonly choice: Path } | undefined;
}

const passed = ({ syntax, index, children, row }: Path, chosen = children): Path => ({
  syntax,
  index: index + 1,
  children: chosen,
  row,
});

const outermost = (path: Path): Path => (path.row ? outermost(path.row.choice) : path);

/** The first from here on that has something to match. */
function stateFrom(path: Path, isSpaced: boolean): MatchState {
  const { syntax, index, children, row } = path;
  const element = syntax.elements.at(index);
  if (element?.kind === "blank") return stateFrom(passed(path), true);
  if (element || !row) return new MatchState(path, element, isSpaced);
  const { alternative, choice } = row;
  const parameterIndex = choice.syntax.elements[choice.index].index;
  return stateFrom(passed(choice, choice.children.with(parameterIndex, alternative.shapeWith(children))), isSpaced);
}

/** One thing that a statement must go on with. */
export class MatchState {
  readonly kind: Element["kind"] | "end";
  readonly text: string;
  readonly folded: string;
  readonly registers: RegisterNames | undefined;
  readonly rows: Rows | undefined;
  private knownNext: MatchState | undefined = undefined;
  private knownShape: Shape | undefined = undefined;
  private branches: Map<Alternative, MatchState> | undefined = undefined;

  /** `isSpaced` says that the syntax has a blank or a comma just before. */
  constructor(
    private readonly path: Path,
    element: Element | undefined,
    readonly isSpaced: boolean,
  ) {
    this.kind = element?.kind ?? "end";
    this.text = element?.text ?? "";
    this.folded = element?.folded ?? "";
    this.registers = element?.registers;
    this.rows = element?.rows;
  }

  static first(syntax: Syntax): MatchState {
    return stateFrom({ syntax, index: 0, children: syntax.noChildren, row: undefined }, true);
  }

  /** Of any but a choice or the end. */
  get next(): MatchState {
    return (this.knownNext ??= stateFrom(passed(this.path), this.kind === "comma"));
  }

  /** Of the end. */
  get shape(): Shape {
    return (this.knownShape ??= Shape.of(this.pattern, this.path.children));
  }

  /** The instruction or the row that it is written in. */
  get pattern(): Pattern {
    return this.path.syntax.pattern;
  }

  /** The instruction, and its parameter in which this lies. The end counts as a part of the last element. */
  get place(): { readonly root: Pattern; readonly parameter: Parameter | undefined } {
    const { syntax, index } = outermost(this.path);
    return { root: syntax.pattern, parameter: syntax.elements.at(this.kind === "end" ? -1 : index)?.parameter };
  }

  /** Of a choice: how it goes on with one of its rows. */
  into(alternative: Alternative): MatchState {
    const known = this.branches?.get(alternative);
    if (known) return known;
    const { syntax } = alternative;
    const row = { alternative, choice: this.path };
    const state = stateFrom({ syntax, index: 0, children: syntax.noChildren, row }, this.isSpaced);
    this.branches ??= new Map();
    this.branches.set(alternative, state);
    return state;
  }
}
