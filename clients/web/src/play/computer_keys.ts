// The computer's keyboard as a piano. It goes by where a key is, whatever its letter in the user's layout.
import { octave, press, release, releaseAll, shiftOctave } from "./notes";

const PIANO = "A W S E D F T G Y H U J K O L P"
  .split(" ")
  .map((letter) => `Key${letter}`)
  .concat("Semicolon");
const VELOCITY = 100;

export const isTyping = ({ target }: Event) => target instanceof HTMLInputElement && target.type !== "file";

export function playComputerKeys(): void {
  window.addEventListener("keydown", (event) => {
    // While Command is down, macOS reports no key that comes up.
    if (event.key === "Meta") releaseAll();
    if (isTyping(event) || event.ctrlKey || event.metaKey || event.altKey) return;
    const step = PIANO.indexOf(event.code);
    const shift = Number(event.code === "KeyX") - Number(event.code === "KeyZ");
    if (step < 0 && shift === 0) return;
    // Or a menu that has the focus would jump to the letter.
    event.preventDefault();
    if (event.repeat) return;
    if (step >= 0) press(event.code, 12 * (octave.value + 1) + step, VELOCITY);
    else shiftOctave(shift);
  });
  window.addEventListener("keyup", (event) => release(event.code));
}
