// A yes or no from the user. The browser's own confirm() would stop the page, and with it the keyboard.
import { signal } from "@preact/signals";

export const question = signal<{ text: string; yes: string; answer: (yes: boolean) => void }>();

export function ask(text: string, yes: string): Promise<boolean> {
  question.value?.answer(false);
  return new Promise((resolve) => {
    const answer = (agreed: boolean) => {
      question.value = undefined;
      resolve(agreed);
    };
    question.value = { text, yes, answer };
  });
}
