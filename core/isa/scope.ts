import { Problem, fail } from "../text/diagnostic";
import type { Span } from "../text/source-file";
import { unknownName } from "../text/suggestion";
import type { Term } from "./meaning/term";
import type { Bus, Signal } from "./microcode/model";
import type { Choice, Declared, Device, Event, Memory, NumberType, Register, RegisterFile } from "./model";
import type { Block, DeclarationOf, Expression, FormalParameter, Name } from "./syntax/tree";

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
