# The same eight bars at four pulses. The take nearest your pace plays, and a change of take
# happens at a bar line and keeps its place.
iola: 1
title: Takes
sections:
  verse:
    bars: 8
    takes:
      - {bpm: 84, audio: ../compositions/crosswalk/stems/verse-84-drums.ogg}
      - {bpm: 96, audio: ../compositions/crosswalk/stems/verse-96-drums.ogg}
      - {bpm: 110, audio: ../compositions/crosswalk/stems/verse-110-drums.ogg}
      # A hemiola: three steps to two beats, so it suits 132 steps a minute.
      - {bpm: 88, pulse: 3:2, audio: ../compositions/crosswalk/stems/verse-88-drums.ogg}
