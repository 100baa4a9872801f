import { LIMITS } from "../limits";
import { InputError } from "./diagnostic";
import { SourceFile } from "./source-file";

/** Windows-1252 from 0x80 to 0x9F; the rest is Latin-1. Some releases of Node decode this block wrongly. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return "utf-16be";
  return undefined;
}

/** Bytes as UTF-8 if they are that, otherwise a character for each. */
export function decodeOutput(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const latin1 = new TextDecoder("utf-16le", { ignoreBOM: true }).decode(new Uint16Array(bytes));
    return latin1.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
  }
}

/** Drops the Ctrl-Z with which DOS editors end a file. */
export function withoutEndMark(text: string): string {
  const trimmed = text.trimEnd();
  return trimmed.endsWith("\x1a") ? trimmed.slice(0, trimmed.indexOf("\x1a")) : text;
}

/** The text of a file saved as UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const order = utf16Order(bytes);
  return withoutEndMark(order ? new TextDecoder(order).decode(bytes) : decodeOutput(bytes));
}

/** Blanks and ESC belong in a text. Unicode's classes would take a millisecond to compile. */
// eslint-disable-next-line no-control-regex -- They are what it is about.
const NO_CONTROL_CODES = /[^\0-\x08\x0e-\x1a\x1c-\x1f\x7f-\x9f]+/g;

/** Whether decoded bytes are no text: in their first part, control codes are more than a stray one here and there. */
export function isBinary(text: string): boolean {
  const head = text.slice(0, 2048);
  // Zeros may pad a text to whole blocks.
  const content = /[\r\n]\0+$/.test(head) ? head.slice(0, head.indexOf("\0")) : head;
  const codes = content.replace(NO_CONTROL_CODES, "");
  if (codes.length > 0.04 * content.length) return true;
  return !/\s/.test(content) && content.replace(/[^\u3000-\uffff]/g, "").length > 0.9 * content.length;
}

/** Throws an `InputError` for a binary, whose bytes would otherwise be quoted in a hundred errors, and for too many lines. */
export function decodeSource(path: string, bytes: Uint8Array): SourceFile {
  const text = decodeText(bytes);
  if (isBinary(text))
    throw new InputError(`${path} is a binary, not a text; \`run\` and \`disasm\` read it with \`-f bin\``);
  const file = new SourceFile(path, text);
  if (text.length >= LIMITS.sourceLines && file.lineCount > LIMITS.sourceLines)
    throw new InputError(`${path} has more than ${LIMITS.sourceLines} lines`);
  return file;
}
