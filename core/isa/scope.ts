// What a name of a description can stand for, and the scopes that hold the names. These are defined in terms of each other,
// since a function, a view or a device keeps the scope that its text sees.
import { Problem, fail } from "../text/diagnostic";
import type { Span } from "../text/source-file";
import { unknownName } from "../text/suggestion";
import type { Term } from "./meaning/term";
import type { Declared, Interval, Memory } from "./memory";
import type { Bus, Signal } from "./microcode/model";
import type {
  Block,
  DeclarationOf,
  Expression,
  FormalParameter,
  Name,
  Requirement,
  Role,
  Template,
} from "./syntax/tree";

/** A register, a flag, a port or an array of registers. In a device, its name is `device.member`. */
export interface Register extends Declared {
  readonly kind: "register";
  readonly role: Role;
  readonly hidden: boolean;
  readonly device: string | undefined;
  readonly width: number;
  readonly count: number | undefined;
  /** Its first cell; one of more than 32 bits has the high part in the next. A view has none. */
  readonly cell: number;
  readonly view: { readonly expression: Expression; readonly scope: Scope; readonly index: number } | undefined;
}

export interface RegisterFile extends Declared {
  readonly kind: "register file";
  /** By number; a number that no register has is a hole. */
  readonly members: readonly (Register | undefined)[];
  /** Every way to write a member, with its number. Members' own names come first. */
  readonly spellings: readonly { readonly text: string; readonly code: number }[];
  readonly width: number;
}

export interface RegisterList {
  readonly kind: "register list";
  readonly name: string;
  readonly file: RegisterFile;
  readonly width: number;
}

/** What an operand is made of: only numbers, also named constants, also labels, or nothing but one label. */
export type ValueKind = "numbers" | "constants" | "expressions" | "labels";

/** An expression that is worked out for each instruction, and the names that it sees besides `here` and `next`. */
export interface Formula {
  readonly expression: Expression;
  readonly scope: Scope;
}

export interface NumberType {
  readonly kind: "number";
  readonly name: string;
  readonly documentation: string;
  readonly declaration: Span | undefined;
  readonly width: number;
  /** Whether the field is read back with a sign. */
  readonly signed: boolean;
  readonly min: number;
  readonly max: number;
  /** The field holds (value − anchor − offset) / step. */
  readonly anchor: "here" | "next" | Formula | undefined;
  readonly offset: number;
  readonly step: number;
  /** Operands of this kind, or a plainer one, are the field as it is. */
  readonly raw: ValueKind | undefined;
  /** A `known` value is no address, and has no name that is defined further down. */
  readonly only: ValueKind | "known" | undefined;
  /** A value that does not fit is cut down, with a warning, unless it is raw. */
  readonly wraps: boolean;
}

/** An `operand` or a `table`: a choice among rows. */
export interface Choice extends Declared {
  readonly kind: "choice";
  readonly isTable: boolean;
  readonly parameters: readonly FormalParameter[];
  readonly rows: readonly Pattern[];
}

export type FieldType = NumberType | RegisterFile | RegisterList;

export interface Parameter {
  readonly name: string;
  readonly declaration: Span;
  readonly type: FieldType | Choice;
}

export type BitItem =
  | { readonly kind: "fixed"; readonly width: number; readonly value: number }
  | { readonly kind: "unused"; readonly width: number }
  | { readonly kind: "field"; readonly parameter: Parameter; readonly low: number; readonly width: number }
  | { readonly kind: "group"; readonly parameter: Parameter; readonly group: string };

/** An instruction, a pseudo-instruction or a row of a choice. */
export interface Pattern {
  readonly kind: "instruction" | "pseudo" | "row";
  /** The syntax as people read it: `add {d}, {s}`. */
  readonly text: string;
  readonly declaration: Span;
  readonly documentation: string;
  readonly assumptions: readonly string[];
  /** Absent if it runs but cannot be written. */
  readonly syntax: readonly (string | Parameter)[] | undefined;
  readonly parameters: readonly Parameter[];
  /** The `bits` by group; those without a group's name are under "". */
  readonly groups: ReadonlyMap<string, readonly BitItem[]>;
  readonly extensions: readonly (readonly BitItem[])[];
  readonly requirements: readonly Requirement[];
  /** Only for the assembler: the decoder never gives it. */
  readonly alias: boolean;
  /** What it does to the counter takes effect behind the next instruction. */
  readonly delayed: boolean;
  /** Starts at a multiple of this many units; 0 if it may start anywhere. */
  readonly align: number;
  readonly body: Block;
  readonly result: Expression | undefined;
  /** In a CPU with microcode: the body with its micro-steps, which `body` then lacks. */
  readonly steps?: Block;
  /** Whether its meaning is what its micro-steps do. */
  readonly runsSteps?: boolean;
  readonly lines?: Expression;
  readonly expansion: readonly Template<Expression>[];
}

/** Statements, and the names that they see. */
export interface Code {
  readonly body: Block;
  readonly scope: Scope;
}

export interface Event extends Declared, Code {
  readonly kind: "event";
  readonly index: number;
}

export interface Handler extends Code {
  readonly offsets: Interval;
}

export interface Device extends Declared {
  readonly kind: "device";
  readonly scope: Scope;
  readonly place: { readonly memory: Memory; readonly addresses: Interval } | undefined;
  readonly readers: readonly Handler[];
  readonly writers: readonly Handler[];
}

/** `let` outside statements, or a device's argument: evaluated wherever it is used. */
export interface Abbreviation extends Declared {
  readonly kind: "let";
  readonly expression: Expression;
  readonly scope: Scope;
}

/** A function, or the row that an instruction has chosen from a table. */
export interface Callable extends Declared {
  readonly kind: "function";
  readonly parameters: readonly FormalParameter[];
  readonly type: Name | undefined;
  readonly body: Block;
  readonly result: Expression | undefined;
  readonly scope: Scope;
  /** Whether its bare name runs it. */
  readonly isImplicit: boolean;
}

export interface DeviceType extends Declared {
  readonly kind: "device type";
  readonly node: DeclarationOf<"device type">;
}

export type Entity =
  | Memory
  | Register
  | RegisterFile
  | NumberType
  | Choice
  | Device
  | DeviceType
  | Event
  | Abbreviation
  | Callable
  | Term
  | Signal
  | Bus;

export interface Binding {
  readonly entity: Entity;
  /** Absent for what the language provides. */
  readonly declaration: Span | undefined;
}

/** Is told of every name that is declared or used. An editor builds its navigation from that. */
export type NameListener = (name: Name, binding: Binding) => void;

export class Scope {
  private readonly bindings = new Map<string, Binding>();

  constructor(
    private readonly parent?: Scope,
    readonly listener: NameListener | undefined = parent?.listener,
  ) {}

  /** Fails if this scope already has the name. */
  declare(name: Name, entity: Entity): void {
    const earlier = this.bindings.get(name.text)?.declaration;
    if (earlier) {
      fail(name.span, "duplicate-name", `\`${name.text}\` is declared twice`, {
        notes: [{ span: earlier, message: "first declared here" }],
      });
    }
    const binding = { entity, declaration: name.span };
    this.bindings.set(name.text, binding);
    this.listener?.(name, binding);
  }

  provide(name: string, entity: Entity): this {
    this.bindings.set(name, { entity, declaration: undefined });
    return this;
  }

  find(name: Name): Entity | undefined {
    return this.findOwn(name) ?? this.parent?.find(name);
  }

  findOwn(name: Name): Entity | undefined {
    const binding = this.bindings.get(name.text);
    if (binding) this.listener?.(name, binding);
    return binding?.entity;
  }

  /** Fails if there is no such name. `others` are further names to suggest. */
  get(name: Name, others: Iterable<string> = []): Entity {
    const entity = this.find(name);
    if (entity) return entity;
    throw new Problem(unknownName(name.span, "unknown name", name.text, [...this.visible().keys(), ...others]));
  }

  getOfKind<Kind extends Entity["kind"]>(name: Name, kind: Kind): Extract<Entity, { kind: Kind }> {
    const entity = this.get(name);
    if (entity.kind !== kind) fail(name.span, "wrong-type", `\`${name.text}\` is ${describe(entity)}, not a ${kind}`);
    return entity as Extract<Entity, { kind: Kind }>;
  }

  own(): ReadonlyMap<string, Binding> {
    return this.bindings;
  }

  visible(): Map<string, Binding> {
    return new Map([...(this.parent?.visible() ?? []), ...this.bindings]);
  }
}

export function describe(entity: Entity): string {
  if (entity.kind === "choice") return entity.isTable ? "a table" : "a kind of operand";
  if (entity.kind === "register" && entity.count !== undefined) return "an array";
  if (entity.kind === "term" || entity.kind === "let") return "a value";
  if (entity.kind === "number") return "a kind of number";
  return entity.kind === "event" ? "an event" : `a ${entity.kind}`;
}
