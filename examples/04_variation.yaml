# Takes at one pulse are shuffled, and so are fills. A branch can be left to weighted chance.
# Render it with --seed 1, then --seed 2.
iola: 1
title: Variation
sections:
  verse:
    bars: 8
    takes:
      - bpm: 110
        stems:
          drums: ../compositions/crosswalk/stems/verse-110-drums.ogg
          band: ../compositions/crosswalk/stems/verse-110-band.ogg
      - bpm: 110
        stems:
          drums: ../compositions/crosswalk/stems/verse-110-drums.ogg
          band: ../compositions/crosswalk/stems/solo-110-band.ogg
    next:
      - {to: {verse: 2, bridge: 1}, fill: [tumble, trip]}
  bridge:
    bars: 4
    takes:
      - bpm: 110
        stems:
          drums: ../compositions/crosswalk/stems/bridge-110-drums.ogg
          band: ../compositions/crosswalk/stems/bridge-110-band.ogg
    next:
      - {to: verse}

fills:
  tumble:
    beats: 2
    crash: ../compositions/crosswalk/stems/crash.ogg
    takes: [{bpm: 110, stems: {drums: ../compositions/crosswalk/stems/tumble-110.ogg}}]
  trip:
    beats: 2
    crash: ../compositions/crosswalk/stems/crash.ogg
    takes: [{bpm: 110, stems: {drums: ../compositions/crosswalk/stems/trip-110.ogg}}]
