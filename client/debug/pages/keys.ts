// Keys as a terminal sends them. Function keys and Tab stay with the editor, so the debugger works from the panel too.

const SEQUENCES = new Map(
  Object.entries({
    Enter: "\n",
    Backspace: "\x7f",
    Escape: "\x1b",
    ArrowUp: "\x1b[A",
    ArrowDown: "\x1b[B",
    ArrowRight: "\x1b[C",
    ArrowLeft: "\x1b[D",
    Home: "\x1b[H",
    End: "\x1b[F",
    Insert: "\x1b[2~",
    Delete: "\x1b[3~",
    PageUp: "\x1b[5~",
    PageDown: "\x1b[6~",
  }),
);

const CAPS = new Map(Object.entries({ ArrowUp: "↑", ArrowDown: "↓", ArrowLeft: "←", ArrowRight: "→", " ": "Space" }));

/** What is printed on a key. */
export const capOf = (key: string): string => CAPS.get(key) ?? (key.length === 1 ? key.toUpperCase() : key);

/** Nothing for a key that is the editor's. */
export function textOf({ key, ctrlKey, altKey, metaKey, shiftKey }: KeyboardEvent): string | undefined {
  // On Windows, AltGr comes as Ctrl and Alt.
  if (metaKey || (altKey && !ctrlKey)) return undefined;
  if (ctrlKey && !altKey)
    return /^[a-z]$/.test(key) && !shiftKey ? String.fromCharCode(key.charCodeAt(0) % 32) : undefined;
  return [...key].length === 1 ? key : SEQUENCES.get(key);
}
