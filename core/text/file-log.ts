import type { Changes } from "./changes";
import { InputError } from "./diagnostic";
import type { Files } from "./files";
import { SourceFile } from "./source-file";

type Answer = SourceFile | Uint8Array | readonly string[] | string | InputError | undefined;

interface Question {
  readonly ask: (files: Files) => Answer;
  answer: Answer;
}

function answerTo(ask: Question["ask"], files: Files): Answer {
  try {
    return ask(files);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

function isSame(old: Exclude<Answer, SourceFile>, answer: Answer): boolean {
  if (old instanceof InputError) return answer instanceof InputError && answer.message === old.message;
  if (typeof old !== "object") return answer === old;
  const isList = answer instanceof Uint8Array || Array.isArray(answer);
  return isList && answer.length === old.length && old.every((each, index) => each === answer[index]);
}

/** Passes questions about files on and notes the answers, so that it can tell later what has changed. */
export class FileLog implements Files {
  private readonly questions = new Map<string, Question>();

  constructor(private readonly files: Files) {}

  readText(path: string): SourceFile | undefined {
    return this.note(`text ${path}`, (files) => files.readText(path));
  }

  readBytes(path: string): Uint8Array | undefined {
    return this.note(`bytes ${path}`, (files) => files.readBytes(path));
  }

  list(folder: string): readonly string[] {
    return this.note(`list ${folder}`, (files) => files.list(folder));
  }

  identityOf(path: string): string | undefined {
    return this.note(`identity ${path}`, (files) => files.identityOf?.(path));
  }

  /** Asks all again, and adds the texts with new versions to `changes`. Gives whether nothing else is different. */
  findChanges(files: Files, changes: Changes): boolean {
    for (const question of this.questions.values()) {
      const old = question.answer;
      const answer = answerTo(question.ask, files);
      const isKept =
        old instanceof SourceFile ? answer instanceof SourceFile && changes.add(old, answer) : isSame(old, answer);
      if (!isKept) return false;
      question.answer = answer;
    }
    return true;
  }

  /** A question that is repeated gets its first answer. */
  private note<T extends Answer>(key: string, ask: (files: Files) => T): T {
    const question = this.questions.get(key) ?? { ask, answer: answerTo(ask, this.files) };
    this.questions.set(key, question);
    if (question.answer instanceof InputError) throw question.answer;
    return question.answer as T;
  }
}
