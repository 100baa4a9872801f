import { type Diagnostic, Problem, attempt, fail } from "../../text/diagnostic";
import { hex } from "../../text/numbers";
import type { SourceFile } from "../../text/source-file";
import { unknownName } from "../../text/suggestion";
import { evaluateInterval } from "../meaning/routines";
import type { Device, Handler, Interval } from "../model";
import { Scope } from "../scope";
import { parseIsa } from "../syntax/parse";
import { type Block, type Declaration, type DeclarationOf, type Expression, type Name, ofKind } from "../syntax/tree";
import type { Library } from "./inheritance";
import { type MemberBuilder, declared } from "./members";
import { asName, noEffect } from "./settings";

const MOST_ADDRESSES = 2 ** 20;

export class DeviceBuilder {
  readonly devices: Device[] = [];

  constructor(
    private readonly outer: Scope,
    private readonly members: MemberBuilder,
    private readonly library: Library,
    private readonly files: SourceFile[],
    private readonly diagnostics: Diagnostic[],
  ) {}

  add(node: DeclarationOf<"device">): void {
    if (node.type && node.members)
      fail(node.type.span, "invalid-device", "a device has a type or a body of its own, not both");
    const type = node.members ? undefined : this.findType(node.type ?? node.name);
    const scope = new Scope(this.outer);
    const declarations = node.members ?? type?.members ?? [];
    this.bindArguments(node, type, scope);
    this.members.add(declarations, scope, node.name.text);

    const place = node.place && this.readPlace(node.place);
    const room = { first: 0, last: place?.size === undefined ? MOST_ADDRESSES - 1 : place.size - 1 };
    const readers: Handler[] = [];
    const writers: Handler[] = [];
    for (const member of declarations) {
      attempt(this.diagnostics, () => {
        if (!("offsets" in member)) return;
        const everywhere = { first: 0, last: (place?.size ?? 1) - 1 };
        const offsets = member.offsets ? evaluateInterval(scope, member.offsets, room) : everywhere;
        if (member.kind !== "write") readers.push({ offsets, scope, body: bodyOf(member, "read") });
        if (member.kind !== "read") writers.push({ offsets, scope, body: bodyOf(member, "write") });
      });
    }
    const size = place?.size ?? Math.max(0, ...[...readers, ...writers].map(({ offsets }) => offsets.last)) + 1;
    const device: Device = {
      kind: "device",
      ...declared(node),
      documentation: node.documentation || (type?.documentation ?? ""),
      place: place && { memory: place.memory, addresses: { first: place.first, last: place.first + size - 1 } },
      scope,
      readers,
      writers,
    };
    this.outer.declare(node.name, device);
    if (node.place) this.checkPlace(device, node.place);
    this.devices.push(device);
  }

  private findType(name: Name): DeclarationOf<"device type"> {
    const own = this.outer.find(name);
    if (own?.kind === "device type") return own.node;
    const file = this.library.findDeviceType(name);
    const { declarations, diagnostics } = parseIsa(file);
    if (!this.files.includes(file)) {
      this.files.push(file);
      this.diagnostics.push(...diagnostics);
    }
    const types = ofKind(declarations, "device type");
    const named = types.find((each) => each.name.text.toLowerCase() === name.text.toLowerCase());
    const type = named ?? types.at(0) ?? fail(name.span, "invalid-device", `${file.path} declares no device type`);
    this.outer.listener?.(name, {
      entity: { kind: "device type", ...declared(type), node: type },
      declaration: type.name.span,
    });
    return type;
  }

  /** An argument stands for its expression, so it may name the CPU's registers and follow them as they change. */
  private bindArguments(
    node: DeclarationOf<"device">,
    type: DeclarationOf<"device type"> | undefined,
    scope: Scope,
  ): void {
    const parameters = type?.parameters ?? [];
    const names = parameters.map(({ name }) => name.text);
    const given = new Map<string, Expression>();
    node.arguments.forEach(({ name, value }, index) => {
      if (name && !names.includes(name.text))
        throw new Problem(unknownName(name.span, "unknown parameter", name.text, names));
      const key =
        name?.text ?? names[index] ?? fail(value.span, "argument-count", "this device takes no more arguments");
      const earlier = given.get(key);
      if (earlier) this.diagnostics.push(noEffect(earlier.span, `\`${key}\` is given again`));
      given.set(key, value);
    });
    for (const { name, fallback, type: parameterType } of parameters) {
      if (parameterType)
        this.diagnostics.push(
          noEffect(parameterType.span, "a device's argument keeps its own width; take a slice where it is used"),
        );
      const argument = given.get(name.text);
      const expression =
        argument ??
        fallback ??
        fail(node.name.span, "argument-count", `this device needs the argument \`${name.text}\``);
      const origin = argument ? this.outer : scope;
      scope.declare(name, {
        kind: "let",
        name: name.text,
        declaration: name.span,
        documentation: "",
        expression,
        scope: origin,
      });
    }
  }

  private readPlace(place: Expression): {
    memory: NonNullable<Device["place"]>["memory"];
    first: number;
    size: number | undefined;
  } {
    if (place.kind !== "index")
      fail(place.span, "wrong-type", "expected a place such as `mem[0xF0]` or `mem[0xF0..0xF3]`");
    const memory = this.outer.getOfKind(asName(place.target), "memory");
    const { first, last } = evaluateInterval(this.outer, place.index, { first: 0, last: memory.size - 1 });
    if (last - first >= MOST_ADDRESSES)
      fail(place.span, "limit", `a device can have at most ${MOST_ADDRESSES} addresses`);
    return { memory, first, size: place.index.kind === "range" ? last - first + 1 : undefined };
  }

  private checkPlace({ place, name }: Device, written: Expression): void {
    if (!place) return;
    const { memory, addresses } = place;
    if (addresses.last >= memory.size)
      fail(
        written.span,
        "out-of-range",
        `\`${name}\` reaches ${hex(addresses.last)}, past the end of \`${memory.name}\``,
      );
    const other = this.devices.find(
      (each) => each.place?.memory === memory && overlap(each.place.addresses, addresses),
    );
    if (other?.place) {
      const { first, last } = other.place.addresses;
      fail(written.span, "overlap", `\`${name}\` overlaps \`${other.name}\``, {
        notes: [{ span: other.declaration, message: `which takes ${hex(first)} to ${hex(last)}` }],
        help: "a device takes all addresses up to its last offset, also those that it does not answer",
      });
    }
  }
}

const overlap = (a: Interval, b: Interval): boolean => a.first <= b.last && b.first <= a.last;

/** `map 0 = x` is short for `read 0 = x` and `write 0 { x = value }`. */
function bodyOf(member: Extract<Declaration, { kind: "read" | "write" | "map" }>, direction: "read" | "write"): Block {
  if (member.kind !== "map") return member.body;
  const { place } = member;
  const { span } = place;
  if (direction === "read") return [{ kind: "return", value: place, span }];
  // The empty span keeps the made-up name out of error messages and navigation.
  const value: Expression = { kind: "name", text: "value", span: span.file.span(span.end, span.end) };
  return [{ kind: "assign", targets: [place], operator: undefined, values: [value], span }];
}
