// The server's output as it arrives.
import { Topic } from "proto/event_pb";
import { onEvent } from "./connection";
import { want } from "./topics";

export interface Stretch {
  sampleRate: number;
  left: Float32Array;
  right: Float32Array;
}

/** The server streams only while something here listens. Returns the function that stops it. */
export function onAudio(listener: (stretch: Stretch) => void): () => void {
  const giveUp = want(Topic.AUDIO);
  const stop = onEvent((event) => {
    if (event.case !== "audio" || event.value.samples.length === 0) return;
    const { samples, sampleRate } = event.value;
    const words = new DataView(samples.buffer, samples.byteOffset, samples.byteLength);
    const left = new Float32Array(samples.length / 4);
    const right = new Float32Array(left.length);
    for (let frame = 0; frame < left.length; ++frame) {
      left[frame] = words.getInt16(4 * frame, true) / 32767;
      right[frame] = words.getInt16(4 * frame + 2, true) / 32767;
    }
    listener({ sampleRate, left, right });
  });
  return () => {
    stop();
    giveUp();
  };
}
