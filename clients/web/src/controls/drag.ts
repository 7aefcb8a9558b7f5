// Following one pointer from press to release. Each finger has a drag of its own.

/** `move` gets the way since its last call, in pixels. */
export function drag(
  press: PointerEvent,
  move: (event: PointerEvent, way: { x: number; y: number }) => void,
  end?: () => void,
): void {
  if (press.button !== 0) return;
  press.stopPropagation();
  const over = new AbortController();
  let last = press;
  // On the window, so that the drag outlives the element that was pressed.
  const follow = (
    type: "pointermove" | "pointerup" | "pointercancel",
    handle: (event: PointerEvent) => void,
  ) =>
    window.addEventListener(
      type,
      (event) => {
        if (event.pointerId === press.pointerId) handle(event);
      },
      { signal: over.signal },
    );
  const finish = () => {
    over.abort();
    end?.();
  };
  follow("pointermove", (event) => {
    move(event, { x: event.clientX - last.clientX, y: event.clientY - last.clientY });
    last = event;
  });
  follow("pointerup", finish);
  follow("pointercancel", finish);
  window.addEventListener("blur", finish, { signal: over.signal });
}

/** Where the pointer is in an element: 0 to 1 from its left and from its top. */
export function placeIn(element: Element, event: PointerEvent) {
  const box = element.getBoundingClientRect();
  return { x: (event.clientX - box.left) / box.width, y: (event.clientY - box.top) / box.height };
}

/** 1 for the up and right arrows, -1 for down and left, else 0. */
export function arrowStep({ key }: KeyboardEvent): number {
  return (
    Number(key === "ArrowUp" || key === "ArrowRight") - Number(key === "ArrowDown" || key === "ArrowLeft")
  );
}
