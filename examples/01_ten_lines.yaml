# One passage at one tempo. It starts on your steps, loops, and fades when you stop.
iola: 1
title: Ten lines
sections:
  verse:
    bars: 8
    takes:
      - bpm: 110
        audio: ../compositions/crosswalk/stems/verse-110-drums.ogg
