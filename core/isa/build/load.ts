import { type Diagnostic, attempt, errorAt, fail, isError } from "../../text/diagnostic";
import { stemOf } from "../../text/paths";
import { type SourceFile, type Span, textOf } from "../../text/source-file";
import { MOST_SHAPES, countShapes } from "../encoding/shape";
import { evaluateConstant, evaluateWithin } from "../meaning/routines";
import type { Cpu, Memory, OutputFile, Pattern } from "../model";
import { type NameListener, Scope } from "../scope";
import { type DeclarationOf, type Expression, ofKind } from "../syntax/tree";
import { buildDelaySlot } from "./delay-slot";
import { DeviceBuilder } from "./devices";
import { DialectBuilder } from "./dialect";
import { type Library, inherit } from "./inheritance";
import { MemberBuilder, declared } from "./members";
import { buildLookupRom, declareWires, withMicrocode } from "./microcode";
import { buildNumberType } from "./numbers";
import { PatternBuilder } from "./patterns";
import { checkPlainSettings, noEffect } from "./settings";
import { buildCounter } from "./state";

/** Never fails: a broken declaration is reported and left out, so a half-written file still gives a CPU. */
export function loadCpu(file: SourceFile, library: Library, listener?: NameListener): Cpu {
  const diagnostics: Diagnostic[] = [];
  const files: SourceFile[] = [];
  const declarations = inherit(file, library, files, diagnostics);
  const scope = new Scope(undefined, listener);
  const each = <Node, T>(nodes: readonly Node[], build: (node: Node) => T): NonNullable<T>[] =>
    nodes.flatMap((node) => attempt(diagnostics, () => build(node)) ?? []);

  const [header, secondHeader] = ofKind(declarations, "cpu");
  const top = file.span(0, file.lineEnd(0));
  const isBroken = diagnostics.some(isError);
  if (secondHeader)
    diagnostics.push(errorAt(secondHeader.name.span, "invalid-description", "a file describes one CPU"));
  const isLibrary =
    declarations.some(({ kind }) => kind === "device type") ||
    (declarations.length > 0 && declarations.every(({ kind }) => kind === "dialect"));
  if (!header && !isBroken && !isLibrary) {
    diagnostics.push(errorAt(top, "invalid-description", 'a description starts with `cpu id "Name"`'));
  }

  for (const { span } of ofKind(declarations, "clock").slice(0, -1))
    diagnostics.push(noEffect(span, "the clock is set again below"));

  const members = new MemberBuilder(diagnostics);
  const { memories, registers, registerFiles } = members.state;
  members.add(declarations, scope);
  const wires = declareWires(declarations, scope, diagnostics);
  const [counterNode, secondCounter] = ofKind(declarations, "register").filter(({ code }) => code);
  if (secondCounter)
    diagnostics.push(errorAt(secondCounter.name.span, "invalid-description", "a CPU has one `counter`"));
  const counter = counterNode && attempt(diagnostics, () => buildCounter(counterNode, scope));
  if (header && !isBroken && ofKind(declarations, "memory").length === 0) {
    diagnostics.push(
      errorAt(header.name.span, "invalid-description", "a CPU needs a memory, such as `memory mem: u8[256]`"),
    );
  }
  const codeMemory = counter?.sources.at(-1)?.memory ?? memories[0] ?? standInMemory(top);

  const devices = new DeviceBuilder(scope, members, library, files, diagnostics);
  each(ofKind(declarations, "device type"), (node) =>
    scope.declare(node.name, { kind: "device type", ...declared(node), node }),
  );
  each(ofKind(declarations, "device"), (node) => devices.add(node));

  const patterns = new PatternBuilder(scope, diagnostics);
  each(ofKind(declarations, "number"), (node) => scope.declare(node.name, buildNumberType(node, scope, diagnostics)));
  each(ofKind(declarations, "operand"), (node) => patterns.declareChoice(node));
  patterns.completeChoices();
  let shapes = 0;
  const buildPattern = ({ kind, pattern: node }: DeclarationOf<"instruction" | "pseudo">): Pattern => {
    const pattern = patterns.build(kind, node);
    if (shapes + countShapes(pattern) > MOST_SHAPES)
      fail(node.head, "limit", `with this, operands combine in more than ${MOST_SHAPES} ways`);
    shapes += countShapes(pattern);
    return pattern;
  };
  const instructions = each(ofKind(declarations, "instruction"), buildPattern);
  const delaySlot = buildDelaySlot(instructions, counter, members.state, scope);
  const romNames = [...ofKind(declarations, "microcode"), ...ofKind(declarations, "rom")].map(({ name }) => name);
  for (const [index, { text, span }] of romNames.entries()) {
    const isTaken = romNames.slice(0, index).some((other) => other.text === text);
    if (isTaken || memories.some(({ name }) => name === text))
      diagnostics.push(errorAt(span, "duplicate-name", `there is already a memory or a ROM \`${text}\``));
  }
  const outputs = each(ofKind(declarations, "output file"), (node) => buildOutput(node, scope, diagnostics));
  const isForRom = ({ options }: OutputFile): boolean => romNames.some(({ text }) => text === options.get("space"));

  const cpu: Cpu = {
    id: header?.name.text ?? stemOf(file.path),
    name: header?.title ?? stemOf(file.path),
    documentation: header?.documentation ?? "",
    declaration: header?.name.span ?? top,
    clockHz: each(ofKind(declarations, "clock"), ({ hertz }) =>
      evaluateWithin(scope, hertz, { first: 1, last: 1e12 }),
    ).at(-1),
    dialect: new DialectBuilder(scope, library, files, diagnostics).build(
      ofKind(declarations, "dialect").flatMap(({ settings }) => settings),
    ),
    instructions,
    delaySlot,
    pseudos: each(ofKind(declarations, "pseudo"), buildPattern),
    before: ofKind(declarations, "before").map(({ body }) => ({ body, scope })),
    outputs: outputs.filter((output) => !isForRom(output)),
    romOutputs: outputs.filter(isForRom),
    microcode: undefined,
    lookupRoms: each(ofKind(declarations, "rom"), (node) => buildLookupRom(node, scope)),
    devices: devices.devices,
    cellCount: members.state.cellCount,
    resets: members.resets,
    rules: members.rules,
    events: members.events,
    panels: members.panels,
    assumptions: members.assumptions,
    files,
    diagnostics,
    scope,
    memories,
    registers,
    registerFiles,
    counter,
    codeMemory,
  };
  return withMicrocode(cpu, declarations, wires, diagnostics);
}

/** Options are kept as text, as if they came from the command line. */
function buildOutput(node: DeclarationOf<"output file">, scope: Scope, diagnostics: Diagnostic[]): OutputFile {
  checkPlainSettings(node.settings, diagnostics);
  const spell = (value: Expression): string => {
    if (value.kind === "text") return value.text;
    return /^[a-z][\w-]*$/i.test(textOf(value.span)) ? textOf(value.span) : String(evaluateConstant(scope, value));
  };
  const options = node.settings.map(({ name, arguments: given }) => [name.text, given.map(spell).join(",")] as const);
  return { ...declared(node), options: new Map(options) };
}

/** Lets the other tools work on a description that has no memory yet. */
const standInMemory = (declaration: Span): Memory => ({
  kind: "memory",
  name: "mem",
  documentation: "",
  declaration,
  index: 0,
  hidden: false,
  unitBits: 8,
  wordBits: 16,
  size: 2 ** 16,
  addressBits: 16,
  littleEndian: false,
  readOnly: [],
  fill: 0,
});
