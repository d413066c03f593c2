# Speed up, and a fill leads to the chorus, with its crash on a footstep. Stop, and the band waits.
iola: 1
title: Branches
ending: outro

anywhere:
  - {to: rest, when: stopped, at: beat, fade: 1.5}

sections:
  verse:
    bars: 8
    takes:
      - bpm: 110
        stems:
          drums: ../compositions/crosswalk/stems/verse-110-drums.ogg
          band: ../compositions/crosswalk/stems/verse-110-band.ogg
    next:
      - {to: chorus, when: {faster: 8%}, at: bar, fill: tumble}
  chorus:
    bars: 8
    takes:
      - bpm: 122
        stems:
          drums: ../compositions/crosswalk/stems/chorus-122-drums.ogg
          band: ../compositions/crosswalk/stems/chorus-122-band.ogg
    next:
      - {to: verse, when: {slower: 8%}, at: bar}
  rest:
    bars: 4
    follow: free
    takes:
      - {bpm: 72, audio: ../compositions/crosswalk/stems/rest.ogg}
    next:
      - {back: true, when: walking, at: beat}
  outro:
    bars: 2
    follow: free
    takes:
      - {bpm: 84, audio: ../compositions/crosswalk/stems/outro.ogg}

fills:
  tumble:
    beats: 2
    crash: ../compositions/crosswalk/stems/crash.ogg
    takes:  # Named `drums`, so it replaces the drums and the band plays on.
      - {bpm: 110, stems: {drums: ../compositions/crosswalk/stems/tumble-110.ogg}}
      - {bpm: 122, stems: {drums: ../compositions/crosswalk/stems/tumble-122.ogg}}
