// What this page plays. Each key that is down is remembered, so that it can be let go as it was struck.
import { computed, signal } from "@preact/signals";
import { call, link } from "../link/connection";
import { clamp } from "../maths/scales";
import { attempt } from "../state/notices";
import { part, structure } from "../state/scene";

const STATUS = { noteOff: 0x80, noteOn: 0x90, controller: 0xb0, bend: 0xe0 };
const CONTROLLER = { modulation: 1, sustain: 64 };

export const channel = signal(1);
/** Of the lowest C of the computer's keys: 4 is key 60. */
export const octave = signal(4);
export const sustained = signal(false);
export const bend = signal(0);
export const modulation = signal(0);

/** By what holds it: a finger, the mouse or a key of the computer's. */
const held = signal<ReadonlyMap<string, { key: number; channel: number }>>(new Map());
export const heldKeys = computed(() => new Set([...held.value.values()].map(({ key }) => key)));

/** The server lets go of whatever this leaves down, should the page vanish. */
export function sendMidi(bytes: number[] | Uint8Array): void {
  attempt(
    call({ case: "sendMidi", value: { data: Uint8Array.from(bytes), releaseOnClose: true } }, "midiSent"),
  );
}

const send = (status: number, on: number, ...data: number[]) => sendMidi([status + on - 1, ...data]);

export function release(holder: string): void {
  const note = held.value.get(holder);
  if (!note) return;
  const others = [...held.value].filter(([each]) => each !== holder);
  held.value = new Map(others);
  if (!others.some(([, { key, channel }]) => key === note.key && channel === note.channel))
    send(STATUS.noteOff, note.channel, note.key, 64);
}

/** A holder that moves to another key strikes it before it leaves the old one, so that a legato patch glides. */
export function press(holder: string, key: number, velocity: number): void {
  const old = held.value.get(holder);
  if (old?.key === key || key < 0 || key > 127) return;
  const notes = new Map(held.value).set(holder, { key, channel: channel.value });
  if (old) notes.set("leaving", old);
  held.value = notes;
  send(STATUS.noteOn, channel.value, key, clamp(Math.round(velocity), 1, 127));
  release("leaving");
}

export function setSustain(down: boolean): void {
  if (down !== sustained.value) send(STATUS.controller, channel.value, CONTROLLER.sustain, down ? 127 : 0);
  sustained.value = down;
}

let wheelsMoved = false;

function sendBend(): void {
  const word = Math.min(Math.round(8192 * (1 + bend.value)), 16383);
  send(STATUS.bend, channel.value, word & 127, word >> 7);
  wheelsMoved = true;
}

/** -1 to 1. */
export function setBend(amount: number): void {
  if (amount === bend.value) return;
  bend.value = amount;
  sendBend();
}

/** 0 to 1. */
export function setModulation(amount: number): void {
  send(STATUS.controller, channel.value, CONTROLLER.modulation, Math.round(127 * amount));
  modulation.value = amount;
  wheelsMoved = true;
}

export function releaseAll(): void {
  for (const holder of held.value.keys()) release(holder);
  setSustain(false);
  setBend(0);
}

export function setChannel(number: number): void {
  if (number === channel.value) return;
  setSustain(false);
  setBend(0);
  channel.value = number;
}

export function shiftOctave(by: number): void {
  octave.value = clamp(octave.value + by, 0, 8);
}

export function panic(): void {
  releaseAll();
  attempt(call({ case: "panic", value: {} }, "done"));
}

/** Of the part that is being looked at. 0 if any channel reaches it, or none does. */
const partChannel = computed(() => {
  const routes = structure.value.routes.filter((route) => route.part === part.value?.name);
  return routes.length > 0 ? Math.min(...routes.map((route) => route.channel)) : 0;
});

export function watchForLostKeys(): void {
  // A page in the background is told of no key that comes up.
  for (const type of ["blur", "pagehide"]) window.addEventListener(type, releaseAll);
  document.addEventListener("visibilitychange", releaseAll);
  link.subscribe((state) => {
    releaseAll();
    // The server may have restarted, or missed the bend wheel's return.
    if (state !== "online" || !wheelsMoved) return;
    sendBend();
    setModulation(modulation.value);
  });
}

/** So that the keys play the part whose knobs are shown. */
export function followPartChannel(): void {
  partChannel.subscribe((number) => {
    if (number !== 0) setChannel(number);
  });
}
