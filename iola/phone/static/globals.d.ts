// What browsers have and TypeScript's own libraries lack.

declare const currentFrame: number;
declare function registerProcessor(name: string, processor: new () => AudioWorkletProcessor): void;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}

interface Navigator {
  readonly audioSession?: { type: string };
}
