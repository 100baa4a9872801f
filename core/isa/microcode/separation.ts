// A body may hold micro-steps and statements side by side. This tells them apart, from the text alone.
import type { Cpu, Parameter } from "../model";
import type { Block, Statement } from "../syntax/tree";

function blocksIn(statement: Statement): Block[] {
  if (statement.kind === "if") return [statement.yes, statement.no];
  return statement.kind === "for" ? [statement.body] : [];
}

/** Whether `test` holds for a statement of the block, those inside others too. */
export const someStatement = (block: Block, test: (statement: Statement) => boolean): boolean =>
  block.some((statement) => test(statement) || blocksIn(statement).some((inner) => someStatement(inner, test)));

/** Whether a `step` stands in the block itself, and not only in a function that it calls. */
export const writesSteps = (block: Block): boolean => someStatement(block, ({ kind }) => kind === "step");

/** `call pc` and `return to pc` change nothing: they mark what the steps before them have done. */
export function isMark(cpu: Cpu, statement: Statement): boolean {
  if (statement.kind !== "call" && statement.kind !== "return to") return false;
  return statement.value.kind === "name" && statement.value.text === cpu.counter?.register.name;
}

/** Like `someStatement`, but it looks into the functions and the rows that are called, in the place of their calls. */
function reaches(
  cpu: Cpu,
  block: Block,
  parameters: readonly Parameter[],
  test: (statement: Statement) => boolean,
  seen = new Set<Block>(),
): boolean {
  if (seen.has(block)) return false;
  seen.add(block);
  return someStatement(block, (statement) => {
    if (statement.kind !== "do" || statement.value.kind !== "call") return test(statement);
    const { target } = statement.value;
    if (target.kind !== "name") return test(statement);
    const type = parameters.find(({ name }) => name === target.text)?.type;
    if (type?.kind === "choice")
      return type.rows.some((row) => reaches(cpu, row.steps ?? row.body, row.parameters, test, seen));
    const entity = cpu.scope.own().get(target.text)?.entity;
    return entity?.kind === "function" ? reaches(cpu, entity.body, [], test, seen) : test(statement);
  });
}

export const leadsToSteps = (cpu: Cpu, block: Block, parameters: readonly Parameter[]): boolean =>
  reaches(cpu, block, parameters, ({ kind }) => kind === "step");

const WITHOUT_EFFECT: ReadonlySet<Statement["kind"]> = new Set(["step", "let", "if", "for", "return", "cycles"]);

export const hasStatements = (cpu: Cpu, block: Block, parameters: readonly Parameter[]): boolean =>
  reaches(cpu, block, parameters, (statement) => !WITHOUT_EFFECT.has(statement.kind) && !isMark(cpu, statement));

/** The block without what is there only for the steps. */
export function withoutSteps(cpu: Cpu, block: Block, parameters: readonly Parameter[]): Block {
  const isMeaning = (part: Block): boolean =>
    hasStatements(cpu, part, parameters) || reaches(cpu, part, parameters, ({ kind }) => kind === "cycles");
  return block.filter((statement) => !leadsToSteps(cpu, [statement], parameters) || isMeaning([statement]));
}
