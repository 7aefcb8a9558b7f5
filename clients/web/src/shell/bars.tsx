// What the page has to say: its connection, staged changes, MIDI learn and a question.
import { useEffect, useState } from "preact/hooks";
import { Dialog } from "../controls/dialog";
import { IconButton } from "../controls/fields";
import { link, refusal } from "../link/connection";
import { useAnswer } from "../link/use_answer";
import { counted } from "../maths/units";
import { learning, stopLearning } from "../state/learning";
import { loads } from "../state/levels";
import { attempt } from "../state/notices";
import { question } from "../state/questions";
import { structure } from "../state/scene";
import { checkStaged, commitStaged, staged, stagingAll, unstage } from "../state/staging";

const SETTLE_MS = 300;

export function LinkBar() {
  let text = "";
  if (link.value === "offline")
    text = refusal.value ? `Refused: ${refusal.value}` : "Cut off from the server. Reconnecting…";
  else if (link.value === "online" && loads.value.at(-1)?.running === false)
    text = "No audio: the server is waiting for JACK.";
  return <div role="alert">{text && <p class="bar alarm">{text}</p>}</div>;
}

export function LearnBar() {
  if (!learning.value) return null;
  return (
    <section class="bar modulation" aria-label="MIDI learn">
      <p>
        Move a controller for <code>{learning.value.path}</code>
      </p>
      <button onClick={stopLearning}>Cancel</button>
    </section>
  );
}

export function StageBar() {
  const [reviewing, setReviewing] = useState(false);
  const [committing, setCommitting] = useState(false);
  const entries = staged.value;

  // The server tries the changes once they rest, so that a fault shows before the moment to commit.
  const [settled, setSettled] = useState(entries);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(entries), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [entries]);
  const { error } = useAnswer(
    () => (entries.size > 0 ? checkStaged() : undefined),
    [settled, structure.value],
  );

  if (entries.size === 0 && !stagingAll.value) return null;
  const idle = entries.size === 0;
  function commit() {
    setCommitting(true);
    attempt(commitStaged().finally(() => setCommitting(false)));
  }
  return (
    <section class="bar staging" aria-label="Staged changes">
      <p>{idle ? "Edits now wait here, unheard." : `${counted(entries.size, "change")} staged`}</p>
      <div class="fields">
        <button aria-expanded={reviewing} disabled={idle} onClick={() => setReviewing(!reviewing)}>
          Review
        </button>
        <button disabled={idle} onClick={() => unstage(...entries.keys())}>
          Discard
        </button>
        <button class="primary" disabled={idle || committing} onClick={commit}>
          Commit
        </button>
      </div>
      {error && !idle && !committing && <p class="problem">{error}</p>}
      {reviewing && !idle && (
        <ul>
          {[...entries].map(([subject, { text }]) => (
            <li key={subject}>
              <span>{text}</span>
              <IconButton icon="close" label={`Drop: ${text}`} onClick={() => unstage(subject)} />
            </li>
          ))}
        </ul>
      )}
    </section>
  );
}

export function Question() {
  if (!question.value) return null;
  const { text, yes, answer } = question.value;
  return (
    <Dialog title="Are you sure?" onClose={() => answer(false)}>
      <p>{text}</p>
      <div class="fields">
        <button onClick={() => answer(false)}>Cancel</button>
        <button class="danger" onClick={() => answer(true)}>
          {yes}
        </button>
      </div>
    </Dialog>
  );
}
