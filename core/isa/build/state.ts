// Builds what holds a machine's state: memories, registers and the files that number them.
import { type Diagnostic, fail } from "../../text/diagnostic";
import { bitsFor } from "../../text/numbers";
import { evaluateInterval, evaluateWithin } from "../meaning/routines";
import type { Counter, Interval, Memory, Register, RegisterFile } from "../model";
import { WIDEST_UNIT, WIDEST_VALUE, readType } from "../number-types";
import type { Scope } from "../scope";
import type { DeclarationOf, Name } from "../syntax/tree";
import { readForm } from "./dialect-forms";
import { asName, asOneOf, checkPlainSettings, noEffect, onlyArgument, readSettings } from "./settings";

const MOST_CELLS = 2 ** 17;
/** A hole in a register file. */
const HOLE = "_";

const qualify = (device: string | undefined, name: string): string => (device ? `${device}.${name}` : name);

export class StateBuilder {
  readonly memories: Memory[] = [];
  readonly registers: Register[] = [];
  readonly registerFiles: RegisterFile[] = [];
  cellCount = 0;

  constructor(private readonly diagnostics: Diagnostic[]) {}

  addMemory(node: DeclarationOf<"memory">, scope: Scope, device?: string): void {
    const unitBits = readType(node.type, "u", WIDEST_UNIT).width;
    const size = evaluateWithin(scope, node.size, { first: 1, last: 2 ** 32 });
    const traits = { wordBits: unitBits > 8 ? unitBits : 2 * unitBits, littleEndian: false, fill: 0 };
    const readOnly: Interval[] = [];
    checkPlainSettings(node.settings, this.diagnostics, ["readonly"]);
    readSettings(
      node.settings,
      {
        endian: (setting) => (traits.littleEndian = asOneOf(onlyArgument(setting), ["big", "little"]) === "little"),
        fill: (setting) =>
          (traits.fill = evaluateWithin(scope, onlyArgument(setting), { first: 0, last: 2 ** unitBits - 1 })),
        readonly({ arguments: ranges }) {
          const all = { first: 0, last: size - 1 };
          if (ranges.length === 0) readOnly.push(all);
          for (const range of ranges) readOnly.push(evaluateInterval(scope, range, all));
        },
        word(setting) {
          const type = asName(onlyArgument(setting));
          const { width } = readType(type, "u", WIDEST_UNIT);
          traits.wordBits =
            width % unitBits
              ? fail(type.span, "invalid-description", `${width} bits are not whole units of ${unitBits}`)
              : width;
        },
      },
      this.diagnostics,
    );
    const memory: Memory = {
      kind: "memory",
      name: qualify(device, node.name.text),
      documentation: node.documentation,
      declaration: node.name.span,
      index: this.memories.length,
      hidden: node.hidden || device !== undefined,
      addressBits: bitsFor(size),
      unitBits,
      size,
      readOnly,
      ...traits,
    };
    scope.declare(node.name, memory);
    this.memories.push(memory);
  }

  addRegister(node: DeclarationOf<"register">, scope: Scope, device?: string): void {
    const width = node.type ? readType(node.type, "u", node.count || node.code ? WIDEST_UNIT : WIDEST_VALUE).width : 1;
    const count = node.count && evaluateWithin(scope, node.count, { first: 1, last: 2 ** 16 });
    const cells = node.view ? 0 : (count ?? Math.ceil(width / WIDEST_UNIT));
    if (this.cellCount + cells > MOST_CELLS)
      fail(node.name.span, "limit", `more than ${MOST_CELLS} registers; use a \`memory\``);
    const register: Register = {
      kind: "register",
      name: qualify(device, node.name.text),
      documentation: node.documentation,
      declaration: node.name.span,
      role: node.role,
      hidden: node.hidden,
      cell: node.view ? -1 : this.cellCount,
      view: node.view && { expression: node.view, scope, index: node.index },
      device,
      width,
      count,
    };
    scope.declare(node.name, register);
    this.registers.push(register);
    this.cellCount += cells;
  }

  addRegisterFile(node: DeclarationOf<"register file">, scope: Scope): void {
    const members = node.members.map((name) => (name.text === HOLE ? undefined : scope.getOfKind(name, "register")));
    const first =
      members.find((member) => member) ??
      fail(node.name.span, "invalid-description", "a register file needs a register");
    members.forEach((member, code) => {
      const { span } = node.members[code];
      if (member?.count !== undefined) fail(span, "wrong-type", `\`${member.name}\` is an array, not one register`);
      if (member && member.width !== first.width) {
        fail(
          span,
          "width-mismatch",
          `\`${member.name}\` has ${member.width} bits, but \`${first.name}\` has ${first.width}`,
        );
      }
    });
    const names = [node.members, ...node.spellings].flatMap((list) =>
      list.flatMap(({ text, span }, code) => {
        if (text !== HOLE && !members[code])
          fail(span, "invalid-description", `there is no register ${code} to call \`${text}\``);
        return text === HOLE ? [] : [{ text, code }];
      }),
    );
    const forms = node.forms.map((form) => readForm({ kind: "text", ...form }, ["name"]));
    const spellings =
      forms.length === 0
        ? names
        : forms.flatMap(({ prefix, suffix }) =>
            names.map(({ text, code }) => ({ text: prefix + text + suffix, code })),
          );
    this.checkSpellings([node.members, ...node.spellings]);
    const { name, documentation } = node;
    const width = bitsFor(members.length);
    const file: RegisterFile = {
      kind: "register file",
      name: name.text,
      declaration: name.span,
      documentation,
      members,
      spellings,
      width,
    };
    scope.declare(name, file);
    this.registerFiles.push(file);
  }

  /** Sources write registers in either letter case, so the first of two such names would always be taken. */
  private checkSpellings(lists: readonly (readonly Name[])[]): void {
    const codes = new Map<string, number>();
    for (const names of lists) {
      names.forEach(({ text, span }, code) => {
        const earlier = codes.get(text.toLowerCase()) ?? code;
        codes.set(text.toLowerCase(), earlier);
        // One register may have two numbers.
        if (text === HOLE || lists[0][earlier].text === lists[0][code].text) return;
        this.diagnostics.push(noEffect(span, `in a source, \`${text}\` is already register ${earlier} of this file`));
      });
    }
  }
}

export function buildCounter({ name, code }: DeclarationOf<"register">, scope: Scope): Counter | undefined {
  const register = scope.find(name);
  if (!code || register?.kind !== "register") return undefined;
  const sources = code.sources.map(({ memory, condition }) => ({
    memory: scope.getOfKind(memory, "memory"),
    condition,
  }));
  const stepBits = code.step && readType(code.step, "u", WIDEST_UNIT).width;
  const uneven = stepBits && sources.find(({ memory }) => memory.unitBits % stepBits)?.memory;
  if (code.step && uneven)
    fail(
      code.step.span,
      "invalid-description",
      `a unit of \`${uneven.name}\` (${uneven.unitBits} bits) is not whole steps of ${stepBits}`,
    );
  return { register, sources, stepBits };
}
