// Short messages that come and go: what was saved, and what the server refused.
import { signal } from "@preact/signals";
import { CutOff } from "../link/connection";

interface Notice {
  text: string;
  bad: boolean;
}

const SHOWN_MS = { good: 4000, bad: 10000 };
const MOST_SHOWN = 3;

export const notices = signal<Notice[]>([]);

export function dismiss(notice: Notice): void {
  notices.value = notices.value.filter((each) => each !== notice);
}

export function notify(text: string, bad = false): void {
  const notice = { text, bad };
  notices.value = [...notices.value.filter((each) => each.text !== text), notice].slice(-MOST_SHOWN);
  setTimeout(() => dismiss(notice), bad ? SHOWN_MS.bad : SHOWN_MS.good);
}

export function complain(error: unknown): void {
  if (!(error instanceof CutOff)) notify(error instanceof Error ? error.message : String(error), true);
}

/** Lets work run on its own, and shows why if it fails. */
export function attempt(work: Promise<unknown>): void {
  work.catch(complain);
}
