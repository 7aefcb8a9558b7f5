// The structure of the server's scene, and the part that this page is looking at.
import { create } from "@bufbuild/protobuf";
import { computed, signal } from "@preact/signals";
import { Topic } from "proto/event_pb";
import { type Block, StructureSchema } from "proto/scene_pb";
import { onEvent } from "../link/connection";
import { want } from "../link/topics";

/** Until the server has told. */
export const NO_STRUCTURE = create(StructureSchema);
export const structure = signal(NO_STRUCTURE);

export const isPart = (block: Block) => block.type === "poly_synth";
export const isEffect = (block: Block) => !isPart(block) && block.type !== "output";

export const parts = computed(() => structure.value.blocks.filter(isPart));
export const chosenPartName = signal("");
/** Undefined only in a scene with no part. */
export const part = computed(
  () => parts.value.find(({ name }) => name === chosenPartName.value) ?? parts.value.at(0),
);

/** `stem`, or else `stem` with the first number that no block has. */
export function freeName(stem: string): string {
  const taken = new Set(structure.value.blocks.map(({ name }) => name));
  let name = stem;
  for (let number = 2; taken.has(name); ++number) name = `${stem}${number}`;
  return name;
}

want(Topic.STRUCTURE);
onEvent((event) => {
  if (event.case === "structure") structure.value = event.value;
});
