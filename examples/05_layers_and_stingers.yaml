# Layers fade with the way you move. Stingers answer what you do.
iola: 1
title: Layers and stingers
layers:
  drums: {by: steadiness, from: 0.3, to: 0.7}  # silent at `from`, whole at `to`
  arp: {by: pace, from: 112, to: 122}

sections:
  valley:
    bars: 8
    takes:
      - bpm: 120
        stems:
          drums: ../compositions/switchback/stems/valley-120-drums.ogg
          synths: ../compositions/switchback/stems/valley-120-synths.ogg
          arp: ../compositions/switchback/stems/valley-120-arp.ogg

stingers:
  surge: {on: faster, audio: ../compositions/switchback/stems/surge.ogg, at: beat, cooldown: 10}
  halt: {on: stop, audio: ../compositions/switchback/stems/halt.ogg}
  marker: {on: step, every: 16, audio: ../compositions/switchback/stems/marker-a.ogg, gain: -6}
