// Lets the Python tests drive one Chromium through Playwright: a line of JSON in for each call, and one out.
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

interface Call {
  /** Index of the object whose member is wanted. */
  target: number;
  member: string;
  /** Absent to read a property. */
  arguments?: unknown[];
}

const objects: unknown[] = [chromium];

/** What JSON cannot carry stays here, and goes as a reference. */
function encode(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(encode);
  if (typeof value !== "object" || value === null) return value ?? null;
  return Object.getPrototypeOf(value) === Object.prototype ? value : { reference: objects.push(value) - 1 };
}

function decode(_key: string, value: unknown): unknown {
  return value instanceof Object && "reference" in value ? objects[Number(value.reference)] : value;
}

async function carryOut(call: Call): Promise<unknown> {
  const target = objects[call.target] as Record<string, unknown>;
  const member = target[call.member];
  if (!call.arguments) return member;
  if (typeof member !== "function") throw new Error(`Playwright has no method ${call.member} here`);
  const result: unknown = member.apply(target, call.arguments);
  // The test must be free to cause the event, so it gets something to wait on afterwards.
  return call.member === "waitForEvent" ? new Pending(result as Promise<unknown>) : await result;
}

class Pending {
  constructor(private readonly promise: Promise<unknown>) {
    promise.catch(() => undefined);
  }
  result() {
    return this.promise;
  }
}

async function serve(): Promise<void> {
  for await (const line of createInterface({ input: process.stdin })) {
    const answer = await carryOut(JSON.parse(line, decode) as Call).then(
      (value) => ({ value: encode(value) }),
      (error: unknown) => ({ error: String(error) }),
    );
    console.log(JSON.stringify(answer));
  }
  process.exit();
}

void serve();
