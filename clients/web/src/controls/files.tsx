// Two ways to take files from the user: a chooser, and dropping them.
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Icon } from "./icon";

interface Taker {
  onFiles: (files: File[]) => void;
}

export function FileButton({ label, onFiles }: Taker & { label: string }) {
  // No `accept`: iOS greys out the extensions that it does not know, such as .scl and .wt.
  return (
    <label class="button">
      <Icon name="upload" />
      {label}
      <input
        type="file"
        class="unseen"
        multiple
        onChange={({ currentTarget }) => {
          const files = [...(currentTarget.files ?? [])];
          currentTarget.value = "";
          if (files.length > 0) onFiles(files);
        }}
      />
    </label>
  );
}

export function DropZone({ onFiles, children }: Taker & { children: ComponentChildren }) {
  const [over, setOver] = useState(false);
  return (
    <div
      class={`drop-zone${over ? " over" : ""}`}
      onDragOver={() => setOver(true)}
      onDragLeave={() => setOver(false)}
      onDrop={(event) => {
        setOver(false);
        const files = [...(event.dataTransfer?.files ?? [])];
        if (files.length > 0) onFiles(files);
      }}
    >
      {children}
    </div>
  );
}

/** A file that misses its zone would otherwise replace the page. */
export function keepDropsInPage(): void {
  for (const type of ["dragover", "drop"]) window.addEventListener(type, (event) => event.preventDefault());
}
