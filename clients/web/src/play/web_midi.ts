// Passes on the MIDI devices of the machine that shows the page. Browsers offer them in a secure context only.
import { signal } from "@preact/signals";
import { sendMidi } from "./notes";

export const hasWebMidi = "requestMIDIAccess" in navigator;
/** The names of the inputs. Undefined while it is off. */
export const midiInputs = signal<string[]>();

let access: MIDIAccess | undefined;
/** For each input, the messages that would let go of what it holds. */
const undoings = new Map<string, Map<string, number[]>>();

function letGo(input: string): void {
  const bytes = [...(undoings.get(input)?.values() ?? [])].flat();
  undoings.delete(input);
  if (bytes.length > 0) sendMidi(bytes);
}

function pass(input: string, data: Uint8Array | null): void {
  const [status = 0xff, number = 0, amount = 0] = data ?? [];
  if (!data || status >= 0xf0) return;
  sendMidi(data);
  const isKey = status < 0xa0;
  const isPedal = status >> 4 === 0xb && (number === 64 || number === 66);
  if (!isKey && !isPedal) return;
  const undoing = [isKey ? status & 0x8f : status, number, 0];
  const held = undoings.get(input) ?? new Map<string, number[]>();
  if (status >= 0x90 && amount > 0) held.set(undoing.join(), undoing);
  else held.delete(undoing.join());
  undoings.set(input, held);
}

function attach(on: boolean): void {
  const inputs = [...(access?.inputs.values() ?? [])];
  const live = inputs.filter(({ state }) => on && state === "connected");
  for (const input of inputs)
    input.onmidimessage = live.includes(input) ? ({ data }) => pass(input.id, data) : null;
  for (const id of undoings.keys()) if (!live.some((input) => input.id === id)) letGo(id);
  midiInputs.value = on ? live.map(({ name }) => name ?? "") : undefined;
}

export async function setWebMidi(on: boolean): Promise<void> {
  try {
    access ??= await navigator.requestMIDIAccess();
  } catch (error) {
    throw new Error(`the browser gives no MIDI: ${error instanceof Error ? error.message : "refused"}`);
  }
  access.onstatechange = () => attach(on);
  attach(on);
}
