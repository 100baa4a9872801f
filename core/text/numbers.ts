/** Upper-case hex digits, as many as a value of `bits` needs. */
export const hexDigits = (value: number | bigint, bits: number): string =>
  value
    .toString(16)
    .toUpperCase()
    .padStart(Math.ceil(bits / 4), "0");

export const hex = (value: number | bigint, bits: number = 0): string =>
  value < 0 ? `-0x${hexDigits(-value, bits)}` : `0x${hexDigits(value, bits)}`;

export const binaryDigits = (value: number | bigint, bits: number): string => value.toString(2).padStart(bits, "0");

/** A decimal number for prose, with a real minus sign. */
export const decimal = (value: number | bigint): string => String(value).replace("-", "−");

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** How many bits it takes to tell `count` things apart. */
export const bitsFor = (count: number): number => Math.max(1, Math.ceil(Math.log2(count)));

/** Reads a whole text such as `42`, `-0x2A` or `0b101010`. */
export function parseInteger(text: string): number | undefined {
  const match = /^(-?)(0x[\da-f]+|0b[01]+|\d+)$/i.exec(text.trim().replaceAll("_", ""));
  return match ? Number(match[2]) * (match[1] ? -1 : 1) : undefined;
}

/** `2 ** exponent`, for a whole exponent. The operator is slow, and gives a boxed number until the code is optimized. */
export const powerOfTwo = (exponent: number): number => (exponent >= 0 && exponent < 31 ? 1 << exponent : 2 ** exponent);
