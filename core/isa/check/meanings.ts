// Lowers every meaning once with unknown operands, which finds unknown names and widths that do not match.
import { type Diagnostic, attempt, warningAt } from "../../text/diagnostic";
import { describeShape } from "../encoding/render";
import { Shape, countShapes, shapesOf } from "../encoding/shape";
import { countsCycles, hasPathWithoutCycles } from "../meaning/cycles";
import { lowerAnyInstance } from "../meaning/lower-instruction";
import { HANDLER_ARGUMENTS, lowerCode, lowerFormula, lowerRead } from "../meaning/routines";
import type { Cpu, Event, Pattern } from "../model";
import type { Block } from "../syntax/tree";

/** Up to this many, every combination of an instruction's rows is checked; past it, every row once. */
const MOST_COMBINATIONS = 64;

/** Enough shapes to show each row of each operand. */
export function representativeShapes(pattern: Pattern): Shape[] {
  if (countShapes(pattern) <= MOST_COMBINATIONS) return shapesOf(pattern);
  const options = pattern.parameters.map(({ type }) =>
    type.kind === "choice" ? type.rows.flatMap(representativeShapes) : [undefined],
  );
  const length = Math.max(...options.map((each) => each.length));
  return Array.from({ length }, (_, index) =>
    Shape.of(
      pattern,
      options.map((each) => each[index % each.length]),
    ),
  );
}

export function checkMeanings(cpu: Cpu): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  const setup = { diagnostics };
  const check = (lower: () => unknown): unknown => attempt(diagnostics, lower);
  for (const register of cpu.registers) if (register.view) check(() => lowerRead(cpu, register, setup));
  for (const { condition } of cpu.counter?.sources ?? [])
    if (condition) check(() => lowerFormula(cpu, cpu.scope, condition, {}, setup));
  for (const code of [...cpu.resets, ...cpu.events, ...cpu.rules]) check(() => lowerCode(cpu, code, {}, setup));
  for (const { scope, condition } of cpu.rules) check(() => lowerFormula(cpu, scope, condition, {}, setup));
  for (const { readers, writers } of cpu.devices) {
    for (const reader of readers) check(() => lowerCode(cpu, reader, HANDLER_ARGUMENTS.read, setup));
    for (const writer of writers) check(() => lowerCode(cpu, writer, HANDLER_ARGUMENTS.write, setup));
  }
  const writers = cpu.devices.flatMap((device) => device.writers);
  for (const { body } of [...cpu.resets, ...cpu.events, ...cpu.rules, ...writers]) checkNoResult(body, diagnostics);
  for (const event of cpu.events) checkEvent(cpu, event, diagnostics);
  for (const pattern of cpu.instructions) {
    checkInstruction(cpu, pattern, diagnostics);
    if (diagnostics.some(({ code }) => code === "meaning-too-large")) break;
  }
  return diagnostics;
}

/** For code that nothing calls, so that nothing takes a value from it. */
function checkNoResult(block: Block, diagnostics: Diagnostic[]): void {
  for (const statement of block) {
    if (statement.kind === "if") checkNoResult([...statement.yes, ...statement.no], diagnostics);
    if (statement.kind === "for") checkNoResult(statement.body, diagnostics);
    if (statement.kind !== "return" || !statement.value) continue;
    diagnostics.push(
      warningAt(statement.value.span, "no-effect", "nothing takes this value: only a function or a `read` gives one", {
        help: "write `return` alone, or `return to …` to set the counter",
      }),
    );
  }
}

function checkEvent(cpu: Cpu, event: Event, diagnostics: Diagnostic[]): void {
  const routine = attempt([], () => lowerCode(cpu, event));
  if (!routine || !countsCycles(routine)) return;
  diagnostics.push(
    warningAt(event.declaration, "no-effect", "an event takes no time, so its `cycles` do not add to the count", {
      help: "set a flag here, and count the cycles in a `when`",
    }),
  );
}

function checkInstruction(cpu: Cpu, pattern: Pattern, diagnostics: Diagnostic[]): void {
  const known = diagnostics.length;
  let freeShape: Shape | undefined;
  for (const shape of representativeShapes(pattern)) {
    const routine = attempt(diagnostics, () => lowerAnyInstance(cpu, shape, { diagnostics }));
    if (!routine || diagnostics.length > known) return;
    if (!freeShape && !shape.isAlias && countsCycles(routine) && hasPathWithoutCycles(routine)) freeShape = shape;
  }
  if (!freeShape) return;
  const message = `\`${describeShape(freeShape)}\` has \`cycles\` on some paths only, and may take no cycle at all on the others`;
  diagnostics.push(
    warningAt(pattern.declaration, "missing-cycles", message, {
      help: "state what every path takes, as in `cycles 1`; further `cycles` add to that",
    }),
  );
}
