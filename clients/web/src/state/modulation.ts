// What the modulation matrix of the chosen part holds.
import { computed } from "@preact/signals";
import { part } from "./scene";
import { copiesOf } from "./table";
import { textAt } from "./values";

export const matrixSlots = computed(() => (part.value ? copiesOf(`${part.value.path}/voice/matrix/`) : []));

export const isUsed = (slot: string) =>
  textAt(`${slot}/source`) !== "none" || textAt(`${slot}/target`) !== "none";

export const modulatedPaths = computed(
  () =>
    new Set(
      matrixSlots.value
        .filter((slot) => textAt(`${slot}/source`) !== "none")
        .map((slot) => `${part.value?.path ?? ""}/${textAt(`${slot}/target`)}`),
    ),
);
