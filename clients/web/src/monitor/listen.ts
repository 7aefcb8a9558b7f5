// Plays the server's output in the page. It queues plain buffers, since an AudioWorklet needs a secure context.
import { signal } from "@preact/signals";
import { onAudio, type Stretch } from "../link/audio";

/** How far ahead the queue is kept. It grows each time that the network lets it run dry. */
const LEAD_SECONDS = { first: 0.1, step: 0.04, most: 0.4 };
/** Further ahead than its lead by this, as after a burst or with a faster clock, it skips. */
const SLACK_SECONDS = 0.25;

export const listening = signal(false);

let stop: (() => void) | undefined;

function start(): () => void {
  // Made now, since a browser lets sound start only upon a press.
  let context = new AudioContext({ sampleRate: 48000 });
  let lead = LEAD_SECONDS.first;
  // Whole frames at the server's own rate, so that the buffers join without a click.
  let nextFrame = 0;

  function queue({ left, right, sampleRate }: Stretch) {
    if (context.sampleRate !== sampleRate) {
      void context.close();
      context = new AudioContext({ sampleRate });
      nextFrame = 0;
    }
    if (context.state !== "running") return;
    const ahead = nextFrame / sampleRate - context.currentTime;
    if (ahead > lead + SLACK_SECONDS) return;
    if (ahead <= 0) {
      if (nextFrame > 0) lead = Math.min(lead + LEAD_SECONDS.step, LEAD_SECONDS.most);
      nextFrame = Math.ceil((context.currentTime + lead) * sampleRate);
    }
    const buffer = context.createBuffer(2, left.length, sampleRate);
    buffer.getChannelData(0).set(left);
    buffer.getChannelData(1).set(right);
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    source.start(nextFrame / sampleRate);
    nextFrame += left.length;
  }

  // A phone suspends the sound for a call, and a context made without a press may never have started.
  const wake = () => void context.resume();
  window.addEventListener("pointerup", wake);
  const stopStream = onAudio(queue);
  return () => {
    stopStream();
    window.removeEventListener("pointerup", wake);
    void context.close();
  };
}

export function setListening(on: boolean): void {
  stop?.();
  stop = on ? start() : undefined;
  listening.value = on;
}
