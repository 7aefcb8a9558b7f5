// Asking the server for something on behalf of a component.
import { useEffect, useState } from "preact/hooks";
import { CutOff, link } from "./connection";

/** Asks again when an input changes and after a reconnection. The last answer stands meanwhile. */
export function useAnswer<T>(ask: () => Promise<T> | undefined, inputs: unknown[]) {
  const [outcome, setOutcome] = useState<{ answer?: T; error?: string }>({});
  const online = link.value === "online";
  useEffect(() => {
    if (!online) return;
    let latest = true;
    Promise.resolve(ask()).then(
      (answer) => {
        if (latest) setOutcome({ answer });
      },
      (error: unknown) => {
        if (latest && error instanceof Error && !(error instanceof CutOff))
          setOutcome({ error: error.message });
      },
    );
    return () => {
      latest = false;
    };
  }, [online, ...inputs]);
  return outcome;
}

/** Asks over and over, with a pause after each answer, while the page can be seen. */
export function usePolled<T>(ask: () => Promise<T>, pauseMs: number): T | undefined {
  const [round, setRound] = useState(0);
  const outcome = useAnswer(ask, [round]);
  useEffect(() => {
    const timer = setInterval(() => {
      if (document.hidden) return;
      clearInterval(timer);
      setRound((before) => before + 1);
    }, pauseMs);
    return () => clearInterval(timer);
  }, [outcome]);
  return outcome.answer;
}
