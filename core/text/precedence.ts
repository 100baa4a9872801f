// Binary operators and the order in which they bind, for every language that is read here.

export class Precedence<Operator extends string> {
  private readonly ranks = new Map<string, number>();
  /** By the code of their first character, the longest first. */
  private readonly byInitial: Operator[][] = [];

  /** The loosest level comes first. All operators group to the left. */
  constructor(readonly levels: readonly (readonly Operator[])[]) {
    levels.forEach((level, rank) => level.forEach((operator) => this.ranks.set(operator, rank)));
    for (const operator of levels.flat().sort((a, b) => b.length - a.length))
      (this.byInitial[operator.charCodeAt(0)] ??= []).push(operator);
  }

  has(text: string | undefined): text is Operator {
    return this.ranks.has(text ?? "");
  }

  rankOf(operator: Operator): number {
    return this.ranks.get(operator) ?? -1;
  }

  /** The longest operator that stands at a position, and ends by `limit`. */
  at(text: string, position: number, limit: number = text.length): Operator | undefined {
    if (position >= limit) return undefined;
    const candidates = this.byInitial[text.charCodeAt(position)] as Operator[] | undefined;
    return candidates && longestAt(candidates, text, position, limit);
  }
}

const longestAt = <Operator extends string>(
  operators: readonly Operator[],
  text: string,
  position: number,
  limit: number,
): Operator | undefined => operators.find((each) => position + each.length <= limit && text.startsWith(each, position));

export const C_PRECEDENCE = new Precedence([
  ["||"],
  ["&&"],
  ["|"],
  ["^"],
  ["&"],
  ["==", "!="],
  ["<", "<=", ">", ">="],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "%"],
] as const);

/** What `parseInfix` asks of a parser. */
export interface InfixParser<Node, Operator extends string> {
  readonly precedence: Precedence<Operator>;
  /** Gives nothing if there is no operand. */
  parseOperand(): Node | undefined;
  peekOperator(left: Node): Operator | undefined;
  /** Moves past the operator, to its right operand. */
  takeOperator(operator: Operator, left: Node): void;
  combine(operator: Operator, left: Node, right: Node): Node;
  /** What an expression is if its last operator has no right operand. By default it is nothing. */
  withoutRight?(left: Node): Node | undefined;
}

/** Reads operands and the operators between them, by precedence climbing. */
export function parseInfix<Node, Operator extends string>(
  parser: InfixParser<Node, Operator>,
  loosest = 0,
): Node | undefined {
  let left = parser.parseOperand();
  while (left) {
    const operator = parser.peekOperator(left);
    const rank = operator ? parser.precedence.rankOf(operator) : -1;
    if (!operator || rank < loosest) break;
    parser.takeOperator(operator, left);
    const right = parseInfix(parser, rank + 1);
    if (!right) return parser.withoutRight?.(left);
    left = parser.combine(operator, left, right);
  }
  return left;
}
