// Builds signals, buses and ROMs, and takes the micro-steps out of the bodies that the other tools read.
import { type Diagnostic, attempt, errorAt, fail } from "../../text/diagnostic";
import { evaluateWithin } from "../meaning/routines";
import type { Bus, LookupRom, Signal, Wires } from "../microcode/model";
import { hasStatements, leadsToSteps, withoutSteps } from "../microcode/separation";
import type { Cpu, Microcode, Pattern } from "../model";
import { WIDEST_UNIT, readType } from "../number-types";
import type { Scope } from "../scope";
import { type Block, type Declaration, type DeclarationOf, type Expression, ofKind } from "../syntax/tree";
import { declared } from "./members";
import { asName } from "./settings";

export const MOST_ADDRESS_LINES = 22;

export function declareWires(declarations: readonly Declaration[], scope: Scope, diagnostics: Diagnostic[]): Wires {
  const declare = <Wire extends Signal | Bus>(node: DeclarationOf<"signal" | "bus">, build: () => Wire): Wire[] =>
    attempt(diagnostics, () => {
      const wire = build();
      scope.declare(node.name, wire);
      return [wire];
    }) ?? [];
  // A field is declared before the names of its values.
  const nodes = ofKind(declarations, "signal").sort((a, b) => Number(!!a.value) - Number(!!b.value));
  return {
    signals: nodes.flatMap((node) => declare(node, () => buildSignal(node, scope))),
    buses: ofKind(declarations, "bus").flatMap((node) => declare(node, () => buildBus(node))),
  };
}

function buildSignal(node: DeclarationOf<"signal">, scope: Scope): Signal {
  const width = node.type ? readType(node.type, "u", WIDEST_UNIT).width : 1;
  const selects = node.value && readSelection(node.value, scope);
  return { kind: "signal", ...declared(node), width, selects, meaning: node.meaning };
}

function readSelection(written: Expression, scope: Scope): Signal["selects"] {
  const expected = "expected a field with a value, such as `Source(3)`";
  if (written.kind !== "call" || written.arguments.length !== 1) fail(written.span, "invalid-microcode", expected);
  const field = scope.getOfKind(asName(written.target), "signal");
  if (field.selects) fail(written.span, "invalid-microcode", expected);
  return { field, value: evaluateWithin(scope, written.arguments[0].value, { first: 0, last: 2 ** field.width - 1 }) };
}

function buildBus(node: DeclarationOf<"bus">): Bus {
  const { width } = readType(node.type, "u", WIDEST_UNIT);
  return { kind: "bus", ...declared(node), width, undriven: node.undriven };
}

export function buildLookupRom(node: DeclarationOf<"rom">, scope: Scope): LookupRom {
  const unitBits = readType(node.type, "u", WIDEST_UNIT).width;
  const size = evaluateWithin(scope, node.size, { first: 1, last: 2 ** MOST_ADDRESS_LINES });
  return { ...declared(node), unitBits, size, body: node.body };
}

/** Gives a CPU without microcode back as it is. */
export function withMicrocode(
  plain: Cpu,
  declarations: readonly Declaration[],
  wires: Wires,
  diagnostics: Diagnostic[],
): Cpu {
  const [node, second] = ofKind(declarations, "microcode");
  const report = ({ span }: { span: Expression["span"] }, message: string): void =>
    void diagnostics.push(errorAt(span, "invalid-microcode", message));
  if (!node) {
    const [signal] = ofKind(declarations, "signal");
    if (signal) report(signal.name, "signals need a `microcode` that says how they are wired");
    return plain;
  }
  if (second) report(second.name, "a CPU has one `microcode`");

  const hasMeanings = wires.signals.some(({ meaning }) => meaning.length > 0);
  const statementsOf = (body: Block): Block => {
    if (!leadsToSteps(plain, body, [])) return body;
    return hasStatements(plain, body, []) ? withoutSteps(plain, body, []) : [];
  };
  const interrupts = new Map<string, Block>();
  for (const { name, body } of ofKind(declarations, "interrupt")) {
    if (!leadsToSteps(plain, body, [])) continue;
    interrupts.set(name.text, body);
    if (hasMeanings && !hasStatements(plain, body, []))
      report(name, "an interrupt takes no meaning from its steps; give it statements as well");
  }
  const outsiders = [
    ...ofKind(declarations, "reset"),
    ...ofKind(declarations, "when"),
    ...ofKind(declarations, "event"),
  ];
  for (const { body } of outsiders) {
    const stray = body.find((statement) => leadsToSteps(plain, [statement], []));
    if (stray) report(stray, "only instructions, `before` and interrupts have micro-steps");
  }
  for (const { entity } of plain.scope.own().values()) {
    if (entity.kind !== "choice") continue;
    // Instructions hold these very rows, so they are changed in place.
    for (const row of entity.rows)
      Object.assign(row, { steps: row.body, body: withoutSteps(plain, row.body, row.parameters) });
  }
  const instructions = plain.instructions.map((pattern) => separate(plain, pattern, node, hasMeanings));
  const isInOwnFile = ({ span }: Declaration): boolean => span.file === plain.files[0];
  const microcode: Microcode = {
    ...declared(node),
    ...wires,
    cpu: () => cpu,
    settings: node.settings,
    fetch: plain.before.map(({ body }) => body),
    interrupts,
    hasMeanings,
    isOwn:
      [node, ...ofKind(declarations, "signal")].some(isInOwnFile) ||
      instructions.some(({ steps, declaration }) => steps && declaration.file === plain.files[0]),
  };
  const cpu: Cpu = {
    ...plain,
    microcode,
    instructions,
    before: plain.before.map((code) => ({ ...code, body: statementsOf(code.body) })),
    rules: plain.rules.map((rule) => {
      const body = statementsOf(rule.body);
      if (body.length > 0 || rule.body.length === 0) return { ...rule, body };
      const message = "the description does not say what this interrupt does";
      return { ...rule, body: [{ kind: "fault", message, span: rule.condition.span }] };
    }),
  };
  return cpu;
}

function separate(cpu: Cpu, pattern: Pattern, microcode: Declaration, hasMeanings: boolean): Pattern {
  const { body, parameters, declaration } = pattern;
  if (hasStatements(cpu, body, parameters)) {
    // A file that extends a CPU may add instructions, and know nothing of its microcode.
    const isOutside = declaration.file !== microcode.span.file && !leadsToSteps(cpu, body, parameters);
    return isOutside ? pattern : { ...pattern, steps: body, body: withoutSteps(cpu, body, parameters) };
  }
  if (!hasMeanings) return { ...pattern, steps: body, body: body.filter(({ kind }) => kind === "cycles") };
  const isEmpty = body.every(({ kind }) => kind === "cycles");
  return { ...pattern, steps: body, runsSteps: true, body: isEmpty ? [{ kind: "nothing", span: declaration }] : body };
}
